"""The result of a decomposition, as a table or a chart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from omphale.analysis.decomposition import Effects
from omphale.api import frames
from omphale.data.notices import Notice
from omphale.demography.conventions import SEXES
from omphale.errors import InputError
from omphale.files import PathLike

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Decomposition:
    start: int
    end: int
    names: Mapping[str, str]  # of the zones, by code
    ages: tuple[int, ...]  # the first of each group
    effects: Effects
    source: Notice
    settings: tuple[Notice, ...]  # the frozen rates, or the changes of a counterfactual
    notices: tuple[Notice, ...]

    def table(self, *, sexes: bool = False, detail: bool = False) -> pd.DataFrame:
        """zone, effect, [sex,] [age,] value, in people. `age` is the first of its group.

        `detail` adds the births, deaths and net_migration through which each effect works.
        """
        effects, growth = self.effects, self.effects.growth
        axes: dict[str, Sequence[Any]] = {"zone": list(self.names), "effect": effects.names}
        axes |= {"sex": SEXES} if sexes else {}
        axes |= {"age": self.ages} if len(self.ages) > 1 else {}
        values = {"value": growth if sexes else growth.sum(axis=2)}
        if detail:
            if len(axes) > 2:
                raise InputError("--detail is for all ages and both sexes together. Ask apart.")
            values |= {"births": effects.births, "deaths": effects.deaths}
            values["net_migration"] = effects.net_migration.round(6) + 0.0  # no rounding dust
        return frames.tidy(axes, {name: array.swapaxes(0, 1) for name, array in values.items()})

    def chart(self, lang: str = "en", *, sexes: bool = False) -> Figure:
        """A waterfall for each zone; with age groups, stacked bars."""
        from omphale.publish.waterfall import Growth, draw_growth

        growth = self.effects.growth
        content = Growth(
            (self.start, self.end),
            self.names,
            self.effects.names,
            self.ages,
            growth if sexes else growth.sum(axis=2, keepdims=True),
            (self.source, *self.settings),
            self.notices,
        )
        return draw_growth(content, lang)

    def write(
        self,
        path: PathLike | None = None,
        lang: str = "en",
        *,
        sexes: bool = False,
        detail: bool = False,
    ) -> None:
        """A table (CSV, Parquet, xlsx) or a chart (PNG, SVG, PDF); by default, CSV to stdout."""
        from omphale.publish.tables import FORMATS, write_table

        if path is None or Path(path).suffix.lower() in FORMATS:
            about = {"from": str(self.start), "to": str(self.end)}
            about |= described(lang, self.source, self.settings, self.notices)
            table = self.table(sexes=sexes, detail=detail)
            write_table(table, path, lang, metadata=about, sheet="decomposition")
            return
        from omphale.publish.style import PICTURES, save_figure

        if Path(path).suffix.lower() not in PICTURES:
            raise InputError(
                f"Cannot tell how to write {path}. End its name in {', '.join(FORMATS)} for a "
                f"table, or in {', '.join(PICTURES)} for a chart."
            )
        if detail:
            raise InputError("--detail is for tables. Leave it out, or write a .csv file.")
        save_figure(self.chart(lang, sexes=sexes), path)


def described(
    lang: str, source: Notice, settings: Sequence[Notice], notices: Sequence[Notice]
) -> dict[str, str]:
    """A table's metadata."""
    about = {"source": " ".join(said.text(lang) for said in (source, *settings))}
    return about | {f"warning {n}": said.text(lang) for n, said in enumerate(notices, 1)}
