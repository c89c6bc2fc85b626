"""Arrays as tidy DataFrames."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from omphale.demography.conventions import AGES, FERTILE, SEXES, Array

if TYPE_CHECKING:
    import pandas as pd


def tidy(axes: Mapping[str, Sequence[Any]], values: Mapping[str, Array]) -> pd.DataFrame:
    """A row for each combination of the labels of `axes`, which are the axes of every array."""
    import pandas as pd

    places = np.indices([len(labels) for labels in axes.values()], dtype=np.int32)
    columns = {
        name: pd.Index(list(labels)).take(place.ravel())
        for (name, labels), place in zip(axes.items(), places, strict=True)
    }
    return pd.DataFrame(
        columns | {name: array.ravel() for name, array in values.items()}, copy=False
    )


def by_year(
    zones: Sequence[str],
    years: Sequence[int],
    values: Mapping[str, Array],
    age_groups: Sequence[str] = (),
) -> pd.DataFrame:
    """From arrays `(year, zone)`, or `(year, zone, sex, age)`."""
    axes: dict[str, Sequence[Any]] = {"zone": zones, "year": years}
    if next(iter(values.values())).ndim == 4:
        axes |= {"sex": SEXES, "age": age_groups or range(AGES)}
    return tidy(axes, {name: array.swapaxes(0, 1) for name, array in values.items()})


def quotients(
    zones: Sequence[str], years: Sequence[int], fertility: Array, mortality: Array, migration: Array
) -> pd.DataFrame:
    """The `quotients` table, from arrays whose first two axes are year and zone."""
    import pandas as pd

    labels = [("fertility", "F", age) for age in range(AGES)[FERTILE]]
    labels += [
        (c, sex, age) for c in ("mortality", "migration") for sex in SEXES for age in range(AGES)
    ]
    flat = [
        part.reshape(len(years), len(zones), -1)
        for part in (fertility[..., FERTILE], mortality, migration)
    ]
    values = np.concatenate(flat, axis=-1).swapaxes(0, 1)
    frame = tidy({"zone": zones, "year": years, "cell": range(len(labels))}, {"value": values})
    cells = pd.DataFrame(labels, columns=["component", "sex", "age"]).take(frame.pop("cell"))
    return pd.concat(
        [frame[["zone", "year"]], cells.reset_index(drop=True), frame["value"]], axis=1
    )
