"""The imported flows between the zones of a projection."""

from dataclasses import replace

import numpy as np

from omphale.api.projecting.inputs import Inputs
from omphale.api.projecting.territory import Territory
from omphale.data.notices import Notice, notice
from omphale.demography.conventions import Integers
from omphale.demography.national import National
from omphale.demography.step import age_one_year
from omphale.errors import ScenarioError, listing
from omphale.projection.planning import FlowCounts
from omphale.quotients.observations import Rows
from omphale.store import observed


def flow_counts(
    inputs: Inputs, territory: Territory, kept: Integers, table: National | None, label: str
) -> tuple[FlowCounts, list[Notice]]:
    """The mean year of the period's flows; failing that, the nearest year's."""
    (first, last), base, notices = territory.period, territory.base, []
    rows, destination = _between(inputs, territory, kept)
    if not (known := np.unique(rows.year).tolist()):
        raise ScenarioError(
            f"{label}: the model 'flows' finds no moves between these zones.\n"
            "Import some (`omphale import FILE --as flows`), or choose another migration.model."
        )
    years = [year for year in known if first <= year < last]
    if not years:
        years = [max((year for year in known if year < base), default=known[0])]
        code = "later_flows" if years[0] >= base else "other_flows"
        notices.append(notice(code, year=years[0], base=base, first=first, last=last))
    chosen = np.isin(rows.year, years)
    rows, destination = rows.take(chosen), destination[chosen]
    ends = [np.bincount(end, rows.value, len(kept)) > 0 for end in (rows.zone, destination)]
    if len(apart := kept[~(ends[0] & ends[1])]):
        notices.append(notice("no_flows", zones=listing(territory.codes[row] for row in apart)))

    people = inputs.pyramids(territory, base, table)
    then = inputs.pyramids(territory, min(years[len(years) // 2], base), table)
    people = np.where(np.isnan(then), people, then)[kept]
    start = age_one_year(people)
    start[..., 0] = people[..., 0]
    return FlowCounts(replace(rows, value=rows.value / len(years)), destination, start), notices


def _between(inputs: Inputs, territory: Territory, kept: Integers) -> tuple[Rows, Integers]:
    """The moves from one of the `kept` zones to another: rows by origin, and their destinations."""
    rows, destination = observed.flows(inputs.connection, territory.members)
    if grouping := territory.grouping:
        which, out = grouping.links_of(rows.zone)
        again, into = grouping.links_of(destination[which])
        rows, out, destination = rows.take(which[again]), out[again], grouping.group[into]
        value = rows.value * grouping.weight[out] * grouping.weight[into]
        rows = replace(rows, zone=grouping.group[out], value=value)
    place = np.full(len(territory.codes), -1)
    place[kept] = np.arange(len(kept))
    rows, destination = replace(rows, zone=place[rows.zone]), place[destination]
    between = (rows.zone >= 0) & (destination >= 0) & (rows.zone != destination)
    return rows.take(between), destination[between]
