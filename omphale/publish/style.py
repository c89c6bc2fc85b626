"""What every chart shares: colours, fonts, a reader's numbers, and text that stays text.

with styled():
    figure, axes = new_chart("Title", "Subtitle", "Source")
    localise(axes.yaxis, "fr")
save_figure(figure, "chart.png")
"""

import io
import textwrap
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter

from omphale.errors import InputError
from omphale.files import PathLike, whole_file
from omphale.publish.numbers import number, printable

INK, GREY, RULE, GRID, ALERT = "#1b2430", "#55606e", "#c5cbd3", "#e3e6ea", "#9c3d00"
# After Okabe and Ito: colour-blind readers can tell them apart.
SERIES = ("#1f4e8c", "#d55e00", "#009e73", "#cc79a7", "#56b4e9", "#e69f00", "#6b4c9a", "#7b8490")
GAIN, LOSS = "#c94741", "#3783bb"  # as on the maps: red above zero, blue below
PICTURES = (".png", ".svg", ".pdf")
_MARGIN = 14.0  # points


class Chart(Figure):
    """A figure that a notebook shows with no need for pyplot."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        with styled():
            self.savefig(picture, format="png", dpi=100)
        return picture.getvalue()


def styled() -> AbstractContextManager[None]:
    """Draw inside this block. It leaves the user's own matplotlib settings as they were."""
    return matplotlib.style.context(_settings(), after_reset=True)


def new_chart(
    title: str,
    subtitle: str = "",
    source: str = "",
    *,
    alert: str = "",
    size: tuple[float, float] = (8.0, 5.0),
) -> tuple[Chart, Axes]:
    """A headed figure of `size` inches, and its axes. `alert` says that data are synthetic."""
    figure, width, height = Chart(figsize=size), size[0] * 72, size[1] * 72

    def write(text: str, points: float, top: float | None, **style: Any) -> float:
        """Set a paragraph under `top`, or at the foot; return its height."""
        lines = wrapped(text, int((width - 2 * _MARGIN) / (0.56 * points)), most=3)
        if not lines:
            return 0
        y, side = (_MARGIN / 2, "bottom") if top is None else (height - top, "top")
        figure.text(_MARGIN / width, y / height, lines, size=points, va=side, **style)
        return (lines.count("\n") + 1) * points * 1.2 + 3

    top = _MARGIN
    top += write(title, 13, top, weight="bold")
    top += write(subtitle, 10, top, color=GREY)
    top += write(alert, 10, top, color=ALERT, weight="bold")
    foot = write(source, 8, None, color=GREY) + _MARGIN
    side = _MARGIN / width
    room = (side, foot / height, 1 - 2 * side, 1 - (top + foot + 4) / height)
    figure.set_layout_engine("constrained", rect=room)
    return figure, figure.add_subplot()


def wrapped(text: str, letters: int, most: int = 2) -> str:
    r"""A user's text on at most `most` lines, without control characters.

    >>> wrapped("Alpes\x00de Haute Provence", 12)
    'Alpes de\nHaute…'
    """
    return textwrap.fill(printable(text), letters, max_lines=most, placeholder="…")


def localise(axis: Axis, lang: str, *, signed: bool = False, absolute: bool = False) -> None:
    """Write an axis's numbers as that language does, with the decimals that its ticks need."""

    def written(value: float, _: int) -> str:
        ticks = axis.get_majorticklocs()
        exact = (n for n in range(9) if all(abs(round(t, n) - t) < 1e-9 for t in ticks))
        return number(abs(value) if absolute else value, next(exact, 9), lang, signed=signed)

    axis.set_major_formatter(FuncFormatter(written))


def picture_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in PICTURES:
        raise InputError(f"{path} is not the name of a chart. End it in {', '.join(PICTURES)}.")
    return suffix[1:]


def save_figure(figure: Figure, path: PathLike, dpi: int = 200) -> Path:
    """PNG, SVG or PDF, by extension. The same figure gives the same bytes."""
    kind = picture_format(path)
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind, {})
    with whole_file(path) as draft, styled():
        figure.savefig(draft, format=kind, dpi=dpi, metadata=undated)
    return Path(path)


@cache
def _settings() -> dict[str, Any]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = [name for name in ("Arial", "Liberation Sans") if name in installed]
    return {
        "font.family": [*fonts, "DejaVu Sans", "sans-serif"],
        "font.size": 9.5,
        "text.color": INK,
        "text.parse_math": False,  # a name with dollar signs is not a formula
        "axes.prop_cycle": cycler(color=SERIES),
        "axes.edgecolor": GREY,
        "axes.labelcolor": GREY,
        "axes.linewidth": 0.6,
        "axes.axisbelow": True,
        "axes.grid": True,
        "axes.grid.axis": "y",
        **{f"axes.spines.{side}": False for side in ("left", "top", "right")},
        "grid.color": GRID,
        "grid.linewidth": 0.6,
        "xtick.color": GREY,
        "ytick.color": GREY,
        "ytick.major.size": 0,
        "legend.frameon": False,
        "hatch.linewidth": 0.5,
        "svg.fonttype": "none",
        "svg.hashsalt": "omphale",
        "pdf.fonttype": 42,
    }
