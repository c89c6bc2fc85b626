"""What a backtest gives: its errors, their means, a file and a chart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from omphale.analysis.backtest import SHARE
from omphale.data.notices import Notice
from omphale.errors import InputError, suggestion
from omphale.files import PathLike
from omphale.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KEYS = ("base", "year", "ahead", "zone")


@dataclass(frozen=True, repr=False)
class Backtest:
    """`errors` has: method, base, year, ahead, zone, measure, projected, observed, error (in %)."""

    errors: pd.DataFrame
    notices: list[Notice]
    ends: Mapping[int, int]  # the last year scored, by base

    def __repr__(self) -> str:
        return self.summary().to_string(index=False, float_format="{:.2f}".format)

    @property
    def synthetic(self) -> bool:
        return any(said.code == "synthetic" for said in self.notices)

    @property
    def final(self) -> pd.DataFrame:
        """The errors of the last year of each projection."""
        return self.errors[self.errors["year"] == self.errors["base"].map(self.ends)]

    def summary(self, by: str | Sequence[str] = (), *, signed: bool = False) -> pd.DataFrame:
        """Mean absolute errors in percent: a row for each method, a column for each measure.

        They are those of each projection's last year, unless `by` has `year` or `ahead`. It may
        also have `base` and `zone`. `signed` gives the mean error instead, which shows a bias.
        """
        keys = [by] if isinstance(by, str) else list(dict.fromkeys(by))
        for key in keys:
            if key not in KEYS:
                raise InputError(f"Errors cannot be told apart by {key!r}. {suggestion(key, KEYS)}")
        rows = self.errors if {"year", "ahead"} & set(keys) else self.final
        errors = rows["error"] if signed else rows["error"].abs()
        method, measure = (
            rows[column].astype(pd.CategoricalDtype(self.errors[column].unique()))
            for column in ("method", "measure")
        )
        means = errors.groupby(
            [method, *(rows[key] for key in keys), measure], observed=True
        ).mean()
        table = means.unstack("measure").rename(columns=str).rename_axis(columns=None)
        return table.set_axis(list(table.columns), axis=1).reset_index().astype({"method": str})

    def export(self, path: PathLike | None, lang: str = "en") -> None:
        """Write `errors` as CSV, Parquet or xlsx; with no path, as CSV to standard output."""
        from omphale.publish.tables import write_table

        said = {f"notice {n}": each.text(lang) for n, each in enumerate(self.notices, 1)}
        metadata = {"version": __version__, **said}
        write_table(self.errors, path, lang, metadata=metadata, sheet="errors")

    def chart(self, path: PathLike | None = None, measure: str = SHARE, lang: str = "en") -> Figure:
        """The mean absolute error by years ahead. With a path, it is saved as PNG, SVG or PDF."""
        from omphale.publish.backtest_chart import draw
        from omphale.publish.style import save_figure

        measures = list(self.errors["measure"].unique())
        if measure not in measures:
            raise InputError(f"There is no measure {measure!r}. {suggestion(measure, measures)}")
        means, zones = self.summary("ahead"), self.errors["zone"].nunique()
        figure = draw(means, measure, dict(self.ends), zones, lang, synthetic=self.synthetic)
        if path is not None:
            save_figure(figure, path)
        return figure
