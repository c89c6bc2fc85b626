"""Recompute one of Insee's national projections, and compare with what it publishes."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from omphale.errors import InputError
from omphale.files import PathLike

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Replayed:
    """A replay's results. Gaps are in persons: the replay less the workbook."""

    open_age: int
    population: pd.DataFrame  # zone (`total`), year, sex, age, population
    # For each year that the workbook publishes: year, population, published, gap, and
    # largest_cell_gap (unsigned, by sex and age below the open one)
    gaps: pd.DataFrame


def replay(workbook: PathLike) -> Replayed:
    """Project from a workbook's base and hypotheses alone. Needs no study."""
    import numpy as np
    import pandas as pd

    from omphale.demography.conventions import SEXES
    from omphale.projection.replay import replay as recompute
    from omphale.readers.containers import container
    from omphale.readers.insee.national import is_national, read_trend
    from omphale.readers.workbook import Workbook

    path = Path(workbook)
    trend = None
    if container(path, path.name) in ("xlsx", "xlsb", "xls", "ods"):
        with Workbook(path) as book:
            trend = read_trend(book) if is_national(book) else None
    if trend is None:
        raise InputError(
            f"{path.name} is not the workbook of a national projection.\n"
            "Give one of Insee's scenarios, such as 00_central.xlsx."
        )
    computed = recompute(trend).population
    year, sex, age = np.indices(computed.shape).reshape(3, -1)
    population = pd.DataFrame(
        {
            "zone": "total",
            "year": trend.base_year + year,
            "sex": np.array(SEXES)[sex],
            "age": age,
            "population": computed.ravel(),
        }
    )
    published = trend.population[trend.base_year - trend.first_year :]
    gaps = pd.DataFrame(
        {
            "year": trend.base_year + np.arange(len(computed)),
            "population": computed.sum(axis=(1, 2)),
            "published": published.sum(axis=(1, 2)),
            "gap": (computed - published).sum(axis=(1, 2)),
            "largest_cell_gap": np.abs(computed - published)[..., :-1].max(axis=(1, 2)),
        }
    )
    gaps = gaps.dropna().reset_index(drop=True)
    return Replayed(computed.shape[-1] - 1, population, gaps)
