"""Tables as CSV, Parquet or xlsx. They may come in blocks of rows, which are written in turn."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from omphale.errors import InputError
from omphale.files import PathLike, whole_file
from omphale.publish.numbers import check_language

FORMATS = (".csv", ".parquet", ".xlsx")
KEYS = ("zone", "origin", "destination", "component", "indicator", "quantile", "sex", "age")


def write_table(
    table: pd.DataFrame | Iterable[pd.DataFrame],
    path: PathLike | None,
    lang: str = "en",
    *,
    metadata: Mapping[str, str] | None = None,
    sheet: str = "table",
) -> None:
    """By the extension of `path`; with none, CSV to standard output."""
    check_language(lang)
    suffix = ".csv" if path is None else Path(path).suffix.lower()
    if suffix not in FORMATS:
        raise InputError(f"Cannot tell how to write {path}. End its name in {', '.join(FORMATS)}.")
    rest = iter([table] if isinstance(table, pd.DataFrame) else table)
    blocks = chain([next(rest)], rest)  # a faulty request fails before anything is written
    if path is None:
        sys.stdout.flush()
        return _csv(blocks, getattr(sys.stdout, "buffer", None), lang)
    with whole_file(path) as draft:
        if suffix == ".csv":
            with draft.open("wb") as file:
                _csv(blocks, file, lang)
        elif suffix == ".parquet":
            _parquet(blocks, draft, metadata or {})
        else:
            from omphale.publish.workbooks import write_workbook

            write_workbook({sheet: blocks}, draft, lang, metadata or {})
    return None


def widened(table: pd.DataFrame) -> pd.DataFrame:
    """The years across. A table with several values gets a row for each, named in `variable`."""
    if "year" not in table:
        raise InputError("This table has no years to put across. Leave out --wide.")
    table = table.astype(dict.fromkeys(table.select_dtypes(bool).columns, float))
    keys = [column for column in table.columns if column in KEYS]
    values = [column for column in table.columns if column not in (*keys, "year")]
    if len(values) > 1:
        long = table.melt([*keys, "year"], values, var_name="variable", value_name="_value")
        rank = long.groupby(keys, sort=False).ngroup()  # as they came: age 5-9 before 10-14
        table, values = long.iloc[rank.argsort(kind="stable")], ["_value"]
        keys.append("variable")
    order = pd.MultiIndex.from_frame(table[keys].drop_duplicates())
    wide = table.set_index([*keys, "year"])[values[0]].unstack("year")
    wide = wide.reindex(order if len(keys) > 1 else order.get_level_values(0))
    return wide.rename(columns=str).rename_axis(columns=None).reset_index()


def _csv(blocks: Iterator[pd.DataFrame], file: IO[bytes] | None, lang: str) -> None:
    """French Excel wants `;`, decimal commas and a byte-order mark. A notebook has no bytes."""
    separator = ";" if lang == "fr" else ","

    def write(data: Any) -> None:
        file.write(data) if file else sys.stdout.write(bytes(data).decode())

    for index, block in enumerate(blocks):
        if index == 0:
            header = separator.join(_text(str(name), separator) for name in block.columns)
            write(f"{chr(0xFEFF) * (lang == 'fr')}{header}\n".encode())
        if len(block):
            cells = [_cells(block[name], separator) for name in block.columns]
            lines = pc.binary_join_element_wise(*cells, separator, null_handling="replace")
            everything = pa.ListArray.from_arrays([0, len(lines)], lines)
            write(pc.binary_join(everything, "\n")[0].as_buffer())
            write(b"\n")
    if file:
        file.flush()


def _cells(column: pd.Series, separator: str) -> Any:
    if not pd.api.types.is_numeric_dtype(column):
        places, words = column.factorize()
        written = pa.array([_text(str(word), separator) for word in words], pa.string())
        return written.take(pa.array(places, mask=places < 0))
    if column.dtype == "int64":  # years and ages: few values, each written once
        coded = pa.array(column.to_numpy()).dictionary_encode()
        return coded.dictionary.cast(pa.string()).take(coded.indices)
    numbers = pa.array(column.to_numpy(), from_pandas=True).cast(pa.string())  # shortest exact form
    return pc.replace_substring(numbers, ".", ",") if separator == ";" else numbers


def _text(text: str, separator: str) -> str:
    """Quoted if need be. What a spreadsheet would take for a formula gets an apostrophe.

    >>> _text("=1+1", ","), _text("Ain, Jura", ",")
    ("'=1+1", '"Ain, Jura"')
    """
    if text.startswith(("=", "+", "-", "@", "\t", "\r")):
        text = f"'{text}"
    if any(sign in text for sign in (separator, '"', "\n", "\r")):
        text = '"' + text.replace('"', '""') + '"'
    return text


def _parquet(blocks: Iterator[pd.DataFrame], path: Path, metadata: Mapping[str, str]) -> None:
    from pyarrow.parquet import ParquetWriter

    first = pa.Table.from_pandas(next(blocks), preserve_index=False)
    schema = first.schema.with_metadata({f"omphale.{key}": text for key, text in metadata.items()})
    keys = [column.name for column in schema if not pa.types.is_floating(column.type)]
    with ParquetWriter(path, schema, use_dictionary=keys) as writer:
        writer.write_table(first)
        for block in blocks:
            writer.write_table(pa.Table.from_pandas(block, schema, preserve_index=False))
