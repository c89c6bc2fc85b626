"""Keys that a scenario sets and that change nothing: the run says so, and why."""

from collections.abc import Iterator, Set

import numpy as np

from omphale.data.notices import Notice, notice
from omphale.demography.national import Series
from omphale.projection.flows import Flows
from omphale.projection.scenario import Scenario
from omphale.projection.year import Plan
from omphale.quotients.reference import IMPORTED, Reference


def idle_keys(
    scenario: Scenario, stated: Set[str], plan: Plan, reference: Reference, fertility: Series
) -> Iterator[Notice]:
    """`fertility` is the national trend's."""
    migration, calibration = scenario.migration, scenario.calibration
    if calibration.parent:
        for key in ("fertility", "mortality", "migration"):
            if getattr(scenario, key).trend != "central":
                yield notice("idle_under_parent", key=f"{key}.trend")
        if "fertility.tfr" in stated:
            yield notice("idle_under_parent", key="fertility.tfr")
    elif set(migration.models) == {"net"} and not plan.control:
        silenced = migration.trend == "zero" and any(t.a == t.b == 0 for t in migration.affine)
        if (migration.trend != "central" or "migration.trend" in stated) and not silenced:
            yield notice("idle_trend")
    if calibration.keep and not calibration.estimates:
        yield notice("idle_without", key="calibration.keep", needs="calibration.estimates")
    elif calibration.keep and (
        all(goal.year >= plan.horizon for goal in plan.goals)
        or (len(plan.zones) == 1 and plan.control)
    ):
        yield notice("idle_value", key="calibration.keep")
    if all(source == IMPORTED for source in reference.migration_source):
        for key in sorted(stated & {"migration.smoothing", "migration.half_life"}):
            yield notice("idle_replaced", key=key, other="`omphale import --as quotients`")
    yield from _idle_values(scenario, stated, plan, reference, fertility)
    yield from _idle_transforms(scenario, plan)


def _idle_values(
    scenario: Scenario, stated: Set[str], plan: Plan, reference: Reference, fertility: Series
) -> Iterator[Notice]:
    migration, single = scenario.migration, len(plan.zones) == 1
    year, controlled = reference.period[1], plan.control is not None
    zero = any(
        (t.a, t.zones, t.sex, t.years, t.ages) == (0, None, None, None, type(t)().ages)
        for t in migration.affine
    )
    idle = {
        "migration.model": single
        and set(migration.models) != {"net"}
        and (controlled or plan.migration.exchange.quotients.any()),
        "migration.fade": migration.fade < 1 and single,
        "migration.fade_total": single and plan.migration.national_rate is None,
        "migration.half_life": reference.period[1] - reference.period[0] == 1,
        "migration.borrow": any(zone == str(lender) for zone, lender in migration.borrow.items()),
        "mortality.converge_by": np.allclose(plan.mortality.ratio, 1, rtol=0, atol=1e-12),
        "fertility.converge_by": (single and controlled)
        or np.allclose(plan.fertility.total.at(year), fertility.at(year).sum(), rtol=1e-12, atol=0),
        "zones.full_weight": bool((reference.profile_weight == 1).all())
        and scenario.zones.full_weight > 0,
    }
    for key, is_idle in idle.items():
        if is_idle and key in stated:
            yield notice("idle_value", key=key)
    if zero:
        shaping = (
            "model",
            "smoothing",
            "half_life",
            "fade",
            "fade_total",
            "borrow",
            "shift",
            "flows",
        )
        for key in sorted(stated & {f"migration.{name}" for name in shaping}):
            yield notice("idle_replaced", key=key, other="migration.affine (a = 0)")


def _idle_transforms(scenario: Scenario, plan: Plan) -> Iterator[Notice]:
    migration, first, last = scenario.migration, plan.base, plan.horizon - 1
    flows = next((m for m, _ in plan.migration.models if isinstance(m, Flows)), None)
    for index, affine in enumerate(migration.affine, 1):
        if (affine.a, affine.b) == (1, 0):
            yield notice("idle_value", key=f"migration.affine[{index}]")
        elif affine.years and (affine.years[1] < first or affine.years[0] > last):
            yield notice("idle_years", key=f"migration.affine[{index}]", first=first, last=last)
    for index, shift in enumerate(plan.migration.shifts, 1):
        if shift.by == 0:
            yield notice("idle_value", key=f"migration.shift[{index}]")
        elif shift.k(last) == 0:
            yield notice("idle_years", key=f"migration.shift[{index}]", first=first, last=last)
    for index, scale in enumerate(migration.flows, 1):
        key = f"migration.flows[{index}]"
        if flows is None:
            yield notice("idle_without", key=key, needs='migration.model = "flows"')
        elif (flows.routes.scale_factors[index - 1] == 1).all():
            yield notice("idle_value", key=key)
        elif scale.years and (scale.years[1] < first or scale.years[0] > last):
            yield notice("idle_years", key=key, first=first, last=last)
