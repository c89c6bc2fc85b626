"""The engine beside a plain NumPy annual step: python benchmarks/engine.py STUDY YEARS

Prints, as JSON, the elapsed and CPU microseconds that one zone takes for one year.
"""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from omphale import Study
from omphale.api.projecting.inputs import Inputs
from omphale.api.projecting.preparing import prepare
from omphale.projection.engine import Projection
from omphale.projection.models import Net
from omphale.projection.year import Plan
from omphale.readers.scenario import load_scenario


def plain_step(population, fertility, mortality, quotients):
    """Insee's step with constant net quotients, on whole arrays, with no floor and no checks."""
    start = np.empty_like(population)
    start[..., 0] = 0
    start[..., 1:] = population[..., :-1]
    start[..., -1] += population[..., -1]
    moved = start * quotients
    deaths = (start + moved / 2) * mortality
    mothers = np.s_[:, 0, 15:51]
    women = start[mothers] + (moved[mothers] - deaths[mothers]) / 2
    births = np.einsum("za,za->z", fertility[:, 15:51], women)
    start[..., 0] = births[:, None] * np.array([100 / 205, 105 / 205])
    moved[..., 0] = start[..., 0] * quotients[..., 0]
    deaths[..., 0] = start[..., 0] * mortality[..., 0]
    start += moved
    start -= deaths
    return start, births, deaths.sum(axis=(1, 2)), moved.sum(axis=(1, 2))


def plain(plan: Plan) -> np.ndarray:
    following, quotients = plan.population, plan.migration.models[0][0].quotients
    for year in range(plan.base, plan.horizon + 1):
        rates = plan.fertility.at(year), plan.mortality.ratio * plan.mortality.trend.at(year)
        following, *_ = plain_step(following, *rates, quotients)
    return following


def engine(plan: Plan) -> np.ndarray:
    for projected in Projection(plan):
        following = projected.following
    return following


def timed(project: Callable[[Plan], np.ndarray], plan: Plan) -> tuple[dict[str, float], np.ndarray]:
    """The best of a few tries. Loading compiled code does not count."""
    project(replace(plan, horizon=plan.base))
    steps, tries = len(plan.zones) * (plan.horizon - plan.base + 1), []
    for _ in range(int(np.clip(200_000 // steps, 1, 5))):
        wall, cpu = time.perf_counter(), time.process_time()
        last = project(plan)
        tries.append((time.perf_counter() - wall, time.process_time() - cpu))
    wall, cpu = 1e6 * np.min(tries, axis=0) / steps
    return {"wall": wall, "cpu": cpu}, last


def measure(study: Study, years: int) -> dict[str, dict[str, float]]:
    def plan(scenario: object) -> Plan:
        with study.connect() as connection:
            inputs = Inputs(connection)
            base = inputs.territory(load_scenario({}).scenario).base
            return prepare(study, inputs, load_scenario(scenario, {"horizon": base + years})).plan

    times, net = {}, plan({})
    # Both start from arrays in NumPy's usual order, which a large plan has already left.
    quotients = np.ascontiguousarray(net.migration.models[0][0].quotients)
    net = replace(
        net,
        mortality=replace(net.mortality, ratio=np.ascontiguousarray(net.mortality.ratio)),
        migration=replace(net.migration, models=((Net(quotients), 1.0),)),
    )
    times["plain"], expected = timed(plain, net)
    times["net"], found = timed(engine, net)
    gap = np.abs(found - expected).sum() / expected.sum()
    if not gap < 1e-6:  # the plain step has no floor, and no ceiling on mortality
        sys.exit(f"The engine and the plain step differ by {gap:.1e}: they do not do the same job.")
    times["central"], _ = timed(engine, plan("central"))
    return times


if __name__ == "__main__":
    print(json.dumps(measure(Study(sys.argv[1]), int(sys.argv[2]))))
