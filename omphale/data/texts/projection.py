"""The notices of projections, in English and in French."""

PROJECTION_TEXTS: dict[str, tuple[str, str]] = {
    # Zones and years
    "other_levels": (
        "Projecting the level {level!r}. The study also has {others}: choose with zones.level.",
        "Niveau projeté : {level!r}. L’étude contient aussi {others} (clé zones.level).",
    ),
    "left_out": (
        "Left out, with no pyramid from {first} to {last}: {zones}.",
        "Zones écartées, sans pyramide de {first} à {last} : {zones}.",
    ),
    "ungrouped": (
        "Left out, in whole or in part, by the zoning {zoning!r}: {zones}.",
        "Zones absentes, en tout ou partie, du zonage {zoning!r} : {zones}.",
    ),
    "partial_groups": (
        "These groups of {zoning!r} count only some of their zones: {groups}.",
        "Ces groupes de {zoning!r} ne comptent qu’une partie de leurs zones : {groups}.",
    ),
    "other_period": (
        "There is no pyramid in {wanted}: the reference period is {first}-{last}.",
        "Pas de pyramide en {wanted} : la période de référence est {first}-{last}.",
    ),
    "late_start": (
        "Measured on part of the reference period {first}-{last} only: {zones}.",
        "Zones mesurées sur une partie seulement de la période {first}-{last} : {zones}.",
    ),
    # Reference quotients
    "no_migration_years": (
        "With a single pyramid, these zones take the migration of the zones around: {zones}.",
        "Avec une seule pyramide, ces zones prennent les migrations des zones voisines : {zones}.",
    ),
    "inexact_gap": (
        "No constant quotients carry {first} exactly into {last} for {zones}: theirs are the "
        "nearest smooth ones.",
        "Aucun quotient constant ne mène exactement de {first} à {last} pour {zones} : "
        "les quotients lisses les plus proches sont retenus.",
    ),
    "children": (
        "Fertility comes from children under 5, which confuses family moves with births, for "
        "{zones}. Import births or total fertility for {first}-{last}.",
        "La fécondité est déduite des moins de 5 ans, ce qui confond déménagements et naissances, "
        "pour {zones}. Importez les naissances ou l’indicateur de fécondité de {first}-{last}.",
    ),
    "no_mortality": (
        "With no deaths or life expectancy in {first}-{last}, these zones take the general level "
        "of mortality: {zones}.",
        "Sans décès ni espérance de vie en {first}-{last}, ces zones prennent le niveau général "
        "de mortalité : {zones}.",
    ),
    "model_fertility": (
        "With no national table and no births by age, fertility follows a model curve.",
        "Sans table nationale ni naissances par âge, la fécondité suit une courbe type.",
    ),
    "model_mortality": (
        "With no national table and no deaths by age, mortality follows a model curve "
        "(Gompertz-Makeham).",
        "Sans table nationale ni décès par âge, la mortalité suit une courbe type "
        "(Gompertz-Makeham).",
    ),
    "small_zones": (
        "Zones under {threshold:,.0f} people are drawn toward their parent: {zones}. They keep "
        "at least {low:.0%} of their own age profile; the table `sources` has each weight.",
        "Les zones de moins de {threshold:,.0f} habitants sont rapprochées de leur zone mère : "
        "{zones}. Elles gardent au moins {low:.0%} de leur profil par âge.",
    ),
    "small_alone": (
        "Under {threshold:,.0f} people, and with no larger zone to lean on, these zones have "
        "unsure quotients: {zones}. Import the zones around them, and keep a smoothing.",
        "Avec moins de {threshold:,.0f} habitants et sans zone plus grande où s’appuyer, ces zones "
        "ont des quotients fragiles : {zones}.",
    ),
    "later_flows": (
        "The flows date from {year}, which is not before the base ({base}).",
        "Les flux datent de {year}, qui n’est pas antérieur à l’année de base ({base}).",
    ),
    # Hypotheses
    "constant_trend": (
        "The study has no 'central' trend: rates stay at their reference level (trend 'constant').",
        "L’étude n’a pas de tendance « central » : les taux restent à leur niveau de référence.",
    ),
    "not_covered": (
        "The zones hold {share:.1%} of the country and have no parent: the run is not calibrated "
        "on the nation, and its migration model is '{model}'.",
        "Les zones font {share:.1%} du pays et n’ont pas de zone mère : la projection n’est pas "
        "calée sur la nation, et son modèle migratoire est « {model} ».",
    ),
    "own_migration": (
        "The zones do not cover the country: together they keep the net migration quotients of "
        "their reference period, and migration.trend has no effect.",
        "Les zones ne couvrent pas le pays : ensemble, elles gardent leurs quotients migratoires "
        "de référence, et migration.trend est sans effet.",
    ),
    "trend_ends": (
        "The trend {name!r} ends in {year}: its rates stay constant afterwards.",
        "La tendance {name!r} s’arrête en {year} : ses taux restent ensuite constants.",
    ),
    "national_tfr": (
        "fertility.tfr is the nation's path. The zones do not cover the country, so it starts from "
        "the trend's {level:.2f} in {year}, and their own fertility changes in proportion.",
        "fertility.tfr est une trajectoire nationale. Les zones ne couvrant pas le pays, elle part "
        "de la tendance, {level:.2f} en {year}, et leur fécondité varie en proportion.",
    ),
    "dated_fertility": (
        "Fertility is measured in the reference period too, and no births from {last} on are "
        "used: the run starts at {tfr:.2f} children per woman. To start from the nation's present "
        "level, set fertility.tfr = {{ {base} = LEVEL }}.",
        "La fécondité aussi est mesurée sur la période de référence, sans les naissances de {last} "
        "et après : la projection part de {tfr:.2f} enfant par femme. Pour partir du niveau "
        "national actuel : fertility.tfr = {{ {base} = NIVEAU }}.",
    ),
    "large_b": (
        "{key}: b = {b:g} changes its zones' population by {rate:+.1%} a year. It is a quotient: "
        "0.001 is one person in a thousand.",
        "{key} : b = {b:g} fait varier la population de ses zones de {rate:+.1%} par an. C’est un "
        "quotient : 0.001 vaut une personne sur mille.",
    ),
    "idle_trend": (
        "migration.trend has no effect under the model 'net' with no national control.",
        "migration.trend est sans effet avec le modèle « net » et sans calage national.",
    ),
    "idle_under_parent": (
        "{key} has no effect on the total, which the parent run sets.",
        "{key} est sans effet sur le total, que fixe la projection de la zone mère.",
    ),
    "idle_years": (
        "{key} has no effect: its years are outside {first}-{last}.",
        "{key} est sans effet : ses années sont hors de {first}-{last}.",
    ),
    "idle_value": (
        "{key} has no effect: its value changes nothing for these zones.",
        "{key} est sans effet : sa valeur ne change rien pour ces zones.",
    ),
    "idle_without": (
        "{key} has no effect without {needs}.",
        "{key} est sans effet sans {needs}.",
    ),
    "idle_replaced": (
        "{key} has no effect: {other} replaces what it sets.",
        "{key} est sans effet : {other} remplace ce qu’il fixe.",
    ),
    # Calibration
    "jump": (
        "Calibration makes fertility jump in {year}, from {before:.2f} to {after:.2f} children per "
        "woman. To start from the observed level, set fertility.tfr = {{ {target} = {tfr} }}.",
        "Le calage fait sauter la fécondité en {year}, de {before:.2f} à {after:.2f} enfant par "
        "femme. Pour partir du niveau observé : fertility.tfr = {{ {target} = {tfr} }}.",
    ),
    "in_group": ("Group {group}:", "Groupe {group} :"),
    "likewise_in": ("Likewise in {groups}.", "De même dans {groups}."),
    "published_jump": (
        "The workbook's births make fertility jump in {year}, from {before:.2f} to {after:.2f} "
        'children per woman. To avoid it, set fertility.tfr and calibration.national = "rebased".',
        "Les naissances publiées font sauter la fécondité en {year}, de {before:.2f} à {after:.2f} "
        'enfant par femme. Pour l’éviter : fertility.tfr et calibration.national = "rebased".',
    ),
    "parent_jump": (
        "Calibration on the parent makes fertility jump in {year}, from {before:.2f} to "
        "{after:.2f} children per woman. To avoid it, set fertility.tfr in the parent's scenario.",
        "Le calage sur la zone mère fait sauter la fécondité en {year}, de {before:.2f} à "
        "{after:.2f} enfant par femme. Pour l’éviter : fertility.tfr dans le scénario de celle-ci.",
    ),
    "taken_back": (
        "Calibration takes back {share:.0%} of what the migration transforms do to the total. "
        'Change migration.trend too ("zero" for no migration), or set calibration.national = '
        '"none".',
        "Le calage reprend {share:.0%} de l’effet des transformations migratoires sur le total. "
        'Changez aussi migration.trend, ou mettez calibration.national = "none".',
    ),
    "strays": (
        "Uncalibrated, the zones sum to {total:,.0f} in {year}, against {national:,.0f} in a "
        'national projection on the same trends. Set calibration.national = "rebased" to meet it.',
        "Sans calage, les zones totalisent {total:,.0f} habitants en {year}, contre "
        "{national:,.0f} dans une projection nationale de mêmes tendances.",
    ),
    "floor": (
        "Departures would exceed the people present, first in {year}, in {zones}: those cells "
        "stop at zero ({persons:,.1f} departures fewer in all).",
        "Les départs dépasseraient la population présente, dès {year}, dans {zones} : ces cases "
        "s’arrêtent à zéro ({persons:,.1f} départs de moins en tout).",
    ),
    "base_gap": (
        "In {year} the zones hold {total:,.0f} people and the control {control:,.0f} ({gap:+.1%}). "
        "The gap is booked as an adjustment in the first year.",
        "En {year}, les zones comptent {total:,.0f} habitants et le cadre de calage {control:,.0f} "
        "({gap:+.1%}). L’écart est porté en ajustement la première année.",
    ),
    "restarts": (
        "Every zone has its own target to {year}, which outranks the control: it restarts there.",
        "Chaque zone a sa propre cible jusqu’en {year}, qui prime sur le calage : il en repart.",
    ),
    "implausible_translation": (
        "Meeting the targets takes more than {limit:.0%} of extra migration a year in {zones} (up "
        "to {worst:+.1%}). Check that targets and pyramids have the same boundaries and concept.",
        "Atteindre les cibles demande plus de {limit:.0%} de migrations en plus ou en moins par an "
        "dans {zones} (jusqu’à {worst:+.1%}). Vérifiez les contours et les concepts.",
    ),
    "heavy_absorption": (
        "To keep the total, the zones with no target absorb {rate:+.1%} of their population in "
        '{year}. Give them targets too, or set calibration.national = "none".',
        "Pour tenir le total, les zones sans cible absorbent {rate:+.1%} de leur population en "
        "{year}. Donnez-leur aussi des cibles, ou supprimez le calage national.",
    ),
    "unused_estimates": (
        "Estimates that are not for a projected zone and year are not used: {what}.",
        "Les estimations hors des zones et des années projetées sont ignorées : {what}.",
    ),
    # Stored runs
    "stale": (
        "The run {run!r} is stale: {inputs} changed since. Run it again.",
        "La projection {run!r} est périmée : {inputs} a changé depuis. Relancez-la.",
    ),
    "synthetic": (
        "Synthetic data: these figures describe no real population.",
        "Données synthétiques : ces chiffres ne décrivent aucune population réelle.",
    ),
}
