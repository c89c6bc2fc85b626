"""What the heading of a column means, in French or English."""

import re
from functools import lru_cache

from omphale.readers.ages import parse_age, undo_date
from omphale.readers.words import fold, plain, vocabulary

# Columns that hold zones, the likeliest to be the table's own first.
ZONE_WORDS = vocabulary(
    zone="zone, zones, geo, codgeo, geocode, geographie, geographique, territoire, territory, area,"
    " geopolitical entity reporting, entite geopolitique declarante, ref area, location, secteur",
    iris="iris",
    commune="commune, communes, com, depcom, municipality",
    epci="epci, intercommunalite",
    departement="departement, departements, department, dep, dept, dpt",
    other="nuts, nuts1, nuts2, nuts3, district, county, province, canton, city, ville, state",
    region="region, regions, reg",
    country="country, pays",
)
_CODE_WORDS = {"code", "codes", "cod", "id", "insee", "numero", "num", "no", "n"}
_NAME_WORDS = {"name", "names", "nom", "libelle", "lib", "label", "labels", "libelles", "intitule"}
_LINKS = {"de", "du", "des", "d", "la", "le", "l", "of", "the", "en", "in", "au", "a", "at", "on"}

_ROLES = vocabulary(
    name="libgeo, libcom, libdep, libreg",
    level="level, niveau, nivgeo, geo object, niveau geographique",
    year="year, years, annee, annees, an, yr, time, time period, period, periode, date, millesime,"
    " periode temporelle, annee recensement, annee reference",
    sex="sex, sexe, gender, genre",
    age="age, ages, aged100, agerev, age group, age groups, agegroup, age class, age band,"
    " classe age, classe ages, groupe age, groupe ages, tranche age, tranche ages, age revolu,"
    " age atteint, age reached, completed age, age completed, age last birthday, age mere,"
    " age mother, mother s age, mother age, age annees, age years, age quinquennal, age detaille,"
    " age annees revolues, age 1er janvier, age revolu 1er janvier, age atteint dans annee,"
    " age revolu mere, age atteint mere, age deces, age death",
    age_end="age end",
    origin="origin, origine, from, depart, provenance, residence anterieure, dcran,"
    " origin destination, origine destination, from to",
    destination="destination, to, arrivee, residence actuelle",
    component="component, composante",
    measure="indicator, indicateur, measure, mesure, indic, variable",
    group="group, groupe, regroupement, zonage, zoning",
    unit="unit, unite, unit measure, unit of measure, unite mesure",
    multiplier="unit mult",
    frequency="freq, frequency, frequence, time frequency, frequence relative temps",
    definition="agedef",
)

MEASURES = vocabulary(
    population="population, populations, pop, habitants, inhabitants, pop jan 1st, estimate,"
    " estimates, estimation, population municipale, population estimee, pmun, jan,"
    " population 1 january total",
    births="births, birth, naissances, naissance, lvb, lvb place res, live births, nais,"
    " naissances vivantes, naissances domiciliees, lbirth",
    deaths="deaths, death, deces, dth, dth place res, deces domicilies",
    flows="flow, flows, flux, migrants, moves",
    rates="rate, rates, taux, taux activite, activity rate, taux scolarisation",
    homes="homes, logements, dwellings, housing, parc logements",
    quotients="quotient, quotients",
    zoning="weight, weights, poids, ponderation",
    tfr="tfr, icf, total fertility, total fertility rate, indicateur conjoncturel fecondite,"
    " totferrt",
    tfr_per_100="ferind",
    life_expectancy="life expectancy, esperance vie, e0, lexpec, life expectancy birth,"
    " esperance vie naissance",
    value="value, values, valeur, valeurs, obs value, observation value, nb, nombre, effectif,"
    " effectifs, count, number, persons, personnes",
)
SEXES = vocabulary(
    F="f, female, females, femme, femmes, woman, women, w, feminin, fille, filles, girls, 2",
    M="h, male, males, homme, hommes, man, men, masculin, garcon, garcons, boys, 1",
    T="t, total, ensemble, both, both sexes, all, tous, deux sexes, les deux sexes, z, tot",
)
_FILLERS = {"nombre", "nb", "number", "total", "totale", "1er", "janvier", "january", "1st", "p"}
_PEOPLE = r"(?: (?:of |de |d')?(?:habitants|personnes|persons|people|inhabitants))"
MULTIPLES = re.compile(
    r"\b(?:en|in) (?:milliers?|thousands|millions|1[ ,]?000'?s)\b"
    rf"|[,:] ?(?:milliers?|thousands?|millions){_PEOPLE}?\b(?! [a-z])"  # not ", Thousand Oaks"
    rf"|\((?:milliers?|thousands?|millions?|(?:x ?)?1[ ,]?000|'?000'?s?){_PEOPLE}?\)"
    r"|(?<!\w)[x×] ?1[ ,]?000\b(?![ ,]0)"
)
_REMARKS = re.compile(r"\b(remar\w+|comment\w*|notes?|observations?|sources?|status|statut)\b")


def holds_remarks(heading: str) -> bool:
    return _REMARKS.search(plain(heading)) is not None


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:200])  # zoneCode
    return [word for word in plain(spaced).split() if word not in _LINKS] or plain(text).split()


@lru_cache(maxsize=4096)
def key_role(heading: str) -> str | None:
    """The key that a column holds: year, sex, ..., `zone:LEVEL` or `name:LEVEL`.

    >>> [key_role(h) for h in ("Année", "Tranche d'âge", "Code département", "nom_commune", "x")]
    ['year', 'age', 'zone:departement', 'name:commune', None]
    """
    words = _words(heading)
    for spelling in (" ".join(words), " ".join(_words(re.sub(r"\(.*\)", "", heading)))):
        if role := _ROLES.get(spelling):
            return "name:" if role == "name" else role
    if len(words) == 2 and words[1] == "measure" and words[0] != "unit":
        return "measure"
    named = not _NAME_WORDS.isdisjoint(words)
    rest = [word for word in words if word not in _CODE_WORDS and word not in _NAME_WORDS]
    if words and not rest and words != ["n"]:
        return "name:" if named else "zone:"
    if level := ZONE_WORDS.get(" ".join(rest)):
        return f"{'name' if named else 'zone'}:{level}"
    role = _ROLES.get(" ".join(word for word in rest if word not in ZONE_WORDS))
    if role == "group" and named:
        return "name:group"
    return role if role in ("origin", "destination", "group") and not named else None


def measure_of(text: str) -> dict[str, str] | None:
    """What a heading or a cell says is counted, with the sex if it names one.

    >>> measure_of("Nombre de décès"), measure_of("life_expectancy_f")
    ({'measure': 'deaths'}, {'measure': 'life_expectancy', 'sex': 'f'})
    """
    words = _words(MULTIPLES.sub("", fold(text)))
    for kept in (words, [word for word in words if word not in _FILLERS]):
        if measure := MEASURES.get(" ".join(kept)):
            return {"measure": measure}
    sexes = [word for word in words if word == "m" or (word in SEXES and word.isalpha())]
    if len(sexes) == 1 and (measure := MEASURES.get(" ".join(w for w in words if w != sexes[0]))):
        return {"measure": measure, "sex": sexes[0]}
    return None


@lru_cache(maxsize=4096)
def value_labels(heading: str) -> dict[str, str] | None:
    """The labels that a heading gives to the figures under it, or None if it is no such heading.

    >>> value_labels("Hommes 5 à 9 ans"), value_labels("pop_2020")
    ({'sex': 'hommes', 'age': '5 a 9 ans'}, {'year': '2020', 'measure': 'population'})
    """
    text = re.sub(r"(?<=\d{4}) ?\([1-9]\)$", "", fold(heading[:200]))  # a call to a footnote
    if re.search(r"\d{4} ?[-/] ?\d\d?$", text):  # a month, or 2019/20: no year and age
        return None
    if census := re.fullmatch(r"sexe([12])_aged100(\d{3})|aged100(\d{3})_sexe([12])", text):
        return {"sex": census[1] or census[4], "age": census[2] or census[3]}
    if SEXES.get(plain(text)) == "T":
        return {}
    if parse_age(text) and plain(text) not in ("u", "open"):
        return {"age": text}
    if found := measure_of(heading):
        return found
    labels = {}
    date = r"(?:0?1[/.-]0?1[/.-]|1(?:er|st)? jan\w* )?(1[7-9]\d\d|2\d{3})(?:-01-01|\.0)?"
    year = re.search(rf"(?<![\d.,])(?:\b[xy])?{date}(?![\d.,])(?: ?\(?[pre*]\)?$)?", text)
    if year and (undo_date(text) is None or re.fullmatch(date, text)):
        labels["year"] = year[1]
        text = text.replace(year[0], " ")
    text = re.sub(r"^([fhm])(?=\d)", r"\1 ", text.replace("_", " "))
    for word in re.findall(r"[a-z]+", text):
        if "sex" not in labels and (word == "m" or (word in SEXES and word not in ("t", "z"))):
            labels["sex"] = word
            text = re.sub(rf"(?<![a-z]){word}(?![a-z])", " ", text, count=1)
    rest = text.strip(" -,:;/.")
    if not plain(rest) or plain(rest) in ("annee", "year"):
        return labels or None
    if found := measure_of(rest) or measure_of(re.sub(r"\(.*\)", "", rest)):
        return labels | found if labels or "(" not in rest or _is_remark(rest) else None
    first, _, others = rest.partition(" ")
    if first in MEASURES and parse_age(others):
        return labels | {"measure": MEASURES[first], "age": others}
    dated = undo_date(rest) and not re.search(r"[.,]\d", rest)
    return labels | {"age": rest} if parse_age(rest) or dated else None


def _is_remark(heading: str) -> bool:
    """Whether what stands in brackets leaves the figures as they are: not `(per 1,000)`."""
    return not re.search(r"\(.*(\d\d|‰|%|mill|thous|cent|hundred|\bk\b).*\)", heading)
