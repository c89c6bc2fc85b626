"""The levels of French schooling, by age on 1 January.

Children start each level in September of the calendar year in which they reach its first age. So
those of that age on 1 January are exactly the year group of the school year under way.
"""

from dataclasses import dataclass

import numpy as np

from omphale.analysis.derived import Weights
from omphale.demography.conventions import AGES, OMEGA, Array, Integers, Mask


@dataclass(frozen=True)
class Level:
    first: int
    last: int
    names: tuple[str, str]  # in English and in French

    @property
    def ages(self) -> Mask:
        return (self.first <= np.arange(AGES)) & (np.arange(AGES) <= self.last)


SCHOOLS = {
    "maternelle": Level(3, 5, ("nursery school", "école maternelle")),
    "elementaire": Level(6, 10, ("elementary school", "école élémentaire")),
    "college": Level(11, 14, ("lower secondary school", "collège")),
    "lycee": Level(15, 17, ("upper secondary school", "lycée")),
}
# Higher education has no age group of its own: it is counted from enrolment rates only.
LEVELS = SCHOOLS | {
    "superieur": Level(18, OMEGA, ("studies at 18 and over", "études à 18 ans ou plus"))
}
COMPULSORY = Level(3, 15, ("compulsory schooling", "instruction obligatoire"))


def enrolled(enrolment: Weights, year: int, zones: Integers) -> Array:
    """Rates `(zone, sex, age)`. Children of compulsory age whom the rates leave out all count."""
    return enrolment.at(year, zones) + enrolment.rates.left_out(year, zones) * COMPULSORY.ages
