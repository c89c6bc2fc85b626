"""Round class breaks, and ColorBrewer's colours that colour-blind readers can tell apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgb

from omphale.demography.conventions import Array, Integers
from omphale.errors import InputError
from omphale.publish.numbers import number

MOST_BREAKS = 11
_AUTOMATIC_BREAKS = 6
_DIGITS = 9  # beyond these decimals, a value is rounding error
_NEUTRAL = "#e9e6df"
_LABELS = {
    "en": ("Under {}", "{} to under {}", "{} or more", "All zones"),
    "fr": ("Moins de {}", "De {} à moins de {}", "{} ou plus", "Toutes les zones"),
}


@dataclass(frozen=True)
class Classes:
    """Classes from the lowest up. A value written as a break is in the class above it."""

    breaks: tuple[float, ...]
    colours: tuple[str, ...]  # one more than the breaks
    decimals: int  # of the values, which are classed as they are written

    @property
    def borders(self) -> tuple[str, ...]:
        """For each class, a line that shows between two of its zones."""
        return tuple("#dfe5ec" if is_dark(colour) else "#55606e" for colour in self.colours)

    def index(self, values: Array) -> Integers:
        """The class of each value, and -1 where there is none."""
        found = np.searchsorted(self.breaks, np.round(values, self.decimals), side="right")
        return np.where(np.isfinite(values), found, -1)

    def labels(self, lang: str) -> list[str]:
        """
        >>> classify(np.array([1.0]), breaks=[1.5, 2]).labels("fr")
        ['Moins de 1,5', 'De 1,5 à moins de 2,0', '2,0 ou plus']
        """
        under, between, over, only = _LABELS[lang]
        if not self.breaks:
            return [only]
        ends = [number(value, _decimals(self.breaks), lang) for value in self.breaks]
        middle = [between.format(*pair) for pair in pairwise(ends)]
        return [under.format(ends[0]), *middle, over.format(ends[-1])]


def classify(
    values: Array,
    signed: bool = False,
    breaks: Sequence[float] | None = None,
    decimals: int = _DIGITS,
) -> Classes:
    """Classes for values of any shape: give those of every year to hold the classes fixed.

    The values are to be written with `decimals`, or with those of the breaks if they have more.

    >>> classify(np.linspace(18, 43, 100)).breaks
    (20.0, 25.0, 30.0, 35.0, 40.0)
    >>> classify(np.linspace(-0.7, 0.5, 100), signed=True).breaks
    (-0.6, -0.4, -0.2, 0.0, 0.2, 0.4)
    """
    known = np.round(values[np.isfinite(values)], _DIGITS)
    chosen = _round_breaks(known, signed, decimals) if breaks is None else _checked(breaks)
    decimals = max(decimals, _decimals(chosen))
    if signed:
        # Given breaks take the same colours whatever the values, so that two maps compare.
        return Classes(chosen, _diverging(chosen, known if breaks is None else known[:0]), decimals)
    return Classes(chosen, _ramp("YlGnBu", 0.1, 0.88, len(chosen) + 1), decimals)


def is_dark(colour: str) -> bool:
    return bool(np.dot(to_rgb(colour), (0.3, 0.59, 0.11)) < 0.53)


def _decimals(breaks: Sequence[float]) -> int:
    """How many it takes to write them."""
    return next((n for n in range(_DIGITS) if all(round(b, n) == b for b in breaks)), _DIGITS)


def _checked(breaks: Sequence[float]) -> tuple[float, ...]:
    chosen = tuple(float(value) for value in breaks)
    rising = np.isfinite(chosen).all() and (np.diff(chosen) > 0).all()
    if not rising or not 1 <= len(chosen) <= MOST_BREAKS:
        raise InputError(
            f"The class breaks {list(chosen)} cannot be used. "
            f"Give 1 to {MOST_BREAKS} numbers in rising order, as in --breaks=-0.5,0,0.5."
        )
    return chosen


def _round_breaks(values: Array, signed: bool, decimals: int) -> tuple[float, ...]:
    if not values.size or values.min() == values.max():
        return ()
    # The open classes at the ends take the outliers, which would leave the others one colour.
    tail = np.clip(2 / values.size, 0.04, 0.12)
    low, high = np.quantile(values, [tail, 1 - tail])
    if low == high:
        low, high = values.min(), values.max()
    crosses = signed and values.min() < 0 <= values.max()
    if crosses:  # as far on each side, or the outliers of the shorter one would stay pale
        reach = max(-low, high)
        candidates = _steps(max(-reach, values.min()), min(reach, values.max()), decimals)
    elif low > 0 and high > 10 * low:
        candidates = _ladder(low, high)
    else:
        candidates = _steps(low, high, decimals)
    kept = {float(f"{value:.12g}") + 0.0 for value in candidates}
    return tuple(sorted(value for value in kept if values.min() < value <= values.max()))


def _steps(low: float, high: float, decimals: int) -> Array:
    """The multiples of the smallest round step that gives few enough breaks."""
    unit = 10 ** np.floor(np.log10((high - low) / (_AUTOMATIC_BREAKS + 1)))
    quarters = [2.5] if round(2.5 * unit, decimals) == round(2.5 * unit, _DIGITS + 1) else []
    steps = (unit * factor for factor in (1, 2, *quarters, 5, 10))
    multiples = (np.arange(np.ceil(low / s), np.floor(high / s) + 1) * s for s in steps)
    return next(found for found in multiples if len(found) <= _AUTOMATIC_BREAKS + 1)


def _ladder(low: float, high: float) -> Array:
    """Breaks that grow by a near-constant ratio, for sizes such as populations."""
    decades = 10 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    for rungs in ((1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)):
        ladder = np.outer(decades, rungs).ravel()
        ladder = ladder[(low <= ladder) & (ladder <= high * 1.25)]
        if len(ladder) <= _AUTOMATIC_BREAKS:
            break
    return ladder[-_AUTOMATIC_BREAKS:]


def _diverging(breaks: tuple[float, ...], values: Array) -> tuple[str, ...]:
    """Blue below zero and red above, equally dark at equal ranks; grey for a class with both."""
    below, above = sum(end <= 0 for end in breaks), sum(start >= 0 for start in breaks)
    if 0 not in breaks and values.size:  # the class around zero may hold one sign only
        below += bool(values.max() < 0)
        above += bool(values.min() > 0)
    ranks = max(below, above, 2)
    blues, reds = _ramp("RdBu", 0.62, 0.92, ranks), _ramp("RdBu", 0.39, 0.09, ranks)
    neutral = (_NEUTRAL,) * (len(breaks) + 1 - below - above)
    return (*reversed(blues[:below]), *neutral, *reds[:above])


def _ramp(name: str, first: float, last: float, count: int) -> tuple[str, ...]:
    stops = np.linspace(first, last, count) if count > 1 else [(first + last) / 2]
    return tuple(to_hex(colormaps[name](stop)) for stop in stops)
