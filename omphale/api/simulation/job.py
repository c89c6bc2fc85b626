"""The steps of `Study.simulate`. The study is open only at the start and at the end."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

from omphale import limits
from omphale.analysis.history import national_history
from omphale.api.base import Progress, StudyBase
from omphale.api.projecting.inputs import Inputs
from omphale.api.projecting.running import check_name
from omphale.api.results import SIMULATION
from omphale.api.selection import TOTAL
from omphale.api.simulation.nation import Window
from omphale.api.simulation.record import store
from omphale.api.simulation.uncertainty import FRENCH_NATION, MEASURED
from omphale.api.simulation.zones import LEVEL, Departements, gather
from omphale.data.notices import Notice, notice
from omphale.errors import InputError, StudyError
from omphale.probabilistic import fitting, packing
from omphale.probabilistic.diagnostics import SAMPLES, Diagnostic
from omphale.probabilistic.events import Event
from omphale.probabilistic.models import Posterior, Prior
from omphale.probabilistic.nation import Nation
from omphale.probabilistic.simulation import Simulation, chunk_size
from omphale.store import arrays, imports, runs
from omphale.version import __version__

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection as Connection

    from omphale.api.simulation.simulating import Mapper

FEW_DRAWS = 200


@dataclass(frozen=True)
class Request:
    """The arguments of `Study.simulate`."""

    fit: tuple[int, int]
    horizon: int
    draws: int
    seed: int
    zones: bool
    name: str
    samples: int | None
    tfr_prior: tuple[float, float] | None
    migration_prior: tuple[float, float] | None
    events: Sequence[str]


def simulate(study: StudyBase, request: Request, mapper: Mapper, progress: Progress) -> None:
    """Check everything that can be checked, then fit, draw and store."""
    check_name(request.name)
    if not isinstance(request.fit, Sequence) or len(request.fit) != 2:
        raise InputError(f"--fit takes two years, as in 1962 2013, and not {request.fit!r}.")
    first, base = (_whole("--fit", y, limits.FIRST_YEAR, limits.LAST_YEAR) for y in request.fit)
    horizon = _whole("--horizon", request.horizon, base + 1, base + limits.HORIZON_YEARS)
    draws = _whole("--draws", request.draws, 2, limits.DRAWS)
    seed = _whole("--seed", request.seed, 0, 2**53)
    samples = SAMPLES if request.samples is None else request.samples
    samples = _whole("--samples", samples, 10, limits.SAMPLES)
    priors = (
        _prior("--migration-prior", request.migration_prior, fitting.LONG_RUN_MIGRATION, -1e6, 1e6),
        _prior("--tfr-prior", request.tfr_prior, fitting.LONG_RUN_FERTILITY, 0.5, 5),
    )
    texts = [request.events] if isinstance(request.events, str) else request.events
    events = [Event.parse(text, MEASURED, range(base, horizon + 1)) for text in texts]
    fitting.require_extra()

    with study.connect() as connection:
        inputs = Inputs(connection)
        window = _window(inputs, first, base)
        migration = window.migration(inputs.nationals["central"].trend)
        evidence = fitting.Evidence(
            migration, window.births(), window.deaths(), *priors, samples, seed
        )
        key = f"{__version__} {packing.digest(evidence)}"
        fitted = _stored_fit(connection, key)
        if request.zones:
            progress("Measuring past errors", 0, 0)
        local = gather(inputs, window) if request.zones else None
        used = inputs.hashes("history:", "trend:central") | (local.inputs if local else {})
        regions = [link[:3] for link in imports.zoning(connection, "region")] if local else []
        notices = [notice("synthetic")] * study.synthetic

    posterior, diagnostics = fitted or fitting.fit(
        evidence,
        lambda model: progress(
            f"Fitting {model}", fitting.MODELS.index(model), len(fitting.MODELS)
        ),
    )
    profile, zones = window.profile(), local.zones if local else None
    pyramid = zones.population[: zones.inside].sum(axis=0) if zones else window.pyramid()
    nation = Nation(pyramid, window.rates(base, profile.spread(migration[-1])), profile, posterior)
    names = local.names if local else {TOTAL: FRENCH_NATION}
    size = chunk_size(horizon - base + 1, len(names))
    simulation = Simulation(
        base, horizon, draws, seed, size, nation, zones, local.deviations if local else None
    )
    settings = {
        "fit": [first, base],
        "base": base,
        "horizon": horizon,
        "draws": draws,
        "seed": seed,
        "by_zone": bool(local),
        "samples": samples,
        "migration_prior": asdict(priors[0]),
        "tfr_prior": asdict(priors[1]),
    }
    starts = (window.migration_from, window.fertility_from, window.fertility_from, first)
    details: dict[str, Any] = {
        "level": LEVEL if local else "",
        "zoning": None,
        "fit_key": key,
        "fitted_from": dict(zip(fitting.MODELS, starts, strict=True)),
        "errors_from": local.errors_from if local else None,
        "diagnostics": [asdict(row) for row in diagnostics],
        "regions": inputs.digests.get("zoning:region"),
    }
    notices += _notices(draws, diagnostics, local)
    years = list(simulation.years)
    record = runs.Record(
        request.name, base, horizon, years, settings, used, notices, details, SIMULATION
    )
    store(study, record, simulation, names, regions, events, mapper, progress)


def _whole(option: str, value: Any, lowest: int, highest: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not lowest <= int(value) <= highest
    ):
        raise InputError(
            f"{option} cannot be {value!r}. Give a whole number from {lowest} to {highest}."
        )
    return int(value)


def _prior(option: str, given: Any, default: Prior, lowest: float, highest: float) -> Prior:
    if given is None:
        return default
    try:
        mean, sd = map(float, given)
    except (TypeError, ValueError):
        mean = sd = math.nan
    if not (lowest <= mean <= highest and highest / 1e4 <= sd <= highest):
        raise InputError(
            f"{option} cannot be {given!r}. Give a mean from {lowest:g} to {highest:g} and a "
            f"standard deviation from {highest / 1e4:g} to {highest:g}, as in {default.mean:g} "
            f"{default.sd:g}."
        )
    return Prior(mean, sd)


def _window(inputs: Inputs, first: int, last: int) -> Window:
    table = imports.frame(inputs.connection, "history")
    lacking = ["metropolitan history"] * table.empty
    lacking += ["trend `central`"] * ("central" not in inputs.nationals)
    if lacking:
        raise StudyError(
            f"A Bayesian projection is fitted on France's past, and the study has no "
            f"{' and no '.join(lacking)}.\n`omphale init --france` makes a study that has both."
        )
    return Window(national_history(table), first, last)


def _stored_fit(connection: Connection, key: str) -> tuple[Posterior, Sequence[Diagnostic]] | None:
    """The fit of a stored run with the same data, priors and seed: sampling would repeat it."""
    for record in runs.records(connection).values():
        if record.kind == SIMULATION and record.details["fit_key"] == key:
            flat = arrays.load(connection, record.owner, "simulation/nation.posterior.")
            diagnostics = [Diagnostic(**row) for row in record.details["diagnostics"]]
            return packing.build(Posterior, flat), diagnostics
    return None


def _notices(
    draws: int, diagnostics: Sequence[Diagnostic], local: Departements | None
) -> list[Notice]:
    notices = [notice("simulated", draws=draws), notice("unsure_intervals")]
    notices += local.notices if local else ()
    if draws < FEW_DRAWS:
        notices.append(notice("few_draws", draws=draws))
    if diverged := sum({row.model: row.divergences for row in diagnostics}.values()):
        notices.append(notice("divergences", count=diverged))
    return notices
