"""The workbooks of Insee's national projections: the layouts of 2021 (and later) and of 2013."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from omphale.demography.conventions import FERTILE, OLDEST, OPEN, Array, Mask
from omphale.demography.trend import Trend
from omphale.errors import InputError
from omphale.readers.insee.cells import REMEDY, Sheet, ages_of, key, sheets_of, year_of
from omphale.readers.tables import Options, Reading
from omphale.readers.workbook import Workbook

_COMPONENTS = {
    "fertility": "fecondite",
    "life-expectancy": "esperance de vie",
    "migration": "solde migratoire|migrations?",
}
_VARIANTS = {"central": "central", "bas": "low", "haut": "high", "travail": "working"}


@dataclass(frozen=True)
class _Block:
    """The first table of a sheet: a row for each age, a column for each year."""

    sheet: Sheet
    header: int
    label: int  # the column of ages
    years: dict[int, int]  # year -> column
    rows: list[int]
    first_age: int
    is_open: bool

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.rows) - 1

    def by_year(self, rows: list[int], years: range, signed: bool = False) -> Array:
        """`(year, row)`, with NaN in the years that the sheet lacks."""
        values = np.full((len(years), len(rows)), np.nan)
        held = [year for year in years if year in self.years]
        cells = self.sheet.numbers(rows, [self.years[year] for year in held], signed)
        values[[year - years.start for year in held]] = cells.T
        return values

    def refuse(self, wrong: Mask, years: range, problem: str) -> None:
        """Stop at the first `(year, age)` cell that is `wrong`."""
        for year, age in np.argwhere(wrong)[:1]:
            where = f"age {self.first_age + age} in {years[year]}"
            raise self.sheet.fault(f"{where} {problem}", self.rows[age])


def is_national(book: Workbook) -> bool:
    return sum(key(name).startswith("hyp ") for name in book.sheet_names) >= 2


def read_national(book: Workbook, options: Options) -> Reading:
    """A workbook as a trend, named after the hypotheses that its first sheet ticks."""
    trend = read_trend(book)
    variant = _variant(book)
    if variant and _sheet(book, "nbre naiss"):
        variant += f"-{trend.base_year}"
    if not (name := options.name or variant):
        raise InputError(
            f"{book.label}: no sheet 'lisezmoi' says which scenario this is.\n"
            "Name the trend yourself, as in --name central."
        )
    description = f"Insee's national projection of {trend.base_year}"
    return Reading(description + (f" ({variant})" if variant else ""), trends={name: trend})


def read_trend(book: Workbook) -> Trend:
    """The history, hypotheses and results of a workbook."""
    fertility = _block(book, "hyp fecondite")
    years = range(min(fertility.years), max(fertility.years) + 1)
    migration = _by_sex(book, "hyp soldemig", years, signed=True, pad=True)
    with_ages = [year for year, cells in zip(years, migration, strict=True) if _whole(cells)]
    if not with_ages:
        raise _block(book, "hyp soldemigf").sheet.fault("no year has net migration by age")
    base = max(with_ages[0], _titled_base(book))
    adjustment = np.zeros_like(migration)
    if _sheet(book, "ajustement[fh]?"):
        adjustment = _by_sex(book, "ajustement", years, signed=True, pad=True)
    population = _by_sex(book, "population", range(years.start, years.stop + 1))
    deaths = _by_sex(book, "(nbre )?deces", years)
    if base not in years or deaths.shape[-1] != population.shape[-1]:
        raise InputError(f"{book.label}: the sheets differ in their years or ages.\n{REMEDY}")
    projected = range(base, years.stop)
    for what, cells, needed in (
        ("population", population, projected[:1]),
        ("net migration", migration, projected),
        ("adjustment", adjustment, projected),
    ):
        for year in needed:
            if not _whole(cells[year - years.start]):
                raise InputError(f"{book.label}: no {what} by sex and age in {year}.\n{REMEDY}")

    net_migration = migration.sum(axis=(1, 2))
    if _sheet(book, "solde migratoire"):
        totals = _total(_block(book, "solde migratoire"), years, signed=True)
        net_migration = np.where(np.isnan(net_migration), totals, net_migration)
    tables = [_block(book, f"hyp mortalite{sex}") for sex in "fh"]
    return Trend(
        first_year=years.start,
        base_year=base,
        fertility=_fertility(fertility, years),
        mortality=np.stack([_mortality(table, years, base) for table in tables], axis=1),
        migration=migration,
        adjustment=adjustment,
        population=population,
        deaths=deaths,
        births=_total(_block(book, "naissances?|nbre naiss"), years),
        net_migration=net_migration,
        before_birthday=np.stack([_before_birthday(table.sheet) for table in tables]),
    )


def unit_of(sheet: Sheet, header: int) -> int:
    """The number of people that the title gives rates for."""
    if not (found := re.search(r"pour (100 ?000|10 ?000|1 ?000)\b", sheet.words(0, header + 1))):
        raise sheet.fault("the title does not give the unit, such as 'pour 10 000'")
    return int(found[1].replace(" ", ""))


def _whole(cells: Array) -> bool:
    return not np.isnan(cells).any()


def _sheet(book: Workbook, pattern: str) -> Sheet | None:
    names = [name for name in book.sheet_names if re.fullmatch(pattern, key(name))]
    return next(sheets_of(book, names), None)


def _block(book: Workbook, pattern: str) -> _Block:
    if not (sheet := _sheet(book, pattern)):
        name = re.sub(r"\(.*\)\?|s\?\|.*", "", pattern).replace(" ", "_")
        raise InputError(f"{book.label}: this national projection has no sheet {name!r}.\n{REMEDY}")
    if not (corner := sheet.find("age( atteint| au 1er|$).*")):
        raise sheet.fault("no heading 'Âge atteint dans l'année' or 'Âge au 1er janvier'")
    header, label = corner
    columns = [(year, at) for at, cell in enumerate(sheet.rows[header]) if (year := year_of(cell))]
    years = [year for year, _ in columns]
    if not years or years != list(range(years[0], years[0] + len(years))):
        raise sheet.fault("the years of the heading do not follow one another", header)
    rows, ages = _age_rows(sheet, header, label)
    return _Block(sheet, header, label, dict(columns), rows, ages[0][0], ages[-1][1] == OPEN)


def _age_rows(sheet: Sheet, header: int, label: int) -> tuple[list[int], list[tuple[int, int]]]:
    """The run of single ages under a heading, which ends at the first other label."""
    rows: list[int] = []
    ages: list[tuple[int, int]] = []
    for row in range(header + 1, len(sheet.rows)):
        cell = sheet.rows[row][label]
        if not key(cell):
            continue
        if not (group := ages_of(cell)):
            break
        if (ages and group[0] != ages[-1][1] + 1) or group[0] > OLDEST:
            raise sheet.fault(f"age {group[0]} is out of place", row)
        rows.append(row)
        ages.append(group)
    if not rows:
        raise sheet.fault("no ages stand under this heading", header)
    return rows, ages


def _by_sex(
    book: Workbook, stem: str, years: range, signed: bool = False, pad: bool = False
) -> Array:
    """Counts as `(year, sex, age)`, from the sheets whose names end in F and H."""
    sexes = []
    for block in (_block(book, stem + sex) for sex in "fh"):
        if block.first_age or not block.is_open or block.last_age <= FERTILE.stop:
            raise block.sheet.fault("the ages do not run from 0 to an open age", block.rows[-1])
        counts = block.by_year(block.rows, years, signed)
        blank = np.isnan(counts)
        block.refuse(blank & ~blank.all(axis=1, keepdims=True), years, "has no value")
        if pad:
            counts = np.pad(counts, [(0, 0), (0, OLDEST - block.last_age)])
            counts[blank[:, 0]] = np.nan
        sexes.append(counts)
    if sexes[0].shape != sexes[1].shape:
        raise block.sheet.fault("the open age is not that of the women's sheet")
    return np.stack(sexes, axis=1)


def _total(block: _Block, years: range, signed: bool = False) -> Array:
    for row in range(block.rows[-1] + 1, len(block.sheet.rows)):
        if key(block.sheet.rows[row][block.label]).startswith("total"):
            return block.by_year([row], years, signed)[:, 0]
    raise block.sheet.fault("no row 'Total' follows the ages")


def _rates(block: _Block, years: range) -> Array:
    rates = block.by_year(block.rows, years) / unit_of(block.sheet, block.header)
    block.refuse(rates > 1, years, "has a rate above 1 per person")
    return rates


def _fertility(block: _Block, years: range) -> Array:
    if (block.first_age, block.last_age + 1) != (FERTILE.start, FERTILE.stop):
        raise block.sheet.fault("the mothers' ages do not run from 15 to 50", block.rows[-1])
    fertility = np.zeros((len(years), OLDEST + 1))
    fertility[:, FERTILE] = _rates(block, years)
    block.refuse(np.isnan(fertility[:, FERTILE]), years, "has no value")
    return fertility


def _mortality(block: _Block, years: range, base: int) -> Array:
    """Early tables stop at 100: later ages take the highest of their last five quotients."""
    if (block.first_age, block.last_age) != (0, OLDEST):
        raise block.sheet.fault(f"the ages do not run from 0 to {OLDEST}", block.rows[-1])
    if max(block.years) != years[-1]:
        raise block.sheet.fault(f"the years do not end in {years[-1]}, as fertility's do")
    mortality = _rates(block, years)
    past = mortality[: base - years.start]
    past[:, 101:] = np.where(
        np.isnan(past[:, 101:]), past[:, 96:101].max(axis=1, keepdims=True), past[:, 101:]
    )
    block.refuse(np.isnan(mortality), years, "has no value")
    return mortality


def _before_birthday(sheet: Sheet) -> Array:
    """The 2013 layout gives no shares: its life expectancies at birth take a half."""
    shares = np.full(OLDEST + 1, 0.5)
    shares[0] = 0
    if corner := sheet.find("proportion de deces avant.*", stop=None):
        rows, ages = _age_rows(sheet, *corner)
        beside = range(corner[1] + 1, len(sheet.rows[0]))[:1]
        values = sheet.numbers(rows, beside).ravel()
        if not (values <= 1).all():
            raise sheet.fault("the shares of deaths below are not all from 0 to 1", corner[0])
        shares[ages[0][0] : ages[-1][0] + 1] = values
    return shares


def _titled_base(book: Workbook) -> int:
    sheet = _sheet(book, "lisez ?moi")
    found = re.search(r"projections? de population (\d{4})", sheet.words()) if sheet else None
    return int(found[1]) if found else 0


def _variant(book: Workbook) -> str | None:
    """`central`, or the hypotheses that are not, as in `fertility-high-migration-low`."""
    sheet = _sheet(book, "lisez ?moi")
    if not sheet or not (heading := sheet.find(r"(\w+ )?centrale?")):
        return None
    changed = []
    for component, pattern in _COMPONENTS.items():
        label = sheet.find(pattern)
        cells = sheet.rows[label[0]] if label else []
        ticked = [
            variant
            for cell, title in zip(cells, sheet.rows[heading[0]], strict=False)
            for word, variant in _VARIANTS.items()
            if str(cell).strip() in ("*", "x", "X") and word in key(title)
        ]
        if len(ticked) != 1:
            return None
        if ticked != ["central"]:
            changed.append(f"{component}-{ticked[0]}")
    return "-".join(changed) or "central"
