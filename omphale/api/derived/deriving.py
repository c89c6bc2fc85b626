"""Applying rates to a run: households, homes, the labour force, pupils."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace as changed

from omphale.analysis.measures import HOMES, VALUE
from omphale.api.derived import recipes
from omphale.api.derived.derivation import Derivation, option, rows_in
from omphale.api.derived.indicators import DerivedIndicators
from omphale.api.derived.recipes import OBSERVED, SHARES, Recipe, given
from omphale.api.derived.tables import DerivedTable, measures_of
from omphale.api.exporting import Exporting
from omphale.api.projecting.named_tables import read_named
from omphale.api.projecting.running import check_name
from omphale.api.selection import YearsLike, ZonesLike, choose_years
from omphale.data.notices import Notice, notice
from omphale.demography.conventions import Integers
from omphale.errors import InputError, ScenarioError, suggestion
from omphale.files import PathLike
from omphale.projection.scenario import Derived
from omphale.readers.scenario import load_scenario
from omphale.store import rates as stored

if TYPE_CHECKING:
    import pandas as pd

OF_HOMES = (*SHARES, "stock")


class Deriving(DerivedIndicators, Exporting):
    def derive(
        self,
        rates: str | None = None,
        by: str | None = None,
        zones: ZonesLike = None,
        years: YearsLike = None,
        **options: Any,
    ) -> pd.DataFrame:
        """zone, year, sex, age, value: the population times a rate set or a saved derivation.

        The options are those of `omphale derive`, such as `table="homes"` or `converge_by=2050`.
        What the command would say is in the frame's `attrs["notices"]`.
        """
        import pandas as pd

        with self.connect(write=options.get("save") is not None):
            table = self._derived(rates, by, zones, years, **options)
            frame = pd.concat(table.parts(), ignore_index=True)
        frame.attrs["notices"] = table.derivation.notices
        return frame

    def export_derived(
        self,
        rates: str | None,
        path: PathLike | None = None,
        *,
        lang: str = "en",
        warn: Callable[[Notice], object] = warnings.warn,
        **options: Any,
    ) -> None:
        """Write the table of `derive` as `export` would. `warn` is given each notice first."""
        from omphale.publish.tables import write_table

        # A file that cannot be written saves nothing; a pipe that closes early is no fault.
        with self.connect(write=options.get("save") is not None) if path else nullcontext():
            table = self._derived(rates, **options)
            for said in table.derivation.notices:
                warn(said)
            metadata = self.metadata(lang) | table.metadata(lang)
            write_table(table.parts(), path, lang, metadata=metadata, sheet=table.table)

    def _derived(
        self,
        rates: str | None,
        by: str | None = None,
        zones: ZonesLike = None,
        years: YearsLike = None,
        *,
        table: str = "cells",
        since: int | None = None,
        quantiles: bool = False,
        save: str | None = None,
        **settings: Any,
    ) -> DerivedTable:
        settings = {key: value for key, value in settings.items() if value is not None}
        said: list[Notice] = []
        recipe = self._recipe(rates, table, settings, said)
        measures = measures_of(table, recipe is not None)
        selections = self._with_nation(by, zones) if quantiles else [self.select(by, zones)]
        chosen = self._period(table, years, since)
        made = Derivation(self, recipe, measures, rows_in(selections))
        made.notices[:0] = said
        if by and recipe and any(each.code == "far_from_observed" for each in made.notices):
            for key, rows in recipe.rows.items():
                if {zone for zone, *_ in rows} <= set(self.select(by).codes):
                    made.notices.append(notice("as_zones", key=option(key), by=by))
        if save is not None:
            self._save(save, recipe, rows_in(selections))
        elif table != "homes":
            made.notices += [notice("idle_table", key=option(k)) for k in OF_HOMES if k in settings]
        return DerivedTable(made, table, selections, chosen, since, quantiles)

    def _period(self, table: str, years: YearsLike, since: int | None) -> list[int]:
        if since is None:
            return self.stored_years(years)
        if table != "homes":
            raise InputError("--since starts the count of homes to build. Add --table homes.")
        later = self.years[self.years.index(self.stored_years(since)[0]) :]
        return choose_years(years, later, f"The period since {since}")

    def _recipe(
        self, rates: str | None, table: str, settings: Mapping[str, Any], said: list[Notice]
    ) -> Recipe | None:
        """With no rates: a housing-led run's own, or none for the school-age groups."""
        if rates is not None and not isinstance(rates, str):
            raise InputError(
                "Rates go by name. Store them with `study.import_(table, kind='rates', name=NAME)`."
            )
        own = self.record.details.get("housing")
        with self.connect() as connection:
            if rates is not None:
                recipe = recipes.recall(connection, rates)
            elif table == "schools" and not settings:
                return None
            elif own and table != "schools":
                recipe = Recipe.of(own)
            else:
                raise InputError(
                    f"Name the rates with --rates. {suggestion('', recipes.names(connection))}"
                )
        keys, frames = _checked(settings)
        recipe = recipe.changed(
            keys, lambda source, kind, key: self._read(frames.get(source, source), kind, key, said)
        )
        files = {key: getattr(recipe.keys, key) for key in OBSERVED if key in settings}
        short = {key: PurePath(source).name for key, source in files.items()}
        return replace(recipe, keys=changed(recipe.keys, **short))

    def _read(self, source: Any, kind: str, key: str, said: list[Notice]) -> pd.DataFrame:
        """A table of totals by zone and year."""
        remedy = "Give the columns zone, year and value."
        with self.connect() as connection:
            frame, notices = read_named(
                connection,
                source,
                kind,
                zones=self.zones,
                level=self.record.details["level"],
                where=option(key),
                refusal=lambda it: InputError(f"{option(key)} is {it}. {remedy}"),
            )
        said += notices
        return frame

    def _save(self, name: str, recipe: Recipe | None, rows: Integers) -> None:
        if recipe is None:
            raise InputError("There is nothing to save without --rates. Name them.")
        check_name(name)
        with self.connect(write=True) as connection:
            if name not in stored.saved_names(connection) and self._is_indicator(name):
                raise InputError(
                    f"{name!r} already names a rate set or an indicator. Save under another name."
                )
            of_homes = any(key in given(recipe.keys) for key in OF_HOMES)
            Derivation(self, recipe, HOMES if of_homes else [VALUE], rows)
            stored.save(connection, name, recipe.record())


def _checked(settings: Mapping[str, Any]) -> tuple[Derived, dict[str, Any]]:
    """The settings, checked as a scenario's are, and the DataFrames that stand for files."""
    for key in settings:
        if key not in Derived.__struct_fields__:
            hint = suggestion(key, Derived.__struct_fields__)
            raise InputError(f"There is no option {key!r}. {hint}")
    try:
        loaded = load_scenario({"housing": settings})
    except ScenarioError as error:
        key, _, rest = str(error).partition("housing.")[2].partition(" ")
        raise InputError(f"{option(key)} {rest}") from None
    assert loaded.scenario.housing
    return loaded.scenario.housing, loaded.frames
