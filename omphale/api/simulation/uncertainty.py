"""What a simulated run says of its own uncertainty: quantiles, probabilities and the draws."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from omphale.api import frames
from omphale.api.selection import TOTAL, Selection, YearsLike, ZonesLike
from omphale.api.tables import Tables
from omphale.demography.catalogue import INDICATORS, Indicator
from omphale.demography.conventions import Array
from omphale.demography.grouping import Grouping
from omphale.errors import InputError, StudyError, suggestion
from omphale.store import digests

if TYPE_CHECKING:
    import pandas as pd

    from omphale.api.simulation.simulating import Mapper
    from omphale.probabilistic.simulation import Simulation

FRENCH_NATION = "France métropolitaine"
ZONE, REGION = "zone", "region"
DECLINE = "probability_of_decline"
_A_YEAR = ("people a year", "personnes par an")
_COUNTS = {
    "births": Indicator(("Births", "Naissances"), _A_YEAR, 0),
    "deaths": Indicator(("Deaths", "Décès"), _A_YEAR, 0),
    "net_migration": Indicator(("Net migration", "Solde migratoire"), _A_YEAR, 0, True),
}
_DECLINE = Indicator(
    ("Probability of decline", "Probabilité de baisse"),
    ("% of draws below the base population", "% des tirages sous la population de départ"),
    1,
    breaks=(10, 30, 50, 70, 90),
)
MEASURED = (*INDICATORS, *_COUNTS)


class Uncertainty(Tables):
    """For runs made by `simulate`. A group's figures come from its draws, summed one by one."""

    def quantiles(
        self,
        by: str | None = None,
        zones: ZonesLike = None,
        years: YearsLike = None,
        *,
        indicators: str | Iterable[str] | None = None,
        levels: Iterable[float] | None = None,
        mapper: Mapper = map,
    ) -> pd.DataFrame:
        """zone, year, indicator, quantile, value. Without `by`, the zones and then `total`.

        Other `levels` than the usual five, and other zonings than `region`, replay the draws.
        """
        import pandas as pd

        from omphale.probabilistic import measures, tally

        chosen, names = self.stored_years(years), _names(indicators)
        wanted = tally.LEVELS if levels is None else tuple(sorted(set(levels)))
        check_levels(wanted)
        places, parts = np.array(chosen) - self.base, []
        for selection in self._with_nation(by, zones):
            stored = self._stored("quantiles", selection, 2)
            if stored is not None and set(wanted) <= set(tally.LEVELS):
                stored = stored[..., [tally.LEVELS.index(level) for level in wanted]]
                values = stored[[MEASURED.index(name) for name in names]][:, places]
            else:
                chunks = self._replay(measures.paths, selection, chosen[-1], names, mapper)
                values = tally.quantiles((c[:, places] for c in chunks), self._count, wanted)
            axes: dict[str, Sequence[Any]] = {"zone": selection.codes, "year": chosen}
            axes |= {"indicator": names, "quantile": wanted}
            parts.append(frames.tidy(axes, {"value": values.swapaxes(0, 2)}))
        return pd.concat(parts).dropna().reset_index(drop=True)

    def probabilities(
        self,
        events: str | Iterable[str],
        by: str | None = None,
        zones: ZonesLike = None,
        *,
        mapper: Mapper = map,
    ) -> pd.DataFrame:
        """zone, event, probability: the share of the draws with each event, from 0 to 1."""
        import pandas as pd

        from omphale.probabilistic import measures
        from omphale.probabilistic.events import Event

        selections = self._with_nation(by, zones)
        texts = [events] if isinstance(events, str) else list(events)
        parsed = [Event.parse(text, MEASURED, self._simulation.years) for text in texts]
        names = _names({clause.indicator for event in parsed for clause in event.clauses})
        last = max(self.horizon if e.reach is None else self.base + e.reach for e in parsed)
        known, parts = self.record.details["events"], []
        for selection in selections:
            stored = self._stored("events", selection, 1)
            if stored is not None and set(texts) <= set(known):
                shares = stored[[known.index(text) for text in texts]]
            else:
                count = np.zeros((len(texts), len(selection.codes)))
                for chunk in self._replay(measures.paths, selection, last, names, mapper):
                    paths = dict(zip(names, chunk, strict=True))
                    count += [event.happens(paths).sum(axis=-1) for event in parsed]
                shares = count / self._count
            if (blank := np.isnan(shares).all(axis=1)).any():
                raise InputError(
                    f"The event {texts[blank.argmax()]!r} is about a year in which its indicator "
                    "has no value yet. Choose a later year."
                )
            axes = {"zone": selection.codes, "event": texts}
            parts.append(frames.tidy(axes, {"probability": shares.T}))
        return pd.concat(parts, ignore_index=True)

    def probability(self, event: str, zone: str = TOTAL, by: str | None = None) -> float:
        """That of one event, such as "population peaks before 2050", in one zone or group."""
        return float(self.probabilities(event, by, zone)["probability"].item())

    def draws(
        self,
        by: str | None = None,
        zones: ZonesLike = None,
        years: YearsLike = None,
        *,
        mapper: Mapper = map,
    ) -> Iterator[Array]:
        """The simulated pyramids `(draw, year, zone, sex, age)`, a few draws at a time.

        They are replayed, with no fitting. Zones are in the order of `select(by, zones).codes`,
        which is that of `population`.
        """
        from omphale.probabilistic import measures

        chosen = self.stored_years(years)
        return self._replay(measures.pyramids, self.select(by, zones), chosen[-1], chosen, mapper)

    def diagnostics(self) -> pd.DataFrame:
        """model, parameter, mean, sd, r_hat, ess, divergences, samples, first_year, last_year."""
        import pandas as pd

        self._require_draws()
        frame = pd.DataFrame(self.record.details["diagnostics"])
        first = frame["model"].map(self.record.details["fitted_from"])
        return frame.assign(first_year=first, last_year=self.base)

    def deviations(self) -> dict[str, float]:
        """What past errors say of how zones stray; empty for a simulation of the nation alone."""
        fitted = self._simulation.deviations
        values = vars(fitted) if fitted else {}
        return {name: value for name, value in values.items() if isinstance(value, float)}

    def select(self, by: str | None = None, zones: ZonesLike = None) -> Selection:
        """In a simulation, `total` is metropolitan France: overseas zones are outside it."""
        if by not in (None, TOTAL):
            self._require_zones()
        selection = super().select(by, zones)
        if not self.simulated or selection.by != TOTAL:
            return selection
        codes = list(self.zones)
        links = [(code, TOTAL, 1.0) for code in codes[: self.record.details["inside"]]]
        return Selection.of(TOTAL, {TOTAL: FRENCH_NATION}, Grouping.of(codes, links))

    def describe(self, indicator: str) -> Indicator:
        if indicator == DECLINE:
            self._require_draws()
            return _DECLINE
        if self.simulated and indicator in _COUNTS:
            return _COUNTS[indicator]
        return super().describe(indicator)

    def _more_indicators(
        self, selection: Selection, years: Sequence[int], asked: Sequence[str]
    ) -> dict[str, Array]:
        """The probability of decline, in percent: when it is stored, or asked for by name."""
        columns = super()._more_indicators(selection, years, asked)
        if not self.simulated:
            return columns
        places = np.array(years) - self.base
        columns |= {name: self.totals(selection)[name][places] for name in _COUNTS if name in asked}
        shares = self._stored("decline", selection, 1)
        if shares is None and DECLINE in asked:
            from omphale.probabilistic import measures

            chunks = self._replay(measures.paths, selection, max(years), ["population"], map)
            shares = np.sum([declined(chunk[0]) for chunk in chunks], axis=0) / self._count
        return columns if shares is None else columns | {DECLINE: 100 * shares[places]}

    def _require_draws(self) -> None:
        if not self.simulated:
            raise InputError(
                f"The run {self.name!r} follows one scenario, and has no probabilities.\n"
                "`omphale simulate --fit Y1 Y2 [--zones]` makes a run that has."
            )

    def _with_nation(self, by: str | None, zones: ZonesLike) -> list[Selection]:
        """Without `by`, the nation follows the zones, and may be named among them."""
        self._require_draws()
        if by is not None or TOTAL in self.zones:
            return [self.select(by, zones)]
        if zones is None:
            return [self.select(), self.select(TOTAL)]
        named = [zones] if isinstance(zones, str | int) else list(zones)
        others = [zone for zone in named if zone != TOTAL]
        parts = [self.select(None, others)] if others or not named else []
        return parts + [self.select(TOTAL)] * (TOTAL in named)

    def _stored(self, name: str, selection: Selection, axis: int) -> Array | None:
        """An array with an axis of zones or groups, if the run has it for these."""
        if selection.by not in (None, TOTAL, REGION):
            return None
        if selection.by == REGION:
            with self.connect() as connection:
                if digests.current(connection)["zoning:region"] != self.record.details["regions"]:
                    return None
        values = self.extras(f"{selection.by or ZONE}/{name}")[""]
        places = {code: place for place, code in enumerate(self.select(selection.by).codes)}
        return values.take([places[code] for code in selection.codes], axis)

    def _replay(
        self, read: Any, selection: Selection, last: int, what: Sequence[Any], mapper: Mapper
    ) -> Iterator[Array]:
        """One of `measures`' functions on each chunk, drawn again up to the year `last`."""
        from omphale.probabilistic.measures import Units
        from omphale.probabilistic.simulation import fingerprint

        simulation, links = self._simulation, selection.grouping
        if not np.allclose(fingerprint(simulation), self.extras("check/")["draws"], rtol=1e-9):
            raise StudyError(
                f"The draws of the run {self.name!r} cannot be replayed: this Omphale or NumPy "
                f"draws other numbers than Omphale {self.record.version} did. Simulate it again."
            )
        if selection.by == TOTAL:
            simulation = simulation.of_nation()
            units = Units.of([Grouping.of([TOTAL], [(TOTAL, TOTAL, 1.0)])], 1)
        else:
            units = Units.of([replace(links, zone=selection.rows[links.zone])], len(self.zones))
        work = partial(read, replace(simulation, horizon=last), units, what)
        return iter(mapper(work, simulation.chunks))

    @property
    def _count(self) -> int:
        return int(self.scenario["draws"])

    @cached_property
    def _simulation(self) -> Simulation:
        from omphale.probabilistic.packing import build
        from omphale.probabilistic.simulation import Simulation

        self._require_draws()
        return build(Simulation, self.extras("simulation/"))


def declined(population: Array) -> Array:
    """From `(year, ..., draw)`: in how many draws each year is below the first."""
    return (population < population[0]).sum(axis=-1).astype(float)


def check_levels(levels: Sequence[float]) -> None:
    if not levels or not all(0 < level < 1 for level in levels):
        raise InputError(f"Quantiles cannot be at {list(levels)}. Give levels between 0 and 1.")


def _names(indicators: str | Iterable[str] | None) -> list[str]:
    if indicators is None:
        return list(MEASURED)
    wanted = {indicators} if isinstance(indicators, str) else set(indicators)
    for name in sorted(wanted - set(MEASURED)):
        raise InputError(f"There are no draws of {name!r}. {suggestion(name, MEASURED)}")
    if not wanted:
        raise InputError("The list of indicators or events is empty. Name at least one.")
    return [name for name in MEASURED if name in wanted]
