"""The départements and regions of France. `SOURCES.md`, beside this file, credits the data."""

import csv
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

_FOLDER = Path(__file__).parent
OUTLINES = _FOLDER / "departements.geojson"  # longitude and latitude; the codes are in `zone`


class Departement(NamedTuple):
    name: str
    region: str  # its code
    population: int  # the sum of its communes' legal populations


@cache
def departements() -> Mapping[str, Departement]:
    """The 101 départements, by code.

    >>> departements()["2A"].name, departements()["2A"].region
    ('Corse-du-Sud', '94')
    """
    return MappingProxyType(
        {
            row["code"]: Departement(row["name"], row["region"], int(row["population"]))
            for row in _rows("departements.csv")
        }
    )


@cache
def regions() -> Mapping[str, str]:
    """The names of the 18 regions, by code.

    >>> regions()["53"]
    'Bretagne'
    """
    return MappingProxyType({row["code"]: row["name"] for row in _rows("regions.csv")})


def _rows(name: str) -> list[dict[str, str]]:
    with (_FOLDER / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
