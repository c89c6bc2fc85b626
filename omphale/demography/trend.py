"""A national projection as its workbook publishes it: history, hypotheses and results."""

from dataclasses import dataclass

from omphale.demography.conventions import Array


@dataclass(frozen=True)
class Trend:
    """Every array starts at `first_year`, and holds NaN in the years that the source leaves blank.

    Rates are per person. Hypotheses run over ages 0 to 120, with zeros outside the published ages.
    Published results end at the source's own open age (105 or 108).
    """

    first_year: int
    base_year: int  # the last observed pyramid, from which the projection starts
    fertility: Array  # (year, 121)
    mortality: Array  # (year, sex, 121)
    migration: Array  # (year, sex, 121), in persons; the source's open age holds all above it
    adjustment: Array  # (year, sex, 121), in persons, likewise
    population: Array  # (year + 1, sex, open age + 1)
    deaths: Array  # (year, sex, open age + 1)
    births: Array  # (year,)
    net_migration: Array  # (year,): the published totals, which go back further than `migration`
    before_birthday: Array  # (sex, 121): of the deaths at an age reached, the share before it

    @property
    def last_year(self) -> int:
        """The last year with rates."""
        return self.first_year + len(self.fertility) - 1
