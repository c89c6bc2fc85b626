"""Eurostat's tables: the bulk TSV, and the site's exports with codes, labels or both."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from omphale.demography.conventions import Array
from omphale.errors import InputError, listing
from omphale.readers.cells import Sheets
from omphale.readers.grid import Batch, Grid
from omphale.readers.words import counted, fold, quoted

_PACKED = re.compile(r"((?:\w{1,20},){1,20}\w{1,20})\\time(?:_period)?", re.IGNORECASE)
_COUNTRY = re.compile(
    "A[LT]|B[AEG]|C[HYZ]|D[EK]|E[ELS]|F[IR]|H[RU]|I[EST]|L[ITUV]|M[EKT]|N[LO]"
    "|P[LT]|R[OS]|S[EIK]|TR|UK"
)
_AGGREGATE = re.compile(
    r"(EU|EA|EEA)(\d+(_\w+)?)?|EFTA|EU_\w+|DE_TOT|FX"
    r"|(European Union|Euro area|European (Economic Area|Free Trade)|Union européenne|Zone euro).*"
)
_NOWHERE = re.compile(r"[A-Z]{2}(X+|Z+)|.*(Extra-Regio|Not regionalised).*")


def split_keys(grid: Grid) -> Grid:
    """The bulk format packs its keys in one column, headed `sex,unit,age,geo\\time`."""
    cells = ((r, c, cell) for r, row in enumerate(grid.head) for c, cell in enumerate(row))
    found = next(
        ((r, c, packed) for r, c, cell in cells if (packed := _PACKED.fullmatch(cell))), None
    )
    if not found:
        return grid
    row, column, packed = found
    names = packed[1].split(",")

    def batches(skip: int, width: int) -> Iterator[Batch]:
        for batch in grid.batches(skip, width - len(names) + 1):
            columns = list(batch.columns)
            texts = columns[column].cast("string").fill_null("")
            parts = pc.split_pattern(pc.binary_join_element_wise(texts, "," * len(names), ""), ",")
            columns[column : column + 1] = [pc.list_element(parts, n) for n in range(len(names))]
            yield replace(batch, columns=columns)

    header = grid.head[row][:column] + names + grid.head[row][column + 1 :]
    return replace(grid, head=[*[[]] * row, header], batches=batches)


def split_label(text: str) -> tuple[str, str]:
    """The code and the label of a cell that may hold both.

    >>> split_label("ITC11:Torino"), split_label("Females [F]"), split_label("Torino")
    (('ITC11', 'Torino'), ('F', 'Females'), ('Torino', ''))
    """
    if found := re.fullmatch(r"([A-Z0-9_-]+)(?::| - )\s*(.+)", text):
        return found[1], found[2]
    if found := re.fullmatch(r"(.+?)\s*\[([A-Z0-9_-]+)\]", text):
        return found[2], found[1]
    return text, ""


def is_aggregate(label: str) -> bool:
    """A sum of countries, or the people whom no region holds."""
    return bool(_AGGREGATE.fullmatch(label) or _NOWHERE.fullmatch(label))


def has_codes(labels: Collection[str]) -> bool:
    return bool(nuts_levels(labels, certain=True))


def nuts_levels(codes: Collection[str], certain: bool) -> dict[str, str]:
    """Each code's NUTS level, or nothing if these are not NUTS codes.

    In a file that is not Eurostat's, they count as such only if one lies within another.

    >>> nuts_levels({"IT", "ITC11", "EU28"}, False) == {"IT": "nuts0", "ITC11": "nuts3"}
    True
    """
    places = [code for code in codes if not is_aggregate(code)]
    if not all(re.fullmatch(r"[A-Z]{2}[A-Z0-9]{0,3}", code) for code in places):
        return {}
    nested = any(code[:size] in codes for code in places for size in range(2, len(code)))
    if certain or (nested and all(_COUNTRY.match(code) for code in places)):
        return {code: f"nuts{len(code) - 2}" for code in places}
    return {}


def drop_parents(frame: pd.DataFrame, sheets: Sheets) -> pd.DataFrame:
    """With labels and no codes, levels show only in the figures: keep the finest regions.

    Eurostat lists each area before its parts, so an area is the sum of those that follow it.
    """
    frame = frame[~frame["zone"].map(is_aggregate).astype(bool)]
    keys = [key for key in frame.columns if key not in ("value", "place")]
    frame = frame.drop_duplicates([*keys, "value"])  # Berlin is NUTS 1, 2 and 3
    if frame["zone"].nunique() < 2:
        return frame
    _refuse_namesakes(frame, keys, sheets)
    others = [key for key in keys if key not in ("zone", "name")]
    table = frame.groupby(["zone", *others], observed=True)["value"].first().unstack(others)
    table = table.iloc[:, :: 1 + table.shape[1] // 1000]
    order = frame.groupby("zone", observed=True)["place"].min().sort_values().index
    sizes = dict(zip(order, table.loc[order].to_numpy(), strict=True))
    parents: list[str] = []
    roots: list[str] = []  # the areas seen so far that no other holds, the latest last
    for label in reversed(order):
        size, total = sizes[label], np.zeros(table.shape[1])
        for depth, other in enumerate(reversed(roots[-200:]), 1):
            total = total + sizes[other]
            if _agree(size, total):
                parents.append(label)
                del roots[-depth:]
                break
        roots.append(label)
    leaves = [label for label in order if label not in parents]
    largest = max(leaves, key=lambda label: np.nansum(sizes[label]))
    rest = np.nansum([sizes[label] for label in leaves if label != largest], axis=0)
    summed = len(leaves) > 2 and any(_agree(times * sizes[largest], rest) for times in (1, 2, 3))
    alphabetical = len(order) > 4 and list(order) == sorted(order, key=fold)
    if summed or (parents and alphabetical):
        raise InputError(
            f"{sheets.label}: some areas are sums of others, and labels do not tell their levels."
            "\nExport the table again with codes, or with one NUTS level only."
        )
    if parents:
        sheets.notices.append(
            f"Left out {counted(len(parents), 'area')} that the following ones add up to: "
            f"{listing(reversed(parents), 4)}."
        )
    sheets.notices.append(
        "The areas have labels and no codes, so their NUTS levels are unknown. Check that none "
        "lies within another, or export the table with codes."
    )
    return frame[frame["zone"].isin(leaves)]


def _agree(whole: Array, parts: Array) -> bool:
    """Whether most of the figures that both have are equal: Eurostat's sums have small slips."""
    gaps = np.abs(whole - parts)[(whole > 0) & (parts > 0)]
    return bool(2 * np.count_nonzero(gaps <= 0.5) > len(gaps))


def drop_retired(frame: pd.DataFrame, countries: pd.DataFrame, sheets: Sheets) -> pd.DataFrame:
    """After a change of boundaries, Eurostat may list the old regions beside the new ones."""
    keys = ["year", "sex", "age", "age_end"]

    def excess(parts: pd.DataFrame, whole: pd.DataFrame) -> bool:
        sums = parts.groupby(keys)["value"].sum().rename("parts")
        years = whole.join(sums, on=keys).dropna().groupby("year")[["parts", "value"]].sum()
        return bool((years["parts"] > 1.001 * years["value"] + 5).any())

    retired: list[str] = []
    for country, whole in countries.groupby("zone", observed=True):
        own = [code for code in frame["zone"].cat.categories if code.startswith(country)]
        parts = frame[frame["zone"].isin(own) & frame["value"].notna()]
        if excess(parts, whole):
            latest = parts.groupby("zone", observed=True)["year"].max()
            old = latest.index[latest < latest.max()].tolist()
            if excess(parts[~parts["zone"].isin(old)], whole):
                raise InputError(
                    f"{sheets.label}: the regions of {country} add up to more than the country, "
                    "so some overlap.\nChoose a coarser --level, a later --year, or other "
                    "countries with --within."
                )
            retired += old
    if retired:
        sheets.notices.append(f"Left out regions that newer ones replace: {listing(retired)}.")
    return frame[~frame["zone"].isin(retired)].reset_index(drop=True)


def _refuse_namesakes(frame: pd.DataFrame, keys: list[str], sheets: Sheets) -> None:
    twice = frame[frame["value"].notna()].duplicated(keys)
    if twice.any():
        row = frame.loc[twice.idxmax()]
        raise InputError(
            f"{sheets.at(row['place'])}: two different areas are called {quoted(row['zone'])}.\n"
            "Export the table again with codes, or with one NUTS level only."
        )
