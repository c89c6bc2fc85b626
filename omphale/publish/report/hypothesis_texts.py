"""The sentences that tell a scenario, in English and in French."""

SENTENCES = {
    # Headings
    "scope": ("Scope", "Champ"),
    "fertility": ("Fertility", "Fécondité"),
    "mortality": ("Mortality", "Mortalité"),
    "migration": ("Migration", "Migrations"),
    "calibration": ("Calibration", "Calage"),
    "housing": ("Housing", "Logements"),
    "simulation": ("Simulation", "Simulation"),
    "other": ("Other settings", "Autres réglages"),
    # Scope
    "span": (
        "The projection starts from the population of 1 January {} and ends in {}.",
        "La projection part de la population au 1er janvier {} et s’arrête en {}.",
    ),
    "period": (
        "Each zone’s own behaviour is measured from {} to {}.",
        "Les comportements propres à chaque zone sont mesurés de {} à {}.",
    ),
    "level": ("The data are those of the level “{}”.", "Les données sont celles du niveau « {} »."),
    "within": (
        "Only codes that start with {} are taken.",
        "Seuls les codes commençant par {} sont retenus.",
    ),
    "without": ("Left out: {}.", "Zones écartées : {}."),
    "by": (
        "The groups of the zoning “{}” are projected as zones.",
        "Les groupes du zonage « {} » sont projetés comme des zones.",
    ),
    "only": ("Only these zones are projected: {}.", "Seules ces zones sont projetées : {}."),
    "full_weight": (
        "A zone of fewer than {} people takes part of its rates from the zones around it.",
        "Une zone de moins de {} habitants emprunte une partie de ses taux aux zones voisines.",
    ),
    "own_weight": (
        "Every zone keeps its own rates, however small it is.",
        "Chaque zone garde ses propres taux, si petite soit-elle.",
    ),
    "age_width": ("Ages are kept in groups of {}.", "Les âges sont conservés par groupes de {}."),
    "age_groups": (
        "Ages are kept in groups that start at {}.",
        "Les âges sont conservés par groupes commençant à {} ans.",
    ),
    "every": (
        "Pyramids are kept every {} years, and at the horizon.",
        "Les pyramides sont conservées tous les {} ans, et à l’horizon.",
    ),
    # Fertility and mortality
    "trend": (
        "It follows the national trend “{}”.",
        "Elle suit la tendance nationale « {} ».",
    ),
    "constant": ("It stays at its reference level.", "Elle reste à son niveau de référence."),
    "tfr": (
        "The general level moves in straight lines, in children per woman, to {}, and stays there.",
        "Le niveau général évolue linéairement, en enfants par femme, jusqu’à {}, et y reste.",
    ),
    "held": (
        "The general level stays where it was last observed.",
        "Le niveau général reste à sa dernière valeur observée.",
    ),
    "tfr_shape": (
        "The national age pattern is that of the trend “{}”.",
        "Le profil national par âge est celui de la tendance « {} ».",
    ),
    "point": ("{} in {}", "{} en {}"),
    "parallel": (
        "Each zone keeps its relative gap to the general level.",
        "Chaque zone garde son écart relatif au niveau général.",
    ),
    "converge_by": (
        "Each zone’s gap to the general level shrinks steadily, and is gone in {}.",
        "L’écart de chaque zone au niveau général se réduit régulièrement, et disparaît en {}.",
    ),
    # Migration
    "net": (
        "Each zone keeps the net migration rates of its reference period, by sex and age.",
        "Chaque zone garde ses taux de migration nette de la période de référence, par sexe et "
        "par âge.",
    ),
    "pool": (
        "People leave each zone at fixed rates by age, and each zone takes a fixed share of all "
        "those who move.",
        "On quitte chaque zone à des taux fixes par âge, et chaque zone reçoit une part fixe de "
        "l’ensemble des migrants.",
    ),
    "flows": (
        "People move from each zone to each other one at the rates that were observed.",
        "Les déplacements de chaque zone vers chaque autre se font aux taux observés.",
    ),
    "weighted": ("With a weight of {}%: {}", "Avec un poids de {} % : {}"),
    "migration_trend": (
        "Net migration from abroad follows the national trend “{}”.",
        "Le solde migratoire avec l’étranger suit la tendance nationale « {} ».",
    ),
    "migration_zero": (
        "Net migration from abroad is zero.",
        "Le solde migratoire avec l’étranger est nul.",
    ),
    "migration_constant": (
        "Together, the zones keep their reference rates of net migration.",
        "Ensemble, les zones gardent leurs taux de migration nette de référence.",
    ),
    "migration_free": (
        "The national trend “{}” does not set the zones’ total net migration.",
        "La tendance nationale « {} » ne fixe pas le solde migratoire total des zones.",
    ),
    "smoothing_none": ("Rates are not smoothed.", "Les taux ne sont pas lissés."),
    "smoothing_median-mean": (
        "Rates are smoothed over age by a running median and mean, except from 17 to 25.",
        "Les taux sont lissés selon l’âge par médiane et moyenne mobiles, sauf de 17 à 25 ans.",
    ),
    "smoothing_composite": (
        "Rates are smoothed over age (Whittaker-Henderson), lightly from 17 to 30.",
        "Les taux sont lissés selon l’âge (Whittaker-Henderson), légèrement de 17 à 30 ans.",
    ),
    "half_life": (
        "Recent years count more: a year’s weight halves every {} years back.",
        "Les années récentes comptent plus : le poids double tous les {} ans.",
    ),
    "fade": (
        "Each zone’s gap to the general rates shrinks by {}% a year, at every age.",
        "L’écart de chaque zone aux taux d’ensemble se réduit de {} % par an, à chaque âge.",
    ),
    "fade_total": (
        "The gap in each zone’s overall rate shrinks by {}% a year; its age pattern is kept.",
        "L’écart du taux global de chaque zone se réduit de {} % par an ; son profil par âge "
        "est conservé.",
    ),
    "borrow": ("{} takes the rates of {}.", "La zone {} prend les taux de la zone {}."),
    "quotients": (
        "Some reference rates are replaced by those of “{}”.",
        "Certains taux de référence sont remplacés par ceux de « {} ».",
    ),
    "change": ("{}: {}.", "{} : {}."),
    "everywhere": ("Every zone", "Toutes les zones"),
    "years": ("from {} to {}", "de {} à {}"),
    "gradually": ("in steps from {} to {}", "par paliers de {} à {}"),
    "ages": ("ages {} to {}", "de {} à {} ans"),
    "F": ("women", "femmes"),
    "M": ("men", "hommes"),
    "nothing": ("no net migration", "aucune migration nette"),
    "multiplied": ("rates are multiplied by {}", "les taux sont multipliés par {}"),
    "added": (
        "{} net migrants per 100 people are added each year",
        "on ajoute chaque année {} migrant(s) net(s) pour 100 habitants",
    ),
    "unchanged": ("rates are unchanged", "les taux sont inchangés"),
    "then": (", then ", ", puis "),
    "earlier": ("moves happen {} year(s) younger", "les migrations ont lieu {} an(s) plus tôt"),
    "later": ("moves happen {} year(s) older", "les migrations ont lieu {} an(s) plus tard"),
    "route": ("Moves from {} to {}", "Déplacements (origine : {} ; destination : {})"),
    "anywhere": ("any zone", "toute zone"),
    # Calibration
    "national_none": (
        "The total is the sum of the zones, with no national control.",
        "Le total est la somme des zones, sans calage national.",
    ),
    "national_rebased": (
        "Each year, the zones are adjusted to sum to a national projection, which applies the same "
        "trends to their starting population.",
        "Chaque année, les zones sont calées sur une projection nationale, qui applique les mêmes "
        "tendances à leur population de départ.",
    ),
    "national_published": (
        "Each year, the zones are adjusted to sum to the published national projection.",
        "Chaque année, les zones sont calées sur la projection nationale publiée.",
    ),
    "parent": (
        "Each year, the zones are adjusted to sum to the zone {} of the run “{}”.",
        "Chaque année, les zones sont calées sur la zone {} de la projection « {} ».",
    ),
    "parent_each": (
        "Each year, the zones of each group of “{}” are adjusted to sum to that group in the run "
        "“{}”.",
        "Chaque année, les zones de chaque groupe de « {} » sont calées sur ce groupe dans la "
        "projection « {} ».",
    ),
    "parent_by": ("That zone is a group of “{}”.", "Cette zone est un groupe de « {} »."),
    "parent_study": ("That run is in the study “{}”.", "Cette projection est dans l’étude « {} »."),
    "estimates": (
        "Migration is raised or lowered so that zones meet their population estimates.",
        "Les migrations sont relevées ou abaissées pour que les zones rejoignent leurs "
        "estimations de population.",
    ),
    "estimates_file": (
        "The estimates are those of “{}”.",
        "Les estimations sont celles de « {} ».",
    ),
    "keep": (
        "That correction goes on after the last estimate.",
        "Cette correction se prolonge après la dernière estimation.",
    ),
    # Housing
    "homes": (
        "Migration is raised or lowered so that households fill a planned number of homes.",
        "Les migrations sont ajustées pour que les ménages occupent les logements prévus.",
    ),
    "plan_stock": ("The plan gives the whole stock.", "Le programme donne le parc entier."),
    "plan_built": (
        "The plan gives the homes built each year.",
        "Le programme donne les logements construits chaque année.",
    ),
    "plan_extra": (
        "The plan gives homes beyond those needed without it.",
        "Le programme donne les logements en plus de ceux qu’il faudrait sans lui.",
    ),
    "homes_file": ("Its figures are those of “{}”.", "Ses chiffres sont ceux de « {} »."),
    "newcomers_movers": (
        "Newcomers have the ages of those who move house.",
        "Les arrivants ont l’âge des personnes qui déménagent.",
    ),
    "housing_rates": (
        "Households come from the rates “{}”.",
        "Les ménages découlent des taux « {} ».",
    ),
    "housing_trend": ("Those rates follow “{}”.", "Ces taux suivent « {} »."),
    "no_trend": ("Those rates follow no trend.", "Ces taux ne suivent aucune tendance."),
    "housing_converge_by": ("They join their trend in {}.", "Ils rejoignent leur tendance en {}."),
    "housing_hold": ("They are held from {} on.", "Ils sont figés à partir de {}."),
    "housing_institutions": (
        "People outside households come from the rates “{}”.",
        "La population hors ménages découle des taux « {} ».",
    ),
    "housing_totals": (
        "Households are scaled to the totals of “{}”.",
        "Les ménages sont calés sur les totaux de « {} ».",
    ),
    "housing_stock": (
        "The observed stock is that of “{}”.",
        "Le parc observé est celui de « {} ».",
    ),
    "vacancy": ("Vacant homes", "Logements vacants"),
    "second_homes": ("Second homes", "Résidences secondaires"),
    "demolitions": ("Homes lost each year", "Logements disparus chaque année"),
    "share": ("{}% of the stock", "{} % du parc"),
    "rate_set": ("the rates “{}”", "les taux « {} »"),
    # Simulations
    "draws": (
        "Fertility, mortality and migration are drawn {} times, from Bayesian models fitted on "
        "the nation’s past, from {} to {}.",
        "Fécondité, mortalité et migrations sont tirées {} fois, selon des modèles bayésiens "
        "ajustés sur le passé national, de {} à {}.",
    ),
    "by_zone": (
        "Zones stray from the nation as much as past projections of them erred.",
        "Les zones s’écartent de la nation autant que leurs projections passées se sont trompées.",
    ),
    "tfr_prior": (
        "Before seeing the data, long-run fertility is put at {} children per woman (standard "
        "deviation {}).",
        "A priori, la fécondité de long terme est de {} enfant(s) par femme (écart-type {}).",
    ),
    "migration_prior": (
        "Before seeing the data, long-run net migration is put at {} people a year (standard "
        "deviation {}).",
        "A priori, le solde migratoire de long terme est de {} personnes par an (écart-type {}).",
    ),
    "sampling": (
        "Each Markov chain has {} samples, and the seed is {}.",
        "Chaque chaîne de Markov compte {} échantillons, et la graine est {}.",
    ),
}
