"""The tables of `omphale derive`."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from omphale.analysis.measures import HOMES, SCHOOL_AGES, VALUE
from omphale.analysis.schooling import LEVELS, SCHOOLS
from omphale.api import frames
from omphale.api.derived.derivation import Derivation
from omphale.api.derived.recipes import given
from omphale.api.exporting import PYRAMIDS_AT_ONCE
from omphale.api.selection import Selection
from omphale.errors import InputError, suggestion

if TYPE_CHECKING:
    import pandas as pd

MEASURES = {
    "cells": (VALUE,),
    "totals": (VALUE, "share"),
    "homes": HOMES,
    "schools": (*SCHOOL_AGES, *LEVELS),
}


def measures_of(table: str, has_rates: bool) -> tuple[str, ...]:
    if table not in MEASURES:
        raise InputError(f"There is no table {table[:80]!r}. {suggestion(table, MEASURES)}")
    return MEASURES[table] if has_rates else tuple(SCHOOL_AGES)


@dataclass(frozen=True)
class DerivedTable:
    derivation: Derivation
    table: str
    selections: list[Selection]
    years: list[int]
    since: int | None
    quantiles: bool

    def parts(self) -> Iterator[pd.DataFrame]:
        """Cells come in blocks of zones, so that memory does not grow with them."""
        made, years = self.derivation, self.years
        for selection in self.selections:
            if self.quantiles:
                yield made.quantiles(selection, years, made.measures, since=self.since).dropna()
            elif self.table == "cells":
                for block in selection.blocks(max(1, PYRAMIDS_AT_ONCE // len(years))):
                    yield frames.by_year(block.codes, years, {VALUE: made.cells(block, years)})
            elif self.table == "schools":
                yield self._schools(selection)
            else:
                values = made.values(selection, years, self.since)
                yield frames.by_year(selection.codes, years, values)

    def metadata(self, lang: str) -> dict[str, str]:
        """The settings and the notices, for the formats that carry them."""
        recipe, by = self.derivation.recipe, self.selections[0].by
        described = {"table": self.table} | ({"zoning": by} if by else {})
        if recipe:
            described["derivation"] = json.dumps(given(recipe.keys), ensure_ascii=False)
        notes = enumerate(self.derivation.notices, 1)
        return described | {f"note {n}": said.text(lang) for n, said in notes}

    def _schools(self, selection: Selection) -> pd.DataFrame:
        values = self.derivation.values(selection, self.years)
        columns = {"school_age": "school_age_"} | ({"pupils": ""} if self.derivation.recipe else {})
        levels = list(LEVELS if self.derivation.recipe else SCHOOLS)
        blank = np.full((len(self.years), len(selection.codes)), np.nan)
        return frames.tidy(
            {"zone": selection.codes, "year": self.years, "level": levels},
            {
                column: np.array([values.get(prefix + level, blank) for level in levels]).T
                for column, prefix in columns.items()
            },
        )
