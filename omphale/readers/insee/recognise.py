"""Tell Insee's layouts apart. Each function gives None for a file that is none of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from omphale.readers.containers import open_zip
from omphale.readers.insee import estimates, geography, history, indicators, national
from omphale.readers.insee.cells import Sheet, key, sheets_of, year_of
from omphale.readers.insee.options import narrow
from omphale.readers.insee.text import HEAD_BYTES, LARGEST, head_sheet, text_sheet
from omphale.readers.tables import Options, Reading
from omphale.readers.words import fold
from omphale.readers.workbook import Workbook

_MEMBERS = ("donnees_communes.csv", "valeurs_annuelles.csv")
_UNUSED = {
    "tableau 69 tables de mortalite abregees|esp[fh] esperance de vie aux ages.*": Reading(
        "Insee's life expectancy by age in metropolitan France (table 69)",
        notices=("Omphale computes life expectancy from the mortality quotients instead.",),
    ),
    "insee source insee omphale 20.*|les onglets population dep et population reg .*": Reading(
        "Results of Insee's own Omphale model",
        notices=("They are projections, to compare with; a study takes observed figures.",),
    ),
}


@dataclass(frozen=True)
class _Source:
    """A workbook, or a text file as its one sheet."""

    head: Sheet  # at least the top of the first sheet
    sheets: Callable[[], Iterable[Sheet]]
    groups: Callable[[], Sheet | None] = lambda: None  # the names of a membership table's groups
    dated: int | None = None  # the census year that an archive's date implies


def read_workbook(book: Workbook, options: Options) -> Reading | None:
    if national.is_national(book):
        return narrow(national.read_national(book, options), book.label, options, ("name",))
    names = [n for n in book.sheet_names if not options.sheet or fold(n) == fold(options.sheet)]
    supra = [name for name in book.sheet_names if key(name) == "zones supra communales"]
    years = [name for name in names if year_of(name)]
    # The first sheet may hold notes, and some years may have lost their titles.
    for head in sheets_of(book, list(dict.fromkeys([*names[:2], *years[:1], *years[-1:]]))):
        start = names.index(head.name)
        earlier = [name for name in names[:start] if name in years]
        sheets = partial(sheets_of, book, [head.name, *earlier, *names[start + 1 :]])
        source = _Source(head, sheets, lambda: next(sheets_of(book, supra), None))
        if found := _read(source, options):
            return narrow(found[0], book.label, options, (*found[1], "sheet"))
    return None


def read_text(path: Path, label: str, options: Options) -> Reading | None:
    if path.stat().st_size > LARGEST:
        return None
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    return _read_bytes(head, path.read_bytes, label, options)


def read_archive(path: Path, options: Options) -> Reading | None:
    """The legal populations (`ensemble.zip`), or a set of the macro-economic database."""
    with open_zip(path, path.name) as archive:
        wanted = [m for m in archive.infolist() if Path(m.filename).name in _MEMBERS]
        if len(wanted) != 1 or wanted[0].file_size > LARGEST:
            return None
        data = archive.read(wanted[0])
    year, month = wanted[0].date_time[:2]
    dated = {11: year - 2, 12: year - 2, 1: year - 3}.get(month)
    label = f"{path.name} ({Path(wanted[0].filename).name})"
    return _read_bytes(data[:HEAD_BYTES], lambda: data, label, options, dated)


def _read_bytes(
    head: bytes, whole: Callable[[], bytes], label: str, options: Options, dated: int | None = None
) -> Reading | None:
    if not (top := head_sheet(head, label, options)):
        return None
    source = _Source(top, lambda: [text_sheet(whole(), label, options)], dated=dated)
    found = _read(source, options)
    return narrow(found[0], label, options, found[1]) if found else None


def _read(source: _Source, options: Options) -> tuple[Reading, tuple[str, ...]] | None:
    """The reading, and the options that its reader has used."""
    head = source.head

    def first() -> Sheet:
        return next(iter(source.sheets()))

    if title := head.find(estimates.TITLE):
        level = "region" if "region" in key(head.rows[title[0]][title[1]]) else "departement"
        reading = estimates.read_estimates(source.sheets(), head.file, level)
        return (reading, ()) if reading else None
    if head.find(history.RATES_TITLE) and head.find("annees?") and head.find("(0 an|15 ans)"):
        return history.read_rates(source.sheets()), ()
    if head.find(indicators.P3D_TITLE):
        return indicators.read_p3d(source.sheets(), head.file), ()
    if (row := head.header({"libelle", "idbank"})) is not None:
        return indicators.read_series(first(), row), ()
    row = head.header(set(history.PYRAMID_COLUMNS))
    if row is not None and sum(cell != "" for cell in head.rows[row]) == 4:
        reading = history.read_pyramids(first(), row, options)
        projected = reading and reading.tables[0].kind == "population"
        return (reading, ("zone", "year") if projected else ()) if reading else None
    if (row := head.header({"reg", "cheflieu", "tncc", "libelle"})) is not None:
        others = {"arr", "can", "com"} & set(map(key, head.rows[row]))
        return None if others else (geography.read_official_code(first(), row), ())
    if (row := head.header({"codgeo", "libgeo", "dep", "reg", "epci"})) is not None:
        return geography.read_membership(first(), row, source.groups(), options), ("name",)
    if (row := head.header({"coddep", "codarr", "codcom", "com", "pmun"})) is not None:
        return geography.read_legal_populations(first(), row, options, source.dated), ("year",)
    return next(((known, ()) for title, known in _UNUSED.items() if head.find(title)), None)
