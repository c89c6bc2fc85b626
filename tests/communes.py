"""Synthetic censuses of real communes, in Insee's formats.

Each commune has its real legal population in 2020 and the ages of its département, tilted and drawn
at random. The census of 2014 has most of the same people, six years younger.
"""

import zipfile

import numpy as np
import pandas as pd

from omphale.demography.splitting import split_groups

FIRST, LAST = 2014, 2020
AGE = np.arange(101)
STAYERS = 0.7


def legal_populations(data, *departements):
    """zone, name, people. Paris, Lyon and Marseille come by arrondissement, as in the file."""
    with zipfile.ZipFile(data / "other" / "ensemble.zip") as archive:
        rows = pd.read_csv(archive.open("donnees_communes.csv"), sep=";", dtype=str)
    rows = rows[rows["CODDEP"].isin(departements)]
    columns = {"zone": rows["CODDEP"].str[:2] + rows["CODCOM"], "name": rows["COM"]}
    return pd.DataFrame(columns | {"people": rows["PMUN"].astype(int)}).reset_index(drop=True)


def censuses(france, data, *departements, seed=0):
    """zone, name, year, sex, age, population, at ages 0 to 100 and over."""
    rng, frames = np.random.default_rng(seed), []
    for departement in departements:
        communes = legal_populations(data, departement)
        people = communes["people"].to_numpy()[:, None, None]
        before, after = (_pyramid(france, departement, year) for year in (FIRST, LAST))
        town = np.log10(people + 1) - np.average(np.log10(people + 1), weights=people)
        tilt = np.exp(0.25 * town * np.exp(-(((AGE - 23) / 7) ** 2)))  # the young live in towns
        tilt *= people / (tilt * after).sum(axis=(1, 2), keepdims=True)
        last = rng.poisson(tilt * after)
        stayed = np.zeros(last.shape)
        stayed[..., :-6] = rng.binomial(last[..., 6:], STAYERS)
        others = tilt * before * rng.normal(1, 0.03, people.shape)
        others[..., :-6] -= STAYERS * (tilt * after)[..., 6:]
        first = stayed + rng.poisson(others.clip(0))
        scale = people / last.sum(axis=(1, 2), keepdims=True).clip(1)
        keys = [[FIRST, LAST], communes["zone"], ["F", "M"], AGE]
        index = pd.MultiIndex.from_product(keys, names=["year", "zone", "sex", "age"])
        counts = pd.DataFrame({"population": (np.stack([first, last]) * scale).ravel()}, index)
        frames.append(counts.reset_index().merge(communes[["zone", "name"]]))
    return pd.concat(frames, ignore_index=True)


def _pyramid(france, departement, year):
    rows = france.table("population", zones=[departement]).query("year == @year")
    counts = rows["population"].to_numpy().reshape(1, 2, -1)
    ages = split_groups(counts, np.arange(counts.shape[-1]) * 5, None)[0]
    return np.add.reduceat(ages, AGE, axis=1)


def _with_cities(census):
    """Rows of level ARM for arrondissements, and of level COM for their city and the others."""
    cities = {"751": ("75056", "Paris"), "6938": ("69123", "Lyon"), "132": ("13055", "Marseille")}
    parts = [census.assign(level="COM")]
    for start, (zone, name) in cities.items():
        inside = census["zone"].str.startswith(start)
        parts[0].loc[inside, "level"] = "ARM"
        summed = census[inside].groupby(["year", "sex", "age"], as_index=False)["population"].sum()
        parts.append(summed.assign(zone=zone, name=name, level="COM"))
    return pd.concat(parts, ignore_index=True)


def write_pop1b(census, year, path):
    """The long form of the table POP1B. It has no year, and here no row for an empty cell."""
    rows = _with_cities(census).query("year == @year")
    rows = rows[(rows["population"] > 0) | (rows["age"] == 0)]
    table = {
        "NIVGEO": rows["level"],
        "CODGEO": rows["zone"],
        "LIBGEO": rows["name"],
        "SEXE": rows["sex"].map({"M": 1, "F": 2}),
        "AGED100": rows["age"].map("{:03}".format),
        "NB": rows["population"],
    }
    pd.DataFrame(table).to_csv(path, sep=";", index=False)


def write_melodi(census, year, path):
    """The data set that succeeds it, with totals over ages."""
    rows = _with_cities(census).query("year == @year")
    rows = rows.assign(age=rows["age"].map("Y{}".format).replace("Y100", "Y_GE100"))
    totals = rows.groupby(["zone", "level", "sex"], as_index=False)["population"].sum()
    names = rows.drop_duplicates("zone")
    rows = pd.concat([rows, totals.assign(age="_T")])
    table = {
        "GEO": rows["zone"],
        "GEO_OBJECT": rows["level"],
        "SEX": rows["sex"],
        "AGE": rows["age"],
        "RP_MEASURE": "POP",
        "FREQ": "A",
        "TIME_PERIOD": year,
        "OBS_VALUE": rows["population"],
    }
    labels = {"COD_VAR": "GEO", "LIB_VAR": "Géographie", "COD_MOD": names["zone"]}
    with zipfile.ZipFile(path, "w") as archive:
        for part, columns in (("data", table), ("metadata", labels | {"LIB_MOD": names["name"]})):
            text = pd.DataFrame(columns).to_csv(sep=";", index=False)
            archive.writestr(f"DS_RP_TD_POPULATION_AGESEX_PRINC_{part}.csv", text)
