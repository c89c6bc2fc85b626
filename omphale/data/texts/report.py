"""The notices of reports, in English and in French."""

REPORT_TEXTS: dict[str, tuple[str, str]] = {
    "unlike_places": (
        "The run {run!r} is not shown where it lacks the zone, or covers other ground than "
        "{first!r}: {zones}.",
        "La projection {run!r} n’est pas montrée là où elle n’a pas la zone, ou couvre un autre "
        "territoire que {first!r} : {zones}.",
    ),
    "other_places": (
        "The report has the zones of {first!r}. These zones of {run!r} are not in it: {zones}.",
        "Le rapport porte sur les zones de {first!r}. Ces zones de {run!r} n’y sont pas : {zones}.",
    ),
    "other_bases": (
        "The runs start in different years ({bases}): their growth and their sums of births, "
        "deaths and migration do not cover the same period.",
        "Les projections partent d’années différentes ({bases}) : leurs évolutions et leurs cumuls "
        "de naissances, de décès et de migrations ne portent pas sur la même période.",
    ),
}
