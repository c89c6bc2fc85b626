"""Reference fertility: the national curve times one factor for the zone, or the zone's own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from omphale.demography.conventions import AGES, FERTILE, WOMEN, Array, divide
from omphale.demography.national import Series
from omphale.quotients.observations import Observations, Rows
from omphale.quotients.ratios import BY_AGE, INDEX, NONE, TOTALS, Evidence, Ratios

SOURCES = {BY_AGE: "births by age", TOTALS: "births", INDEX: "tfr", NONE: "children under 5"}


def evidence(observations: Observations, years: Sequence[int], table: Series) -> Evidence:
    births = observations.births
    grouped = (births.age > 0) | (births.age_end < AGES - 1)
    first, last = FERTILE.start, FERTILE.stop - 1  # the rare births outside count at the ends
    births = replace(
        births,
        age=np.where(grouped, births.age.clip(first, last), births.age),
        age_end=np.where(grouped, births.age_end.clip(first, last), births.age_end),
    )
    index = {}
    for year in years:
        rows = observations.tfr.of_year(year)
        index[year] = np.full((len(observations.zones), 1), np.nan)
        index[year][rows.zone, 0] = rows.value / table.at(year).sum()
    events = {year: births.of_year(year) for year in years}
    return Evidence(
        years,
        lambda year: fertile(table.at(year))[None],
        events,
        index,
        (BY_AGE, TOTALS, INDEX),
        1.5,
    )


def fertile(rates: Array) -> Array:
    """Rates at ages 15 to 50, the only ones that the annual step applies."""
    kept = np.zeros(rates.shape)
    kept[..., FERTILE] = rates[..., FERTILE]
    return kept


def ratio_from_children(pyramid: Array, year: int, fertility: Series, mortality: Series) -> Array:
    """Children under 5, over those that the zone's women would have at national rates."""
    surviving = np.cumprod(1 - mortality.at(year).mean(axis=0))
    expected = np.zeros(len(pyramid))
    for age in range(5):  # a child of that age was born when its mother was so much younger
        rates = fertile(fertility.at(year - 1 - age))[: AGES - age]
        expected += surviving[age] * pyramid[:, WOMEN, age:] @ rates
    return divide(pyramid[..., :5].sum(axis=(1, 2)), expected, 1.0)


def completed(ratios: Ratios, from_children: Array) -> Ratios:
    """With the zones that have no better source measured on their children."""
    unknown = (ratios.source == NONE)[:, None, None]
    level = float(np.mean(list(ratios.level.values()) or [1.0]))
    return replace(
        ratios, ratio=np.where(unknown, from_children[:, None, None] / level, ratios.ratio)
    )


def with_own_curves(curves: Array, given: Rows) -> Array:
    """`(zone, age)` rates, where the user's quotients replace a zone's whole curve."""
    cleared = curves * ~given.has(len(curves))[:, None]
    return fertile(given.written_over(cleared[:, None])[:, 0])
