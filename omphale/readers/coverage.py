"""Whether a table covers what it must: no overlap, no gap in a pyramid, no half-known year."""

import numpy as np
import pandas as pd

from omphale.demography.conventions import OPEN
from omphale.errors import InputError, listing
from omphale.readers.ages import age_label
from omphale.readers.cells import Sheets
from omphale.readers.keys import BOTH, describe
from omphale.readers.subtotals import PLACE_AND_YEAR, SERIES, groups, sums, without
from omphale.readers.words import counted

LOWEST_OPEN_AGE = 60  # a table that stops before this has been cut short
CENSUS_OPEN_AGE = 100
_COMPLETE = "Every zone needs both sexes at all ages. Add the row, with 0 if nobody is there."


def skip_incomplete(frame: pd.DataFrame, kind: str, marked: bool, sheets: Sheets) -> pd.DataFrame:
    """Leave out each zone and year that lacks a figure. `marked`: the file marks some missing."""
    missing = frame["value"].isna().to_numpy()
    if kind == "population" and (marked or sheets.source != "tidy"):
        all_ages = (frame["age"] == 0) & (frame["age_end"] == OPEN)
        totals = (all_ages | (frame["sex"] == BOTH)).to_numpy()  # all that is left of some years
        missing = missing | (totals & ~totals.all())
    if not missing.any():
        return frame
    if kind in ("flows", "quotients"):
        first = sheets.row(frame["place"][missing].min())
        sheets.notices.append(
            f"Left out {counted(missing.sum(), 'cell')} with no figure, from {first} on."
        )
        return without(frame, missing)
    group = groups(frame, PLACE_AND_YEAR)
    skipped = frame.loc[missing, ["zone", "year"]].drop_duplicates()
    years = skipped.groupby("zone", observed=True)["year"].agg(tuple)
    alike: dict[tuple[int, ...], list[str]] = {}
    for zone, lacking in years.items():
        alike.setdefault(lacking, []).append(str(zone))
    cases = [
        f"{_years(lacking)} for {listing(zones, 4) or 'all'}" for lacking, zones in alike.items()
    ]
    more = f"; and {len(cases) - 4} more cases" if len(cases) > 4 else ""
    sheets.notices.append(
        f"Skipped the years in which figures are missing (first in "
        f"{sheets.row(frame['place'][missing].min())}): {'; '.join(cases[:4])}{more}."
    )
    return without(frame, (sums(group, missing, missing) > 0)[group])


def _years(years: tuple[int, ...]) -> str:
    if len(years) > 2 and years[-1] - years[0] == len(years) - 1:
        return f"{years[0]}-{years[-1]}"
    return listing(years)


def refuse_overlaps(frame: pd.DataFrame, sheets: Sheets) -> None:
    group = groups(frame, SERIES)
    first, last = frame["age"].to_numpy(), frame["age_end"].to_numpy()
    overlaps = np.flatnonzero((group[1:] == group[:-1]) & (first[1:] <= last[:-1]))
    if len(overlaps):
        index = overlaps[0]
        row = frame.iloc[index + 1]
        raise InputError(
            f"{sheets.at(row['place'])}: the ages {age_label(first[index], last[index])} and "
            f"{age_label(row['age'], row['age_end'])} overlap, for {describe(row, ages=False)}.\n"
            "A group includes both its ends: write 0-4 and 5-9, not 0-5 and 5-10."
        )


def open_highest_age(frame: pd.DataFrame, sheets: Sheets) -> pd.DataFrame:
    """The highest age of a year stands for that age and over, unless it is implausibly young."""
    first, last, year = (frame[key].to_numpy() for key in ("age", "age_end", "year"))
    highest = np.zeros(year.max() + 1, np.int16)
    np.maximum.at(highest, year, first)
    top = (first == highest[year]) & (last != OPEN) & (last >= LOWEST_OPEN_AGE)
    if not top.any():
        return frame
    start, end = first[top].min(), last[top].min()
    if start != end or end < 95:
        sheets.notices.append(
            f"Took the highest age, {age_label(start, end)}, as {start} and over."
        )
    return frame.assign(age_end=np.where(top, OPEN, last).astype(np.int16))


def fill_census(frame: pd.DataFrame) -> pd.DataFrame:
    """The census leaves out the rows where nobody is: put them back."""
    first, last = frame["age"].to_numpy(), frame["age_end"].to_numpy()
    single = np.where(first < CENSUS_OPEN_AGE, first == last, first == CENSUS_OPEN_AGE)
    if not single.all() or (frame["sex"] == BOTH).any() or frame["sex"].nunique() < 2:
        return frame
    group, ages = groups(frame, PLACE_AND_YEAR), CENSUS_OPEN_AGE + 1
    size = (int(group[-1]) + 1) * 2 * ages
    if size == len(frame):
        return frame.assign(age_end=np.where(first < CENSUS_OPEN_AGE, last, OPEN).astype(np.int16))
    values = np.zeros(size)
    values[(group.astype(np.int64) * 2 + frame["sex"].to_numpy()) * ages + first] = frame["value"]
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    age = np.tile(np.arange(ages, dtype=np.int16), 2 * len(starts))
    return (
        frame.take(np.repeat(starts, 2 * ages))
        .reset_index(drop=True)
        .assign(
            sex=np.tile(np.repeat(np.array([0, 1], np.int8), ages), len(starts)),
            age=age,
            age_end=np.where(age < CENSUS_OPEN_AGE, age, OPEN).astype(np.int16),
            value=values,
        )
    )


def require_pyramids(frame: pd.DataFrame, sheets: Sheets) -> None:
    """Each zone and year must have both sexes, with groups that run from 0 to an open one."""
    sex, first, last = (frame[key].to_numpy() for key in ("sex", "age", "age_end"))
    starts = np.diff(groups(frame, SERIES), prepend=-1) > 0
    ends = np.append(starts[1:], True)
    expected = np.where(starts, 0, np.roll(last, 1) + 1)

    def refuse(index: int, who: int, ages: str, remedy: str = _COMPLETE) -> InputError:
        row = frame.iloc[index]
        return InputError(
            f"{sheets.at(row['place'])}: zone {row['zone']} has no {('women', 'men')[who]}{ages} "
            f"in {row['year']}.\n{remedy}"
        )

    if (vague := (sex == BOTH) | (starts & ends & (first == 0) & (last == OPEN))).any():
        row = frame.iloc[int(vague.argmax())]
        raise InputError(
            f"{sheets.at(row['place'])}: the population of zone {row['zone']} in {row['year']} is "
            f"not complete by {'sex' if row['sex'] == BOTH else 'age'}.\nA pyramid needs a figure "
            "for each sex and age. To import totals alone, give --as estimates."
        )
    if (gaps := first != expected).any():
        index = int(gaps.argmax())
        remedy = _COMPLETE
        if (
            first[index] == last[index]
            and first[index] - expected[index] == 4
            and gaps.mean() > 0.5
        ):
            remedy = "If each age stands for a group, write both its ends: 0-4, 5-9, and so on."
        raise refuse(
            index, sex[index], f" aged {age_label(expected[index], first[index] - 1)}", remedy
        )
    if (short := ends & (last != OPEN)).any():
        index = int(short.argmax())
        remedy = f"{_COMPLETE} If its last age is open, write it {first[index]}+."
        raise refuse(index, sex[index], f" aged over {last[index]}", remedy)
    group = groups(frame, PLACE_AND_YEAR)
    if (alone := (sums(group, starts, starts) < 2)[group]).any():
        index = int(alone.argmax())
        raise refuse(index, 1 - sex[index], "")
