"""What every reader takes and gives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from omphale.demography.trend import Trend

# The columns of each kind of table, the value last. Codes, names and sexes are text (plain or
# categorical); years and ages are integers; values are floats; no cell is missing.
# `age` to `age_end` is a group with both ends included, and `age_end` is OPEN for an open one.
# With no breakdown, `sex` is BOTH_SEXES and the ages run from 0 to OPEN. Events are by age reached.
COLUMNS: dict[str, tuple[str, ...]] = {
    # Each zone and year has both sexes, and groups that tile the ages from 0 to OPEN.
    "population": ("zone", "year", "sex", "age", "age_end", "population"),
    "births": ("zone", "year", "age", "age_end", "births"),
    "deaths": ("zone", "year", "sex", "age", "age_end", "deaths"),
    # indicator: tfr, life_expectancy_f or life_expectancy_m
    "indicators": ("zone", "year", "indicator", "value"),
    # component: fertility, mortality or migration; single ages only
    "quotients": ("zone", "year", "component", "sex", "age", "value"),
    "estimates": ("zone", "year", "population"),
    "flows": ("origin", "destination", "year", "sex", "age", "age_end", "flow"),
    # name: the group's, or ""; a zone's weights sum to 1 at most
    "zoning": ("zone", "group", "name", "weight"),
    # zone is "" for a national rate; year is 0 for a rate that holds in every year
    "rates": ("zone", "year", "sex", "age", "age_end", "rate"),
    # A housing plan: the stock of homes on 1 January
    "homes": ("zone", "year", "homes"),
    # Metropolitan France. series: population (the highest age of a year is open), mortality or
    # fertility, both per person and by age reached
    "history": ("series", "year", "sex", "age", "value"),
    "zones": ("zone", "name"),
    # geometry: WKB in longitude and latitude (EPSG:4326)
    "outlines": ("zone", "geometry"),
}
KINDS = (*COLUMNS, "trend")


@dataclass(frozen=True)
class Options:
    """What the user settles about a file, and what the study already knows."""

    kind: str | None = None  # --as
    name: str | None = None  # --name: of a trend, a zoning or a rate set
    zone: str | None = None  # --zone: for a file with no zone column
    year: int | None = None  # --year: for a file with no year column
    level: str | None = None  # --level: the one to keep, of a file that mixes several
    within: str | None = None  # --within: keep the codes that start so (a département, a country)
    sheet: str | None = None  # --sheet
    encoding: str | None = None  # --encoding
    decimal: str | None = None  # --decimal: "." or ","
    sex_m: str | None = None  # --sex-m: what a lone M stands for, "male" or "female"
    ages: str | None = None  # --ages: of events, "reached" or "completed"
    column: str | None = None  # --column: the field that holds the zones' codes, in outlines
    repair_ages: bool = False  # --repair-ages: restore age groups that a spreadsheet made dates
    known_zones: Mapping[str, str] = field(default_factory=dict)  # code -> name, or ""
    known_levels: tuple[str, ...] = ()  # the levels with pyramids, the latest import first


@dataclass(frozen=True)
class Table:
    """A checked table. `frame` has exactly the `COLUMNS` of its kind, and no key twice."""

    kind: str
    frame: pd.DataFrame
    name: str = ""  # of a zoning or a rate set
    # departement, region, commune, epci, nuts0 to nuts3, ..., or "zone" for the user's own codes
    level: str = "zone"
    zone_names: Mapping[str, str] = field(default_factory=dict)
    ungrouped: tuple[str, ...] = ()  # the zones that a zoning lists with no group


@dataclass(frozen=True)
class Reading:
    """All that one file holds."""

    description: str  # what the file was recognised as
    tables: tuple[Table, ...] = ()
    trends: Mapping[str, Trend] = field(default_factory=dict)
    notices: tuple[str, ...] = ()  # what was skipped, converted or assumed
    # With no table and no trend, the file is one that we know and do not use.
