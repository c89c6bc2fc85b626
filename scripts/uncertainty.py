"""Check the Bayesian projection, and print the tables of docs/uncertainty.md.

    python scripts/uncertainty.py paper STUDY      # the run `bayes` beside Costemalle (2020)
    python scripts/uncertainty.py sources STUDY    # what its level and its width come from
    python scripts/uncertainty.py zones STUDY      # its zones' intervals against real populations
    python scripts/uncertainty.py holdout STUDY    # the paper's validation, on 1996-2013
    python scripts/uncertainty.py recovery MODEL   # on data made from known parameters

STUDY is made by `omphale init --france`. The first three read the run of
`omphale simulate --fit 1962 2013 --horizon 2070 --zones`; the others fit models of their own.
"""

import argparse
import sys
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from omphale import Study
from omphale.analysis.history import national_history
from omphale.api.simulation.nation import Window
from omphale.demography import indicators
from omphale.demography.conventions import AGES, FERTILE
from omphale.demography.national import on_zone_ages
from omphale.probabilistic.diagnostics import SAMPLES, require_convergence
from omphale.probabilistic.fitting import LONG_RUN_FERTILITY
from omphale.probabilistic.nation import MigrationProfile, to_open_age
from omphale.probabilistic.packing import build
from omphale.probabilistic.simulation import Simulation, steps
from omphale.probabilistic.tally import LEVELS
from omphale.store import trends

NONE = np.nan
# Section 4 of the paper, for 2070, at each of LEVELS
PAPER = {
    "population": (66.1e6, 68.1e6, 71.0e6, 75.0e6, 77.2e6),
    "life_expectancy_f": (91.2, NONE, NONE, NONE, 92.8),
    "life_expectancy_m": (87.4, NONE, NONE, NONE, 89.4),
    "tfr": (1.63, NONE, 1.93, NONE, 2.26),
    "mean_age_childbearing": (32.2, NONE, NONE, NONE, 35.9),
    "net_migration": (29_000, NONE, 79_000, NONE, 129_000),
    "share_65_plus": (28, NONE, NONE, NONE, 33),
    "median_age": (44, NONE, NONE, NONE, 50),
}
PEAKS = {"population peaks before 2041": 0.01, "population peaks before 2051": 0.19}
AGE_GROUPS = (0, 1, 15, 40, 60, 80, 99)
SCORED_TO = 2013
EXPERIMENTS = {  # how many data sets, and their size
    "series": (12, {"years": 19}),
    "fertility": (6, {"years": 39, "ages": 36}),
    "mortality": (2, {"years": 52, "ages": 99}),
}


def show(title, table):
    print(f"\n{title}\n{table.to_string(float_format='{:,.3f}'.format, na_rep='')}", flush=True)


def spread(run, by, indicator, years):
    """A row for each zone and year, and a column for each quantile."""
    table = run.quantiles(by, years=years, indicators=indicator)
    return table.pivot(index=["zone", "year"], columns="quantile", values="value")


def paper(study, run="bayes"):
    run, rows = study.get_run(run), {}
    for name, theirs in PAPER.items():
        rows[name, "ours"] = spread(run, "total", name, 2070).iloc[0].to_numpy()
        rows[name, "paper"] = theirs
    show("2070", pd.DataFrame(rows, LEVELS).T)
    ours, theirs = rows["population", "ours"], PAPER["population"]
    for level, low, high in ((80, 1, 3), (95, 0, 4)):
        ratio = (ours[high] - ours[low]) / (theirs[high] - theirs[low])
        print(f"Our {level} % interval of the population is {ratio:.2f} times as wide as theirs.")
    show("Population", spread(run, "total", "population", [2013, 2022, 2030, 2050]))
    show("Peaks", run.probabilities(PEAKS, "total").assign(paper=PEAKS.values()))
    worst = {"r_hat": "max", "ess": "min", "divergences": "max"}
    show("Chains", run.diagnostics().groupby("model", sort=False).agg(worst))


def sources(study, run="bayes"):
    """The nation's draws again, with one thing changed at a time."""
    simulation = build(Simulation, study.get_run(run).extras("simulation/")).of_nation()
    simulation = replace(simulation, chunk_size=simulation.draws)
    nation, posterior = simulation.nation, simulation.nation.posterior
    with study.connect() as connection:
        central = trends.load(connection, "central")
    insee = on_zone_ages(central.migration[2040 - central.first_year])
    scaled = nation.profile.recent

    def steady(model, level=None):
        """Every draw takes the same path: with the median persistence, and no noise."""
        kept = np.full_like(model.last, np.median(model.persistence))
        level = level or np.median(model.drift / (1 - model.persistence))
        return replace(model, drift=level * (1 - kept), persistence=kept, noise=0 * kept)

    def models(**changed):
        return {"posterior": replace(posterior, **changed)}

    still = {"migration": steady(posterior.migration)}
    still["total_fertility"] = steady(posterior.total_fertility)
    rows = {}
    for name, changed in {
        "as fitted": {},
        "migration certain": models(migration=still["migration"]),
        "total fertility certain": models(total_fertility=still["total_fertility"]),
        "both certain": models(**still),
        "profile scaled": {"profile": MigrationProfile(scaled, scaled / scaled.sum())},
        "profile of Insee's 2021 projection": {
            "profile": replace(nation.profile, recent=insee),
        },
    }.items():
        *_, last = steps(replace(simulation, nation=replace(nation, **changed)), 0)
        rows[name] = np.quantile(last.population.sum(axis=(0, 2, 3)), LEVELS) / 1e6
        if not changed:
            by_age = last.population.sum(axis=(0, 2))
            older = 100 * by_age[:, 64:].sum(axis=1) / by_age.sum(axis=1)
            print("Share of those who reach 65 in the year:", np.quantile(older, LEVELS).round(1))
    show(f"Population in {simulation.horizon}, in millions", pd.DataFrame(rows, LEVELS).T)


def zones(study, run="bayes"):
    run = study.get_run(run)
    real = study.table("population").groupby(["zone", "year"])["population"].sum()
    years = [year for year in real["01"].index if year > run.base]
    table = spread(run, None, "population", [*years, 2050, 2070])
    metropolitan = table.index.get_level_values("zone").str.len() == 2
    table["real"] = real
    nation = table[metropolitan].groupby("year")["real"].sum(min_count=1)
    table.loc["total", "real"] = nation.to_numpy()

    def score(part):
        found = {"zones": len(part), "median error %": 100 * abs(part[0.5] / part["real"] - 1)}
        for level, low, high in ((80, 0.1, 0.9), (95, 0.025, 0.975)):
            found[f"under {level}"] = (part["real"] < part[low]).sum()
            found[f"within {level}"] = part["real"].between(part[low], part[high]).sum()
            found[f"width {level} %"] = 100 * (part[high] - part[low]) / part[0.5]
        width = found["width 80 %"]
        found |= {"narrowest": width.min(), "widest": width.max()}
        return pd.Series({name: np.median(value) for name, value in found.items()})

    show("The 96 départements", table[metropolitan].groupby("year").apply(score))
    last = table.xs(2022, level="year")
    show("The others, in 2022", last[last.index.str.len() > 2])
    missed = last[~last["real"].between(last[0.1], last[0.9])]
    show("Missed in 2022: real over median, %", 100 * (missed["real"] / missed[0.5] - 1))
    show("Deviations", pd.Series(run.deviations()))


def scores(draws, real):
    """From `(year, draw, ...)` and `(year, ...)`, over all their cells."""
    low, lower, median, upper, high = np.quantile(draws, LEVELS, axis=1)
    return {
        "within 80": np.mean((lower <= real) & (real <= upper)),
        "within 95": np.mean((low <= real) & (real <= high)),
        "real - median": np.mean(real - median),
        "absolute error": np.mean(abs(real - median)),
        **{"last real": real[-1].mean(), "last median": median[-1].mean()},
        **{"last 2.5": low[-1].mean(), "last 97.5": high[-1].mean()},
    }


def holdout(study):
    from omphale.probabilistic.inference.fertility import fit_fertility
    from omphale.probabilistic.inference.mortality import fit_mortality
    from omphale.probabilistic.inference.series import fit_series

    history, rng = national_history(study.table("history")), np.random.default_rng(0)

    def projected(fitted, last):
        model, diagnostics = fitted
        require_convergence(diagnostics)
        print(f"{diagnostics[0].model}: highest R-hat {max(d.r_hat for d in diagnostics):.3f}")
        return np.array(list(islice(model.future(rng), SCORED_TO - last)))

    def later(values, last):
        return values[last + 1 - history.first_year : SCORED_TO + 1 - history.first_year]

    draws = projected(fit_mortality(Window(history, 1962, 1995).deaths(), SAMPLES, rng), 1995)
    real, rows = later(history.mortality, 1995)[..., :-1], {}
    for first, stop in [*pairwise(AGE_GROUPS), (0, AGE_GROUPS[-1])]:
        logs = (np.log(values[..., first:stop]) for values in (draws, real))
        rows[f"log quotient, {first}-{stop - 1}"] = scores(*logs)
    ours, theirs = (indicators.longevity(to_open_age(values)) for values in (draws, real))
    rows |= {name: scores(ours[name], theirs[name]) for name in ours}
    show("Mortality, fitted on 1962-1995", pd.DataFrame(rows).T)

    births = Window(history, 1975, 2000).births()
    totals = (births.events / births.exposed).sum(axis=1)
    total = projected(fit_series("total fertility", totals, LONG_RUN_FERTILITY, SAMPLES, rng), 2000)
    draws = np.zeros((*total.shape, AGES))
    draws[..., FERTILE] = total[..., None] * projected(fit_fertility(births, SAMPLES, rng), 2000)
    real = np.zeros((len(total), AGES))
    real[:, FERTILE] = later(history.fertility, 2000)[:, FERTILE]
    ours, theirs = indicators.fertility(draws), indicators.fertility(real)
    rows = {name: scores(ours[name], theirs[name]) for name in ours}
    rows["rates, 18-44"] = scores(draws[..., 18:45], real[..., 18:45])
    rows["highest rate"] = scores(draws.max(axis=-1), real.max(axis=-1))
    show("Fertility, fitted on 1975-2000", pd.DataFrame(rows).T)


def recovery(model):
    """At the size of the real data. Each repeat is another data set."""
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
    from tests.probabilistic import known_truth

    experiment, (repeats, size), rows = getattr(known_truth, model), EXPERIMENTS[model], []
    for seed in range(repeats):
        diagnostics, found = experiment(np.random.default_rng(seed), **size, samples=SAMPLES)
        print(f"Seed {seed}:", [d.fault() for d in diagnostics if d.fault()] or "converged")
        for name, (truth, samples) in found.items():
            low, lower, median, upper, high = np.quantile(samples, LEVELS, axis=0)
            cells = np.broadcast_arrays(truth, median, low, lower, upper, high)
            columns = ["truth", "median", "low", "lower", "upper", "high"]
            rows.append(pd.DataFrame(np.reshape(cells, (6, -1)).T, columns=columns))
            rows[-1]["name"] = name
    table = pd.concat(rows).eval("in80 = lower <= truth <= upper\nin95 = low <= truth <= high")
    groups = table.groupby("name", sort=False)
    show(model, groups[["truth", "median", "in80", "in95"]].mean().assign(count=groups.size()))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    checks = parser.add_subparsers(required=True)
    for check in (paper, sources, zones, holdout, recovery):
        command = checks.add_parser(check.__name__)
        command.set_defaults(check=check)
        if check is recovery:
            command.add_argument("model", choices=EXPERIMENTS)
        else:
            command.add_argument("study", type=Study)
        if check in (paper, sources, zones):
            command.add_argument("--run", default="bayes")
    options = vars(parser.parse_args())
    options.pop("check")(**options)


if __name__ == "__main__":
    main()
