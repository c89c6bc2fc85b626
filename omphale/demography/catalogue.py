"""The indicators' labels, units and formats, in English and in French."""

from dataclasses import dataclass

from omphale.demography.indicators import LIFE_AGES

Words = tuple[str, str]


@dataclass(frozen=True)
class Indicator:
    labels: Words
    units: Words
    decimals: int
    signed: bool = False  # whether zero is a natural middle
    breaks: tuple[float, ...] | None = None  # a map's classes, if the values should not set them

    def label(self, lang: str) -> str:
        return self.labels[lang == "fr"]

    def unit(self, lang: str) -> str:
        return self.units[lang == "fr"]


_PEOPLE = ("people", "habitants")
_PERCENT = ("% of the population", "% de la population")
_YEARLY = ("% a year", "% par an")
_YEARS = ("years", "ans")
_CHILDREN = ("children per woman", "enfants par femme")
_PER_1000 = ("per 1,000 people", "pour 1\u202f000 habitants")

INDICATORS: dict[str, Indicator] = {
    "population": Indicator(("Population", "Population"), _PEOPLE, 0),
    "growth": Indicator(("Population growth", "Évolution de la population"), _YEARLY, 2, True),
    "natural_growth": Indicator(
        ("Growth from births and deaths", "Évolution due au solde naturel"), _YEARLY, 2, True
    ),
    "migratory_growth": Indicator(
        ("Growth from migration", "Évolution due au solde migratoire"), _YEARLY, 2, True
    ),
    "tfr": Indicator(("Total fertility", "Indicateur conjoncturel de fécondité"), _CHILDREN, 2),
    "mean_age_childbearing": Indicator(
        ("Mean age at childbearing", "Âge moyen à la maternité"), _YEARS, 1
    ),
    "completed_fertility": Indicator(
        ("Completed fertility at 50", "Descendance finale à 50 ans"), _CHILDREN, 2
    ),
    **{
        f"life_expectancy{suffix}_{letter}": Indicator(
            (
                f"Life expectancy of {en} at {age or 'birth'}",
                f"Espérance de vie des {fr} à {f'{age} ans' if age else 'la naissance'}",
            ),
            _YEARS,
            1,
        )
        for suffix, age in LIFE_AGES.items()
        for letter, en, fr in (("f", "women", "femmes"), ("m", "men", "hommes"))
    },
    "mean_age": Indicator(("Mean age", "Âge moyen"), _YEARS, 1),
    "median_age": Indicator(("Median age", "Âge médian"), _YEARS, 1),
    "share_under_20": Indicator(("Share aged under 20", "Part des moins de 20 ans"), _PERCENT, 1),
    "share_65_plus": Indicator(("Share aged 65 and over", "Part des 65 ans ou plus"), _PERCENT, 1),
    "share_75_plus": Indicator(("Share aged 75 and over", "Part des 75 ans ou plus"), _PERCENT, 1),
    "population_under_20": Indicator(("People under 20", "Moins de 20 ans"), _PEOPLE, 0),
    "population_20_64": Indicator(("People aged 20 to 64", "20 à 64 ans"), _PEOPLE, 0),
    **{
        f"population_{age}_plus": Indicator(
            (f"People aged {age} and over", f"{age} ans ou plus"), _PEOPLE, 0
        )
        for age in (65, 75, 85)
    },
    "old_age_ratio": Indicator(
        ("Old-age ratio", "Rapport de dépendance des personnes âgées"),
        ("people of 65 and over per 100 aged 20 to 64", "65 ans ou plus pour 100 de 20 à 64 ans"),
        1,
    ),
    "sex_ratio": Indicator(
        ("Sex ratio", "Rapport de masculinité"), ("men per 100 women", "hommes pour 100 femmes"), 1
    ),
    "birth_rate": Indicator(("Birth rate", "Taux de natalité"), _PER_1000, 1),
    "death_rate": Indicator(("Death rate", "Taux de mortalité"), _PER_1000, 1),
    "migration_rate": Indicator(
        ("Net migration rate", "Taux de migration nette"), _PER_1000, 1, True
    ),
}
