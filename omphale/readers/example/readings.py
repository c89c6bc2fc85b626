"""The example as the tables that a user would import."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from omphale.data import geography
from omphale.demography.conventions import (
    AGES,
    BOTH_SEXES,
    FERTILE,
    OMEGA,
    OPEN,
    SEXES,
    Array,
    close_ages,
)
from omphale.readers.example import history, profiles, trends
from omphale.readers.example.history import BASE, FIRST_YEAR
from omphale.readers.tables import COLUMNS, Reading, Table

SEED = 2070
FIRST_PYRAMID = 2010
_MOVERS = 0.028  # the share of people who change département in a year
# Rates by the first age of each group: for women then men, or for both sexes together.
_RATES: dict[str, dict[int, tuple[float, ...]]] = {
    "activity": {
        0: (0, 0),
        15: (0.13, 0.19),
        20: (0.61, 0.69),
        25: (0.83, 0.93),
        40: (0.86, 0.94),
        55: (0.74, 0.81),
        60: (0.39, 0.41),
        65: (0.08, 0.11),
        70: (0, 0),
    },
    "pupils": {0: (0,), 3: (0.99,), 16: (0.95,), 18: (0.72,), 21: (0.38,), 25: (0.07,), 30: (0,)},
    "headship": {0: (0,), 18: (0.22,), 25: (0.5,), 35: (0.56,), 65: (0.63,), 80: (0.68,)},
    "institutions": {0: (0, 0), 75: (0.02, 0.02), 85: (0.14, 0.08), 95: (0.45, 0.3)},
}


def readings() -> list[Reading]:
    """The same figures at every call."""
    random = np.random.default_rng(SEED)
    zones = profiles.zones(random)
    past = history.simulate(zones, random)
    names = {code: zone.name for code, zone in geography.departements().items()}

    def of_zones(kind: str, frame: pd.DataFrame, name: str = "") -> Table:
        return Table(kind, frame[list(COLUMNS[kind])], name, "departement", names)

    counts = tuple(of_zones(kind, frame) for kind, frame in _counts(zones, past).items())
    return [
        Reading("synthetic pyramids, births and deaths of the départements", counts),
        Reading("regions of the synthetic example", (of_zones("zoning", _regions(), "region"),)),
        Reading("synthetic national trends", trends=trends.trends(past)),
        Reading("synthetic national history", (Table("history", _metropolitan(zones, past)),)),
        Reading("synthetic flows between départements", (of_zones("flows", _flows(zones, past)),)),
        Reading("synthetic rates", tuple(Table("rates", _rates(name), name) for name in _RATES)),
    ]


def _tidy(values: Array, column: str, **axes: Sequence[object]) -> pd.DataFrame:
    frame = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)
    frame[column] = values.ravel()
    return frame


def _whole(counts: Array) -> Array:
    """Whole persons by `(sex, age)`, whose total is the rounded total."""
    cells = close_ages(counts, OMEGA).reshape(*counts.shape[:-2], -1)
    return np.diff(cells.cumsum(axis=-1).round(), axis=-1, prepend=0)


def _counts(zones: profiles.Zones, past: history.History) -> dict[str, pd.DataFrame]:
    recent = slice(FIRST_PYRAMID - FIRST_YEAR, None)
    years = range(FIRST_PYRAMID, BASE + 1)
    frames = {}
    for kind, counts in (("population", past.population[recent]), ("deaths", past.deaths[recent])):
        axes = {"year": years[: len(counts)], "zone": zones.codes, "sex": SEXES, "age": range(AGES)}
        frame = _tidy(_whole(counts), kind, **axes)
        frames[kind] = frame.assign(age_end=frame["age"].where(frame["age"] < OMEGA, OPEN))
    births = past.births[recent].sum(axis=-1).round()
    frames["births"] = _tidy(births, "births", year=years[:-1], zone=zones.codes).assign(
        age=0, age_end=OPEN
    )
    return frames


def _regions() -> pd.DataFrame:
    rows = [
        (code, zone.region, geography.regions()[zone.region], 1.0)
        for code, zone in geography.departements().items()
    ]
    return pd.DataFrame(rows, columns=COLUMNS["zoning"])


def _metropolitan(zones: profiles.Zones, past: history.History) -> pd.DataFrame:
    among = np.array([float(len(code) == 2) for code in zones.codes])
    fertility, mortality = trends.observed_rates(past, among)
    population = close_ages(np.einsum("yzsa,z->ysa", past.population, among), OMEGA)
    series = (
        ("population", population, SEXES, range(AGES)),
        ("mortality", mortality[..., :AGES], SEXES, range(AGES)),
        ("fertility", fertility[:, FERTILE], SEXES[:1], range(AGES)[FERTILE]),
    )
    years = range(FIRST_YEAR, BASE + 1)
    return pd.concat(
        [
            _tidy(values, "value", series=[name], year=years[: len(values)], sex=sexes, age=ages)
            for name, values, sexes, ages in series
        ],
        ignore_index=True,
    )


def _flows(zones: profiles.Zones, past: history.History) -> pd.DataFrame:
    """A gravity model, tilted until each zone's balance is its net migration within the country."""
    distance = np.linalg.norm(zones.centres[:, None] - zones.centres, axis=-1)
    gravity = np.outer(zones.totals, zones.totals) ** 0.8 / (0.7 + distance.clip(max=8)) ** 1.3
    np.fill_diagonal(gravity, 0)
    gravity *= _MOVERS * zones.totals.sum() / gravity.sum()
    balance = past.migration[-1].sum(axis=(1, 2))
    balance -= balance.sum() * zones.totals / zones.totals.sum()
    pull = np.zeros(len(balance))
    for _ in range(40):
        flows = gravity * np.exp(pull - pull[:, None])
        arrivals, departures = flows.sum(axis=0), flows.sum(axis=1)
        pull += (balance - arrivals + departures) / (arrivals + departures)
    frame = _tidy(flows.round(), "flow", origin=zones.codes, destination=zones.codes)
    frame = frame[frame["flow"] > 0].reset_index(drop=True)
    return frame.assign(year=BASE - 1, sex=BOTH_SEXES, age=0, age_end=OPEN)


def _rates(name: str) -> pd.DataFrame:
    groups = _RATES[name]
    ends = [*(age - 1 for age in list(groups)[1:]), OPEN]
    rows = [
        ("", 0, sex, age, end, float(rate))
        for (age, rates), end in zip(groups.items(), ends, strict=True)
        for sex, rate in zip(SEXES if len(rates) == 2 else [BOTH_SEXES], rates, strict=True)
    ]
    return pd.DataFrame(rows, columns=COLUMNS["rates"])
