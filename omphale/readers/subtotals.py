"""Totals among their parts: checked, reported if they differ, and never added in.

These functions take a table sorted by `arrange`, in which a missing figure is NaN.
"""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from omphale.demography.conventions import OPEN, Array, Integers, Mask
from omphale.errors import InputError, listing
from omphale.readers.ages import ALL_AGES, REMAINING, UNKNOWN
from omphale.readers.cells import Sheets
from omphale.readers.keys import ALL_YEARS, ANY_YEAR, BOTH, describe
from omphale.readers.words import counted, quoted

PLACE_AND_YEAR = ("zone", "destination", "year", "component")
SERIES = (*PLACE_AND_YEAR, "sex")  # rows that differ by age alone
KEYS = (*SERIES, "age", "age_end")
_LEAST_BY_AGE = 0.9  # of a total of events, for its ages to be taken in its place
MOST_CHECKED = 200  # subtotals of zones; each takes a pass over the table


def _integers(frame: pd.DataFrame, keys: tuple[str, ...]) -> list[Integers]:
    columns = (frame[key] for key in keys if key in frame)
    return [np.asarray(c.cat.codes if c.dtype == "category" else c) for c in columns]


def groups(frame: pd.DataFrame, keys: tuple[str, ...]) -> Integers:
    """The number of each row's run of equal keys."""
    starts = np.zeros(len(frame), bool)
    for column in _integers(frame, keys):
        starts[1:] |= column[1:] != column[:-1]
    return np.cumsum(starts, dtype=np.int32)


def sums(group: Integers, values: Array | Mask | Integers, rows: Mask) -> Array:
    """For each group, the sum of the chosen rows."""
    size = int(group[-1]) + 1 if len(group) else 0
    return np.bincount(group[rows], values[rows], size).astype(np.float64)


def _rows(frame: pd.DataFrame, chosen: Mask | Integers) -> pd.DataFrame:
    """Column by column, which takes half the memory of `frame[chosen]` on a census."""
    return pd.DataFrame({name: frame[name].values[chosen] for name in frame}, copy=False)


def without(frame: pd.DataFrame, rows: Mask) -> pd.DataFrame:
    return _rows(frame, ~rows) if rows.any() else frame


def arrange(frame: pd.DataFrame) -> pd.DataFrame:
    """Sorted by all its keys."""
    rank, bound = np.zeros(len(frame), np.int64), 1
    for column in _integers(frame, KEYS):
        low, high = int(column.min(initial=0)), int(column.max(initial=0))
        if bound * (high - low + 1) >= 2**62:
            rank, bound = np.unique(rank, return_inverse=True)[1], len(frame)
        rank *= high - low + 1
        rank += column
        rank -= low
        bound *= high - low + 1
    if (rank[1:] >= rank[:-1]).all():
        return frame.reset_index(drop=True)
    rank = np.argsort(rank)
    return _rows(frame, rank)


def refuse_duplicates(frame: pd.DataFrame, sheets: Sheets) -> None:
    group = groups(frame, KEYS)
    twice = np.flatnonzero(group[1:] == group[:-1])
    if not len(twice):
        return
    pair = frame.iloc[twice[0] : twice[0] + 2].sort_values("place")
    first, second = pair["place"]
    layout = sheets.layouts[0]
    remedy = "Keep one of them, or add them up."
    if len(sheets.layouts) > 1:
        remedy = "Keep one of them, or choose one sheet with --sheet."
    elif first == second:
        remedy = "Two columns hold the same figures. Remove or rename one."
    elif unused := [quoted(layout.header[c]) for c in layout.unused if layout.header[c]]:
        remedy += f" If they differ by {listing(unused)}, filter the file on that first."
    raise InputError(
        f"{sheets.at(second)}: a second figure for {describe(pair.iloc[0])} "
        f"(the first is in {sheets.row(first)}).\n{remedy}"
    )


def report(totals: pd.DataFrame, parts: Array, what: str, sheets: Sheets) -> None:
    """Say so if totals differ from the sums of their parts by more than rounding."""
    stated = totals["value"].to_numpy()
    gaps = np.nan_to_num(np.abs(stated - parts))
    wrong = gaps > 0.5 + 1e-9 * np.nan_to_num(stated)
    if wrong.any():
        worst = int(np.argmax(gaps * wrong))
        row = totals.iloc[worst]
        others = f" In all, {wrong.sum():,} such totals differ." if wrong.sum() > 1 else ""
        sheets.notices.append(
            f"A total does not match its parts ({sheets.row(row['place'])}: {describe(row)}): it "
            f"is {stated[worst]:,.10g}, and its {what} sum to {parts[worst]:,.10g}.{others} "
            "The parts were kept."
        )


def _is(frame: pd.DataFrame, span: tuple[int, int]) -> Mask:
    return (frame["age"].to_numpy() == span[0]) & (frame["age_end"].to_numpy() == span[1])


def place_remaining(frame: pd.DataFrame) -> pd.DataFrame:
    """Start Eurostat's open class after the last age that has a figure."""
    remaining = _is(frame, REMAINING)
    if not remaining.any():
        return frame
    group, ends = groups(frame, SERIES), frame["age_end"].to_numpy()
    given = frame["value"].notna().to_numpy()
    last = np.full(group[-1] + 1, -1, np.int16)
    np.maximum.at(last, group[given & (ends < OPEN)], ends[given & (ends < OPEN)])
    opened = sums(group, given, remaining)[group] > 0
    beyond = opened & ~given & (frame["age"].to_numpy() > last[group])
    frame = frame.assign(age=np.where(remaining, last[group] + 1, frame["age"]).astype(np.int16))
    return arrange(without(frame, beyond | (remaining & (~given | (last[group] < 0)))))


def drop_partial_ages(frame: pd.DataFrame, sheets: Sheets) -> pd.DataFrame:
    """Beside all deaths, those of infants are no breakdown by age: the total stays."""
    whole = _is(frame, ALL_AGES)
    if whole.all() or not whole.any():
        return frame
    group, values = groups(frame, SERIES), frame["value"].to_numpy()
    totals, parts = sums(group, values, whole), sums(group, values, ~whole)
    partial = ~whole & (parts < _LEAST_BY_AGE * totals)[group]
    if partial.any():
        row = frame[partial].iloc[0]
        index = group[partial.argmax()]
        sheets.notices.append(
            f"The figures by age fall far short of their total ({sheets.row(row['place'])}: "
            f"{describe(row, ages=False)}): {parts[index]:,.10g} of {totals[index]:,.10g}. "
            "Wherever they do, the total was kept, without ages."
        )
    return without(frame, partial)


def drop_age_totals(frame: pd.DataFrame, counts: bool, sheets: Sheets) -> pd.DataFrame:
    """Keep the finest ages. A wider group stays only where the finer ones are marked missing."""
    first, last = frame["age"].to_numpy(), frame["age_end"].to_numpy()
    packed = pd.unique(first.astype(np.int32) * 1024 + last)
    spans = [divmod(int(span), 1024) for span in packed if span >= 0]
    wide = [
        (a, b) for a, b in spans if any(a <= c and d <= b and (a, b) != (c, d) for c, d in spans)
    ]
    group, values = groups(frame, SERIES), frame["value"].to_numpy()
    kept, unknown = np.ones(len(frame), bool), _is(frame, UNKNOWN)
    for span in sorted(wide, key=lambda span: span[1] - span[0]):
        whole = _is(frame, span)
        inside = kept & ~whole & (first >= span[0]) & (last <= span[1])
        split = whole & (sums(group, inside, inside) > 0)[group]
        if span == ALL_AGES:
            inside |= unknown & ~np.isnan(values)
        parts = sums(group, values, inside)
        instead = split & np.isnan(parts)[group] & ~np.isnan(values)
        kept &= ~(split & ~instead) & ~(inside & (sums(group, instead, instead) > 0)[group])
        if counts:
            report(frame[split], parts[group[split]], "ages", sheets)
    return without(frame, ~kept)


def spread_unknown_ages(frame: pd.DataFrame, sheets: Sheets) -> pd.DataFrame:
    unknown = _is(frame, UNKNOWN)
    if not unknown.any():
        return frame
    group, values = groups(frame, SERIES), frame["value"].to_numpy()
    extra, known = sums(group, np.nan_to_num(values), unknown), sums(group, values, ~unknown)
    if (stranded := unknown & ((extra > 0) & (known == 0))[group]).any():
        row = frame[stranded].iloc[0]
        raise InputError(
            f"{sheets.at(row['place'])}: every age is unknown for {describe(row, ages=False)}.\n"
            "Write the age as Total, or remove the row."
        )
    if extra.any():
        people = extra[group[unknown & (frame["sex"].to_numpy() != BOTH)]].sum() or extra.sum()
        sheets.notices.append(f"Spread {people:,.0f} of unknown age over the ages, in proportion.")
        frame = frame.assign(value=values * (1 + extra / np.where(known > 0, known, 1))[group])
    return without(frame, unknown)


def drop_sex_totals(frame: pd.DataFrame, counts: bool, sheets: Sheets) -> pd.DataFrame:
    """Keep the sexes. Their total stays only where they are absent or marked missing."""
    both = frame["sex"].to_numpy() == BOTH
    if both.all() or not both.any():
        return frame
    group = groups(frame, PLACE_AND_YEAR)
    if not counts:  # rates: age by age
        group = frame.groupby([group, frame["age"], frame["age_end"]]).ngroup().to_numpy()
        return without(frame, both & (np.bincount(group, ~both) == 2)[group])
    values = frame["value"].to_numpy()
    whole, parts = sums(group, values, both), sums(group, values, ~both)
    split = (sums(group, both, both) > 0) & (sums(group, ~both, ~both) > 0)
    instead = split & np.isnan(parts) & ~np.isnan(whole)
    _, firsts = np.unique(group[both & split[group]], return_index=True)
    totals = frame[both & split[group]].iloc[firsts].assign(value=whole[split], age=0, age_end=OPEN)
    report(totals, parts[split], "sexes", sheets)
    return without(frame, np.where(instead[group], ~both, both & split[group]))


def drop_year_totals(frame: pd.DataFrame, sheets: Sheets) -> pd.DataFrame:
    summed = (frame["year"] == ALL_YEARS).to_numpy()
    if summed.any():
        keys = [key for key in KEYS if key in frame and key != "year"]
        alike = frame["value"].mask(summed, 0).groupby([frame[key] for key in keys], observed=True)
        report(frame[summed], alike.transform("sum").to_numpy()[summed], "years", sheets)
    return without(frame, summed)


def check_zone_totals(
    totals: pd.DataFrame,
    parts: pd.DataFrame,
    members: Mapping[str, Collection[str] | None],
    counts: bool,
    sheets: Sheets,
) -> None:
    """`members` gives each subtotal the zones that it sums, or None if they are not known."""
    ends = [end for end in ("zone", "destination") if end in parts]
    present = {label for end in ends for label in totals[end].unique()}
    labels = [label for label in members if label in present]
    checked = [label for label in labels if members[label] and counts][:MOST_CHECKED]
    for label in checked:
        for end in ends:
            others = [other for other in ends if other != end]
            stated = totals[(totals[end] == label) & ~totals[others].isin(labels).any(axis=1)]
            _check_zones(stated, parts[parts[end].isin(list(members[label] or ()))], others, sheets)
    if labels and sheets.source != "eurostat":
        unchecked = [label for label in labels if label not in checked]
        note = f" Not checked against their parts: {listing(unchecked)}." if unchecked else ""
        shown = listing(label or "(no zone)" for label in labels)
        sheets.notices.append(f"Left out {counted(len(labels), 'subtotal')}: {shown}.{note}")


def suspect_total(frame: pd.DataFrame, sheets: Sheets) -> None:
    """Point out a zone that is the sum of the others, under a label that does not say so."""
    sizes = np.bincount(frame["zone"].cat.codes, frame["value"])
    if (
        np.count_nonzero(sizes) > 3
        and sizes.max() > 100
        and abs(2 * sizes.max() - sizes.sum()) <= 0.5
    ):
        sheets.notices.append(
            f"The zone {frame['zone'].cat.categories[sizes.argmax()]} equals the sum of the other "
            "zones. If it is their total, call it Total and import into a new study: as it "
            "stands, everyone counts twice."
        )


def _check_zones(
    stated: pd.DataFrame, parts: pd.DataFrame, others: list[str], sheets: Sheets
) -> None:
    """Each stated figure against the parts that have its year and sex, and lie within its ages."""
    keys = [*others, "year", "sex", "age", "age_end"]
    table = (
        parts.assign(gaps=parts["value"].isna())
        .groupby(keys, observed=True)[["value", "gaps"]]
        .sum()
    )
    table = table.reset_index()
    values = np.where(table["gaps"] > 0, np.nan, table["value"])
    sex, first, last = (table[key].to_numpy() for key in keys[-3:])
    blocks = table.groupby([*others, "year"], observed=True).indices
    found = np.full(len(stated), np.nan)
    for number, row in enumerate(stated[keys].itertuples(index=False)):
        rows = blocks.get(tuple(row[:2]) if others else row.year, np.arange(0))
        if row.year in (ANY_YEAR, ALL_YEARS) and not others:
            rows = np.arange(len(table))
        rows = rows[(first[rows] <= row.age_end) & (last[rows] >= row.age)]
        rows = rows[(sex[rows] == row.sex) | (row.sex == BOTH)]
        if len(rows) and first[rows].min() >= row.age and last[rows].max() <= row.age_end:
            found[number] = values[rows].sum()
    report(stated, found, "zones", sheets)
