"""CSV and TSV, streamed in blocks: by Arrow where rows are regular, by `csv` where they are not."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from omphale import limits
from omphale.errors import InputError
from omphale.readers.encoding import text_blocks
from omphale.readers.grid import HEAD_ROWS, Batch, Grid, text_columns
from omphale.readers.layout import header_score
from omphale.readers.words import trim

SEPARATORS = "\t;|, "


def text_grid(stream: IO[bytes], label: str, encoding: str | None, notices: list[str]) -> Grid:
    blocks = _whole_rows(text_blocks(stream, label, encoding, notices), label)
    first = next(blocks, "")
    if re.match(r"\s*<(!doctype|html|\?xml|head|body|table)", first, re.IGNORECASE):
        raise InputError(
            f"{label} is a web page or XML, not a table.\n"
            "If a download failed, fetch it again. If a spreadsheet opens it, save it as xlsx."
        )
    separator = _separator(first)
    first = _with_corner(first, separator)

    def batches(skip: int, width: int) -> Iterator[Batch]:
        start = io.StringIO(first)
        reader = _reader(start, separator)
        list(itertools.islice(reader, skip))
        done = reader.line_num
        for block in itertools.chain([start.read()], blocks):
            if block:
                lines = block.count("\n")
                columns = _regular(block, separator, width, lines)
                if columns:
                    yield Batch(np.arange(lines) + done + 1, columns)
                else:
                    yield from _ragged(block, separator, width, done, label)
                done += lines

    return Grid(label, _head(first, separator), batches, separator)


def _whole_rows(blocks: Iterable[str], label: str) -> Iterator[str]:
    """Blocks that end at a line end, outside quotes if there is one near."""
    rest = ""
    for block in blocks:
        text = rest + block
        if len(text) <= limits.LINE_BYTES:
            rest = text
            continue
        end = text.rfind("\n") + 1
        if len(text) - end > limits.LINE_BYTES:
            raise InputError(
                f"{label} has a line of over {limits.LINE_BYTES:,} characters, which is the limit."
                "\nIs it a table? Save it as CSV, one row to a line."
            )
        cut, quotes = end, text.count('"', 0, end)
        for _ in range(100):
            if quotes % 2 == 0:
                end = cut or end
                break
            before = text.rfind("\n", 0, max(cut - 1, 0)) + 1
            cut, quotes = before, quotes - text.count('"', before, cut)
        yield text[:end]
        rest = text[end:]
    if rest:
        yield rest if rest.endswith("\n") else rest + "\n"


def _with_corner(text: str, separator: str) -> str:
    """R's `write.table` numbers the rows, and gives that column no heading."""
    if not re.match(r'".*\n"\d+"', text):
        return text
    header, *rows = _head(text, separator) or [[]]
    numbered = all(len(row) == len(header) + 1 and row[0].isdecimal() for row in rows)
    return f'""{separator}{text}' if numbered else text


def _reader(text: IO[str], separator: str) -> Any:
    return csv.reader(text, delimiter=separator, skipinitialspace=True)


def _head(text: str, separator: str) -> list[list[str]]:
    rows = []
    try:
        for row in itertools.islice(_reader(io.StringIO(text), separator), HEAD_ROWS):
            rows.append([trim(cell) for cell in row])
    except csv.Error:
        pass  # reported when the rows are read
    return rows


def _separator(text: str) -> str:
    if eurostat := re.search(r"^.*?,geo\\time.*", text[:20_000], re.IGNORECASE | re.MULTILINE):
        return next((mark for mark in "\t;" if mark in eurostat[0]), ",")  # keys have commas

    def fitness(separator: str) -> tuple[int, int]:
        head = _head(text[:200_000], separator)
        widths = Counter(len(row) for row in head if len(row) > 1)
        width, regular = widths.most_common(1)[0] if widths else (0, 0)
        if separator == " " and any(mark in text[:200_000] for mark in "\t;,|"):
            return -1, 0
        return max(
            (header_score(row)[0] for row in head if len(row) > 1), default=0
        ), regular * width

    return max(SEPARATORS, key=fitness)


def _regular(block: str, separator: str, width: int, lines: int) -> list[pa.Array] | None:
    """The columns of a block in which each line is a full row."""
    if separator == " " or block.count('"') % 2 or f'{separator} "' in block:
        return None
    names = [str(column) for column in range(width)]
    data = block.encode(errors="replace")
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(data),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            arrow_csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return [column.combine_chunks() for column in table.columns] if len(table) == lines else None


def _ragged(block: str, separator: str, width: int, done: int, label: str) -> Iterator[Batch]:
    reader = _reader(io.StringIO(block), separator)
    line = done + 1
    while True:
        rows, numbers = [], []
        try:
            for row in itertools.islice(reader, max(1, 1_000_000 // width)):
                if reader.line_num + done > line and _swallows_rows(row, separator, width):
                    raise csv.Error
                rows.append(row)
                numbers.append(line)
                line = done + reader.line_num + 1
        except csv.Error:
            raise InputError(
                f'{label}, row {line}: a quotation mark (") is opened and not closed.\n'
                "Close it or remove it."
            ) from None
        if not rows:
            return
        overflows = np.array([any(cell.strip() for cell in row[width:]) for row in rows])
        yield Batch(np.array(numbers), text_columns(rows, width), overflows)


def _swallows_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines holds what looks like further rows of the table."""
    return any(
        line.count(separator) >= max(1, width - 1) and any(map(str.isdigit, line))
        for cell in row
        for line in cell.split("\n")[1:]
    )
