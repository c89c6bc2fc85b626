"""What growth would have been with one rate changed, or from another pyramid."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from omphale.analysis.decomposition import Behaviour, Effects, chain
from omphale.demography.conventions import Array, divide
from omphale.demography.indicators import life_expectancies_closed
from omphale.errors import InputError, suggestion

ChangeLike = str | Mapping[str, float]

# The range of each key. A shift is in children per woman, in years of life, or in people a year.
_RANGES: dict[str, dict[str, tuple[float, float]]] = {
    "fertility": {"scale": (0, 10), "level": (0, 15), "shift": (-15, 15)},
    "mortality": {"scale": (0, 100), "shift": (-30, 30)},
    "migration": {"scale": (-100, 100), "shift": (-1e8, 1e8)},
}


@dataclass(frozen=True)
class Change:
    """A change to one component in every year. The fields apply in their order."""

    year: int | None = None  # hold the component as it was in that year
    scale: float | None = None
    level: float | None = None  # of total fertility; each year keeps its age curve
    shift: float | None = None

    @classmethod
    def parse(cls, component: str, given: ChangeLike) -> "Change":
        """From a mapping, or from text.

        >>> Change.parse("mortality", "year=1980, shift=1")
        Change(year=1980, scale=None, level=None, shift=1.0)
        """
        pairs: list[tuple[str, str | float]]
        if isinstance(given, Mapping):
            pairs = list(given.items())
        else:
            pairs = [part.partition("=")[::2] for part in str(given).split(",")]
        where = f"--{component} {str(given)[:80]}"
        if not pairs or any(value == "" for _, value in pairs):
            raise InputError(
                f"{where}: write KEY=NUMBER, as in scale=1.05 or year=1980,shift=0.1, "
                "with a decimal point."
            )
        found = {str(key).strip(): _number(component, key, value, where) for key, value in pairs}
        if len(found) < len(pairs) or {"scale", "level"} <= found.keys():
            raise InputError(f"{where}: one key undoes another. Keep one of them.")
        year = found.pop("year", None)
        return cls(None if year is None else int(year), **found)


def _number(component: str, key: object, value: str | float, where: str) -> float:
    ranges = {"year": (0, 9999), **_RANGES[component]}
    name = str(key).strip()
    if name not in ranges:
        raise InputError(f"{where}: there is no key {name[:40]!r}. {suggestion(name, ranges)}")
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    low, high = ranges[name]
    if not low <= number <= high or (name == "year" and number % 1):
        wanted = "a year" if name == "year" else f"a number from {low:,.0f} to {high:,.0f}"
        raise InputError(f"{where}: {name} must be {wanted}.")
    return number


def what_if(
    population: Array,
    years: Iterable[Behaviour],
    changes: Mapping[str, Change],
    held: Mapping[int, Behaviour],
    arrivals: Array,
    pyramid: Array | None = None,
) -> Effects:
    """The `actual` growth, what each change adds to it in turn, and the `total` with them all.

    `changes` is by component, and `held` has the years that they name. `arrivals` is the share of
    a shift in migration that each cell takes. `pyramid` replaces `population` as the start.
    """
    starts = [population] if pyramid is None else [population, pyramid]

    def steps(real: Behaviour) -> list[Behaviour]:
        found = [real] * len(starts)
        for component, change in changes.items():
            source = real if change.year is None else held[change.year]
            found.append(_changed(found[-1], source, component, change, arrivals))
        return found

    changed = [*(["pyramid"] if pyramid is not None else []), *changes]
    names = ["actual", *(f"{name}_change" for name in changed)]
    return chain(names, starts + starts[-1:] * len(changes), map(steps, years))


def _changed(
    behaviour: Behaviour, source: Behaviour, component: str, change: Change, arrivals: Array
) -> Behaviour:
    scale = 1.0 if change.scale is None else change.scale
    if component == "fertility":
        return replace(behaviour, fertility=_fertility(source.fertility * scale, change))
    if component == "mortality":
        mortality = np.minimum(1, source.mortality * scale)
        return replace(behaviour, mortality=lengthen_life(mortality, change.shift or 0))
    migration = source.migration * scale + (change.shift or 0) * arrivals
    # An adjustment corrects one year's count: it is scaled with migration, but never repeated.
    kept = source.adjustment if change.year is None else None
    adjustment = None if kept is None else kept * scale
    return replace(behaviour, migration=migration, adjustment=adjustment)


def _fertility(rates: Array, change: Change) -> Array:
    total = rates.sum(axis=-1, keepdims=True)
    wanted = np.full(total.shape, total if change.level is None else change.level)
    wanted += change.shift or 0
    if wanted.min() < 0:
        raise InputError(
            f"--fertility shift={change.shift:g} leaves {wanted.min():.2f} children per woman. "
            "Use a smaller shift, or scale=0 for no births."
        )
    if ((total == 0) & (wanted > 0)).any():
        raise InputError(
            "--fertility: a year with no births has no age curve to raise. "
            "Hold another year's curve with year=, and do not scale it by 0."
        )
    return rates * divide(wanted, total)


def lengthen_life(mortality: Array, years: float) -> Array:
    """Each table times the one factor that adds `years` to its life expectancy at birth."""
    if not years:
        return mortality

    def scaled(log_factor: Array) -> Array:
        return np.minimum(1, mortality * np.exp(log_factor)[..., None])

    def expectancy(log_factor: Array) -> Array:
        return life_expectancies_closed(scaled(log_factor), (0,))[..., 0]

    log_factor = np.zeros(mortality.shape[:-1])
    target = expectancy(log_factor) + years
    for _ in range(30):  # Newton's method
        reached = expectancy(log_factor)
        if np.abs(reached - target).max() < 1e-8:
            return scaled(log_factor)
        slope = (reached - expectancy(log_factor + 1e-5)) / 1e-5
        log_factor += divide(reached - target, slope).clip(-1, 1)
    raise InputError(
        f"--mortality shift={years:g} asks for a life expectancy that no multiple of the table "
        f"gives ({target.min():.0f} to {target.max():.0f} years). Use a smaller shift."
    )
