"""Housing-led scenarios: from a plan of homes to the goals that migration must meet."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from omphale import limits
from omphale.analysis.households import share
from omphale.api.derived import recipes
from omphale.api.derived.rate_sets import RateSets, territory_of
from omphale.api.derived.recipes import Recipe
from omphale.api.derived.weighing import Weighing, by_zone_and_year
from omphale.api.projecting.newcomers import newcomers
from omphale.data.notices import notice
from omphale.demography.conventions import Array
from omphale.errors import InputError, ScenarioError, listing
from omphale.projection.goals import Course
from omphale.projection.parts import Part, joined
from omphale.projection.scenario import Housing
from omphale.projection.year import Goal, Plan
from omphale.quotients.observations import Rows

if TYPE_CHECKING:
    from omphale.api.projecting.preparing import _Gathering as Gathering

KEY = "housing.homes"
SMALLEST = 0.25  # a first stock under this share of the need is taken for a slip
Split = Callable[[Plan], Sequence[Part]]  # the parts that run apart, each under its own parent


Led = tuple[Plan, dict[str, object]]


def lead(gathering: Gathering, keys: Housing, plan: Plan, split: Split) -> Led:
    """The plan with a goal of households for each year of the housing plan.

    With it come the run's details, from which `derive` counts homes as the plan did.
    """
    if keys.homes is False:
        said = notice("idle_without", key="[housing]", needs=KEY)
        return replace(plan, notices=(*plan.notices, said)), {}
    try:
        return _Leading(gathering, keys, plan, split).led()
    except InputError as error:
        label = "" if str(error).startswith(gathering.label) else f"{gathering.label}: "
        raise ScenarioError(f"{label}{error}") from None


class _Leading:
    def __init__(self, gathering: Gathering, keys: Housing, plan: Plan, split: Split) -> None:
        self.gathering, self.keys, self.plan, self.split = gathering, keys, plan, split
        if keys.rates is None:
            raise InputError(
                "[housing] needs headship rates. Import them (`omphale import FILE --as rates "
                '--name headship`), and set housing.rates = "headship".'
            )
        self.sets = sets = _rate_sets(gathering, plan)
        before = len(gathering.notices)
        recipe = recipes.recall(sets.inputs.connection, keys.rates, "housing.rates: ")
        recipe = recipe.changed(
            keys, lambda source, kind, key: gathering.read(source, kind, f"housing.{key}")
        )
        for key, rows in recipe.rows.items():
            if (last := max(year for _, year, _ in rows)) > plan.base:
                raise InputError(
                    f"housing.{key} has the year {last}, after the base ({plan.base}), and the "
                    "plan changes those years. Keep the rows up to the base."
                )
        self.rows = self._rows()
        sets.concerned = self.rows.has(len(sets.zones))
        sets.notices += gathering.notices[before:]
        self.recipe = self._with_stock(recipe)
        weighing = Weighing(sets, self.recipe, plan.horizon, lambda year: plan.population)
        idle = () if keys.plan == "built" else ("demolitions",)
        self.housing = weighing.housing(idle)

    def led(self) -> Led:
        plan, sets = self.plan, self.sets
        homes = self._after_estimates(getattr(self, f"_{self.keys.plan}")())
        goals, profile = list(plan.goals), newcomers(self.keys.newcomers, sets, plan.population)
        for year, stock in homes.items():
            weights = self.housing.heads.at(year, sets.zones)
            if (weights == weights[0]).all():
                weights = weights[:1].copy()
            households = stock * self.housing.occupancy(year, sets.zones)
            goals.append(Goal(year, households, weights, profile, outranks=False))
            self._check_heads(goals[-1])
        if self.keys.plan != "built" and self.keys.demolitions is not None:
            sets.say("idle_without", key="housing.demolitions", needs='housing.plan = "built"')
        ordered = tuple(sorted(goals, key=lambda goal: goal.year))
        plan = replace(plan, goals=ordered, notices=(*plan.notices, *sets.notices))
        self.gathering.used |= sets.used
        return plan, {"housing": self.recipe.record()}

    def _rows(self) -> Rows:
        gathering, source, sets = self.gathering, self.keys.homes, self.sets
        frame = gathering.read(source, "homes", KEY) if isinstance(source, str) else None
        if frame is None:
            sets.used |= sets.inputs.hashes(*sets.inputs.keys(gathering.territory, "homes"))
        rows = by_zone_and_year(gathering.rows("homes", limits.FIRST_YEAR, limits.LAST_YEAR, frame))
        # Homes built in a year are in the stock of the next 1 January.
        due = rows.year + (self.keys.plan == "built")
        base, horizon = self.plan.base, self.plan.horizon
        used = (base < due) & (due <= horizon)
        if not used.any():
            raise InputError(
                f"{KEY} finds no homes for these zones between {base} and {horizon}.\nName a file "
                "with the columns zone, year and homes, or import one with `--as homes`."
            )
        kept = used | ((rows.year <= base) & (self.keys.plan == "stock"))
        unused = [str(year) for year in np.unique(rows.year[~kept])]
        if frame is not None:
            unused += self._unused_zones(set(frame["zone"]), rows)
        if unused:
            sets.say("unused_rows", key=KEY, what=listing(unused))
        return rows.take(kept)

    def _unused_zones(self, named: set[str], rows: Rows) -> list[str]:
        """A group's plan is the sum of its zones' only if they all have one."""
        territory, used = self.sets.territory, rows.has(len(self.sets.zones))
        taken = {territory.codes[row] for row in np.flatnonzero(used)}
        if links := territory.grouping:
            own = self.sets.inputs.own_codes(territory)
            taken |= {own[row] for row in np.flatnonzero(used)}
            taken |= {territory.members[zone] for zone in links.zone[used[links.group]]}
        return sorted(named - taken)

    def _with_stock(self, recipe: Recipe) -> Recipe:
        """Each zone's last stock up to the base is an observed one."""
        past, territory = self.rows.take(self.rows.year <= self.plan.base), self.sets.territory
        if self.keys.plan != "stock" or not len(past):
            return recipe
        last = np.zeros(len(self.sets.zones), dtype=int)
        np.maximum.at(last, past.zone, past.year)
        past = past.take(past.year == last[past.zone])
        if "stock" in recipe.rows:
            years, frame = (limits.FIRST_YEAR, limits.LAST_YEAR), recipe.frame("stock")
            others = by_zone_and_year(self.sets.inputs.rows("homes", territory, *years, frame))
            past = Rows.joined([past, others.take(others.year != last[others.zone])])
        zones = np.array(territory.codes)[past.zone]
        rows = list(zip(zones.tolist(), past.year.tolist(), past.value.tolist(), strict=True))
        return replace(recipe, rows=recipe.rows | {"stock": rows})

    def _by_year(self) -> dict[int, Array]:
        """The plan's figures, with NaN for the zones that have none that year."""
        size = len(self.sets.zones)
        parts = {year: self.rows.of_year(year) for year in np.unique(self.rows.year).tolist()}
        return {
            y: np.where(rows.has(size), rows.by_zone(size), np.nan) for y, rows in parts.items()
        }

    def _stock(self) -> dict[int, Array]:
        """The figures are the stock on 1 January."""
        base, anchors, zones = self.plan.base, self.housing.anchors, self.sets.zones
        unobserved = self.rows.has(len(zones))
        if anchors:
            unobserved &= np.isnan(anchors.values[0, :, 0, 0])
        if unobserved.any():
            homes = self._need(base, self.plan.population)[unobserved].sum()
            self.sets.say(
                "plan_unanchored", zones=self.sets.named(unobserved), year=base, homes=homes
            )
        homes = {year: stock for year, stock in self._by_year().items() if year > base}
        first = np.full(len(zones), np.nan)
        for stock in reversed(homes.values()):
            first = np.where(np.isnan(stock), first, stock)
        if (small := first < SMALLEST * self._need(base, self.plan.population)).any():
            raise InputError(
                f"{KEY} gives {self.sets.named(small)} under {SMALLEST:.0%} of the homes needed in "
                f"{base}, and is read as the whole stock.\nIf these are new homes, set "
                'housing.plan = "extra" or "built".'
            )
        return homes

    def _extra(self) -> dict[int, Array]:
        """The figures are homes beyond the need of the same scenario with no plan."""
        return {year: self._unled[year] + extra for year, extra in self._by_year().items()}

    def _built(self) -> dict[int, Array]:
        """The figures are each year's new homes. Until its first, a zone gets what it needs."""
        built, zones, base = self._by_year(), self.sets.zones, self.plan.base
        nothing = np.full(len(zones), np.nan)
        homes, started = {base: nothing}, np.zeros(len(zones), dtype=bool)
        for year in range(base, max(built) + 1):
            new = built.get(year, nothing)
            starting = ~np.isnan(new) & np.isnan(homes[year])
            if (again := starting & started).any():
                raise InputError(
                    f"{KEY} has no row in {year - 1} for {self.sets.named(again)}. With plan = "
                    '"built", give every year of a zone\'s plan, with 0 if nothing is built.'
                )
            if starting.any():
                need = self._need(base, self.plan.population) if year == base else self._unled[year]
                homes[year], started = np.where(starting, need, homes[year]), started | starting
            homes[year + 1] = homes[year] * (1 - share(self.housing.demolitions, year, zones)) + new
        return {year: stock for year, stock in homes.items() if year > base}

    def _need(self, year: int, population: Array) -> Array:
        zones = self.sets.zones
        return self.housing.heads.count(year, zones, population) / self.housing.occupancy(
            year, zones
        )

    @cached_property
    def _unled(self) -> dict[int, Array]:
        """The homes that the scenario needs with no plan, by year."""
        parts, last = self.split(self.plan), self.rows.year.max()
        needs = {}
        for year in zip(*(Course(part.plan).years() for part in parts), strict=True):
            people = joined(parts, [each.population for each in year])
            needs[year[0].year] = self._need(year[0].year, people)
            if year[0].year == last:
                break
        return needs

    def _after_estimates(self, homes: dict[int, Array]) -> dict[int, Array]:
        """A zone follows its population estimates, which are observed, and then its plan."""
        estimated, outranked = Course(self.plan).last, np.zeros(len(self.sets.zones), dtype=bool)
        kept = {}
        for year, stock in homes.items():
            outranked |= (year <= estimated) & ~np.isnan(stock)
            if not np.isnan(later := np.where(year > estimated, stock, np.nan)).all():
                kept[year] = later
        if outranked.any():
            self.sets.say("plan_outranked", zones=self.sets.named(outranked))
        return kept

    def _check_heads(self, goal: Goal) -> None:
        people = self.plan.population
        heads = goal.measure(people if goal.profile is None else goal.profile)
        if (headless := ~np.isnan(goal.value) & (heads <= 0)).any():
            raise InputError(
                f"No newcomer to {self.sets.named(headless)} would head a household in "
                f"{goal.year}. Give housing.newcomers some ages that the rates count."
            )


def _rate_sets(gathering: Gathering, plan: Plan) -> RateSets:
    whole, links = gathering.territory, []
    if groups := whole.grouping:
        links = [
            (groups.codes[group], whole.members[zone], float(weight))
            for group, zone, weight in zip(groups.group, groups.zone, groups.weight, strict=True)
        ]
    inputs = gathering.inputs
    territory = territory_of(inputs, plan.zones, links, whole.level, whole.zoning, plan.base)
    return RateSets(inputs, territory, "housing.{}".format, np.arange(len(plan.zones)))
