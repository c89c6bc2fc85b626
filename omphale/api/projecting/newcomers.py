"""The sexes and ages of the migrants whom a housing plan brings, or turns away."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from omphale.api.derived.rate_sets import RateSets
from omphale.demography.conventions import OMEGA, Array
from omphale.demography.curves import departures_curve
from omphale.errors import InputError, listing
from omphale.quotients.observations import BOTH, Rows
from omphale.readers.ages import parse_age

KEY = "housing.newcomers"


def newcomers(choice: str | Mapping[str, float], sets: RateSets, population: Array) -> Array | None:
    """Shares `(1, sex, age)` that sum to 1; None for each zone's own pyramid."""
    if choice == "residents":
        return None
    # A crumb gives a shape to the age groups in which the zones have nobody.
    movers = (population.sum(axis=0, keepdims=True) + 1e-9) * departures_curve()
    if choice == "movers":
        return movers / movers.sum()
    rows = _imported(choice, sets) if isinstance(choice, str) else _written(choice)
    profile = rows.take(rows.age <= OMEGA).spread(movers)
    if not profile.sum() > 0:
        raise InputError(f"{KEY} counts nobody. Give some ages a share above zero.")
    return profile / profile.sum()


def _imported(name: str, sets: RateSets) -> Rows:
    try:
        codes, rows = sets.rows(name, "newcomers")
    except InputError as error:
        raise InputError(f'{error} The built-in choices are "movers" and "residents".') from None
    if codes or len(np.unique(rows.year)) > 1:
        raise InputError(
            f"{KEY}: the rates {name!r} vary by zone or by year, and a plan has one profile.\n"
            "Import a table with the columns sex (if wanted), age and rate."
        )
    return replace(rows, zone=rows.zone + 1)


def _written(shares: Mapping[str, float]) -> Rows:
    groups = {label: parse_age(label) or (-1, -1) for label in shares}
    if wrong := [repr(label[:40]) for label, (first, _) in groups.items() if first < 0]:
        raise InputError(
            f'{KEY} cannot read the ages {listing(wrong)}. Write them as in {{ "0-17" = 0.3, '
            '"18-64" = 0.6, "65+" = 0.1 }.'
        )
    for one, other in pairwise(sorted(groups, key=groups.__getitem__)):
        if groups[other][0] <= groups[one][1]:
            raise InputError(f"{KEY}: the ages {one!r} and {other!r} overlap. Narrow one of them.")
    first, last = np.array(list(groups.values()), dtype=int).reshape(-1, 2).T
    return Rows(0 * first, 0 * first, 0 * first + BOTH, first, last, np.array([*shares.values()]))
