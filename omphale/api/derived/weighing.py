"""From a derivation's settings to what each person counts for, with every check."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from omphale import limits
from omphale.analysis.derived import Weights
from omphale.analysis.households import Housing, Share, share
from omphale.api.derived.rate_sets import RateSets
from omphale.api.derived.recipes import OBSERVED, SHARES, Recipe
from omphale.demography.conventions import OPEN, Array, divide
from omphale.errors import InputError, listing
from omphale.hypotheses.rates import Path
from omphale.quotients.observations import BOTH, Rows
from omphale.store import rates

FAR = 0.2  # between an observed total and what the rates give
MOST_DEMOLISHED = 0.1


class Weighing:
    """`projected` gives the pyramids of a year from the base on, or None if it has none."""

    def __init__(
        self, sets: RateSets, recipe: Recipe, horizon: int, projected: Callable[[int], Array | None]
    ) -> None:
        self.sets, self.recipe, self.keys, self.projected = sets, recipe, recipe.keys, projected
        self.years = range(sets.territory.base, horizon + 1)
        self.name, self.spelt = str(recipe.keys.rates), sets.spelt
        if recipe.saved_as:
            sets.used |= sets.inputs.hashes(rates.SAVED + recipe.saved_as)
        elif rates.SAVED + self.name in sets.inputs.digests:
            sets.say("hidden_derivation", name=self.name)
        self.weights, self.highest = self._weights()

    def housing(self, idle: Collection[str] = ()) -> Housing:
        """The rates taken as those of heads of households. `idle` settings are not missed."""
        sets, keys = self.sets, self.keys
        self._require_shares(self.name, "rates", self.highest)
        vacancy, second_homes, demolitions = map(self._share, SHARES)
        made = Housing(self.weights, vacancy, second_homes, demolitions)
        for year in self.years:
            if (full := made.occupancy(year, sets.zones) <= 1e-9).any():
                raise InputError(
                    f"{self.spelt('vacancy')} and {self.spelt('second_homes')} leave no home to "
                    f"live in, in {year} in {sets.named(full)}. Give shares that sum to under 1."
                )
            if share(made.demolitions, year, sets.zones).max() > MOST_DEMOLISHED:
                raise InputError(
                    f"{self.spelt('demolitions')} is over {MOST_DEMOLISHED:.0%} of the stock in "
                    f"{year}. Give a share a year: 0.001 is one home in a thousand."
                )
        if "stock" in self.recipe.rows:
            made = replace(made, anchors=self._anchors(made))
        anchored = made.anchors and not np.isnan(made.anchors.values[0, sets.concerned]).any()
        optional = ("institutions", *(SHARES[2:] if anchored else SHARES))
        if lacking := [key for key in optional if getattr(keys, key) is None and key not in idle]:
            sets.say("taken_as_zero", keys=", ".join(map(self.spelt, lacking)))
        constant = [key for key in SHARES[:2] if isinstance(getattr(keys, key), float)]
        if anchored and not any(isinstance(getattr(keys, key), str) for key in SHARES[:2]):
            other = self.spelt("stock") if keys.stock else "housing.homes"
            for key in constant:
                sets.say("idle_replaced", key=self.spelt(key), other=other)
        return made

    def _weights(self) -> tuple[Weights, float]:
        sets, keys = self.sets, self.keys
        main, highest = sets.load(
            self.name, "rates", trend=keys.trend, converge_by=keys.converge_by
        )
        if highest > 1:
            sets.say("rates_above_one", name=self.name, highest=highest)
        weights = Weights(replace(main, hold=keys.hold))
        if keys.institutions:
            inside, most = sets.load(keys.institutions, "institutions")
            self._require_shares(keys.institutions, "institutions", most)
            weights = replace(weights, institutions=replace(inside, hold=keys.hold))
        followers = [path for path in (main.own, main.national) if path.trend and path.end]
        self._check_convergence(followers)
        if "totals" in self.recipe.rows:
            weights = self._scaled(weights, 1.0 if highest <= 1 else np.inf)
        self._say_idle(weights, followers)
        return weights, highest

    def _say_idle(self, weights: Weights, followers: list[Path]) -> None:
        """The settings that change nothing, and the year from which the rates no longer move."""
        keys, main, horizon = self.keys, weights.rates, self.years[-1]
        paths = [main.own, main.national, *(path.trend for path in followers if path.trend)]
        last = max(*(path.end for path in paths), (keys.converge_by or 0) * bool(followers))
        inside = weights.institutions
        moving = max(last, inside.own.end, inside.national.end) if inside else last
        idle = {
            "converge_by": keys.converge_by and not followers and not weights.factors,
            "hold": keys.hold and keys.hold >= min(moving, horizon),
            "trend": keys.trend == "none" and not (main.own.end and len(main.national.years) > 1),
        }
        for key in filter(idle.__getitem__, idle):
            self.sets.say("idle_value", key=self.spelt(key))
        if 0 < (held := min(keys.hold or last, last)) < horizon:
            self.sets.say("rates_held", name=self.name, year=held)

    def _check_convergence(self, paths: list[Path]) -> None:
        target, last = self.keys.converge_by, max((path.end for path in paths), default=0)
        if target and target <= last:
            raise InputError(
                f"{self.spelt('converge_by')} is {target}, but the rates or totals that converge "
                f"are given up to {last}. Give a later year."
            )

    def _scaled(self, weights: Weights, ceiling: float) -> Weights:
        totals, pyramids = self._observed("totals")
        scaled = weights.scaled(totals, pyramids, ceiling, self.keys.converge_by)
        assert scaled.factors
        self._check_convergence([scaled.factors])
        for year, people in pyramids.items():
            rows = totals.of_year(year)
            counted = scaled.count(year, rows.zone, people[rows.zone])
            if (missed := ~np.isclose(counted, rows.value, rtol=1e-9)).any():
                raise InputError(
                    f"{self.spelt('totals')}: the rates {self.name!r} count nobody in {year} in "
                    f"{self.sets.named(np.isin(self.sets.zones, rows.zone[missed]))}, so no "
                    "factor meets the total. Give rates for the ages that live there."
                )
        factors = scaled.factors.values
        count, low, high = len(np.unique(totals.zone)), np.nanmin(factors), np.nanmax(factors)
        self.sets.say("scaled_rates", count=count, low=low, high=high)
        self._check_distance("totals", factors)
        return scaled

    def _anchors(self, housing: Housing) -> Path:
        stock, pyramids = self._observed("stock")
        factors = np.full((len(pyramids), len(self.sets.zones)), np.nan)
        for place, (year, people) in enumerate(pyramids.items()):
            rows = stock.of_year(year)
            households = housing.heads.count(year, rows.zone, people[rows.zone])
            if (wrong := (households > rows.value * (1 + 1e-9)) | (households == 0)).any():
                row = wrong.argmax()
                raise InputError(
                    f"{self.sets.territory.codes[rows.zone[row]]} has a stock of "
                    f"{rows.value[row]:,.0f} homes in {year}, for {households[row]:,.0f} "
                    "households.\nGive the whole stock, and scale the rates to the observed "
                    f"households with {self.spelt('totals')}."
                )
            factors[place, rows.zone] = divide(
                households, rows.value * housing.occupancy(year, rows.zone)
            )
        if self.keys.vacancy is not None and self.keys.second_homes is not None:
            self._check_distance("stock", factors)
        return Path.through(list(pyramids), factors[..., None, None])

    def _check_distance(self, key: str, factors: Array) -> None:
        far = np.logical_or.reduce((np.abs(factors - 1) > FAR).reshape(len(factors), -1))
        if far.any():
            zones = self.sets.named(far)
            self.sets.say("far_from_observed", key=self.spelt(key), limit=FAR, zones=zones)

    def _observed(self, key: str) -> tuple[Rows, dict[int, Array]]:
        """One row for each zone and year, and the pyramids of those years."""
        sets, territory, frame = self.sets, self.sets.territory, self.recipe.frame(key)
        rows = sets.inputs.rows(
            OBSERVED[key][0], territory, limits.FIRST_YEAR, limits.LAST_YEAR, frame
        )
        if not len(rows):
            raise InputError(
                f"{self.spelt(key)} has none of the projected zones ({listing(territory.codes)}).\n"
                "Give a row for each zone to scale; for a group, one for each of its zones."
            )
        rows, pyramids = by_zone_and_year(rows), {}
        for year in np.unique(rows.year).tolist():
            people = self.projected(year) if year >= territory.base else None
            pyramids[year] = people = sets.pyramids(year) if people is None else people
            lacking = rows.of_year(year).has(len(people)) & np.isnan(people[:, 0, 0])
            if lacking.any():
                raise InputError(
                    f"{self.spelt(key)} has the year {year}, in which there is no pyramid for "
                    f"{sets.named(lacking)}.\nImport that year's pyramids, or give another year."
                )
        if (without := sets.concerned & ~rows.has(len(sets.zones))).any():
            sets.say("not_observed", key=self.spelt(key), zones=sets.named(without))
        return rows, pyramids

    def _share(self, key: str) -> Share:
        value = getattr(self.keys, key)
        if not isinstance(value, str):
            return float(value or 0)
        rows = self.sets.rows(value, key)[1]
        if ((rows.sex != BOTH) | (rows.age > 0) | (rows.age_end < OPEN)).any():
            raise InputError(
                f"{self.spelt(key)}: the rates {value!r} are by sex or age, and homes have neither."
                "\nImport a table with the columns zone, year and rate."
            )
        made, highest = self.sets.load(value, key, by_age=False)
        self._require_shares(value, key, highest)
        return made

    def _require_shares(self, name: str, key: str, highest: float) -> None:
        if highest > 1:
            raise InputError(
                f"{self.spelt(key)}: the rates {name!r} reach {highest:g}, and a share is at most "
                "1.\nIf they are percentages, write 45% or 0.45, and import them again."
            )


def by_zone_and_year(rows: Rows) -> Rows:
    """Totals, sorted by year and zone. A group's may come as a row for each of its zones."""
    key = rows.year.astype(int) * limits.ZONES + rows.zone
    _, first, place = np.unique(key, return_index=True, return_inverse=True)
    return replace(rows.take(first), value=np.bincount(place, rows.value).astype(float))
