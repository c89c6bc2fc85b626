"""Write the sample study of the current format, which every later release must open.

    PYTHONPATH=. python scripts/build_format_sample.py

Run it once, when a format is released. The sample is made up. It has every kind of table and of
run, and beside it go the figures that the release read from it.
"""

import json
import lzma
import tempfile
from dataclasses import replace
from pathlib import Path

import geopandas
import pandas as pd
from shapely import box

from omphale import Study
from omphale.readers.example.readings import readings
from omphale.store.schema import FORMAT
from tests import madeup
from tests.probabilistic import quick
from tests.store.formats.contents import FOLDER, contents

ZONES = ("north", "south")
TABLES = {
    "indicators": {"zone": ZONES, "year": 2019, "tfr": [1.6, 1.7]},
    "estimates": {"zone": "north", "year": [2021]},
    "flows": {"origin": ZONES, "destination": ZONES[::-1], "year": 2019, "flow": [900, 700]},
    "homes": {"zone": "north", "year": [2022], "homes": 500},
    "quotients": {"zone": "south", "year": 2020, "component": "migration", "sex": "F"}
    | {"age": [20], "value": 0.01},
}
SCENARIOS = {
    "flows": {"migration": {"model": "flows"}, "calibration": {"estimates": True}},
    "groups": {"zones": {"by": "all"}, "output": {"every": 2, "ages": [0, 20, 65]}},
    "housing": {"housing": {"rates": "households", "plan": "extra"}},
}


def simulated(folder: Path) -> Study:
    """The nation of the synthetic example, cut down to what a short fit needs."""
    study = Study.init(folder)
    _, _, trends, history, *_ = readings()
    central, (table,) = trends.trends["central"], history.tables
    rows = slice(2008 - central.first_year, 2026 - central.first_year)
    yearly = ("fertility", "mortality", "migration", "adjustment", "deaths", "births")
    cut = {name: getattr(central, name)[rows] for name in (*yearly, "net_migration")}
    cut["population"] = central.population[rows.start : rows.stop + 1]
    study.add(replace(trends, trends={"central": replace(central, first_year=2008, **cut)}))
    study.add(replace(history, tables=(replace(table, frame=table.frame.query("year >= 2008")),)))
    quick.simulate(study, (2009, 2023), horizon=2025, draws=4)
    return study


def projected(folder: Path) -> Study:
    world = madeup.world(zones=ZONES, years=range(2019, 2021))
    study = madeup.study(folder, world, {"central": madeup.trend(world.total(2019), 2019, 2022)})
    tables = {kind: pd.DataFrame(columns) for kind, columns in TABLES.items()}
    tables["estimates"]["population"] = world.pyramids[2020][0].sum()
    for kind, frame in tables.items():
        study.import_(frame, kind=kind)
    study.import_(pd.DataFrame({"zone": ZONES, "group": "both"}), kind="zoning", name="all")
    study.import_(pd.DataFrame({"age": ["20+"], "rate": 0.5}), kind="rates", name="heads")
    shapes = [box(0, 1, 1, 2), box(0, 0, 1, 1)]
    study.import_(geopandas.GeoDataFrame({"zone": ZONES}, geometry=shapes, crs=4326))
    study.run("central", horizon=2022).derive("heads", vacancy=0.1, save="households")
    for name, keys in SCENARIOS.items():
        study.run({"extends": "central"} | keys, name=name, horizon=2022)
    return study


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for build in (projected, simulated):
            study, name = build(Path(folder) / build.__name__), f"{FORMAT}-{build.__name__}"
            with (FOLDER / f"{name}.duckdb.xz").open("xb") as file:  # a sample is never rewritten
                file.write(lzma.compress(study.file.read_bytes(), preset=9))
            (FOLDER / f"{name}.json").write_text(json.dumps(contents(study), indent=1) + "\n")


if __name__ == "__main__":
    main()
