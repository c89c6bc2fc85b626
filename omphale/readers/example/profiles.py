"""The example's invented schedules by age, and what sets each département apart."""

import json
from dataclasses import dataclass

import numpy as np

from omphale.data import geography
from omphale.demography.conventions import FERTILE, OLDEST, Array

AGE = np.arange(OLDEST + 1.0)

# Model-labelled kinds of département, each with its strength.
_STUDENT_CITIES = {
    1.0: "75",
    0.6: "31 69",
    0.4: "33 34 35 92",
    0.25: "21 37 44 54 59 63 67 86 93 94",
    0.15: "13 14 25 38 51 87",
}
_RETIREMENT_COASTS = {1.0: "17 40 56 66 83 85", 0.6: "04 11 22 24 2A 2B 46", 0.3: "06 29 30 34 64"}
_FAMILY_SUBURBS = {1.0: "01 74 77 82", 0.6: "27 40 60 78 81 85 91 95"}
_CROWDED = {1.0: "75", 0.5: "92 93 94", 0.3: "77 78 91 95"}  # families and pensioners leave
_LEFT_BY_THE_YOUNG = {1.0: "971 972", 0.35: "974 976", 0.15: "973 08 52 55"}
_FERTILITY = {1.0: "976", 0.75: "973", 0.3: "974 93", 0.15: "95 91 971", -0.2: "75 2A 2B"}


@dataclass(frozen=True)
class Zones:
    codes: list[str]
    totals: Array  # the real populations
    centres: Array  # (zone, 2): longitude and latitude
    fertility: Array  # (zone, 1): ratio to the nation
    mortality: Array  # (zone, 1, age): ratio to the nation
    migration: Array  # (zone, 1, age): net quotients with the rest of the country


def bell(centre: float, width: float) -> Array:
    return np.exp(-0.5 * ((AGE - centre) / width) ** 2)


def fertility_rates(total: float, mean_age: float) -> Array:
    rates = np.zeros_like(AGE)
    rates[FERTILE] = bell(mean_age, 5.3)[FERTILE]
    return total * rates / rates.sum()


def mortality_quotients(year: float) -> Array:
    """Infant, accident and old-age risks by sex, which all fall with time."""
    past = 2025 - year
    infancy = 0.003 * np.exp(0.03 * past) * (np.exp(-1.9 * AGE) + 0.02)
    accidents = np.array([[0.0001], [0.0004]]) * np.exp(0.02 * past) * bell(24, 8)
    midlife = np.array([[0.0022], [0.0045]]) * np.exp(0.015 * past) * bell(64, 13)
    modal_age = np.array([[91.3], [87.3]]) - 0.11 * past
    slope = np.array([[0.14], [0.115]])
    old_age = slope * np.exp(slope * (AGE - modal_age))
    return 1 - np.exp(-(infancy + accidents + midlife + old_age / (1 + old_age)))


def from_abroad() -> Array:
    """The age profile of the nation's net migration. It sums to 1."""
    profile = (0.5 * bell(6, 7) + bell(27, 8) + 0.1 * bell(55, 10)) * (AGE < 90)
    return profile / profile.sum()


def zones(random: np.random.Generator) -> Zones:
    codes = list(geography.departements())
    totals = np.array([float(zone.population) for zone in geography.departements().values()])
    centres = _centres(codes)

    def strength(kinds: dict[float, str]) -> Array:
        found = {code: value for value, listed in kinds.items() for code in listed.split()}
        return np.array([[found.get(code, 0.0)] for code in codes])

    def noise(spread: float) -> Array:
        return random.normal(0, spread, (len(codes), 1))

    overseas = np.array([[len(code) == 3] for code in codes])
    longitude, latitude = centres.T[..., None]
    south_west = np.where(overseas, 0, (47 - latitude) / 3.5 + (2.5 - longitude) / 9)
    students = strength(_STUDENT_CITIES)
    rural = (students == 0) * np.clip(np.log(1.3e6 / totals[:, None]) / 2, 0.1, 1) * ~overseas
    families = bell(34, 6) + 0.8 * bell(3, 6)
    migration = (
        (0.15 * students - 0.05 * rural) * bell(19, 1.6)
        + (0.025 * rural - 0.04 * students + 0.05 * strength(_CROWDED)) * bell(24.5, 2.2)
        + (0.010 * strength(_FAMILY_SUBURBS) + 0.004 * rural - 0.006 * students) * families
        + (0.026 * strength(_RETIREMENT_COASTS) + 0.009 * rural) * bell(62, 4.5)
        - strength(_CROWDED) * (0.026 * families + 0.026 * bell(63, 4.5))
        - strength(_LEFT_BY_THE_YOUNG) * 0.055 * bell(20, 3)
        + (0.0035 * south_west + noise(0.0012)) * bell(30, 28)
    ) * (AGE < 90)
    migration -= np.average(migration, axis=0, weights=totals)
    excess = 0.2 * overseas - 0.05 * south_west - 0.15 * strength(_CROWDED) + noise(0.04)
    return Zones(
        codes,
        totals,
        centres,
        fertility=np.exp(0.85 * strength(_FERTILITY) - 0.12 * students + noise(0.035)),
        mortality=np.exp(excess * np.interp(AGE, [60, 105], [1.5, 0]))[:, None],
        migration=migration[:, None],
    )


def _centres(codes: list[str]) -> Array:
    """The mean point of each outline's longest ring."""
    centres = {}
    for feature in json.loads(geography.OUTLINES.read_text("utf-8"))["features"]:
        shape = feature["geometry"]
        parts = [shape["coordinates"]] if shape["type"] == "Polygon" else shape["coordinates"]
        ring = max((part[0] for part in parts), key=len)
        centres[feature["properties"]["zone"]] = np.mean(ring, axis=0)
    return np.array([centres[code] for code in codes])
