"""Making a simulation's draws once, and storing their means, quantiles and probabilities."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from omphale.api.base import Progress, StudyBase
from omphale.api.selection import TOTAL
from omphale.api.simulation.uncertainty import MEASURED, REGION, ZONE, declined
from omphale.demography.conventions import FERTILE, SEX_SHARES, Array, divide
from omphale.demography.grouping import Grouping
from omphale.demography.step import age_one_year
from omphale.probabilistic import measures, packing, tally
from omphale.probabilistic.events import Event
from omphale.probabilistic.simulation import Simulation, fingerprint
from omphale.store import references, runs
from omphale.store.views import refresh_views

if TYPE_CHECKING:
    from omphale.api.simulation.simulating import Mapper


def store(
    study: StudyBase,
    record: runs.Record,
    simulation: Simulation,
    names: Mapping[str, str],
    regions: Sequence[tuple[str, str, float]],
    events: Sequence[Event],
    mapper: Mapper,
    progress: Progress,
) -> None:
    """The zones, the nation and the regions are read at once; other groups replay the draws."""
    codes = list(names)
    inside = codes[: simulation.zones.inside] if simulation.zones else codes
    groupings = {
        ZONE: Grouping.of(codes, [(code, code, 1.0) for code in codes]),
        TOTAL: Grouping.of(codes, [(code, TOTAL, 1.0) for code in inside]),
        REGION: Grouping.of(codes, regions),
    }
    units = measures.Units.of(list(groupings.values()), len(codes))
    sums: dict[str, Array] = {}

    def chunks() -> Iterator[Array]:
        work = partial(measures.paths_and_sums, simulation, units, MEASURED)
        for done, (values, counts) in enumerate(mapper(work, simulation.chunks), 1):
            paths = dict(zip(MEASURED, values, strict=True))
            happened = np.array([event.happens(paths) for event in events])
            counts["decline"] = declined(paths["population"])
            counts["events"] = happened.reshape(len(events), *values.shape[2:]).sum(axis=-1)
            for name, part in counts.items():
                sums[name] = sums.get(name, 0) + part
            progress("Drawing", done, len(simulation.chunks))
            yield values

    quantiles = tally.quantiles(chunks(), simulation.draws)
    means = {name: total / simulation.draws for name, total in sums.items()}
    extras = packing.flatten(simulation, "simulation/") | {"check/draws": fingerprint(simulation)}
    first = 0
    for by, grouping in groupings.items():
        some = slice(first, first := first + len(grouping.codes))
        extras[f"{by}/quantiles"] = quantiles[:, :, some]
        extras[f"{by}/decline"] = means["decline"][:, some]
        extras[f"{by}/events"] = means["events"][:, some]
    record.details |= {"events": [event.text for event in events], "inside": len(inside)}

    with study.connect(write=True) as connection:
        writer = runs.Writer(connection, record, names)
        for index, year in enumerate(simulation.years):
            _put(writer, year, {name: means[name][index] for name in measures.COUNTS})
        writer.finish(extras)
        references.prune(connection)
        refresh_views(connection)


def _put(writer: runs.Writer, year: int, means: dict[str, Array]) -> None:
    """Means, unlike medians, add up: accounts close, and zones sum to their groups."""
    population, births, deaths, migration = means.values()
    totals = [counts.reshape(len(counts), -1).sum(axis=1) for counts in means.values()]
    totals.append(np.zeros(len(population)))
    writer.put("totals", year, dict(zip(runs.COMPONENTS, totals, strict=True)))
    start = age_one_year(population)
    start[..., 0] = totals[1][:, None] * SEX_SHARES
    cells = (population, births[:, FERTILE], deaths, migration, divide(migration, start))
    writer.put("cells", year, dict(zip(runs.CELLS, cells, strict=True)))
