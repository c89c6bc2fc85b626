"""The zones' past, year by year, rebuilt as for reference quotients."""

from collections.abc import Mapping, Sequence

import numpy as np

from omphale.analysis.decomposition import Behaviour
from omphale.analysis.history import unexplained_migration
from omphale.api.base import StudyBase
from omphale.api.growth.chronicle import Chronicle, Moment
from omphale.api.projecting.inputs import Inputs
from omphale.api.projecting.territory import SPAN, choose_level
from omphale.api.selection import ZonesLike, select_among
from omphale.data.notices import Notice, notice
from omphale.demography.conventions import Integers
from omphale.errors import InputError, listing
from omphale.projection.scenario import Migration, Scenario, Zones
from omphale.quotients.observations import Observations, Rows
from omphale.quotients.past import Past, reconstruct
from omphale.quotients.ratios import BY_AGE, NONE, YEARS_MEASURED
from omphale.readers.codes import match_code
from omphale.store import imports, observed

_LABEL = "The zones' history"


def zone_chronicle(
    study: StudyBase,
    by: str | None,
    zones: ZonesLike,
    level: str | None,
    years: Sequence[int],
    counted: Sequence[int],
) -> Chronicle:
    """The zones that have `years` (by default the last), and a pyramid at each date `counted`."""
    with study.connect() as connection:
        inputs, known = Inputs(connection), imports.zones(connection)
        if level is None and by is None:
            level = _level_of(zones, known)
        zoned = {
            known[row[0]][1] for row in imports.zoning(connection, by or "") if row[0] in known
        }
        level, others = choose_level(connection, Scenario(zones=Zones(level=level)), zoned, _LABEL)
        have = observed.pyramid_years(connection, level)
        dates = sorted(set().union(*have.values()))
        years = years or [dates[-1] - 1]
        _check_years(dates, years, counted)

        names = {code: known[code][0] for code in have}
        asked = select_among(study, names, "study", by, zones)
        period = _period(inputs, list(have), dates, years, counted)
        ended = tuple(code for code, its in have.items() if period[1] not in its)
        chosen = Zones(level=level, without=ended or None)
        scenario = Scenario(base=period[1], zones=chosen, migration=Migration(period=period))
        territory = inputs.territory(scenario, _LABEL)
        lacking = {
            code: f"{code} ({_spans(sorted(its))} only)"
            for code, its in have.items()
            if code not in territory.names or min(its) > min(years) or not its >= set(counted)
        }
        absent = [lacking[code] for code in np.array(list(have))[asked.rows] if code in lacking]
        if absent and ((zones is not None and asked.by is None) or len(absent) == len(asked.rows)):
            raise InputError(
                f"These zones lack a pyramid at either end of {min(years)}-{max(years) + 1}: "
                f"{listing(absent)}.\nChoose other years, or import their pyramids."
            )
        kept = {code: name for code, name in territory.names.items() if code not in lacking}
        selection = select_among(study, kept, "study", by, zones)
        table = inputs.nationals.get("central")
        observations = inputs.observations(territory, table)
    past = reconstruct(observations, table)
    places = np.flatnonzero([code in kept for code in territory.codes])

    def read(rows: Integers, years: Sequence[int]) -> list[Moment]:
        return [_moment(past, places[rows], year) for year in years]

    used = sorted({*years, *(date - 1 for date in counted[:1] if date > period[0])})
    notices = [notice("synthetic")] * study.synthetic
    notices += [notice("chosen_level", level=level)] if others else []
    notices += [notice("absent_zones", zones=listing(absent))] if absent else []
    notices += _source_notices(observations, past, places[selection.rows], used, table is None)
    return Chronicle(selection, notice("source_zones"), past.years, years[-1], read, tuple(notices))


def _moment(past: Past, rows: Integers, year: int) -> Moment:
    before, after = past.pyramids[year][rows], past.pyramids[year + 1][rows]
    rates = past.fertility[year][rows], past.mortality[year][rows]
    return before, Behaviour(*rates, unexplained_migration(before, after, *rates))


def _level_of(zones: ZonesLike, known: Mapping[str, tuple[str, str]]) -> str | None:
    """The level of the first zone asked for."""
    wanted = [zones] if isinstance(zones, str | int) else list(zones or ())
    if not wanted:
        return None
    code = wanted[0] if wanted[0] in known else match_code(wanted[0], dict.fromkeys(known, ""))
    return known[str(code)][1] or None if code else None


def _check_years(dates: list[int], years: Sequence[int], counted: Sequence[int]) -> None:
    yearly = len(dates) == dates[-1] - dates[0] + 1
    choices = f"{dates[0]} to {dates[-1]}" if yearly else listing(dates, 20)
    if missing := [year for year in counted if year not in dates]:
        raise InputError(
            f"The zones have no pyramids in {listing(missing)}.\n"
            f"Import them, or choose from: {choices}."
        )
    if outside := [year for year in years if not dates[0] <= year < dates[-1]]:
        raise InputError(
            f"The rates of {listing(outside)} need a pyramid before and one after, and the zones "
            f"have those of {choices}.\nChoose another year, or import more pyramids."
        )


def _period(
    inputs: Inputs, codes: list[str], dates: list[int], years: Sequence[int], counted: Sequence[int]
) -> tuple[int, int]:
    """The pyramids around the years, stretched where need be to take in real births and deaths."""
    first, last = min(min(years) - bool(counted), max(years) + 1 - SPAN), max(years) + 1
    for kinds in (("births", "tfr"), ("deaths", "life_expectancy")):
        rows = [observed.rows(inputs.connection, k, codes, dates[0], dates[-1] - 1) for k in kinds]
        known = np.unique(np.concatenate([each.year for each in rows]))
        earlier, later = known[known < last], known[known >= last]
        if len(earlier):
            first = min(first, int(earlier[-1]))
        elif len(later):
            last = int(later[:YEARS_MEASURED][-1]) + 1
    return (
        max((date for date in dates if date <= first), default=dates[0]),
        min(date for date in dates if date >= last),
    )


def _source_notices(
    observations: Observations, past: Past, rows: Integers, years: Sequence[int], no_table: bool
) -> list[Notice]:
    """Where these zones' rates are not their own."""
    first, last = observations.period
    notices = []
    for name, ratios, unknown, data in (
        ("fertility", past.fertility_ratios, "children", (observations.births, observations.tfr)),
        (
            "mortality",
            past.mortality_ratios,
            "no_mortality",
            (observations.deaths, observations.life_expectancy),
        ),
    ):
        imposed = observations.given(name).has(len(observations.zones))[rows]
        none = (ratios.source[rows] == NONE) & ~imposed
        if none.any():
            zones = listing(observations.zones[row] for row in rows[none])
            notices.append(notice(unknown, zones=zones, first=first, last=last))
        joined, measured = Rows.joined(data), rows[ratios.source[rows] != NONE]
        borrowed = [
            year
            for year in years
            if not joined.of_year(year).has(len(observations.zones))[measured].all()
        ]
        if borrowed:
            notices.append(notice(f"borrowed_{name}", years=_spans(borrowed)))
        if no_table and not (ratios.source == BY_AGE).any() and not imposed.all():
            notices.append(notice(f"model_{name}"))
    return notices


def _spans(years: Sequence[int]) -> str:
    """Years, with those that follow one another joined.

    >>> _spans([1980, 1981, 1982, 2024])
    '1980-1982, 2024'
    """
    runs = np.split(np.array(years), np.flatnonzero(np.diff(years) > 1) + 1)
    return listing(f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs)
