"""Small rate sets for the made-up zones, and ways to read what they give."""

import io

import pandas as pd

from tests.madeup import ZONES, array

KEYS = ["zone", "year", "sex", "age"]
SPLIT = pd.DataFrame(
    {"zone": [*ZONES, "west"], "group": list("aabba"), "weight": [1, 1, 1, 0.7, 0.3]}
)


def table(text):
    return pd.read_csv(io.StringIO(text.replace(" ", "\n")), dtype=str, keep_default_na=False)


SETS = {
    "work": "sex,age,rate F,20-39,0.8 F,40-64,0.7 M,18-64,0.9",
    "moving": "year,age,rate 2022,30,0.2 2026,30,0.6",
    "local": "zone,year,age,rate ,2020,30,0.4 ,2030,30,0.8 east,2020,30,0.2 west,2020,30,0.6",
    "flat": "zone,age,rate north,30,0.1 south,30,0.2 east,30,0.3 west,30,0.4",
    "heads": "age,rate 20-64,0.5 65+,0.6",
    "rising": "year,age,rate 2020,20+,0.5 2030,20+,0.55",
    "inside": "age,rate 0-79,0 80+,0.25",
    "empty": "zone,year,rate ,2020,0.1 east,2020,0.2 east,2030,0.3",
    "enrolled": "age,rate 14-15,0.9 16-17,0.8 18-24,0.5",
    "percent": "age,rate 20+,45",
    "partial": "zone,age,rate east,30,0.3",
}


def said(frame):
    return {notice.code: str(notice) for notice in frame.attrs["notices"]}


def by_zone(frame, column):
    return frame.pivot(index="year", columns="zone", values=column)[list(ZONES)].to_numpy()


def rates_at_30(run, people, name, **options):
    """The rates that were applied to women of 30, by year and zone."""
    return array(run.derive(name, **options), "value")[..., 0, 30] / people[..., 0, 30]
