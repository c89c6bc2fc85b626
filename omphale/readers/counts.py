"""From labelled figures to a checked table of one kind."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from omphale.demography.conventions import OPEN
from omphale.errors import InputError
from omphale.readers import coverage, eurostat, subtotals, units
from omphale.readers.ages import age_label
from omphale.readers.cells import Sheets
from omphale.readers.events import add_up, to_age_reached
from omphale.readers.keys import ANY_YEAR, BOTH, COMPONENTS, SEX_CODES, describe, parse_keys
from omphale.readers.subtotals import without
from omphale.readers.tables import COLUMNS

EVENTS = ("births", "deaths", "flows")
_NEVER_OF_ONE_SEX = 30  # of fewer events, a sex with no row may have none
Subtotals = Mapping[str, Collection[str] | None]


def checked_table(
    cells: pd.DataFrame, kind: str, totals: Subtotals, completed: bool, sheets: Sheets
) -> pd.DataFrame:
    """`totals` names the zones that are subtotals. `completed`: events are by completed age."""
    if kind == "indicators":
        return _indicators(cells[~cells["zone"].isin(list(totals))], sheets)
    frame = parse_keys(cells, kind, totals, sheets)
    del cells
    if kind != "quotients":
        refuse_values(frame, frame["value"] < 0, "is negative. Give zero or more", sheets)
    frame = _parts_only(frame, kind, totals, sheets)
    if len(frame) and kind == "population":
        frame = _pyramids(frame, sheets)
    elif len(frame) and kind in EVENTS:
        frame = _events(frame, kind, completed, sheets)
    elif kind == "quotients":
        frame = _quotients(frame, sheets)
    elif kind in ("estimates", "homes") and len(frame):
        frame = _totals(frame, sheets)
    frame = units.on_first_january(frame, kind, sheets)
    columns = {
        "origin" if kind == "flows" else "zone": frame["zone"],
        **({"destination": frame["destination"]} if kind == "flows" else {}),
        "component": pd.Categorical.from_codes(frame["component"], COMPONENTS),
        "sex": pd.Categorical.from_codes(frame["sex"], SEX_CODES),
        **{key: frame[key].astype(np.int32) for key in ("year", "age", "age_end")},
        COLUMNS[kind][-1]: frame["value"],
    }
    return pd.DataFrame({name: columns[name] for name in COLUMNS[kind]}, copy=False)


def refuse_values(frame: pd.DataFrame, wrong: pd.Series, fault: str, sheets: Sheets) -> None:
    if wrong.any():
        row = frame[wrong].iloc[0]
        raise InputError(f"{sheets.at(row['place'])}: {row['value']:g} ({describe(row)}) {fault}.")


def _parts_only(frame: pd.DataFrame, kind: str, totals: Subtotals, sheets: Sheets) -> pd.DataFrame:
    counts = kind not in ("rates", "quotients")
    summed = frame["zone"].isin(list(totals)).to_numpy()
    if "destination" in frame:
        summed = summed | frame["destination"].isin(list(totals)).to_numpy()
    stated, frame = frame[summed], subtotals.arrange(without(frame, summed))
    frame = (subtotals.drop_year_totals if counts else _without_footing)(frame, sheets)
    if kind != "rates" and (undated := frame["year"] == ANY_YEAR).any():
        refuse_values(
            frame,
            undated & frame["value"].notna(),
            "has no year. Add it, or remove the row",
            sheets,
        )
        frame = without(frame, undated.to_numpy())
    marked = bool(frame["value"].isna().any())
    subtotals.refuse_duplicates(frame, sheets)
    frame = subtotals.place_remaining(frame)
    if kind in EVENTS:
        frame = subtotals.drop_partial_ages(frame, sheets)
    frame = subtotals.drop_age_totals(frame, counts, sheets)
    frame = subtotals.spread_unknown_ages(frame, sheets)
    if kind != "quotients":
        frame = subtotals.drop_sex_totals(frame, counts, sheets)
    coverage.refuse_overlaps(frame, sheets)
    if sheets.source == "eurostat" and len(stated):
        frame = eurostat.drop_retired(frame, stated, sheets)
    subtotals.check_zone_totals(stated, frame, totals, counts, sheets)
    if kind == "flows":
        staying = (frame["zone"].cat.codes == frame["destination"].cat.codes).to_numpy()
        if frame["value"][staying].sum() > 0:
            sheets.notices.append("Left out the moves from a zone to itself.")
        frame = without(frame, staying)
    frame = coverage.skip_incomplete(frame, kind, marked, sheets)
    if counts and kind != "flows" and len(frame):
        subtotals.suspect_total(frame, sheets)
    return frame


def _without_footing(frame: pd.DataFrame, sheets: Sheets) -> pd.DataFrame:
    """A spreadsheet's sum of a column of rates is no rate."""
    keyless = (frame["year"] <= ANY_YEAR) & (frame["age"] == 0) & (frame["age_end"] == OPEN)
    footing = (keyless & (frame["zone"] == "") & (frame["sex"] == BOTH)).to_numpy()
    if footing.any() and not keyless.all():
        sheets.notices.append(f"Left out as a total: {sheets.row(frame['place'][footing].min())}.")
        frame = without(frame, footing)
    return subtotals.arrange(frame.assign(year=frame["year"].clip(lower=ANY_YEAR)))


def _pyramids(frame: pd.DataFrame, sheets: Sheets) -> pd.DataFrame:
    if sheets.source in ("census", "melodi"):
        frame = coverage.fill_census(frame)
    frame = coverage.open_highest_age(frame, sheets)
    coverage.require_pyramids(frame, sheets)
    return frame


def _events(frame: pd.DataFrame, kind: str, completed: bool, sheets: Sheets) -> pd.DataFrame:
    by_age = ((frame["age"] > 0) | (frame["age_end"] < OPEN)).any()
    if kind == "births" and (frame["sex"] != BOTH).any():
        _require_both_sexes(frame, sheets)
        frame = add_up(frame.assign(sex=np.int8(BOTH)))
        coverage.refuse_overlaps(frame, sheets)
    if kind == "deaths":
        _require_both_sexes(frame, sheets)
    if kind != "births" and by_age:
        frame = coverage.open_highest_age(frame, sheets)
    if completed and by_age:
        frame = to_age_reached(frame, deaths=kind == "deaths")
        sheets.notices.append(
            f"Converted the {kind} from completed age to age reached in the year."
        )
    elif sheets.options.ages and not by_age:
        sheets.notices.append(f"--ages had no effect: the {kind} have no ages.")
    return frame


def _require_both_sexes(frame: pd.DataFrame, sheets: Sheets) -> None:
    sexes = frame["sex"].unique()
    if len(sexes) == 1 and sexes[0] != BOTH:
        raise InputError(
            f"{sheets.label} has figures for {('women', 'men')[sexes[0]]} only.\n"
            "Give both sexes in one file, or remove the sex column if the figures are totals."
        )
    group = subtotals.groups(frame, subtotals.PLACE_AND_YEAR)
    sex, values = frame["sex"].to_numpy(), frame["value"].to_numpy()
    for one, other in ((0, 1), (1, 0)):
        many = subtotals.sums(group, values, sex == one) >= _NEVER_OF_ONE_SEX
        if (alone := many & (subtotals.sums(group, sex == other, sex == other) == 0)).any():
            row = frame[alone[group]].iloc[0]
            raise InputError(
                f"{sheets.at(row['place'])}: zone {row['zone']} has figures for "
                f"{('women', 'men')[one]} only in {row['year']}.\nAdd the other sex, with 0 if "
                "there is nobody."
            )


def _totals(frame: pd.DataFrame, sheets: Sheets) -> pd.DataFrame:
    """A total is the sum of its parts only if none is lacking."""
    parts = (frame["sex"] != BOTH) | (frame["age"] > 0) | (frame["age_end"] < OPEN)
    if frame["age"].any():
        whole = frame.assign(sex=frame["sex"].where(frame["sex"] != BOTH, 0))
        whole = add_up(pd.concat([whole, frame[frame["sex"] == BOTH].assign(sex=np.int8(1))]))
        whole = whole[whole.groupby(["zone", "year"], observed=True)["age"].transform("any")]
        _pyramids(whole.reset_index(drop=True), sheets)
    elif parts.any():
        alone = parts & ~frame.duplicated(["zone", "year"], keep=False)
        refuse_values(frame, alone, "is for one sex. Add the other, or give the total", sheets)
    return add_up(frame.assign(sex=np.int8(BOTH), age=np.int16(0), age_end=np.int16(OPEN)))


def _quotients(frame: pd.DataFrame, sheets: Sheets) -> pd.DataFrame:
    grouped = (frame["age"] != frame["age_end"]) & (
        (frame["age_end"] != OPEN) | (frame["age"] == 0)
    )
    if grouped.any():
        row = frame[grouped].iloc[0]
        raise InputError(
            f"{sheets.at(row['place'])}: the age is {age_label(row['age'], row['age_end'])}.\n"
            "Quotients are by single age: give a row for each."
        )
    fertility = frame["component"] == COMPONENTS.index("fertility")
    signed = frame["component"] == COMPONENTS.index("migration")
    outside = ~signed & ~frame["value"].between(0, 1)
    refuse_values(
        frame, outside, "is not between 0 and 1. Give quotients per person, not per 1,000", sheets
    )
    fathers = fertility & (frame["sex"] == 1)
    refuse_values(
        frame, fathers & (frame["value"] > 0), "is a fertility of men. Write the sex as F", sheets
    )
    both = frame["sex"] == BOTH
    women = frame[~fathers].assign(sex=frame["sex"].where(~both, 0))
    frame = subtotals.arrange(pd.concat([women, frame[both & ~fertility].assign(sex=np.int8(1))]))
    subtotals.refuse_duplicates(frame, sheets)
    return frame


def _indicators(cells: pd.DataFrame, sheets: Sheets) -> pd.DataFrame:
    parts = []
    for measure, rows in cells.groupby("measure", observed=True):
        frame = parse_keys(rows, "indicators", (), sheets)
        frame = frame[
            frame["value"].notna() & (frame["age"] == 0) & frame["age_end"].isin((0, OPEN))
        ]
        if measure == "life_expectancy":
            frame = frame[frame["sex"] != BOTH]
            names = np.array(["life_expectancy_f", "life_expectancy_m"])[frame["sex"]]
            wrong, fault = (
                ~frame["value"].between(10, 130),
                "is not a life expectancy at birth, in years",
            )
        else:
            frame = frame.assign(
                value=frame["value"] / (100 if measure == "tfr_per_100" else 1), sex=BOTH
            )
            names = np.full(len(frame), "tfr")
            wrong, fault = ~frame["value"].between(0, 15), "is not a number of children per woman"
        refuse_values(frame, wrong, f"{fault}. Correct it", sheets)
        refuse_values(frame, frame["year"] <= ANY_YEAR, "has no year. Add it", sheets)
        parts.append(frame.assign(indicator=names, age_end=OPEN))
    if not parts:
        return pd.DataFrame()
    frame = subtotals.arrange(pd.concat(parts))
    subtotals.refuse_duplicates(frame, sheets)
    if left := len(cells) - len(frame):
        sheets.notices.append(
            f"Left out {left:,} figures that are missing, or are not total fertility or life "
            "expectancy at birth by sex."
        )
    return frame.astype({"year": np.int32})[list(COLUMNS["indicators"])]
