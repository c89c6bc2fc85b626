"""The rows under a header, long or wide, gathered as one figure to a row with its labels."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from omphale import limits
from omphale.demography.conventions import Integers, Mask
from omphale.errors import InputError
from omphale.readers.columns import Layout
from omphale.readers.figures import Figures
from omphale.readers.grid import Batch, Growing, label_text
from omphale.readers.headers import MULTIPLES
from omphale.readers.tables import Options
from omphale.readers.words import fold, plain, quoted

_NOTE = (
    r"(?i)^\s*(#|\*|©|```|\(\w\)|(sources?|notes?|champ|lecture|nb|n\.b\.|scope|remarques?|p)\s*:"
    r"|(sources?|notes?|données|data|generated|exported|export|extrait)\s+\w+\s"
    r"|\(?\d+ (rows|lignes))"
)
_LEGEND = r"(?i)^(special value|valeur spéciale|(available|observation) flags|flags disponibles)"
_UNIT = re.compile(
    r"|(en |in )?(persons|personnes|people|habitants|number|nombre|count|unite?s?|nb?)"
)
_SHEET = 2**32  # a place is the number of a sheet times this, plus a row
Keys = dict[str, "Labels"]
Filter = Callable[[Keys], Mask | None]


@dataclass
class Labels:
    """A column of few distinct texts."""

    indices: Integers
    texts: list[str]

    def where(self, test: Callable[[str], object]) -> Mask:
        return np.array([bool(test(text)) for text in self.texts], bool)[self.indices]


@dataclass
class Sheets:
    """Where the figures came from, and what there is to say about them."""

    layouts: list[Layout]
    label: str
    options: Options
    notices: list[str]
    percentages: bool = False  # some figure is written with %
    multiplied: bool = False  # a title, a heading or a footnote said "in thousands"

    @property
    def source(self) -> str:
        return self.layouts[0].source

    def at(self, place: int) -> str:
        sheet, row = divmod(int(place), _SHEET)
        return f"{self.layouts[sheet].grid.label}, row {row}"

    def row(self, place: int) -> str:
        return self.at(place).removeprefix(f"{self.label}, ")


def gather(sheets: Sheets, keep: Filter, fractions: bool) -> pd.DataFrame:
    """A categorical column for each role, then `value` (NaN if missing) and `place`."""
    roles = sorted(sheets.layouts[0].roles)
    known: dict[str, dict[str, int]] = {role: {} for role in roles}
    parts = {role: Growing(np.int8) for role in roles}
    places = Growing(np.int64)
    figures = Figures(sheets.options.decimal, sheets.layouts[0].grid.separator == ",")
    notes: list[int] = []
    footnotes: list[str] = []

    def numbered(role: str, labels: Labels) -> Integers:
        used = np.flatnonzero(np.bincount(labels.indices, minlength=len(labels.texts)))
        seen, numbers = known[role], np.zeros(len(labels.texts), np.int32)
        numbers[used] = [seen.setdefault(labels.texts[index], len(seen)) for index in used.tolist()]
        if len(seen) > limits.ZONES:
            raise InputError(
                f"{sheets.label} has over {limits.ZONES:,} values of {role}, which is the limit.\n"
                "Split the file, or sum its zones into larger ones."
            )
        return numbers.astype(np.min_scalar_type(-len(seen) - 1))[labels.indices]

    for number, layout in enumerate(sheets.layouts):
        scales = _multiples(layout, layout.title, sheets)
        carried: dict[str, str] = {}
        for batch in layout.grid.batches(layout.skip, len(layout.header)):
            keys = {role: _labels(batch.columns[column]) for role, column in layout.keys.items()}
            kept, noted = _data_rows(batch, keys, layout)
            notes += (batch.rows[noted][: 100 - len(notes)] + number * _SHEET).tolist()
            footnotes += _texts(batch, np.flatnonzero(noted)[: 100 - len(footnotes)])
            _fill_down(keys, kept, layout, carried)
            if (wanted := keep(keys)) is not None:
                kept &= wanted
            rows = np.flatnonzero(kept)
            here = batch.rows[rows].astype(np.int64) + number * _SHEET
            common = {r: numbered(r, Labels(k.indices[rows], k.texts)) for r, k in keys.items()}
            for column, headed in (layout.values or {-1: {}}).items():
                for role in roles:
                    if role in common:
                        parts[role].extend(common[role])
                    else:
                        text = (layout.fixed | headed).get(role, "")
                        parts[role].extend(numbered(role, Labels(np.zeros(len(rows), int), [text])))
                places.extend(here)
                cells = (
                    batch.columns[column].take(rows)
                    if column >= 0
                    else pa.array(np.ones(len(rows)))
                )
                figures.add(cells, partial(_place, sheets, here), scales.get(column, 1))
    if notes:
        more = " and others" if len(notes) > 3 else ""
        sheets.notices.append(f"Left out as notes: {'; '.join(map(sheets.row, notes[:3]))}{more}.")
    if not len(places.array()):
        return pd.DataFrame()
    columns = {
        role: pd.Categorical.from_codes(parts.pop(role).array(), list(known[role]))
        for role in roles
    }
    values = figures.finish(fractions, sheets.notices)
    sheets.percentages = figures.percentages
    first = sheets.layouts[0]
    alone = len(first.measures) == 1 and "measure" not in first.keys  # else, which is meant?
    if footnotes and alone and not (sheets.multiplied or fractions):
        values *= max(_multiples(first, "\n".join(footnotes), sheets).values(), default=1)
    return pd.DataFrame({**columns, "value": values, "place": places.array()}, copy=False)


def _place(sheets: Sheets, places: Integers, cell: int) -> str:
    return sheets.at(places[cell])


def _texts(batch: Batch, rows: Integers) -> list[str]:
    return [" ".join(label_text(c[int(row)].as_py()) for c in batch.columns) for row in rows]


def _labels(column: pa.Array) -> Labels:
    encoded = column.dictionary_encode(null_encoding="encode")
    texts = [
        cell
        if isinstance(cell, str) and cell.isalnum() and not cell.endswith("e0")
        else label_text(cell)
        for cell in encoded.dictionary.to_pylist()
    ]
    return Labels(encoded.indices.to_numpy(), texts)


def _matches(column: pa.Array, pattern: str) -> Mask:
    if not pa.types.is_string(column.type):
        return np.zeros(len(column), bool)
    encoded = column.dictionary_encode()
    found = pc.match_substring_regex(encoded.dictionary, pattern)
    return found.to_numpy(zero_copy_only=False)[encoded.indices.to_numpy()]


def _filled(column: pa.Array) -> Mask:
    if pa.types.is_string(column.type):
        return pc.binary_length(pc.utf8_trim_whitespace(column)).to_numpy() > 0
    return ~column.is_null(nan_is_null=True).to_numpy(zero_copy_only=False)


def _data_rows(batch: Batch, keys: Keys, layout: Layout) -> tuple[Mask, Mask]:
    """The rows of the table proper, and the notes: not empty rows, nor the header over again."""
    nothing = np.zeros(len(batch.rows), int)
    labelled = sum((labels.where(bool) for labels in keys.values()), nothing)
    figures = sum((_filled(batch.columns[column]) for column in layout.values), nothing)
    if layout.grid.typed:
        return labelled + figures > 0, nothing > 0
    first = batch.columns[min([*layout.keys.values(), *layout.values], default=0)]
    notes = _matches(first, _NOTE) | _matches(batch.columns[0], _NOTE)
    if notes.any():  # a zone may be called "#1": a note does not fill a row with figures
        numeric = sum(
            (_matches(batch.columns[c], r"^[\s\d.,e+-]+$") for c in layout.values), nothing
        )
        complete = (labelled == len(keys)) & (numeric == len(layout.values))
        notes &= ~complete | _matches(first, r"^\s*(#|\w+\s*:)\s")
    if layout.source == "eurostat":
        notes |= np.logical_or.accumulate(_matches(first, _LEGEND))
    if layout.values and "group" not in keys:
        sentences = (labelled < len(keys)) & _matches(first, r"\S \S+ \S")
        notes |= ((labelled == 1) | sentences) & (figures == 0)
    elif "zone" in keys:  # a list of zones: a sentence on its own
        notes |= (labelled == 1) & (figures == 0) & keys["zone"].where(lambda text: " " in text)
    if batch.rows[0] == layout.skip + 1:
        notes[0] |= _is_units_row(batch, keys, layout)
    repeated = nothing == 0
    for role, labels in keys.items():
        repeated &= labels.where(layout.header[layout.keys[role]].__eq__)
    repeated &= bool(keys)
    for row in np.flatnonzero(repeated)[:1000].tolist():
        _require_same_header(batch, row, layout)
    kept = (labelled + figures > 0) & ~notes & ~repeated
    if batch.overflows is not None and (long := kept & batch.overflows).any():
        raise InputError(
            f"{layout.grid.label}, row {batch.rows[long.argmax()]}: more cells than the header's "
            f"{len(layout.header)}.\nPut quotation marks round any name or number that holds "
            f"{layout.grid.separator!r}, or save the file with another separator."
        )
    return kept, notes


def _require_same_header(batch: Batch, row: int, layout: Layout) -> None:
    """Under a header that comes again with other headings, the figures mean something else."""
    for column in layout.values:
        heading = label_text(batch.columns[column][row].as_py())
        if plain(heading) not in plain(layout.header[column]):
            raise InputError(
                f"{layout.grid.label}, row {batch.rows[row]}: a second table starts, with "
                f"{quoted(heading)} in place of {quoted(layout.header[column])}.\n"
                "Give each table its own sheet or file."
            )


def _is_units_row(batch: Batch, keys: Keys, layout: Layout) -> bool:
    """Whether the row under the header only names units, such as `(persons)`."""
    cells = [label_text(batch.columns[column][0].as_py()) for column in layout.values]
    labels = [column.texts[column.indices[0]] for column in keys.values()]
    plain_units = all(_UNIT.fullmatch(plain(cell)) for cell in cells)
    return any(cells) and plain_units and not re.search(r"\d|%", "".join(labels + cells))


def _fill_down(keys: Keys, kept: Mask, layout: Layout, carried: dict[str, str]) -> None:
    """Repeat labels that are written once for a block of rows, as merged cells leave them."""
    if "rates" in layout.measures:  # there an empty zone or year means every one
        return
    order = sorted(
        (
            role
            for role in keys
            if role in ("zone", "name", "origin", "year", "sex", "age", "group")
        ),
        key=layout.keys.__getitem__,
    )
    leading = kept.copy()  # rows in which every key so far is empty
    for role in order[:-1]:
        labels = keys[role]
        blank = ~labels.where(bool)
        if role not in carried and not (blank & kept).any():
            continue
        leading &= blank
        written = np.flatnonzero(kept & ~blank)
        if role not in carried:
            # A few empty cells are slips or subtotals, and a zone may be in no group.
            least = max(2, len(written) / 2) if role == order[0] else len(written) + 1
            blocks = leading.sum() >= least and (role != "group" or role == order[0])
            if not (blocks and len(written) and written[0] == kept.argmax()):
                return
        labels.texts.append(carried.get(role, ""))
        latest = np.searchsorted(written, np.arange(len(blank)), side="right")
        above = np.append(len(labels.texts) - 1, labels.indices[written])[latest]
        labels.indices = np.where(leading, above, labels.indices)
        carried[role] = labels.texts[above[-1]]


def _multiples(layout: Layout, wording: str, sheets: Sheets) -> dict[int, float]:
    """The columns of counts that a heading, or the `wording`, gives in thousands or millions."""
    scales = {}
    for column, labels in layout.values.items():
        heading = fold(layout.header[column])
        counts = labels.get("measure") not in ("rates", "zoning", "tfr", "life_expectancy")
        if counts and (
            said := MULTIPLES.search(" | ".join([heading, *map(fold, wording.splitlines())]))
        ):
            word, scales[column] = ("millions", 1e6) if "million" in said[0] else ("thousands", 1e3)
            sheets.multiplied = True
            sheets.notices.append(
                f"The figures are said to be in {word}: multiplied by {scales[column]:,.0f}."
            )
    return scales
