"""The levels of French schooling, by age on 1 January.

Children start each level in September of the calendar year in which they reach its first age. So
those of that age on 1 January are exactly the year group of the school year under way.
"""

from dataclasses import dataclass, replace

import numpy as np

from omphale.demography.conventions import AGES, OMEGA, Mask
from omphale.hypotheses.rates import Path, Rates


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
LEVELS = SCHOOLS | {"superieur": Level(18, OMEGA, ("later studies", "études après 18 ans"))}
COMPULSORY = Level(3, 15, ("compulsory schooling", "instruction obligatoire"))


def pupils(enrolment: Rates, level: Level) -> Rates:
    """The rates of one level. Children of compulsory age whom the rates leave out all count."""
    national = enrolment.national
    filled = np.where(np.isnan(national.values) & COMPULSORY.ages, 1.0, national.values)

    def only(path: Path) -> Path:
        return replace(path, values=np.where(level.ages, path.values, 0.0))

    national = only(replace(national, values=filled))
    return replace(enrolment, own=only(enrolment.own), national=national)
