"""The fixed words of a map, in English and in French."""

from omphale.data.texts import TEXTS
from omphale.publish.numbers import in_language

# Yearly averages over a period, which their titles must say.
AVERAGES = ("growth", "natural_growth", "migratory_growth")
_PHRASES = {
    "no_data": ("No data", "Pas de donnée"),
    "hatched": ("No data (hatched): {}.", "Pas de donnée (hachures) : {}."),
    "not_drawn": (
        "Not drawn, for want of an outline: {}.",
        "Non représentés, faute de contour : {}.",
    ),
    "insets": ("Insets are not to scale.", "Les encarts ne sont pas à l’échelle."),
    "synthetic": TEXTS["synthetic"],
    "total": ("All zones together", "Ensemble des zones"),
    "highest": ("Highest", "Valeurs les plus élevées"),
    "lowest": ("Lowest", "Valeurs les plus faibles"),
    "year": ("Year", "Année"),
    "zone": ("Zone", "Zone"),
    "code": ("Code", "Code"),
    "choose": ("Point at a zone, or choose one", "Survolez ou choisissez une zone"),
    "table": ("Table of values", "Tableau des valeurs"),
    "dated": ("{label}, {year}", "{label} en {year}"),
    "period": ("{label} from {base} to {year}", "{label} entre {base} et {year}"),
    "average": ("{}, yearly average from {} to {}", "{}, moyenne annuelle de {} à {}"),
    "change": ("{}: change from {} to {}", "{} : variation de {} à {}"),
    "gap": ("{} (gap between two scenarios)", "{} (écart entre deux scénarios)"),
    "run": ("Scenario “{}”", "Scénario « {} »"),
    "drawn": ("Simulation “{}” ({} draws)", "Simulation « {} » ({} tirages)"),
    "mean_of_draws": (
        "Simulation “{}” (mean counts of {} draws)",
        "Simulation « {} » (effectifs moyens de {} tirages)",
    ),
    "versus": ("Scenario “{}” minus scenario “{}”", "Scénario « {} » moins scénario « {} »"),
    "level_departement": ("by département", "par département"),
    "level_region": ("by region", "par région"),
    "level_commune": ("by commune", "par commune"),
    "level_epci": ("by EPCI", "par EPCI"),
    "by_zone": ("by zone", "par zone"),
    "by_zoning": ("by {}", "par {}"),
    "points": ("percentage points", "points de pourcentage"),
    "points_a_year": ("percentage points a year", "points de pourcentage par an"),
    "source": (
        "Source: projection from {}, made with the open-source package Omphale.",
        "Source : projection à partir de {}, faite avec le logiciel libre Omphale.",
    ),
    "source_insee": (
        "Source: projection from {}, made from Insee's data with the open-source package Omphale.",
        "Source : projection à partir de {}, sur données Insee, avec le logiciel libre Omphale.",
    ),
    "ign": ("Outlines: IGN.", "Contours : IGN."),
}


def phrases(lang: str) -> dict[str, str]:
    return in_language(_PHRASES, lang)
