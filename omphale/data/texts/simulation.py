"""The notices of Bayesian projections, in English and in French."""

SIMULATION_TEXTS: dict[str, tuple[str, str]] = {
    "simulated": (
        "`total` is metropolitan France. Counts are means of {draws:,} draws, and indicators are "
        "those of the means; the table `quantiles` has medians and intervals.",
        "Le total est la France métropolitaine. Les effectifs sont les moyennes de {draws:,} "
        "tirages, dont découlent les indicateurs ; médianes et intervalles sont dans `quantiles`.",
    ),
    "unsure_intervals": (
        "Intervals of the mean age at childbearing and of completed fertility rest on a model that "
        "proved too sure of itself on past data. Do not publish them.",
        "Les intervalles de l’âge moyen à la maternité et de la descendance finale viennent d’un "
        "modèle qui s’est montré trop sûr de lui sur le passé. Ne les publiez pas.",
    ),
    "outside_nation": (
        "These zones follow the nation's draws, but are not in its total: {zones}.",
        "Ces zones suivent les tirages nationaux, mais sont hors du total : {zones}.",
    ),
    "base_from_zones": (
        "The nation starts from its zones' {zones:,.0f} people in {base}; the national history, "
        "another edition, has {history:,.0f}.",
        "Le total part des {zones:,.0f} habitants des zones en {base} ; la série nationale, d’une "
        "autre édition, en compte {history:,.0f}.",
    ),
    "few_draws": (
        "With {draws} draws, intervals and probabilities are rough. Take 1,000 to publish them.",
        "Avec {draws} tirages, intervalles et probabilités sont grossiers. Prenez-en 1 000.",
    ),
    "divergences": (
        "The sampler diverged {count} times. That is within the limit, but tails may be too short.",
        "L’échantillonneur a divergé {count} fois. C’est admis, mais les queues peuvent en pâtir.",
    ),
}
