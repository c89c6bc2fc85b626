"""Made-up zones whose true quotients are known, and a plain annual step written from Insee's note.

Nothing here calls the engine, so these figures can judge it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from omphale import Study
from omphale.demography.trend import Trend
from omphale.readers.tables import Reading

AGE = np.arange(106)
ZONES = ("north", "south", "east", "west")
FERTILITY = np.where((AGE >= 15) & (AGE <= 50), np.exp(-(((AGE - 29) / 7) ** 2)), 0)
FERTILITY = 1.8 * FERTILITY / FERTILITY.sum()
OLD = np.arange(121)
TABLE = np.stack([np.minimum(0.5, 2e-4 + k * np.exp(0.1 * OLD)) for k in (1.4e-5, 2.5e-5)])
TABLE[:, 105:] = TABLE[:, 105:106]
MORTALITY = TABLE[:, :106]


def plain_step(population, fertility, mortality, quotients=0.0, persons=0.0):
    """One zone, cell by cell: next pyramid, births by age, deaths, net migration."""
    quotients, persons = (np.broadcast_to(v, (2, 106)) for v in (quotients, persons))
    start, deaths, moved = np.zeros((3, 2, 106))
    for a in range(1, 106):
        start[:, a] = population[:, a - 1] + (population[:, 105] if a == 105 else 0)
        moved[:, a] = quotients[:, a] * start[:, a] + persons[:, a]
        deaths[:, a] = (start[:, a] + moved[:, a] / 2) * mortality[:, a]
    births = fertility * (start[0] + (moved[0] - deaths[0]) / 2)
    start[:, 0] = births.sum() * 100 / 205, births.sum() * 105 / 205
    deaths[:, 0] = start[:, 0] * mortality[:, 0]
    moved[:, 0] = quotients[:, 0] * start[:, 0] + persons[:, 0]
    return start - deaths + moved, births, deaths, moved


@dataclass
class World:
    zones: tuple
    fertility: np.ndarray
    mortality: np.ndarray
    migration: np.ndarray
    pyramids: dict
    births: dict
    deaths: dict

    def population_frame(self, years=None):
        return cells(
            {y: self.pyramids[y] for y in years or self.pyramids}, self.zones, "population"
        )

    def births_frame(self):
        rows = [
            (z, y, b[i].sum()) for y, b in self.births.items() for i, z in enumerate(self.zones)
        ]
        return pd.DataFrame(rows, columns=["zone", "year", "births"])

    def deaths_frame(self, by_age=True):
        frame = cells(self.deaths, self.zones, "deaths")
        return frame if by_age else frame.groupby(["zone", "year"], as_index=False)["deaths"].sum()

    def total(self, year):
        return self.pyramids[year].sum(axis=0)


def world(seed=0, zones=ZONES, years=range(2015, 2021), size=4000.0):
    """Zones under constant quotients: homothetic fertility and mortality, rough migration."""
    rng = np.random.default_rng(seed)
    n = len(zones)
    fertility = rng.uniform(0.8, 1.0, (n, 1)) * FERTILITY
    mortality = rng.uniform(0.8, 1.2, (n, 1, 1)) * MORTALITY
    students = rng.uniform(-0.04, 0.04, (n, 1, 1)) * np.exp(-(((AGE - 20) / 3) ** 2))
    migration = students + rng.normal(0, 0.003, (n, 1, 1)) + rng.normal(0, 0.002, (n, 2, 106))
    first = size * rng.uniform(0.5, 2, (n, 1, 1)) * rng.uniform(0.9, 1.1, (n, 2, 106))
    pyramids, births, deaths = {years[0]: first * np.cumprod(1 - MORTALITY, axis=1)}, {}, {}
    for year in years[:-1]:
        steps = [
            plain_step(pyramids[year][z], fertility[z], mortality[z], migration[z])
            for z in range(n)
        ]
        pyramids[year + 1], births[year], deaths[year], _ = map(np.stack, zip(*steps, strict=True))
    return World(tuple(zones), fertility, mortality, migration, pyramids, births, deaths)


def village():
    """One tiny zone of whole people, with no man over 85 and two years with no birth."""
    made = world(zones=("village",), size=3)
    for pyramid in made.pyramids.values():
        pyramid[:] = pyramid.round()
        pyramid[:, 1, 86:] = 0
    for year in (2018, 2019):
        made.births[year][:] = made.pyramids[year + 1][..., 0] = 0
    return made


def trend(pyramid, first=2015, last=2080, tfr=1.8, progress=0.01, newcomers=5.0):
    """A national projection from a pyramid: mortality falls by `progress` a year."""
    years = range(first, last + 1)
    fertility = np.zeros((len(years), 121))
    fertility[:, :106] = FERTILITY / 1.8 * np.broadcast_to(tfr, len(years))[:, None]
    mortality = np.stack([TABLE * (1 - progress) ** n for n in range(len(years))])
    migration = np.zeros((len(years), 2, 121))
    migration[..., :60] = newcomers
    pyramids, births, deaths = [pyramid], [], []
    for n in range(len(years)):
        step = plain_step(
            pyramids[-1], fertility[n, :106], mortality[n, :, :106], 0, migration[n, :, :106]
        )
        pyramids.append(step[0])
        births.append(step[1].sum())
        deaths.append(step[2])
    results = map(np.array, (pyramids, deaths, births))
    totals, half = migration.sum(axis=(1, 2)), np.full((2, 121), 0.5)
    return Trend(
        first, first, fertility, mortality, migration, 0 * migration, *results, totals, half
    )


def nation():
    """The 2015 pyramid of a country that `world()` covers, to about 1 % in 2020."""
    return 0.98 * world().total(2015)


def trends():
    """Four projections of that country, under the names of Insee's."""
    return {
        "central": trend(nation()),
        "fertility-high": trend(nation(), tfr=np.interp(range(66), [5, 15], [1.8, 2.1])),
        "life-expectancy-high": trend(nation(), progress=0.02),
        "migration-high": trend(nation(), newcomers=20.0),
    }


def study(folder, made=None, trends=None, years=None):
    """A study of those zones' pyramids, births and deaths, with some trends by name."""
    made = made or world()
    built = Study.init(folder)
    built.import_(made.population_frame(years), kind="population")
    built.import_(made.births_frame(), kind="births")
    built.import_(made.deaths_frame(), kind="deaths")
    if trends:
        built.add(Reading("made-up trends", trends=trends))
    return built


def cells(by_year, zones, name):
    """A tidy table from arrays (zone, sex, age) by year."""
    keys = ["year", "zone", "sex", "age"]
    index = pd.MultiIndex.from_product([list(by_year), zones, ["F", "M"], AGE], names=keys)
    return pd.DataFrame({name: np.stack(list(by_year.values())).ravel()}, index).reset_index()


def array(frame, column, zones=ZONES):
    """The other way round: (year, zone, sex, age)."""
    series = frame.set_index(["year", "zone", "sex", "age"])[column]
    index = pd.MultiIndex.from_product([sorted(set(frame["year"])), zones, ["F", "M"], AGE])
    return series.reindex(index).to_numpy().reshape(-1, len(zones), 2, 106)


def quotients(source, component, zones=ZONES):
    """A run's or a reference's quotients: (year, zone, sex, age), zero where there are none."""
    frame = source.quotients()
    return np.nan_to_num(array(frame[frame["component"] == component], "value", zones))


def codes(run):
    return [notice.code for notice in run.notices]


def assert_accounts_close(run):
    """In every zone and year, to 1e-6 persons; and no cell is negative or NaN."""
    everyone = run.select()
    counts = run.totals(everyone)
    change = counts["births"] - counts["deaths"] + counts["net_migration"] + counts["adjustment"]
    assert np.abs(np.diff(counts["population"], axis=0) - change[:-1]).max() < 1e-6
    pyramids = run.cells("population", everyone, run.years)
    assert np.isfinite(pyramids).all()
    assert pyramids.min() >= 0
    stored = counts["population"][np.array(run.years) - run.base]
    np.testing.assert_allclose(pyramids.sum(axis=(2, 3)), stored, rtol=0, atol=1e-6)
