"""The wording of backtests, in English and in French."""

BACKTEST_TEXTS: dict[str, tuple[str, str]] = {
    "hindsight_key": (
        "{key} is left out of the backtest: it would bring in figures later than the base.",
        "{key} est écarté du test : il apporterait des chiffres postérieurs à la base.",
    ),
    "hindsight_period": (
        "The reference period {first}-{last} ends after a base: there, it is the {years} year(s) "
        "up to that base.",
        "La période de référence {first}-{last} finit après une base : elle y devient les {years} "
        "année(s) qui précèdent cette base.",
    ),
    "hindsight_parent": (
        "The scenario of the parent run {run!r} is projected again from each base.",
        "Le scénario de la projection mère {run!r} est projeté à nouveau depuis chaque base.",
    ),
    "hindsight_trend": (
        "National trends hold the nation's observed rates until about {year}, which flatters the "
        "errors of totals and age groups. Shares hardly depend on them.",
        "Les tendances nationales contiennent les taux observés jusque vers {year}, ce qui flatte "
        "les erreurs sur les totaux et les âges. Les parts n’en dépendent guère.",
    ),
    "unscored": (
        "Neither scored nor counted in the shares, in years when they have no pyramid: {zones}.",
        "Zones non évaluées, et hors des parts, les années sans pyramide : {zones}.",
    ),
    "no_slope": (
        "With no pyramid before {base}, the simple rules give these zones the growth of the "
        "others: {zones}.",
        "Sans pyramide avant {base}, les règles simples donnent à ces zones la croissance des "
        "autres : {zones}.",
    ),
    "cut_age_groups": (
        "The observed pyramids have no age group that starts at {ages}: the figures that the "
        "projections are scored against are partly modelled there.",
        "Les pyramides observées n’ont pas de classe d’âge commençant à {ages} ans : les chiffres "
        "de comparaison y sont en partie modélisés.",
    ),
    "nobody_observed": (
        "A percentage error has no meaning where nobody was observed: the means leave out some "
        "figures of {zones}.",
        "Une erreur relative n’a pas de sens pour un effectif observé nul : les moyennes écartent "
        "certains chiffres de {zones}.",
    ),
}
