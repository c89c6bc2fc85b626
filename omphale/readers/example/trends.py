"""The example's seven national projections, which carry on from the sum of its zones."""

import numpy as np

from omphale.demography.conventions import OMEGA, Array, close_ages, divide
from omphale.demography.life_table import BEFORE_BIRTHDAY
from omphale.demography.step import advance, at_risk, mean_women
from omphale.demography.trend import Trend
from omphale.readers.example import profiles
from omphale.readers.example.history import BASE, FIRST_YEAR, History

_FUTURE = np.arange(BASE, 2121)
# Total fertility from 2035; the pace of the fall in mortality to 2070; net migration a year.
_HYPOTHESES = {
    "central": (1.7, 0.9, 90_000),
    "fertility-high": (1.9, 0.9, 90_000),
    "fertility-low": (1.5, 0.9, 90_000),
    "life-expectancy-high": (1.7, 1.5, 90_000),
    "life-expectancy-low": (1.7, 0.3, 90_000),
    "migration-high": (1.7, 0.9, 140_000),
    "migration-low": (1.7, 0.9, 40_000),
}


def observed_rates(past: History, among: Array) -> tuple[Array, Array]:
    """Fertility and mortality by year, of the zones whose weight in `among` is 1."""
    start, births, deaths, migration = (
        np.einsum("yz...,z->y...", counts, among)
        for counts in (past.start, past.births, past.deaths, past.migration)
    )
    fertility = divide(births, mean_women(start, migration, deaths))
    return fertility, divide(deaths, at_risk(start, migration))


def trends(past: History) -> dict[str, Trend]:
    fertility, mortality = observed_rates(past, np.ones(past.births.shape[1]))
    population, births, deaths, migration = (
        counts.sum(axis=1) for counts in (past.population, past.births, past.deaths, past.migration)
    )
    # The last three years together, so that one year's chance swing does not last for ever.
    level = mortality[-3:].mean(axis=0) / profiles.mortality_quotients(BASE - 2)
    futures = [_future(fertility[-1], level, *chosen) for chosen in _HYPOTHESES.values()]
    rates = [np.stack(component, axis=1) for component in zip(*futures, strict=True)]
    years = []
    pyramids = np.tile(population[-1], (len(_HYPOTHESES), 1, 1))
    for of_the_year in zip(*rates, strict=True):
        years.append(advance(pyramids, *of_the_year))
        pyramids = years[-1].population

    def trend(index: int) -> Trend:
        moves = np.concatenate([migration, rates[2][:, index]])
        return Trend(
            first_year=FIRST_YEAR,
            base_year=BASE,
            fertility=np.concatenate([fertility, rates[0][:, index]]),
            mortality=np.concatenate([mortality, rates[1][:, index]]),
            migration=moves,
            adjustment=np.zeros_like(moves),
            population=close_ages(
                np.array([*population, *(year.population[index] for year in years)]), OMEGA
            ),
            deaths=close_ages(np.array([*deaths, *(year.deaths[index] for year in years)]), OMEGA),
            births=np.array([*births, *(year.births[index] for year in years)]).sum(axis=-1),
            net_migration=moves.sum(axis=(1, 2)),
            before_birthday=np.tile(BEFORE_BIRTHDAY, (2, 1)),
        )

    return {name: trend(index) for index, name in enumerate(_HYPOTHESES)}


def _future(
    curve: Array, level: Array, total: float, pace: float, arrivals: float
) -> tuple[Array, Array, Array]:
    totals = np.interp(_FUTURE, [BASE - 1, 2035], [curve.sum(), total])
    progress = BASE + pace * (np.minimum(_FUTURE, 2070) - BASE)
    return (
        totals[:, None] * curve / curve.sum(),
        np.array([level * profiles.mortality_quotients(year) for year in progress]),
        np.tile(arrivals * profiles.from_abroad() / 2, (len(_FUTURE), 2, 1)),
    )
