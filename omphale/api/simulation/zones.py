"""The départements of a simulation, and their past errors. Nothing later than the base is read."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from omphale.api.projecting.inputs import Inputs
from omphale.api.projecting.territory import SPAN
from omphale.api.simulation.nation import Window
from omphale.data.geography import departements
from omphale.data.notices import Notice, notice
from omphale.errors import StudyError, listing
from omphale.probabilistic.deviations import Deviations
from omphale.probabilistic.hindsight import learn
from omphale.probabilistic.zones import Zones
from omphale.projection.scenario import Scenario
from omphale.readers.scenario import load_scenario
from omphale.store import observed

LEVEL, LABEL = "departement", "--zones"
BASE_EVERY = 2  # years between the bases of past projections
FEWEST_ERROR_YEARS = 5
METROPOLITAN = tuple(sorted(code for code in departements() if len(code) == 2))


@dataclass(frozen=True)
class Departements:
    zones: Zones
    deviations: Deviations
    names: dict[str, str]
    errors_from: int  # the first base of the past projections
    inputs: dict[str, str]
    notices: list[Notice]


def gather(inputs: Inputs, window: Window) -> Departements:
    """The zones at the base, which is the window's last year, with their deviations."""
    base, central = window.last, inputs.nationals["central"]
    first = max(_first_year(inputs, base) + SPAN, window.history.first_year)
    scenario = _scenario(base)
    territory = inputs.territory(scenario, LABEL)
    _, reference, used = inputs.reference(scenario, LABEL)
    codes = [*METROPOLITAN, *(code for code in territory.codes if code not in METROPOLITAN)]
    rows = np.array([territory.codes.index(code) for code in codes])
    years = range(first, base + 1)
    pyramids = {year: inputs.pyramids(territory, year, central)[rows] for year in years}
    zones = Zones.of(reference.take(rows), pyramids[base], len(METROPOLITAN))

    def earlier() -> Iterator[tuple[int, Zones]]:
        for year in years[:-1:BASE_EVERY]:
            then = inputs.reference(_scenario(year), LABEL)[1]
            whole = np.array(then.zones)[then.migration_years == SPAN].tolist()
            places = [place for place, code in enumerate(codes) if code in whole]
            kept = then.take(np.array([then.zones.index(codes[place]) for place in places]))
            yield year, Zones.of(kept, pyramids[year][places], zones.inside)

    known = departements()
    regions = [known[code].region if code in known else code for code in codes]
    rates = {year: window.rates(year, window.residual(year)) for year in years[:-1]}
    region = np.unique(regions, return_inverse=True)[1]
    deviations = learn(zones, earlier(), pyramids, rates, region)

    notices = [*territory.notices, *reference.notices]
    if outside := codes[zones.inside :]:
        notices.append(notice("outside_nation", zones=listing(outside)))
    ours, theirs = zones.population[: zones.inside].sum(), window.pyramid().sum()
    if abs(ours / theirs - 1) > 1e-4:
        notices.append(notice("base_from_zones", base=base, zones=ours, history=theirs))
    names = {code: territory.names[code] for code in codes}
    return Departements(zones, deviations, names, first, used, notices)


def _scenario(base: int) -> Scenario:
    return load_scenario({"base": base, "zones": {"level": LEVEL}}).scenario


def _first_year(inputs: Inputs, base: int) -> int:
    """From when every metropolitan département has a pyramid in each year up to the base."""
    have = observed.pyramid_years(inputs.connection, LEVEL)
    complete = set.intersection(*(have.get(code, set()) for code in METROPOLITAN))
    needed = range(base - SPAN - FEWEST_ERROR_YEARS, base + 1)
    if lacking := [year for year in needed if year not in complete]:
        raise StudyError(
            f"{LABEL} learns from past errors, and needs the pyramids of the {len(METROPOLITAN)} "
            f"metropolitan départements in each year from {needed[0]} to {base}. Some are missing "
            f"in {listing(lacking)}.\nImport Insee's estimates by département, end the fit later, "
            f"or leave out {LABEL}."
        )
    return max(year for year in complete if year <= base and year - 1 not in complete)
