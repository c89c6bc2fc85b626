"""The wording of derived counts and of housing plans, in English and in French."""

DERIVED_TEXTS: dict[str, tuple[str, str]] = {
    # Rates
    "ages_left_out": (
        "The rates {name!r} leave out these ages, which count as zero: {ages}.",
        "Les taux « {name} » omettent ces âges, comptés pour zéro : {ages}.",
    ),
    "ages_left_out_in": (
        "In {zones}, the rates {name!r} also leave out some of these ages, which count as zero: "
        "{ages}.",
        "Dans {zones}, les taux « {name} » omettent aussi certains de ces âges, comptés pour "
        "zéro : {ages}.",
    ),
    "rates_above_one": (
        "The rates {name!r} reach {highest:g} per person. If they are percentages, write 45% or "
        "0.45, and import them again.",
        "Les taux « {name} » atteignent {highest:g} par personne. S’il s’agit de pourcentages, "
        "écrivez 45 % ou 0,45 et importez-les de nouveau.",
    ),
    "national_rates": (
        "With no rates of their own in {name!r}, these zones take the national ones: {zones}.",
        "Sans taux propres dans « {name} », ces zones prennent les taux nationaux : {zones}.",
    ),
    "unused_zone_rates": (
        "The rates {name!r} are by zone, but for none of these zones: they have {zones}.",
        "Les taux « {name} » sont par zone, mais pour d’autres zones : {zones}.",
    ),
    "undated_rates": (
        "The rates of {name!r} that have no year are taken as those of the base, {year}.",
        "Les taux sans année de « {name} » sont pris pour ceux de l’année de départ, {year}.",
    ),
    "rates_held": (
        "The rates {name!r} are held at their level of {year}.",
        "Les taux « {name} » sont maintenus à leur niveau de {year}.",
    ),
    "hidden_derivation": (
        "{name!r} names both a rate set and a saved derivation: the rate set is used.",
        "« {name} » désigne des taux et un calcul enregistré : les taux sont utilisés.",
    ),
    # Observed totals
    "scaled_rates": (
        "The rates are scaled to the totals of {count} zone(s), by {low:.3f} to {high:.3f}.",
        "Les taux sont calés sur les totaux de {count} zone(s), par un facteur de {low:.3f} à "
        "{high:.3f}.",
    ),
    "far_from_observed": (
        "{key} is more than {limit:.0%} from what the rates give in {zones}. Check that both count "
        "the same thing.",
        "{key} s’écarte de plus de {limit:.0%} de ce que donnent les taux dans {zones}. Vérifiez "
        "que les concepts sont les mêmes.",
    ),
    "not_observed": (
        "{key} has nothing for these zones, which are not scaled: {zones}.",
        "{key} ne donne rien pour ces zones, qui ne sont pas calées : {zones}.",
    ),
    "unused_rows": (
        "These zones or years of {key} are not used: {what}.",
        "Ces zones ou années de {key} sont ignorées : {what}.",
    ),
    # Homes and schools
    "taken_as_zero": (
        "Not given, and taken as zero: {keys}.",
        "Paramètres non fournis, pris pour zéro : {keys}.",
    ),
    "as_zones": (
        "The codes of {key} are read as the run's zones, not as groups of {by!r}. To meet the "
        "groups' figures, project the groups: `omphale run SCENARIO --by {by}`.",
        "Les codes de {key} désignent les zones de la projection, non les groupes de {by!r}. Pour "
        "caler des groupes, projetez-les : `omphale run SCENARIO --by {by}`.",
    ),
    "idle_table": (
        "{key} has no effect on this table: it is for --table homes.",
        "{key} est sans effet sur cette table : il sert à --table homes.",
    ),
    "compulsory_ages": (
        "By level, these ages count in full all the same, since schooling is compulsory: {ages}.",
        "Par niveau, ces âges d’instruction obligatoire comptent pourtant en entier : {ages}.",
    ),
    # Housing plans
    "plan_unanchored": (
        "There is no observed stock of homes for {zones}: any gap between the plan and the "
        "modelled need of {year} ({homes:,.0f} homes) is filled by migration too. Add the stock "
        "of {year} to the plan.",
        "Aucun parc observé pour {zones} : tout écart entre le plan et le besoin calculé en {year} "
        "({homes:,.0f} logements) est aussi comblé par les migrations. Ajoutez le parc de {year}.",
    ),
    "plan_outranked": (
        "Population estimates outrank the housing plan up to their last year in {zones}.",
        "Les estimations de population priment sur le plan de logements jusqu’à leur dernière "
        "année dans {zones}.",
    ),
}
