"""A run's tables, as DataFrames."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from omphale.api import frames
from omphale.api.projecting.referencing import ReferenceQuotients
from omphale.api.results import Results
from omphale.api.selection import Selection, YearsLike, ZonesLike, choose_years
from omphale.demography.conventions import SEXES, WOMEN, Array
from omphale.errors import InputError
from omphale.projection.flows import Routes
from omphale.store import references, runs

if TYPE_CHECKING:
    import pandas as pd

    from omphale.quotients.reference import Reference


class Tables(Results):
    """`by` is `total` or a zoning; `zones` and `years` keep only some of the rows."""

    def population(
        self, by: str | None = None, zones: ZonesLike = None, years: YearsLike = None
    ) -> pd.DataFrame:
        """zone, year, sex, age, population: on 1 January."""
        return self._population(self.select(by, zones), self.stored_years(years))

    def components(
        self, by: str | None = None, zones: ZonesLike = None, years: YearsLike = None
    ) -> pd.DataFrame:
        """zone, year, population, births, deaths, net_migration, adjustment: to horizon − 1."""
        selection = self.select(by, zones)
        chosen = choose_years(years, range(self.base, self.horizon), f"The run {self.name!r}")
        places = np.array(chosen) - self.base
        values = {name: counts[places] for name, counts in self.totals(selection).items()}
        return frames.by_year(selection.codes, chosen, values)

    def indicators(
        self,
        by: str | None = None,
        zones: ZonesLike = None,
        years: YearsLike = None,
        extra: Sequence[str] = (),
    ) -> pd.DataFrame:
        """zone, year, and a column for each indicator, with the `extra` ones asked for by name."""
        selection, chosen = self.select(by, zones), self.stored_years(years)
        return frames.by_year(
            selection.codes, chosen, self.indicator_arrays(selection, chosen, extra)
        )

    def events(
        self, by: str | None = None, zones: ZonesLike = None, years: YearsLike = None
    ) -> pd.DataFrame:
        """zone, year, sex, age, births (by mother's age), deaths, net_migration: by age reached."""
        return self._events(self.select(by, zones), self.stored_years(years, flows=True))

    def quotients(
        self, by: str | None = None, zones: ZonesLike = None, years: YearsLike = None
    ) -> pd.DataFrame:
        """zone, year, component, sex, age, value: those of the hypotheses, before calibration."""
        return self._quotients(self.select(by, zones), self.stored_years(years, flows=True))

    def translations(
        self, by: str | None = None, zones: ZonesLike = None, years: YearsLike = None
    ) -> pd.DataFrame:
        """zone, first_year, year, target, b, implausible: the B that leads to each local target."""
        from omphale.projection.engine import PLAUSIBLE_TRANSLATION

        self._require_scenario("translations")
        kept = self.extras("goals/")
        if not kept or by:
            raise InputError(
                "Translations are by zone: leave out --by."
                if kept
                else f"The run {self.name!r} has no local targets. Set calibration.estimates."
            )
        selection = self.select(None, zones)
        columns = {name: kept[name][:, selection.rows] for name in ("first_year", "target", "b")}
        frame = frames.by_year(selection.codes, kept["year"].tolist(), columns).dropna()
        chosen = choose_years(years, sorted(set(kept["year"].tolist())), "The list of targets")
        frame = frame[frame["year"].isin(chosen)].reset_index(drop=True)
        frame["implausible"] = frame["b"].abs() > PLAUSIBLE_TRANSLATION
        return frame[["zone", "first_year", "year", "target", "b", "implausible"]]

    def flows(
        self,
        by: str | None = None,
        zones: ZonesLike = None,
        years: YearsLike = None,
        detail: bool = False,
    ) -> pd.DataFrame:
        """origin, destination, year, flow; with `detail`, by sex and age. `zones` is either end.

        These are the moves of the `flows` model, before fading, transforms and calibration.
        """
        import pandas as pd

        self._require_scenario("flows")
        self.require_single_ages("The table `flows`")
        kept = self.extras("routes/")
        if not kept:
            raise InputError(f'The run {self.name!r} has no flows. Set migration.model = "flows".')
        routes, everyone, groups = Routes(**kept), self.select(), self.select(by)  # type: ignore[arg-type]
        links = groups.grouping
        ends = pd.DataFrame(
            {
                "row": groups.rows[links.zone],
                "code": np.array(groups.codes)[links.group],
                "weight": links.weight,
            }
        )
        pairs = pd.DataFrame({"from": routes.origin, "to": routes.destination}).reset_index(
            names="route"
        )
        pairs = pairs.merge(ends.set_axis(["from", "origin", "out"], axis=1))
        pairs = pairs.merge(ends.set_axis(["to", "destination", "in"], axis=1))
        wanted = self.select(by, zones).codes
        pairs = pairs[
            (pairs["origin"] != pairs["destination"])
            & (pairs["origin"].isin(wanted) | pairs["destination"].isin(wanted))
        ]
        route, weight = pairs["route"].to_numpy(), (pairs["out"] * pairs["in"]).to_numpy()
        parts = []
        for year in self.stored_years(years, flows=True):
            start = self.start(
                *(self.cells(name, everyone, [year])[0] for name in ("population", "births"))
            )
            part = pairs[["origin", "destination"]].assign(year=year)
            if detail:
                row, sex, age, movers = routes.movers_by_cell(start, year, route)
                part = part.iloc[row].assign(
                    sex=np.array(SEXES)[sex], age=age, flow=movers * weight[row]
                )
            else:
                part = part.assign(flow=routes.movers(start, year)[route] * weight)
            parts.append(part.groupby(list(part.columns[:-1]), as_index=False)["flow"].sum())
        frame = pd.concat(parts)
        return frame.sort_values(list(frame.columns[:-1]), ignore_index=True)

    def reference(self) -> Reference | None:
        """The reference quotients that the run started from, before loans and edits."""
        if not self.record.reference:
            return None
        with self.connect() as connection:
            reference = references.load(connection, self.record.reference)
        rows = {zone: row for row, zone in enumerate(reference.zones)}
        return reference.take(np.array([rows[zone] for zone in self.zones if zone in rows]))

    def sources(
        self, by: str | None = None, zones: ZonesLike = None, years: YearsLike = None
    ) -> pd.DataFrame:
        """By zone: the level and source of its reference quotients, and its own data's weights."""
        self._require_scenario("sources")
        reference = self.reference()
        if reference is None:
            raise InputError(f"The run {self.name!r} has no reference quotients to describe.")
        if by or years is not None:
            raise InputError("Sources are by zone, for one period: leave out --by and --year.")
        before_birthday = self.extras("hypotheses/").get("before_birthday")
        frame = ReferenceQuotients(reference, self.zones, (), before_birthday).diagnostics()
        return frame[frame["zone"].isin(self.select(None, zones).codes)].reset_index(drop=True)

    def members(self) -> list[tuple[str, str, float]]:
        """For each zone, the study's zones that it is made of: rows of zone, member and weight."""
        with self.connect() as connection:
            return runs.members(connection, self.record) or [
                (zone, zone, 1.0) for zone in self.zones
            ]

    def zone_names(self, by: str | None = None) -> dict[str, str]:
        """The name of each zone or group, by code; the code itself if it has none."""
        return {code: name or code for code, name in self.select(by).names.items()}

    def membership(self, by: str | None = None) -> pd.DataFrame:
        """zone, group, weight: how the run's zones make the groups of `by`."""
        import pandas as pd

        selection = self.select(by)
        links, codes = selection.grouping, np.array(list(self.zones))
        zone, group = codes[selection.rows[links.zone]], np.array(links.codes)[links.group]
        return pd.DataFrame({"zone": zone, "group": group, "weight": links.weight})

    def stored_years(self, years: YearsLike = None, *, flows: bool = False) -> list[int]:
        """Those asked for, checked. Tables of a year's `flows` stop before the horizon."""
        return choose_years(years, self.years[: -1 if flows else None], f"The run {self.name!r}")

    def _population(self, selection: Selection, years: Sequence[int]) -> pd.DataFrame:
        counts = self.stored_cells("population", selection, years)
        return frames.by_year(selection.codes, years, {"population": counts}, self.age_groups)

    def _events(self, selection: Selection, years: Sequence[int]) -> pd.DataFrame:
        born, deaths, migration = (
            self.stored_cells(name, selection, years) for name in ("births", "deaths", "migration")
        )
        births: Array = np.zeros(deaths.shape)
        births[:, :, WOMEN] = born
        values = {"births": births, "deaths": deaths, "net_migration": migration}
        return frames.by_year(selection.codes, years, values, self.age_groups)

    def _require_scenario(self, table: str) -> None:
        if self.simulated:
            raise InputError(
                f"The run {self.name!r} is a simulation, and only a run of one scenario has the "
                f"table `{table}`.\nExport `quantiles`, or the means of its draws: `population`, "
                "`components`, `events` or `indicators`."
            )

    def _quotients(self, selection: Selection, years: Sequence[int]) -> pd.DataFrame:
        self._require_scenario("quotients")
        if selection.by:
            raise InputError(
                "Quotients are set by zone, and cannot be summed: leave out --by. "
                "The table `events` has the counts of groups."
            )
        self.require_single_ages("The table `quotients`")
        rates = self.hypotheses(selection, years)
        assert rates is not None
        return frames.quotients(
            selection.codes, years, *rates, self.cells("quotients", selection, years)
        )
