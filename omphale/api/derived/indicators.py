"""Rate sets and saved derivations as indicators, for tables, maps, reports and intervals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from omphale.analysis.measures import HOMES, SCHOOL_AGES, VALUE
from omphale.analysis.schooling import LEVELS
from omphale.api.derived import recipes
from omphale.api.derived.derivation import Derivation, rows_in
from omphale.api.selection import Selection, YearsLike, ZonesLike
from omphale.api.simulation.uncertainty import DECLINE, MEASURED, Uncertainty, check_levels
from omphale.data.notices import Notice
from omphale.demography.catalogue import INDICATORS, Indicator
from omphale.demography.conventions import Array
from omphale.errors import InputError, suggestion

if TYPE_CHECKING:
    import pandas as pd

BUILT_IN = (*MEASURED, DECLINE)
# What follows the name of the rates in an indicator's name, and the measure that it gives
SUFFIXES = {
    "": VALUE,
    "_share": "share",
    "_size": "household_size",
    "_homes": "homes",
    "_to_build": "to_build",
    **{f"_{level}": level for level in LEVELS},
}
_PEOPLE, _HOMES = ("people", "personnes"), ("homes", "logements")
# The labels and units of the usual names of rate sets
_USUAL = {
    "activity": (("Labour force", "Population active"), _PEOPLE),
    "headship": (("Households", "Ménages"), ("households", "ménages")),
    "pupils": (("Pupils and students", "Élèves et étudiants"), _PEOPLE),
    "institutions": (("People in institutions", "Personnes en institution"), _PEOPLE),
}
_SIZE = Indicator(
    ("Mean household size", "Taille moyenne des ménages"),
    ("people per household", "personnes par ménage"),
    2,
)


class DerivedIndicators(Uncertainty):
    def describe(self, indicator: str) -> Indicator:
        try:
            return super().describe(indicator)
        except InputError:
            if indicator in BUILT_IN:
                raise
        name, measure = self._parsed(indicator)
        if measure in SCHOOL_AGES:
            level = SCHOOL_AGES[measure]
            (en, fr), first, last = level.names, level.first, level.last
            labels = (f"Aged {first} to {last} ({en})", f"{first} à {last} ans ({fr})")
            return Indicator(labels, _PEOPLE, 0)
        with self.connect() as connection:
            rates = str(recipes.recall(connection, str(name)).keys.rates)
        found = _described(measure, "headship" if rates == "households" else rates, self.base)
        if name in (*_USUAL, "households") and found.labels[0]:
            return found
        # The name tells two derivations of one kind apart, or is all that is known of the rates.
        en, fr = (f"{label} ({name})" if label else str(name) for label in found.labels)
        return replace(found, labels=(en, fr))

    def indicator_notices(
        self, indicators: Iterable[str], by: str | None = None, zones: ZonesLike = None
    ) -> list[Notice]:
        """What a reader of these indicators should know of the rates behind them."""
        if not (names := [name for name in indicators if name not in BUILT_IN]):
            return []
        selections = self._with_nation(by, zones) if self.simulated else [self.select(by, zones)]
        made = self._derivations(names, selections)
        return list(dict.fromkeys(said for each, _ in made for said in each.notices))

    def quantiles(
        self,
        by: str | None = None,
        zones: ZonesLike = None,
        years: YearsLike = None,
        *,
        indicators: str | Iterable[str] | None = None,
        levels: Iterable[float] | None = None,
        **replay: Any,
    ) -> pd.DataFrame:
        """zone, year, indicator, quantile, value. Without `by`, the zones and then `total`.

        Derived `indicators`, other `levels` than the usual five, and other zonings than `region`
        replay the draws.
        """
        import pandas as pd

        names = [indicators] if isinstance(indicators, str) else list(indicators or ())
        wanted = None if levels is None else sorted(set(levels))
        usual = [name for name in names if name in BUILT_IN]
        own = super().quantiles
        if usual == names:
            asked = None if indicators is None else names
            return own(by, zones, years, indicators=asked, levels=wanted, **replay)
        selections, chosen = self._with_nation(by, zones), self.stored_years(years)
        if wanted is not None:
            check_levels(wanted)
        parts = [
            made.quantiles(selection, chosen, its, wanted, **replay)
            for made, its in self._derivations(names, selections)
            for selection in selections
        ]
        if usual:
            parts.insert(0, own(by, zones, years, indicators=usual, levels=wanted, **replay))
        places = {code: n for n, code in enumerate(c for s in selections for c in s.codes)}
        frame = pd.concat(parts).dropna()
        frame = frame.assign(place=frame["zone"].map(places)).sort_values(["place", "year"])
        return frame.drop(columns="place").reset_index(drop=True)

    def _more_indicators(
        self, selection: Selection, years: Sequence[int], asked: Sequence[str]
    ) -> dict[str, Array]:
        columns = super()._more_indicators(selection, years, asked)
        for made, names in self._derivations([n for n in asked if n not in columns], [selection]):
            columns |= dict(zip(names, made.values(selection, years).values(), strict=True))
        return columns

    def _derivations(
        self, indicators: Iterable[str], selections: Sequence[Selection]
    ) -> Iterator[tuple[Derivation, list[str]]]:
        """One for each set of rates among those indicators, with the names of its measures."""
        measures: dict[str | None, dict[str, str]] = {}
        for indicator in indicators:
            if indicator not in BUILT_IN:
                name, measure = self._parsed(indicator)
                measures.setdefault(name, {})[indicator] = measure
        for name, its in measures.items():
            with self.connect() as connection:
                recipe = None if name is None else recipes.recall(connection, name)
            yield Derivation(self, recipe, list(its.values()), rows_in(selections)), list(its)

    def _parsed(self, indicator: str) -> tuple[str | None, str]:
        """The rates and the measure that an indicator's name stands for."""
        if indicator in SCHOOL_AGES:
            return None, indicator
        with self.connect() as connection:
            known = recipes.names(connection)
            for suffix, measure in SUFFIXES.items():
                if indicator.endswith(suffix) and (name := indicator.removesuffix(suffix)) in known:
                    if measure in HOMES and not recipes.recall(connection, name).saved_as:
                        raise InputError(
                            f"{indicator!r} needs to know of institutions, vacancy and second "
                            f"homes.\nGive them to `omphale derive {self.name} --rates {name} "
                            f"--table homes --save NAME`, and ask for NAME{suffix}."
                        )
                    return name, measure
        usual = [name for name in MEASURED if self.simulated or name in INDICATORS]
        hint = suggestion(indicator, [*usual, *SCHOOL_AGES, *known])
        raise InputError(f"There is no indicator {indicator[:100]!r}. {hint}")

    def _is_indicator(self, name: str) -> bool:
        try:
            return name in BUILT_IN or bool(self._parsed(name))
        except InputError:
            return False


def _described(measure: str, rates: str, base: int) -> Indicator:
    if measure in LEVELS:
        en, fr = LEVELS[measure].names
        return Indicator((f"Pupils: {en}", f"Élèves : {fr}"), _PEOPLE, 0)
    labels, units = _USUAL.get(rates, (("", ""), ("count", "effectif")))
    to_build = (f"Homes to build from {base}", f"Logements à construire à partir de {base}")
    return {
        VALUE: Indicator(labels, units, 0),
        "share": Indicator(labels, ("per 100 people", "pour 100 habitants"), 1),
        "household_size": _SIZE,
        "homes": Indicator(("Homes needed", "Logements nécessaires"), _HOMES, 0),
        "to_build": Indicator(to_build, _HOMES, 0, True),
    }[measure]
