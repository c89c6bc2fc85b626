"""Deriving reference quotients on request, with their diagnostics."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from omphale.api import frames
from omphale.api.base import StudyBase
from omphale.api.projecting.inputs import Inputs
from omphale.api.selection import find_zone
from omphale.data.notices import Notice, notice
from omphale.demography.conventions import Array, divide
from omphale.demography.indicators import longevity
from omphale.quotients.reference import Reference
from omphale.readers.scenario import load_scenario
from omphale.store import references

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class ReferenceQuotients:
    arrays: Reference
    names: Mapping[str, str]
    notices: tuple[Notice, ...]
    before_birthday: Array | None

    @property
    def period(self) -> tuple[int, int]:
        return self.arrays.period

    def quotients(self) -> pd.DataFrame:
        """zone, year, component, sex, age, value; the year is the period's last."""
        found = self.arrays
        values = (found.fertility[None], found.mortality[None], found.migration[None])
        return frames.quotients(found.zones, [found.period[1]], *values)

    def diagnostics(self) -> pd.DataFrame:
        """By zone: each component's level and source, and the weight of the zone's own data."""
        import pandas as pd

        found = self.arrays
        life = longevity(found.mortality, self.before_birthday)
        moved = (found.migration * found.exposure).sum(axis=(1, 2))
        return pd.DataFrame(
            {
                "zone": found.zones,
                "name": [self.names[zone] for zone in found.zones],
                "tfr": found.fertility.sum(axis=1),
                "fertility_source": found.fertility_source,
                "life_expectancy_f": life["life_expectancy_f"],
                "life_expectancy_m": life["life_expectancy_m"],
                "mortality_source": found.mortality_source,
                "net_migration": moved,
                "migration_rate": divide(1000 * moved, found.exposure.sum(axis=(1, 2))),
                "migration_source": found.migration_source,
                "years": found.migration_years.astype(int),
                "profile_weight": found.profile_weight,
                "level_weight": found.level_weight,
            }
        )


class Referencing(StudyBase):
    def reference(
        self,
        period: tuple[int, int] | None = None,
        smoothing: str | None = None,
        *,
        zones: Mapping[str, Any] | None = None,
    ) -> ReferenceQuotients:
        """Derive and store reference quotients. `zones` has the keys of a scenario's `[zones]`."""
        keys = {"migration": {"period": period, "smoothing": smoothing}, "zones": zones}
        scenario, label = (
            load_scenario({"base": period and period[1], **keys}).scenario,
            "Reference",
        )
        with self.connect(write=True) as connection:
            inputs = Inputs(connection)
            territory = inputs.territory(scenario, label)
            key, reference, used = inputs.reference(scenario, label)
            references.save(connection, key, reference, used)
            central = inputs.nationals.get("central")
            notices = (
                *([notice("synthetic")] * self.synthetic),
                *territory.notices,
                *reference.notices,
            )
        if only := scenario.zones.only:
            kept = {find_zone(zone, territory.names, "The territory") for zone in only}
            reference = reference.take(np.flatnonzero([zone in kept for zone in reference.zones]))
        return ReferenceQuotients(
            reference, territory.names, notices, central.trend.before_birthday if central else None
        )
