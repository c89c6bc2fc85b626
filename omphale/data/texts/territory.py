"""The wording of the notices about users' own territories, in English and in French."""

TERRITORY_TEXTS: dict[str, tuple[str, str]] = {
    "merged": (
        "Counted with the zone they merged into, by the zoning 'mergers': {zones}.",
        "Zones comptées avec celle qu’elles ont rejointe, selon le zonage « mergers » : {zones}.",
    ),
    "vanished": (
        "These codes end before {base} and are in no group: {zones}. If they merged into a zone "
        "of a group, that group seems to grow by migration: import the zoning 'mergers'.",
        "Ces codes disparaissent avant {base} et ne sont dans aucun groupe : {zones}. S’ils ont "
        "fusionné avec une zone d’un groupe, sa croissance migratoire est surestimée.",
    ),
    "rest": (
        "So that the zones fill their parent, what the zoning {zoning!r} leaves out is projected "
        "as the zone {rest!r}: {zones}.",
        "Pour remplir la zone mère, ce que le zonage {zoning!r} laisse de côté est projeté sous "
        "le code {rest!r} : {zones}.",
    ),
    "lacking_births": (
        "Births are missing, in years that other communes have, for {zones}. A group counts "
        "without them if they are under {share:.0%} of its people. If they merged, the commune "
        "they joined has too many births: import the zoning 'mergers'.",
        "Des naissances manquent pour {zones}. Un groupe est compté sans ces communes si elles "
        "font moins de {share:.0%} de sa population. En cas de fusion, la commune qu’elles ont "
        "rejointe a trop de naissances.",
    ),
    "lacking_deaths": (
        "Deaths are missing, in years that other communes have, for {zones}. A group counts "
        "without them if they are under {share:.0%} of its people. If they merged, the commune "
        "they joined has too many deaths: import the zoning 'mergers'.",
        "Des décès manquent pour {zones}. Un groupe est compté sans ces communes si elles font "
        "moins de {share:.0%} de sa population. En cas de fusion, la commune qu’elles ont "
        "rejointe a trop de décès.",
    ),
    "departement_mortality": (
        "With no deaths of their own, these zones take their département's life expectancy: "
        "{zones}.",
        "Faute de décès propres, ces zones prennent l’espérance de vie de leur département : "
        "{zones}.",
    ),
    "odd_fertility": (
        "Fertility is over {times} times, or under 1/{times} of, the median zone's in {zones}. "
        "Check that births and pyramids have the same boundaries.",
        "La fécondité dépasse {times} fois celle de la zone médiane, ou n’en fait pas 1/{times}, "
        "dans {zones}. Vérifiez que naissances et pyramides ont les mêmes contours.",
    ),
    "incomplete_estimates": (
        "The estimates of these groups are not used in some years, since they are not for the "
        "same zones as the pyramids: {groups}. Give one for each zone of the group.",
        "Les estimations de ces groupes sont ignorées certaines années, car elles ne portent pas "
        "sur les mêmes zones que les pyramides : {groups}.",
    ),
    "as_groups": (
        "{key}: these codes are read as groups of {by!r}, though zones have them too: {zones}.",
        "{key} : ces codes, aussi portés par des zones, désignent des groupes de {by!r} : {zones}.",
    ),
    "stale_parent": (
        "The parent run {run!r} is stale: {inputs} changed since. Run it again, then this one.",
        "La projection mère {run!r} est périmée : {inputs} a changé depuis. Relancez les deux.",
    ),
    "later_totals": (
        "With no imported estimate, the targets are the totals of the pyramids of {years}.",
        "Faute d’estimations importées, les cibles sont les totaux des pyramides de {years}.",
    ),
    "other_flows": (
        "There are no flows in the reference period {first}-{last}: those of {year} are used.",
        "Pas de flux dans la période de référence {first}-{last} : ceux de {year} sont retenus.",
    ),
    "no_flows": (
        "The flows have no departure from, or no arrival in, {zones}. Those moves count as "
        "exchanges with abroad.",
        "Les flux ne comptent aucun départ ou aucune arrivée pour {zones}. Ces mouvements sont "
        "traités comme des échanges avec l’étranger.",
    ),
    "parent_ages": (
        "In {year}, {share:.1%} of the zones' people are of another sex or age in the parent's "
        "pyramid. The first year's adjustment gives the zones together the parent's ages.",
        "En {year}, {share:.1%} des habitants des zones ont un autre sexe ou âge dans la pyramide "
        "de la zone mère. L’ajustement de la première année aligne leur somme sur celle-ci.",
    ),
}
