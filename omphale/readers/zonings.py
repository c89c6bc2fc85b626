"""Tables that list zones: their groups, or their names."""

import pandas as pd

from omphale.data.geography import departements, regions
from omphale.errors import InputError, listing
from omphale.readers.cells import Sheets
from omphale.readers.codes import as_typed, match_code
from omphale.readers.words import counted, fold, plain, quoted

_NO_GROUP = ("", "ZZZZZZZZZ")  # the second is Insee's, for a commune in no EPCI


def zoning_table(cells: pd.DataFrame, level: str, sheets: Sheets) -> pd.DataFrame:
    frame = pd.DataFrame(
        {
            "zone": cells["zone"].astype(str),
            "group": _group_codes(
                cells["group"].astype(str), level in ("commune", "departement"), sheets
            ),
            "name": cells["name"].astype(str) if "name" in cells else "",
            "weight": cells["value"],
            "place": cells["place"],
        }
    )
    if (alone := frame["group"].isin(_NO_GROUP)).any():
        zones = frame["zone"][alone]
        sheets.notices.append(f"{counted(len(zones), 'zone')} in no group: {listing(zones)}.")
        frame = frame[~alone]

    def refuse(rows: pd.Series, fault: str) -> None:
        if rows.any():
            row = frame[rows].iloc[-1]
            raise InputError(f"{sheets.at(row['place'])}: zone {row['zone']} {fault.format(**row)}")

    split = frame.duplicated("zone", keep=False)
    refuse(frame.duplicated(["zone", "group"]), "is in the group {group} twice.\nKeep one row.")
    unweighted = frame["weight"].isna() | (not sheets.layouts[0].values)
    refuse(
        split & unweighted, "is in several groups.\nGive each row a weight, such as 0.7 and 0.3."
    )
    frame["weight"] = frame["weight"].fillna(1.0)
    refuse(~frame["weight"].between(0, 1), "has the weight {weight:g}.\nGive a share from 0 to 1.")
    frame["total"] = frame.groupby("zone")["weight"].transform("sum")
    refuse(
        frame["total"] > 1 + 1e-6, "has weights that sum to {total:g}.\nThey may sum to 1 at most."
    )
    if (short := frame["total"] < 1 - 1e-6).any():
        sheets.notices.append(
            f"Weights sum to less than 1, so that some people are in no group, for: "
            f"{listing(frame['zone'][short].unique())}."
        )
    frame["weight"] /= frame["total"].clip(lower=1)
    frame["name"] = _group_names(frame, sheets)
    return frame[["zone", "group", "name", "weight"]].sort_values(
        ["zone", "group"], ignore_index=True
    )


def _group_codes(labels: pd.Series, french: bool, sheets: Sheets) -> pd.Series:
    """Groups that are départements or regions get back the zeros that a spreadsheet took."""
    official = {"departement": departements, "region": regions}.get(sheets.layouts[0].group_level)
    codes = {label: as_typed(label) for label in labels.unique()}
    if official and french:
        found = {label: match_code(code, official()) for label, code in codes.items() if code}
        if all(found.values()):
            codes |= {label: str(code) for label, code in found.items()}
    return labels.map(codes)


def _group_names(frame: pd.DataFrame, sheets: Sheets) -> list[str]:
    spellings: dict[str, str] = {}
    for group in frame["group"].unique():
        if (other := spellings.setdefault(fold(group).rstrip("."), group)) != group:
            raise InputError(
                f"{sheets.label} has the groups {quoted(other)} and {quoted(group)}.\n"
                "Spell them alike if they are one group, and further apart if they are two."
            )
    named = frame[frame["name"] != ""].drop_duplicates(["group", "name"])
    names = dict(zip(named["group"][::-1], named["name"][::-1], strict=True))
    if len(set(zip(named["group"], map(plain, named["name"]), strict=True))) > len(names):
        sheets.notices.append("Left out the names: they differ within a group.")
        names = {}
    return [names.get(group, "") for group in frame["group"]]


def zones_table(cells: pd.DataFrame, names: dict[str, str], sheets: Sheets) -> pd.DataFrame:
    distinct = cells.drop_duplicates([key for key in ("zone", "name") if key in cells])
    if (twice := distinct["zone"].duplicated()).any():
        row = distinct[twice].iloc[0]
        raise InputError(
            f"{sheets.at(row['place'])}: zone {row['zone']} has a second name, "
            f"{quoted(row['name'])}.\nKeep one row."
        )
    codes = sorted(distinct["zone"])
    return pd.DataFrame({"zone": codes, "name": [names.get(code, "") for code in codes]})
