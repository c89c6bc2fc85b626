"""Choose the settings of the `forecast` scenario, and print the tables of docs/accuracy.md.

    python scripts/choose_forecast.py choose DATA    # the candidates, on bases up to 2005
    python scripts/choose_forecast.py report DATA    # the built-in scenarios, on 2006 to 2013

DATA is the folder of real files that the tests read. Both steps work in a temporary study that
holds the pyramids of the 96 metropolitan départements and the central trend, and nothing else.
"""

import argparse
import tempfile
from itertools import product
from pathlib import Path

import pandas as pd
from python_calamine import CalamineWorkbook

from omphale import Study

AHEAD = 9
CENSUSES, YEARLY, REPORT = (1982, 1990, 1999), range(1985, 2006), range(2006, 2014)
PERIODS = [
    *({"span": span} for span in (5, 10, 15)),
    *({"span": 10, "half_life": half_life} for half_life in (1, 2, 4)),
]
MODELS = [{"model": "net"}, {"model": {"net": 0.5, "pool": 0.5}}, {"model": "pool"}]
FADES = [{}, *({key: rate} for key in ("fade", "fade_total") for rate in (0.98, 0.95, 0.9))]
SETTINGS = [a | b | c for a, b, c in product(PERIODS, MODELS, FADES)]
FIGURE = "{:.2f}".format


def metropolitan_study(folder: Path, data: Path, last_year: int = 9999) -> Study:
    """The 96 départements' pyramids up to a year, and the central trend."""
    whole = Study.init(folder / "whole")
    whole.import_(data / "insee" / "estim-pop-dep-sexe-aq-1975-2025.xlsx")
    pyramids = whole.table("population")
    kept = (pyramids["zone"].str.len() == 2) & (pyramids["year"] <= last_year)
    study = Study.init(folder / "metropolitan")
    study.import_(pyramids[kept], data / "insee" / "00_central.xlsx")
    return study


def candidate(**migration: object) -> dict[str, object]:
    return {"extends": "central", "fertility": {"tfr": {}}, "migration": migration}


def choose(study: Study) -> None:
    """The lowest error of shares from the census years wins. The other bases are only shown.

    Insee fits its estimates to the censuses on both sides, so a base between two has seen the
    next one, and the settings that weigh its last year most gain from that alone.
    """
    names = [", ".join(f"{key} = {value}" for key, value in each.items()) for each in SETTINGS]
    scenarios = [candidate(**each) for each in SETTINGS]
    columns = {
        title: study.backtest(scenarios, base=bases, ahead=AHEAD, names=names)
        .summary()
        .set_index("method")["share"]
        for title, bases in {"censuses": CENSUSES, "every year": YEARLY}.items()
    }
    table = pd.DataFrame(columns).sort_values("censuses")
    print(table.to_string(float_format="{:.3f}".format))
    print("\nChosen:", table.loc[names, "censuses"].idxmin())


def omphale_2017_shares(data: Path, year: int) -> pd.Series:
    """The 96 départements' shares of their total, in Insee's central scenario of 2017."""
    workbook = CalamineWorkbook.from_path(data / "other" / "projections_scenario_central.xls")
    rows = workbook.get_sheet_by_name("Population_DEP").to_python()
    header = next(row for row in rows if f"pop_{year}" in row)
    column = header.index(f"pop_{year}")
    people = pd.Series({row[0]: row[column] for row in rows if len(str(row[0])) == 2}, dtype=float)
    return people / people.sum()


def distance(study: Study, scenario: object, shares: pd.Series, year: int) -> float:
    """The mean absolute gap, in percent, of the shares projected from 2013 to those given."""
    run = study.run(scenario, base=2013, horizon=year, name="compared")
    people = run.population(years=year).groupby("zone", observed=True)["population"].sum()
    return float(100 * (people / people.sum() / shares - 1).abs().mean(skipna=False))


def report(study: Study, data: Path) -> None:
    scenarios = {
        "forecast": "forecast",
        "central": "central",
        "net": {"extends": "central", "migration": {"model": "net"}},
        "net, fade 0.95": {"extends": "central", "migration": {"model": "net", "fade": 0.95}},
        "flows": {"extends": "central", "migration": {"model": "flows"}},
    }
    study.import_(data / "extracts" / "flows_2014.csv")  # which only the last scenario reads
    result = study.backtest(scenarios.values(), base=REPORT, ahead=AHEAD, names=list(scenarios))
    print(result.summary().to_string(index=False, float_format=FIGURE))
    for key in ("base", "ahead"):
        shares = result.summary(key).pivot(index="method", columns=key, values="share")
        print(shares.to_string(float_format=FIGURE))
    final = result.final.query("measure == 'share' and method == 'forecast'")
    print("forecast, quantiles:", final["error"].abs().quantile([0.5, 0.9, 1]).round(1).to_dict())
    bias = final.groupby("zone")["error"].mean().sort_values()
    print("forecast, largest biases:", bias.iloc[[0, -1]].round(1).to_dict())
    real = final.query("base == 2013").set_index("zone")["observed"] / 100
    insee = 100 * (omphale_2017_shares(data, 2022) / real - 1).abs().mean(skipna=False)
    print(f"Omphale 2017, from 2013 to 2022: {insee:.2f}")
    shares = omphale_2017_shares(data, 2050)
    for name, scenario in scenarios.items():
        print(f"{name}: {distance(study, scenario, shares, 2050):.2f} from Omphale 2017 in 2050")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("step", choices=["choose", "report"])
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.step == "choose":
            choose(metropolitan_study(Path(folder), arguments.data, YEARLY[-1] + AHEAD))
        else:
            report(metropolitan_study(Path(folder), arguments.data), arguments.data)


if __name__ == "__main__":
    main()
