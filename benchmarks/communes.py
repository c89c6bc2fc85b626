"""Make a study of synthetic communes: python benchmarks/communes.py FOLDER ZONES [ensemble.zip]

Each commune has the size of a real one, and the synthetic example's pyramid of its département,
tilted toward the young or the old and drawn at random, so villages have many empty cells. For
fewer zones, communes with neighbouring codes are merged: the zones always cover the country.
"""

import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

from omphale import Study
from omphale.api.demo import example_readings
from omphale.demography.conventions import AGES, BOTH_SEXES, OMEGA, OPEN, SEXES
from omphale.readers.tables import COLUMNS, Reading, Table

CENSUSES = (2020, 2025)
COMMUNES = 35_000


def real_sizes(archive: Path) -> pd.Series:
    """The legal populations of 2020, by commune code."""
    with zipfile.ZipFile(archive) as files, files.open("donnees_communes.csv") as file:
        table = pd.read_csv(file, sep=";", dtype={"CODDEP": str, "CODCOM": str})
    return table["PMUN"].set_axis(table["CODDEP"].str[:2] + table["CODCOM"]).astype(float)


def drawn_sizes(totals: pd.Series, random: np.random.Generator) -> pd.Series:
    """Log-normal sizes that sum to each département's total."""
    sizes = {}
    for code, total in totals.items():
        count = 20 if len(code) == 3 else COMMUNES // 96
        shares = random.lognormal(0, 1.6, count)
        codes = [f"{code}{number + 1:0{5 - len(code)}}" for number in range(count)]
        sizes |= zip(codes, total * shares / shares.sum(), strict=True)
    return pd.Series(sizes)


def merged(sizes: pd.Series, zones: int) -> pd.Series:
    """That many zones. The few communes that are lacking come from halving the largest."""
    for number, code in enumerate(sizes.nlargest(max(zones - len(sizes), 0)).index):
        sizes[code] /= 2
        sizes[f"75{500 + number}"] = sizes[code]
    sizes = sizes.sort_index()
    starts = np.arange(zones) * len(sizes) // zones
    return pd.Series(np.add.reduceat(sizes.to_numpy(), starts), sizes.index[starts])


def table(kind: str, values: np.ndarray, **axes: object) -> Table:
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    frame = pd.DataFrame(
        {
            name: pd.Categorical.from_codes(codes, level)
            if name in ("zone", "sex")
            else level.to_numpy(np.int32)[codes]
            for name, level, codes in zip(axes, index.levels, index.codes, strict=True)
        }
    )
    frame[kind] = values.ravel().astype(float)
    if "age" in axes:
        frame["age_end"] = frame["age"].where(frame["age"] < OMEGA, OPEN)
    else:
        frame = frame.assign(sex=BOTH_SEXES, age=0, age_end=OPEN)
    return Table(kind, frame[list(COLUMNS[kind])], level="commune")


def make(folder: Path, zones: int, archive: Path | None) -> None:
    """Two censuses by single age, the yearly births and deaths between them, and the trends."""
    random, readings = np.random.default_rng(zones), example_readings()
    given = {each.kind: each.frame for each in readings[0].tables}
    people = given["population"].set_index(["year", "zone", "sex", "age"])["population"]
    totals = people[CENSUSES[-1]].groupby("zone").sum()
    sizes = merged(real_sizes(archive) if archive else drawn_sizes(totals, random), zones)
    codes = sizes.index.tolist()
    parent = totals.index.get_indexer([code[: 3 if code[:2] == "97" else 2] for code in codes])
    share = sizes.to_numpy() / totals.to_numpy()[parent] * totals.sum() / sizes.sum()
    tilt = np.exp(random.normal(0, 0.15, (zones, 1, 1)) * np.linspace(-1, 1.5, AGES))
    growth = random.normal(0, 0.007, zones)

    study = Study.init(folder, readings=[each for each in readings if each.trends], synthetic=True)
    for year in CENSUSES:
        pyramids = people[year].sort_index().to_numpy().reshape(-1, 2, AGES)[parent]
        scale = share * np.exp(growth * (year - CENSUSES[-1]))
        counts = random.poisson(pyramids * tilt * scale[:, None, None])
        census = table("population", counts, zone=codes, year=[year], sex=SEXES, age=range(AGES))
        study.add(Reading("a synthetic census", (census,)))
    years, events = range(*CENSUSES), []
    for kind in ("births", "deaths"):
        by_year = given[kind].groupby(["zone", "year"])[kind].sum().unstack()[list(years)]
        counts = random.poisson(by_year.to_numpy()[parent] * share[:, None])
        events.append(table(kind, counts, zone=codes, year=years))
    study.add(Reading("synthetic births and deaths", tuple(events)))


if __name__ == "__main__":
    make(Path(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]) if sys.argv[3:] else None)
