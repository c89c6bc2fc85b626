"""Indicators from counts. For a group of zones, sum the counts first: never average indicators."""

from collections.abc import Sequence

import numpy as np

from omphale.demography.conventions import AGES, FERTILE, MEN, OLDEST, WOMEN, Array, divide
from omphale.demography.life_table import life_expectancies

_AGE = np.arange(AGES)
LIFE_AGES = {"": 0, "_60": 60, "_65": 65}
# The indicators of `structure` that age groups give exactly, if some start at these ages
BOUNDS: dict[str, tuple[int, ...]] = {
    "population": (),
    "sex_ratio": (),
    **dict.fromkeys(("population_under_20", "share_under_20"), (20,)),
    **dict.fromkeys(("population_20_64", "old_age_ratio"), (20, 65)),
    **dict.fromkeys(("population_65_plus", "share_65_plus"), (65,)),
    **dict.fromkeys(("population_75_plus", "share_75_plus"), (75,)),
    "population_85_plus": (85,),
}


def structure(population: Array) -> dict[str, Array]:
    """Size and age structure of pyramids `(..., sex, age)`. Shares are in percent."""
    by_age = population.sum(axis=-2)
    total = by_age.sum(axis=-1)
    young, old = by_age[..., :20].sum(axis=-1), by_age[..., 65:].sum(axis=-1)
    oldest = by_age[..., 75:].sum(axis=-1)
    men, women = population[..., MEN, :].sum(axis=-1), population[..., WOMEN, :].sum(axis=-1)
    return {
        "population": total,
        "population_under_20": young,
        "population_20_64": by_age[..., 20:65].sum(axis=-1),
        "population_65_plus": old,
        "population_75_plus": oldest,
        "population_85_plus": by_age[..., 85:].sum(axis=-1),
        "share_under_20": divide(100 * young, total, np.nan),
        "share_65_plus": divide(100 * old, total, np.nan),
        "share_75_plus": divide(100 * oldest, total, np.nan),
        "old_age_ratio": divide(100 * old, by_age[..., 20:65].sum(axis=-1), np.nan),
        "sex_ratio": divide(100 * men, women, np.nan),
        "mean_age": divide(by_age @ (np.arange(by_age.shape[-1]) + 0.5), total, np.nan),
        "median_age": median_age(by_age),
    }


def median_age(by_age: Array) -> Array:
    """The exact age that halves a population, with people spread evenly within each year of age.

    >>> float(median_age(np.array([10.0, 20, 10])))
    1.5
    """
    cumulated = np.cumsum(by_age, axis=-1)
    half = cumulated[..., -1:] / 2
    age = (cumulated < half).sum(axis=-1, keepdims=True)
    within = np.take_along_axis(by_age, age, -1)
    above = np.take_along_axis(cumulated, age, -1) - half
    return (age + 1 - divide(above, within, np.nan))[..., 0]


def fertility(rates: Array) -> dict[str, Array]:
    """From rates `(..., age)` by age reached, which is the mothers' mean exact age."""
    total = rates.sum(axis=-1)
    mean = divide(rates @ _AGE[: rates.shape[-1]], total, np.nan)
    return {"tfr": total, "mean_age_childbearing": mean}


def completed_fertility(rates: Array) -> Array:
    """From rates `(year, ..., age)` of successive years: that of the women who reach 50 in each.

    It is NaN for the women who were over 15 in the first year.
    """
    span = FERTILE.stop - FERTILE.start - 1
    completed = np.full(rates.shape[:-1], np.nan)
    if (cohorts := len(rates) - span) > 0:
        parts = [rates[k : k + cohorts, ..., FERTILE.start + k] for k in range(span + 1)]
        completed[span:] = np.sum(parts, axis=0)
    return completed


def life_expectancies_closed(
    mortality: Array, ages: Sequence[int], before_birthday: Array | None = None
) -> Array:
    """`life_expectancies` of quotients that end in an open age, whose quotient holds to 120."""
    widths = [(0, 0)] * (mortality.ndim - 1) + [(0, OLDEST + 1 - mortality.shape[-1])]
    return life_expectancies(np.pad(mortality, widths, mode="edge"), ages, before_birthday)


def longevity(mortality: Array, before_birthday: Array | None = None) -> dict[str, Array]:
    """Life expectancy by sex at 0, 60 and 65, from quotients `(..., sex, age)`."""
    years = life_expectancies_closed(mortality, tuple(LIFE_AGES.values()), before_birthday)
    return {
        f"life_expectancy{suffix}_{letter}": years[..., sex, index]
        for index, suffix in enumerate(LIFE_AGES)
        for sex, letter in ((WOMEN, "f"), (MEN, "m"))
    }


def crude_rates(
    population: Array, births: Array, deaths: Array, migration: Array, adjustment: Array
) -> dict[str, Array]:
    """Events of the year per 1,000 of its mean population."""
    mean = population + (births - deaths + migration + adjustment) / 2
    events = {"birth_rate": births, "death_rate": deaths, "migration_rate": migration}
    return {name: divide(1000 * count, mean, np.nan) for name, count in events.items()}


def growth(first: Array, last: Array, natural: Array, years: Array | int) -> dict[str, Array]:
    """Mean yearly growth in percent, shared between the natural increase and all the rest.

    >>> parts = growth(np.array(100.0), np.array(121.0), np.array(14.0), 2)
    >>> [round(float(part), 2) for part in parts.values()]
    [10.0, 6.67, 3.33]
    """
    span = np.where(np.asarray(years) > 0, years, np.nan)
    change = divide(last - first, first, np.nan)
    steady = np.abs(change) < 1e-9
    rate = np.where(steady, change / span, (1 + change) ** (1 / span) - 1)
    per_change = np.where(steady, 1 / span, rate / np.where(steady, 1, change))
    by_nature = per_change * divide(natural, first, np.nan)
    return {
        "growth": 100 * rate,
        "natural_growth": 100 * by_nature,
        "migratory_growth": 100 * (rate - by_nature),
    }
