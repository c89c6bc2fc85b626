"""From a scenario and a study's arrays to a `Plan`. Every check comes before anything runs."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace

import numpy as np
from msgspec.structs import replace as changed

from omphale.data.notices import Notice, notice
from omphale.demography.conventions import FERTILE, SEXES, WOMEN, Array, Integers, divide
from omphale.demography.national import National
from omphale.errors import ScenarioError
from omphale.hypotheses import fertility, mortality
from omphale.hypotheses.migration import Affine, Shift
from omphale.projection.bands import arranged
from omphale.projection.checking import check_overlaps
from omphale.projection.controls import Control, Counted, Rebased
from omphale.projection.engine import PLAUSIBLE_TRANSLATION
from omphale.projection.flows import Flows, Routes
from omphale.projection.idle import idle_keys
from omphale.projection.models import Exchange, MigrationPath, Model, Net, Pool
from omphale.projection.scenario import Code, Scenario
from omphale.projection.scenario import Model as ModelName
from omphale.projection.trends import NOTHING, ZERO, Trends
from omphale.projection.year import MANY_ZONES, Goal, Plan
from omphale.quotients.observations import Rows
from omphale.quotients.reference import Reference

PARENT_GAP_SAID, PARENT_GAP_REFUSED = 1e-6, 0.10


@dataclass(frozen=True)
class FlowCounts:
    """A mean year of moves between the zones."""

    rows: Rows  # whose zone is the origin
    destination: Integers
    start: Array  # the people among whom they were counted


@dataclass(frozen=True)
class Ingredients:
    """What a study gives a scenario."""

    base: int
    population: Array
    reference: Reference  # after any loans, whose lenders need not be projected
    nationals: Mapping[str, National]
    locate: Callable[[Code, str], int]  # a zone's row, from its code and the key that names it
    edits: Mapping[str, Rows] = field(default_factory=dict)
    flows: FlowCounts | None = None
    parent: Counted | None = None
    goals: tuple[Goal, ...] = ()
    notices: tuple[Notice, ...] = ()


def make_plan(
    scenario: Scenario,
    given: Ingredients,
    label: str = "The scenario",
    stated: Set[str] = frozenset(),
) -> tuple[Plan, Scenario]:
    """The plan, and the scenario as it is applied. `stated` are the keys that the user wrote."""
    reference = edited_reference(given)
    _check_years(scenario, reference.period[1], label)
    total = float(given.population.sum())
    trends = Trends(scenario, label, given.nationals, reference, given.base, total)
    notices = [*given.notices, *reference.notices]
    if not trends.covering and not given.parent:
        scenario = _uncovered(scenario, trends.share, label, stated, notices)

    births, deaths = trends.fertility(), trends.mortality()
    control: Control | None = given.parent
    if given.parent:
        notices += parent_gap(given.parent, given.base, total, label)
    elif scenario.calibration.national == "published":
        control = trends.published()
    exchange = (
        Exchange(control.migration, NOTHING) if isinstance(control, Counted) else trends.exchange()
    )
    nation = Rebased(births, deaths, exchange)
    if not control and scenario.calibration.national == "rebased":
        control = nation
    local = bool(given.parent) or not trends.covering
    migration = _migration(scenario, given, reference, exchange, label, local)
    if not trends.covering and not given.parent:
        migration = replace(migration, national_rate=trends.migration_rate())
    plan = Plan(
        reference.zones,
        given.base,
        scenario.horizon,
        given.population,
        fertility.follow(reference.fertility, births, trends.years, scenario.fertility.converge_by),
        mortality.follow(reference.mortality, deaths, trends.years, scenario.mortality.converge_by),
        migration,
        control,
        given.goals,
        scenario.calibration.keep,
        nation if not control and trends.covering and trends.table else None,
        large=len(reference.zones) >= MANY_ZONES,
    )
    # Under a parent, rates follow the parent's whatever the study's own trends.
    notices += [n for n in trends.notices if not (given.parent and n.code == "constant_trend")]
    notices += idle_keys(scenario, stated, plan, given.reference, births)
    notices += _large_translations(plan)
    imposed = control and trends.chosen["fertility"] and scenario.fertility.tfr is None
    if not (given.parent or imposed):
        notices += _dated_fertility(plan, scenario.fertility.tfr or {}, reference.period[1])
    if plan.estimated:
        notices = [said for said in notices if said.code not in ("base_gap", "parent_ages")]
    return replace(arranged(plan) if plan.large else plan, notices=tuple(notices)), scenario


def _large_translations(plan: Plan) -> Iterator[Notice]:
    """A `b` written in percent would pass unseen under a control, which keeps the total right."""
    for index, affine in enumerate(plan.migration.affines, 1):
        people = plan.population[affine.zones].sum(axis=0)
        touched = people[affine.sexes, affine.ages[0] : affine.ages[1] + 1].sum()
        if abs(rate := affine.b * float(divide(touched, people.sum()))) > PLAUSIBLE_TRANSLATION:
            yield notice("large_b", key=f"migration.affine[{index}]", b=affine.b, rate=rate)


def _dated_fertility(plan: Plan, points: Mapping[int, float], measured: int) -> list[Notice]:
    """`migration.period` dates fertility too: births then start from an old level."""
    if measured == plan.base or any(year <= plan.base for year in points):
        return []
    women = plan.population[:, WOMEN, FERTILE].sum(axis=1)
    tfr = float(divide(plan.fertility.total.at(plan.base) @ women, women.sum()))
    return [notice("dated_fertility", last=measured, base=plan.base, tfr=tfr)]


def _check_years(scenario: Scenario, reference_year: int, label: str) -> None:
    years = {
        "fertility.converge_by": scenario.fertility.converge_by,
        "mortality.converge_by": scenario.mortality.converge_by,
        "fertility.tfr": min(scenario.fertility.tfr or {}, default=None),
    }
    for key, year in years.items():
        if year is not None and year <= reference_year:
            raise ScenarioError(
                f"{label}: {key} has the year {year}, but the reference year, whose level is "
                f"measured, is {reference_year}. Give a later year."
            )


def edited_reference(given: Ingredients) -> Reference:
    """The reference quotients after manual edits."""
    reference = given.reference
    for component, rows in given.edits.items():
        values: Array = getattr(reference, component)
        edited = rows.written_over(values.reshape(len(values), -1, values.shape[-1]))
        reference = replace(reference, **{component: edited.reshape(values.shape)})  # type: ignore[arg-type]
    return reference


def _uncovered(
    scenario: Scenario, share: float, label: str, stated: Set[str], notices: list[Notice]
) -> Scenario:
    """Zones that are only part of the country give up what built-in scenarios ask of the nation."""

    migration, calibration = scenario.migration, scenario.calibration
    if calibration.national != "none" and "calibration.national" in stated:
        raise ScenarioError(
            f"{label}: the zones hold {share:.1%} of the country, so they cannot be calibrated on "
            'it.\nSet calibration.national = "none", or calibrate on a parent zone\'s run.'
        )
    if "migration.model" not in stated:
        migration = changed(migration, model="net")
    applied = changed(
        scenario, migration=migration, calibration=changed(calibration, national="none")
    )
    if applied != scenario:
        notices.append(notice("not_covered", share=share, model="+".join(migration.models)))
    if set(migration.models) != {"net"} and migration.trend != ZERO:
        notices.append(notice("own_migration"))
    return applied


def parent_gap(parent: Counted, base: int, total: float, label: str) -> list[Notice]:
    control = float(parent.population.at(base).sum())
    gap = total / control - 1 if control else np.inf
    if abs(gap) > PARENT_GAP_REFUSED:
        raise ScenarioError(
            f"{label}: in {base} the zones hold {total:,.0f} people and their parent "
            f"{control:,.0f}, so they do not partition it.\nImport the missing zones, keep the "
            "parent's own with zones.within, or name another parent."
        )
    said = abs(gap) > PARENT_GAP_SAID
    return [notice("base_gap", year=base, total=total, control=control, gap=gap)] if said else []


def _migration(
    scenario: Scenario,
    given: Ingredients,
    reference: Reference,
    exchange: Exchange,
    label: str,
    local: bool,
) -> MigrationPath:
    keys, everyone = scenario.migration, set(range(len(reference.zones)))
    always = (given.base, scenario.horizon)

    def rows(codes: Sequence[Code] | None, key: str) -> Integers | slice:
        if codes is None:
            return slice(None)
        return np.unique([given.locate(code, f"migration.{key}") for code in codes])

    def sexes(sex: str | None) -> slice:
        return slice(SEXES.index(sex), SEXES.index(sex) + 1) if sex else slice(None)

    def model(name: ModelName) -> Model:
        if name == "net":
            return Net(reference.migration)
        if name == "pool":
            return Pool.of(reference.migration, reference.exposure, local)
        flows, scalings = given.flows, []
        assert flows
        for scale in keys.flows:
            leaving, entering = np.zeros((2, len(everyone)), dtype=bool)
            leaving[rows(scale.origins, "flows")] = entering[rows(scale.destinations, "flows")] = (
                True
            )
            chosen = leaving[flows.rows.zone] & entering[flows.destination]
            scalings.append((scale.years or always, np.where(chosen, scale.factor, 1.0)))
        routes = Routes.of(flows.rows, flows.destination, flows.start, scalings)
        return Flows.of(routes, reference.migration, reference.exposure)

    shifts = [
        Shift(rows(t.zones, "shift"), sexes(t.sex), t.ages, t.by, t.years) for t in keys.shift
    ]
    affines = [
        Affine(rows(t.zones, "affine"), sexes(t.sex), t.ages, t.years or always, t.a, t.b)
        for t in keys.affine
    ]
    for key, made in (("shift", shifts), ("affine", affines)):
        zones = [everyone if isinstance(t.zones, slice) else set(t.zones.tolist()) for t in made]
        check_overlaps(f"migration.{key}", list(zip(getattr(keys, key), zones, strict=True)), label)
    models = tuple((model(name), weight) for name, weight in keys.models.items())
    return MigrationPath(
        models, exchange, given.base, keys.fade, tuple(shifts), tuple(affines), keys.fade_total
    )
