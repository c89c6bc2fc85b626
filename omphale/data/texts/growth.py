"""The wording of decompositions and stable populations, in English and in French."""

GROWTH_TEXTS: dict[str, tuple[str, str]] = {
    # What the figures describe
    "source_nation": ("Metropolitan France.", "France métropolitaine."),
    "source_zones": ("The zones' observed past.", "Passé observé des zones."),
    "source_run": ("Run {run!r}.", "Projection « {run} »."),
    "rates_of_year": ("Rates frozen as in {year}.", "Taux figés à leur niveau de {year}."),
    "rates_of_reference": (
        "Rates frozen at the reference quotients of {year}.",
        "Taux figés aux quotients de référence de {year}.",
    ),
    # Counterfactuals
    "other_pyramid": (
        "Another pyramid, under the same rates and net migration.",
        "Autre pyramide, avec les mêmes taux et le même solde migratoire.",
    ),
    "other_pyramid_in": (
        "Another pyramid, under the rates and net migration of {zone}.",
        "Autre pyramide, avec les taux et le solde migratoire de : {zone}.",
    ),
    "fertility_year": ("Fertility as in {value}.", "Fécondité de {value}."),
    "fertility_scale": ("Fertility × {value:g}.", "Fécondité × {value:g}."),
    "fertility_level": ("{value:g} children per woman.", "{value:g} enfant(s) par femme."),
    "fertility_shift": ("{value:+g} children per woman.", "{value:+g} enfant(s) par femme."),
    "mortality_year": ("Mortality as in {value}.", "Mortalité de {value}."),
    "mortality_scale": ("Mortality × {value:g}.", "Mortalité × {value:g}."),
    "mortality_shift": (
        "Life expectancy {value:+g} year(s).",
        "Espérance de vie {value:+g} an(s).",
    ),
    "migration_year": ("Net migration as in {value}.", "Solde migratoire de {value}."),
    "migration_scale": ("Net migration × {value:g}.", "Solde migratoire × {value:g}."),
    "migration_shift": (
        "Net migration {value:+,.0f} a year.",
        "Solde migratoire {value:+,.0f} par an.",
    ),
    # Warnings
    "no_year_before": (
        "The year before {year} has no rates: those of {year} itself are frozen.",
        "L’année précédant {year} n’a pas de taux : ceux de {year} sont figés à leur place.",
    ),
    "chosen_level": (
        "These are the zones of the level {level!r}. --level chooses another.",
        "Ces zones sont celles du niveau {level!r}. L’option --level en choisit un autre.",
    ),
    "absent_zones": (
        "Left out, for want of a pyramid in those years: {zones}.",
        "Zones écartées, faute de pyramide ces années-là : {zones}.",
    ),
    "borrowed_fertility": (
        "No births or total fertility by zone in {years}: fertility there follows the nation's, at "
        "the ratio measured in other years.",
        "Ni naissances ni fécondité par zone en {years} : la fécondité y suit celle du pays, au "
        "rapport mesuré d’autres années.",
    ),
    "borrowed_mortality": (
        "No deaths or life expectancy by zone in {years}: mortality there follows the nation's, at "
        "the ratio measured in other years.",
        "Ni décès ni espérance de vie par zone en {years} : la mortalité y suit celle du pays, au "
        "rapport mesuré d’autres années.",
    ),
    "few_births": (
        "With under {most} births a year, the rates of {year} owe much to chance in {zones}. "
        "Compare other years, or group the zones.",
        "Avec moins de {most} naissances par an, les taux de {year} doivent beaucoup au hasard "
        "pour {zones}. Comparez d’autres années, ou regroupez les zones.",
    ),
    "lacking_emigrants": (
        "Departures would exceed the people present in {zones}: those cells stop at zero "
        "({persons:,.0f} departures fewer in all).",
        "Les départs dépasseraient les présents pour {zones} : ces effectifs s’arrêtent à zéro "
        "({persons:,.0f} départs de moins en tout).",
    ),
    "other_size": (
        "Net migration is kept in people, though these pyramids differ much in size from the real "
        "one: {zones}. --migration scale= changes it.",
        "Le solde migratoire est gardé en effectifs, alors que ces pyramides sont d’une taille "
        "très différente de la vraie : {zones}. L’option --migration scale= le modifie.",
    ),
    "other_year": (
        "The pyramids given are those of {given}, and stand for 1 January {year}.",
        "Les pyramides fournies sont de {given}, et tiennent lieu du 1er janvier {year}.",
    ),
    "not_stable": (
        "With no births, or almost none, there is no stable population for {zones}.",
        "Sans naissances, ou presque, il n’y a pas de population stable pour {zones}.",
    ),
}
