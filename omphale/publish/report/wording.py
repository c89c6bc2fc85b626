"""The fixed words of reports, charts and sheets, in English and in French."""

from functools import cache

from omphale.publish.maps import wording as maps
from omphale.publish.numbers import in_language

_PHRASES = {
    "kicker": ("Population projections", "Projections de population"),
    "title": ("The population to {horizon}", "La population à l’horizon {horizon}"),
    "title_of": ("{place}: the population to {horizon}", "{place} : la population en {horizon}"),
    "runs": ("Scenarios {}", "Scénarios {}"),
    "quoted": ("“{}”", "« {} »"),
    "scenario": ("Scenario", "Scénario"),
    "indicator": ("Indicator", "Indicateur"),
    "sex": ("Sex", "Sexe"),
    "F": ("Women", "Femmes"),
    "M": ("Men", "Hommes"),
    "both": ("Both sexes", "Ensemble"),
    "age": ("Age", "Âge"),
    "people": ("People", "Habitants"),
    "thousands": ("Thousands of people", "Milliers d’habitants"),
    "millions": ("Millions of people", "Millions d’habitants"),
    "needs_script": (
        "The figures of this page need JavaScript. Open the file in a web browser.",
        "Les figures de cette page demandent JavaScript. Ouvrez le fichier dans un navigateur.",
    ),
    "lead": (
        "Under the scenario “{run}”, the population would go from {first} in {base} to {last} in "
        "{year} ({change}%).",
        "Selon le scénario « {run} », la population passerait de {first} habitants en {base} à "
        "{last} en {year} ({change} %).",
    ),
    "lead_mean": (
        "On average over the draws of the simulation “{run}”, the population would go from {first} "
        "in {base} to {last} in {year} ({change}%).",
        "En moyenne sur les tirages de la simulation « {run} », la population passerait de {first} "
        "habitants en {base} à {last} en {year} ({change} %).",
    ),
    "nation": ("Metropolitan France", "France métropolitaine"),
    "lead_old": (
        "People aged 65 and over would make up {old}%, against {was}% in {base}.",
        "La part des 65 ans ou plus serait de {old} %, contre {was} % en {base}.",
    ),
    "lead_base": (
        "The scenario “{run}” starts from {first} people in {base}.",
        "Le scénario « {run} » part de {first} habitants en {base}.",
    ),
    "lead_range": (
        "In 95% of the draws, the population of {year} is between {low} and {high}.",
        "Dans 95 % des tirages, la population de {year} est comprise entre {low} et {high}.",
    ),
    "in_year": ("{value} in {year}", "{value} en {year}"),
    "since": ("from {base} to {year}", "de {base} à {year}"),
    "averaged": (
        "{label}, yearly average from {base} to {year}",
        "{label}, moyenne annuelle de {base} à {year}",
    ),
    "average_since": (
        "{label}, yearly average since the base",
        "{label}, moyenne annuelle depuis la base",
    ),
    "too_early": (
        "This indicator has no value in {year}: choose another year.",
        "Cet indicateur n’a pas de valeur en {year} : choisissez une autre année.",
    ),
    "click": ("Click a zone to see its figures.", "Cliquez sur une zone pour voir ses chiffres."),
    "extremes": (
        "The {count} highest and the {count} lowest of {all} zones.",
        "Les {count} valeurs les plus élevées et les {count} plus faibles, sur {all} zones.",
    ),
    "pyramid": ("Age pyramid, {years}", "Pyramide des âges, {years}"),
    "and": ("{first} and {last}", "{first} et {last}"),
    "pyramid_note": (
        "People by year of age on 1 January. The last age is 105 and over.",
        "Habitants par année d’âge au 1er janvier. Le dernier âge est 105 ans ou plus.",
    ),
    "grouped_note": (
        "People by year of age on 1 January. The run stores age groups: each is spread evenly over "
        "its ages, and the last one up to 105.",
        "Habitants par année d’âge au 1er janvier. La projection est conservée par groupes "
        "d’âges : chacun est réparti également sur ses âges, le dernier jusqu’à 105 ans.",
    ),
    "population": ("Past and projected population", "Population passée et projetée"),
    "population_note": (
        "On 1 January. The vertical axis may not start at zero.",
        "Au 1er janvier. L’axe vertical ne part pas toujours de zéro.",
    ),
    "observed": ("Observed", "Observée"),
    "band_80": ("80% interval", "Intervalle à 80 %"),
    "band_95": ("95% interval", "Intervalle à 95 %"),
    "median": ("Median", "Médiane"),
    "lower": ("lower end", "borne basse"),
    "upper": ("upper end", "borne haute"),
    "means": (
        "For a simulation, the line is that of the mean counts of the draws.",
        "Pour une simulation, la courbe est celle des effectifs moyens des tirages.",
    ),
    "components": ("Births, deaths and net migration", "Naissances, décès et solde migratoire"),
    "components_note": (
        "During each year. Net migration is arrivals minus departures.",
        "Au cours de chaque année. Le solde migratoire est l’écart entre arrivées et départs.",
    ),
    "births": ("Births", "Naissances"),
    "deaths": ("Deaths", "Décès"),
    "net_migration": ("Net migration", "Solde migratoire"),
    "adjustment": ("Adjustment", "Ajustement"),
    "profile": ("Net migration by age, {years}", "Migrations nettes par âge, {years}"),
    "profile_unit": ("Per 100 people of that age, a year", "Pour 100 personnes de cet âge, par an"),
    "profile_note": (
        "Above zero, more people arrive than leave. The smoothed rates are the projection’s "
        "starting point, before any change that the hypotheses make.",
        "Au-dessus de zéro, les arrivées dépassent les départs. Les taux lissés sont le point de "
        "départ de la projection, avant toute modification par les hypothèses.",
    ),
    "projected_note": (
        "Above zero, more people arrive than leave. This run has no reference rates: these are "
        "those of its first year.",
        "Au-dessus de zéro, les arrivées dépassent les départs. Cette projection n’a pas de taux "
        "de référence : ce sont ceux de sa première année.",
    ),
    "raw": ("Raw", "Bruts"),
    "smoothed": ("Smoothed", "Lissés"),
    "projected": ("Projected", "Projetés"),
    "comparison": ("Indicators in {year}", "Indicateurs en {year}"),
    "comparison_note": (
        "Sums and growth run from each scenario’s base to 1 January {year}. A dash: no value for "
        "this zone or year. Figures are rounded one by one.",
        "Les cumuls et les évolutions vont de la base de chaque scénario au 1er janvier {year}. "
        "Tiret : pas de valeur pour cette zone ou cette année. Chaque chiffre est arrondi à part.",
    ),
    "base": ("Base year", "Année de base"),
    "at_base": ("At the base", "À la base"),
    "summed": ("sum since the base", "cumul depuis la base"),
    "all_zones": ("All zones in {year}", "Toutes les zones en {year}"),
    "download": ("Download the data (CSV)", "Télécharger les données (CSV)"),
    "print": ("Print", "Imprimer"),
    "hypotheses": ("Hypotheses", "Hypothèses"),
    "not_forecast": (
        "A projection says what would happen if its hypotheses came true. It is less sure for a "
        "small zone and for a distant year.",
        "Une projection dit ce qui arriverait si ses hypothèses se réalisaient. Elle est d’autant "
        "moins sûre que la zone est petite et l’année lointaine.",
    ),
    "warnings": ("Warnings", "Avertissements"),
    "see_warnings": (
        "Read the warnings ({count}) before quoting these figures.",
        "Lisez les avertissements ({count}) avant de citer ces chiffres.",
    ),
    "made": (
        "Projected on {date:%Y-%m-%d} with {program}.",
        "Projection faite le {date:%d/%m/%Y} avec {program}.",
    ),
    "fact_fertility": (
        "{place}: {first} children per woman in {base}, {last} in {year}.",
        "{place} : le nombre d’enfants par femme est de {first} en {base} et de {last} en {year}.",
    ),
    "fact_mortality": (
        "{place}: from {base} to {year}, life expectancy goes from {f0} to {f1} years for women, "
        "and from {m0} to {m1} for men.",
        "{place} : de {base} à {year}, l’espérance de vie passe de {f0} à {f1} ans pour les "
        "femmes, et de {m0} à {m1} ans pour les hommes.",
    ),
    "fact_migration": (
        "{place}: net migration averages {mean} people a year.",
        "{place} : le solde migratoire moyen est de {mean} personnes par an.",
    ),
    "sheets": ("A sheet for each zone", "Une fiche par zone"),
    "overall": ("Change", "Évolution"),
    "workbook": ("Tables", "Tableaux"),
}


@cache
def phrases(lang: str) -> dict[str, str]:
    """Those of maps too."""
    return maps.phrases(lang) | in_language(_PHRASES, lang)
