"""Insee's Melodi format: a zip of figures and labels, with every level of geography in it."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from omphale import limits
from omphale.data.geography import departements
from omphale.errors import InputError, listing
from omphale.readers.cells import Sheets
from omphale.readers.columns import Layout
from omphale.readers.encoding import decode
from omphale.readers.keys import in_use
from omphale.readers.words import plain

_TOTALS = ("_T", "_Z", "")
# Columns that qualify a figure. Any other that Omphale does not know breaks the figures down.
_ATTRIBUTES = ("obs ", "decimals", "conf status", "last update", "dataflow", "structure")


def members(archive: zipfile.ZipFile) -> tuple[str, str | None] | None:
    """The names of the figures and of the labels, if this is a Melodi data set."""
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
    data = [name for name in names if name.lower().endswith("_data.csv")]
    if len(data) != 1 or not data[0].rpartition("/")[2].upper().startswith(("DS_", "DD_")):
        return None
    return data[0], next((name for name in names if name.lower().endswith("_metadata.csv")), None)


def zone_labels(archive: zipfile.ZipFile, member: str | None) -> dict[str, set[str]]:
    """The names of each code. Levels share codes, and the labels do not say which is which."""
    names = defaultdict(set)
    if member and archive.getinfo(member).file_size < 50 * limits.LINE_BYTES:
        try:
            text = decode(archive.read(member), member)
            labels = pd.read_csv(io.StringIO(text), sep=";", dtype=str, keep_default_na=False)
            labels = labels[labels["COD_VAR"] == "GEO"]
            for code, name in zip(labels["COD_MOD"], labels["LIB_MOD"], strict=True):
                names[code].add(str(name))
        except (KeyError, ValueError):
            return {}  # the figures are good without names
    return names


def names_of(codes: list[str], level: str, labels: Mapping[str, set[str]]) -> dict[str, str]:
    if level == "departement":
        return {code: departements()[code].name for code in codes if code in departements()}
    return {code: min(labels[code]) for code in codes if len(labels.get(code, ())) == 1}


def add_breakdowns(layout: Layout) -> None:
    """Read the data set's other dimensions too, in order to keep their totals only."""
    for column in layout.unused:
        heading = layout.header[column]
        if heading.isupper() and not plain(heading).startswith(_ATTRIBUTES):
            layout.keys[f"by {heading}"] = column


def totals_only(cells: pd.DataFrame, sheets: Sheets) -> pd.DataFrame:
    """Yearly figures, with no breakdown but by sex and age."""
    kept = np.ones(len(cells), bool)
    if "frequency" in cells:
        yearly = [t for t in in_use(cells["frequency"]) if plain(t)[:3] in ("a", "ann", "", "1")]
        kept &= cells["frequency"].isin(yearly).to_numpy()
        if not kept.any():
            raise InputError(f"{sheets.label} has no yearly figures. Take the annual series.")
    for role in (role for role in cells if role.startswith("by ")):
        values = in_use(cells[role][kept])
        if len(values) > 1:
            kept &= cells[role].isin(_TOTALS).to_numpy()
            if not kept.any():
                raise InputError(
                    f"{sheets.label} is broken down {role} ({listing(values)}), with no total.\n"
                    "Take a data set that is by sex and age only."
                )
    return cells if kept.all() else cells[kept]
