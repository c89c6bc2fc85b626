"""Years, sexes, ages and components: from the labels of a table to checked values."""

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from omphale import limits
from omphale.demography.conventions import BOTH_SEXES, OPEN, SEXES, Integers
from omphale.errors import InputError
from omphale.readers import headers
from omphale.readers.ages import ALL_AGES, Span, age_label, parse_age, undo_date
from omphale.readers.cells import Sheets
from omphale.readers.words import fold, plain, quoted, vocabulary

SEX_CODES = (*SEXES, BOTH_SEXES)  # while a table is read, its sexes are indices into this
BOTH = 2
COMPONENTS = ("fertility", "migration", "mortality")
ANY_YEAR = 0
ALL_YEARS = -1  # a total over the years
_COMPONENTS = vocabulary(
    fertility="fertility, fecondite",
    mortality="mortality, mortalite",
    migration="migration, migrations, net migration, migration nette, solde migratoire",
)
_YEAR = re.compile(
    r"(?:0?1[/.-]0?1[/.-]|(?:au )?1(?:er|st)?[ -]jan[a-z]*\.?[ -]|jan[a-z]*\.? 1,? |annee |year )?"
    r"(\d)[ ,.']?(\d{3})(?:[.,]0+|[/-]0?1[/-]0?1)?"
    r"(?:[ t]00:00(?::00)?z?)?(?: ?\([a-z1-9]\)| ?[pre]|\*+)?"
)


def parse_year(text: str) -> int | None:
    """
    >>> [parse_year(text) for text in ("2020.0", "2020 (p)", "01/01/2020", "2020-07-01", "20")]
    [2020, 2020, 2020, None, None]
    """
    if re.fullmatch(r"[0-9][.,][0-9]{1,9}[eE]\+?0?3", text):  # 2.02E+03
        text = f"{float(text.replace(',', '.')):g}"
    found = _YEAR.fullmatch(fold(text))
    year = int(found[1] + found[2]) if found else 0
    return year if limits.FIRST_YEAR <= year <= limits.LAST_YEAR else None


def in_use(column: pd.Series) -> list[str]:
    """The labels that a categorical column holds."""
    counts = np.bincount(column.cat.codes, minlength=len(column.cat.categories))
    return column.cat.categories[counts > 0].tolist()


def lookup(column: pd.Series, meaning: Callable[[str], Any], dtype: Any) -> np.ndarray:
    """Each row's value, worked out once for each distinct label."""
    return np.array([meaning(text) for text in column.cat.categories], dtype)[column.cat.codes]


def relabel(
    column: pd.Series, new: Mapping[str, str], labels: list[str] | None = None
) -> pd.Categorical:
    """A categorical column with other labels, which may merge. Any not in `new` become NaN."""
    labels = labels or sorted(set(new.values()))
    numbers = {label: number for number, label in enumerate(labels)}
    codes = lookup(column, lambda text: numbers[new[text]] if text in new else -1, np.int32)
    return pd.Categorical.from_codes(codes, labels)


def parse_keys(
    cells: pd.DataFrame, kind: str, totals: Collection[str], sheets: Sheets
) -> pd.DataFrame:
    """With `year`, `sex`, `age`, `age_end` and `component` as small integers.

    A row with a key that cannot be read is a note if it has no figure, or if its zone is one of
    the `totals`: spreadsheets sum the years too.
    """
    parsers: dict[str, Callable[[str], Any]] = {
        "year": _year,
        "sex": _sex_parser(cells, kind, sheets),
        "age": lambda text: _age(text, sheets),
        "component": lambda text: _index(COMPONENTS, _COMPONENTS.get(plain(text))),
    }
    meanings = {
        role: {text: parse(text) for text in in_use(cells[role])}
        for role, parse in parsers.items()
        if role in cells
    }
    if sheets.options.repair_ages and all(parse_age(t or "0") for t in meanings.get("age", ())):
        sheets.notices.append("--repair-ages had no effect: no age is a date.")
    _close_gaps(meanings.get("age", {}))
    for role, meaning in meanings.items():
        if faulty := [text for text, value in meaning.items() if value is None]:
            rows = cells[role].isin(faulty)
            if not rows.any():
                continue
            figures = rows & cells["value"].notna() & ~cells["zone"].isin(list(totals))
            if figures.any():
                row = cells[figures].iloc[0]
                raise InputError(f"{sheets.at(row['place'])}: {_fault(role, row[role])}")
            sheets.notices.append(
                f"Left out as a note: {sheets.row(cells['place'][rows].iloc[0])}."
            )
            cells = cells[~rows]

    def column(role: str, default: int, part: int | None = None) -> Integers:
        if role not in meanings:
            return np.full(len(cells), default, np.int16)
        known = {
            t: v if part is None else v[part] for t, v in meanings[role].items() if v is not None
        }
        return lookup(cells[role], lambda text: known.get(text, 0), np.int16)

    parsed = {
        "year": column("year", ANY_YEAR),
        "component": column("component", 0).astype(np.int8),
        "sex": column("sex", BOTH).astype(np.int8),
        "age": column("age", 0, 0),
        "age_end": column("age", OPEN, 1),
    }
    if "age_end" in cells:
        parsed["age_end"] = _ends(cells, parsed["age"], sheets)
    others = {
        name: cells[name].array
        for name in ("zone", "destination", "value", "place")
        if name in cells
    }
    return pd.DataFrame(others | parsed, copy=False)


def describe(row: pd.Series, ages: bool = True) -> str:
    """A row's keys in words: `zone 2A, women aged 40-44, 2019`."""
    parts = [f"zone {row['zone']}"] if row["zone"] else []
    if "destination" in row:
        parts = [f"from {row['zone']} to {row['destination']}"]
    who = ("women", "men", "")[int(row["sex"])]
    if ages and (row["age"], row["age_end"]) != ALL_AGES:
        who += f" aged {age_label(int(row['age']), int(row['age_end']))}"
    return ", ".join(
        filter(None, [*parts, who.strip(), str(row["year"]) if row["year"] > 0 else ""])
    )


def _year(text: str) -> int | None:
    if plain(text) in ("total", "ensemble", "all", "toutes"):
        return ALL_YEARS
    return ANY_YEAR if text in ("", "0") else parse_year(text)


def _index(choices: tuple[str, ...], choice: str | None) -> int | None:
    return choices.index(choice) if choice else None


def _age(text: str, sheets: Sheets) -> Span | None:
    if not text:
        return ALL_AGES
    return parse_age(text) or (
        undo_date(_serial_date(text)) if sheets.options.repair_ages else None
    )


def _close_gaps(ages: dict[str, Span | None]) -> None:
    """After 85-89, "over 90" is 90 and over. After 86-90, it starts at 91. Else who knows?"""
    ends = {span[1] for span in ages.values() if span}
    for text, span in ages.items():
        named = span[0] - 1 if span and span[1] == OPEN else -1
        if str(named) not in re.findall(r"\d+", text) or named in ends:
            continue
        if named - 1 in ends:
            ages[text] = (named, OPEN)
        elif not re.search(">|gt", fold(text)):
            ages[text] = None


def _serial_date(text: str) -> str:
    """A spreadsheet's count of days, as a date."""
    if re.fullmatch(r"[345][0-9]{4}", text):
        return str(np.datetime64("1899-12-30") + int(text))
    return text


def _ends(cells: pd.DataFrame, ages: Integers, sheets: Sheets) -> Integers:
    def end(text: str) -> int:
        return OPEN if text in ("", str(OPEN), "inf") else (parse_age(text) or (-2, -2))[1]

    ends = lookup(cells["age_end"], end, np.int16)
    if (wrong := ends < ages).any():
        row = cells[wrong].iloc[0]
        raise InputError(
            f"{sheets.at(row['place'])}: age_end is {quoted(row['age_end'])}.\n"
            "Give the last age of the group, or leave it empty for an open group."
        )
    return ends


def _sex_parser(cells: pd.DataFrame, kind: str, sheets: Sheets) -> Callable[[str], int | None]:
    def word(text: str) -> str:
        return re.sub(r"^([12]) 0+$|^0([12])$", r"\1\2", plain(text)) or "total"

    words = {word(text) for text in in_use(cells["sex"])} if "sex" in cells else set()
    given = sheets.options.sex_m
    if given not in (None, "male", "female"):
        raise InputError(f"--sex-m is {quoted(given)}. Give male or female.")
    women = any(headers.SEXES.get(other) == "F" for other in words)
    coded = sheets.source != "tidy" or kind in (
        "quotients",
        "indicators",
    )  # there M is male by definition
    if "m" in words and not (given or women or coded):
        raise InputError(
            f"{sheets.label}: the sex is M and never F, so M can be men (masculin) or women "
            "(mujeres).\nGive --sex-m male or --sex-m female."
        )
    if given and "m" not in words:
        sheets.notices.append("--sex-m had no effect: no sex is written M.")
    sexes = headers.SEXES | {"m": "F" if given == "female" else "M"}
    return lambda text: _index(SEX_CODES, sexes.get(word(text)))


def _fault(role: str, text: str) -> str:
    if role == "age" and (span := undo_date(_serial_date(text))):
        return (
            f"the age {quoted(text)} is a date: a spreadsheet seems to have converted the group "
            f"{age_label(*span)}.\nGive --repair-ages to restore such groups, or type them as text."
        )
    remedies = {
        "year": f"Give one from {limits.FIRST_YEAR} to {limits.LAST_YEAR}, or its 1 January.",
        "sex": "Give F or M; or H and F, 1 (men) and 2 (women), or words.",
        "age": "Give a whole number, or a group such as 5-9 or 95+.",
        "component": f"Give one of: {', '.join(COMPONENTS)}.",
    }
    return f"cannot read the {role} {quoted(text)}.\n{remedies[role]}"
