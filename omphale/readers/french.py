"""French zones in a column that does not state their level: by name, or by code."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from omphale.data.geography import departements, regions
from omphale.errors import InputError, listing, suggestion
from omphale.readers.cells import Sheets
from omphale.readers.codes import REGION_PREFIX, city_of, commune_code, match_code
from omphale.readers.words import plain, quoted

_SUMS = {"20": {"2A", "2B"}, "97": {"971", "972"}}  # beside these parts, a code is their subtotal


class Match(NamedTuple):
    code: str
    level: str
    name: str = ""


def name_key(name: str) -> str:
    """
    >>> name_key("La Réunion"), name_key("SEINE-ST-DENIS")
    ('reunion', 'seine saint denis')
    """
    return re.sub(r"^(la|le|les|l) ", "", re.sub(r"\bst(e?)\b", r"saint\1", plain(name)))


def by_name(typed: Mapping[str, str], hint: str, sheets: Sheets) -> dict[str, Match]:
    """Zones given by name alone: départements, regions or the study's own. Else nothing."""
    known = sheets.options.known_zones
    if any(text in known or re.match(r"\d|R\d\d$", text) for text in typed.values()):
        return {}
    keys = {label: name_key(text) for label, text in typed.items()}
    lists = {
        "departement": {code: entry.name for code, entry in departements().items()},
        "region": {REGION_PREFIX + code: name for code, name in regions().items()},
        "zone": known,
    }
    indexes: dict[str, dict[str, list[str]]] = {level: defaultdict(list) for level in lists}
    for level, names in lists.items():
        for code, name in names.items():
            indexes[level][name_key(name)].append(code)
    hits = {level: sum(key in index for key in keys.values()) for level, index in indexes.items()}
    if hint in ("commune", "nuts"):  # Paris and Vienne are communes too
        hits["departement"] = hits["region"] = 0
    level = max(hits, key=lambda level: (hits[level], level == hint))
    if level == "departement":  # regions among them are subtotals
        above = indexes["region"].keys() - indexes[level].keys()
        keys = {label: key for label, key in keys.items() if key not in above}
    if 3 * hits[level] < 2 * len(keys) or not hits[level]:
        return {}
    found = {}
    for label, key in keys.items():
        codes = indexes[level].get(key, [])
        if len(codes) != 1:
            fault = f"is not the name of a known zone. {suggestion(label, lists[level].values())}"
            if codes:
                fault = f"is the name of several zones: {listing(codes)}."
            raise InputError(
                f"{sheets.label}: {quoted(label)} {fault}\n"
                "Give its code, or add --level zone to take the names as codes of your own."
            )
        found[label] = Match(codes[0], level, lists[level][codes[0]])
    label, match = next(iter(found.items()))
    sheets.notices.append(f"Found the zones by their names: {label} is {match.code}.")
    return found


def by_code(
    typed: Mapping[str, str], names: Mapping[str, str], hint: str, sure: bool, sheets: Sheets
) -> dict[str, Match]:
    """Codes of départements, regions, communes, or several of these. Else nothing.

    `hint` is a level, from the heading; or from the user or the file, and then it is `sure`.
    """
    above = set(map(name_key, regions().values()))  # subtotals
    typed = {
        k: text for k, text in typed.items() if text[:1].isdigit() or name_key(text) not in above
    }
    as_regions = hint != "departement" and _are_regions(typed, names, hint == "region")
    matches = {label: _match(text, as_regions) for label, text in typed.items()}
    found = {label: match for label, match in matches.items() if match}
    if not found or len(found) < (0.5 if sure else 0.9) * len(typed):
        return {}
    if not sure:
        if not as_regions and _are_own_codes(typed, names, found, hint, sheets):
            return {}
        known = () if as_regions else sheets.options.known_zones
        altered = (
            k for k, match in found.items() if match.code != typed[k] and match.code not in known
        )
        if label := next(altered, None):
            other = "departement" if as_regions else "zone"
            sheets.notices.append(
                f"Took the codes as French, of the level {found[label].level}: {typed[label]} is "
                f"{found[label].code}. If not, give --level {other}."
            )
    usual = next(iter(found.values())).level
    codes = {match.code for match in found.values()}
    sums = {text for text, parts in _SUMS.items() if parts <= codes}
    found = {k: found.get(k) or Match(text, usual) for k, text in typed.items() if text not in sums}
    levels = {match.code: match.level for match in found.values()}
    if len(set(levels.values())) > 1 and not _nested(levels):
        return {label: match._replace(level="zone") for label, match in found.items()}
    return {
        label: match._replace(level="arm") if city_of(match.code) in levels else match
        for label, match in found.items()
    }


def _match(text: str, as_region: bool) -> Match | None:
    region = match_code(text, regions()) if as_region else None
    if text.startswith(REGION_PREFIX) and text[1:] in regions():
        region = text[1:]
    if region:
        return Match(REGION_PREFIX + region, "region", regions()[region])
    if code := match_code(text, departements()):
        return Match(code, "departement")
    return Match(code, "commune") if (code := commune_code(text)) else None


def _are_regions(typed: Mapping[str, str], names: Mapping[str, str], headed: bool) -> bool:
    """Each region's code is a département's too: go by the heading, the names, or the set."""
    codes = {}
    for label, text in typed.items():
        if (code := match_code(text, regions())) is None:
            return False
        codes[label] = code
    if named := [label for label in codes if names.get(label)]:
        return headed or all(name_key(names[k]) == name_key(regions()[codes[k]]) for k in named)
    return headed or len(set(codes.values())) >= 10


def _are_own_codes(
    typed: Mapping[str, str],
    names: Mapping[str, str],
    found: Mapping[str, Match],
    hint: str,
    sheets: Sheets,
) -> bool:
    """Whether codes that could be French are more likely the user's own."""
    known = sheets.options.known_zones
    if any(typed[label] in known and match.code not in known for label, match in found.items()):
        return True
    if hint == "departement":
        return False
    agreeing = [
        name_key(names[label]) in map(name_key, (departements()[code].name, known.get(code, "")))
        for label, (code, level, _) in found.items()
        if level == "departement" and names.get(label)
    ]
    if agreeing:
        return not any(agreeing)
    numbering = len(typed) > 1 and set(typed.values()) == {str(n + 1) for n in range(len(typed))}
    if numbering and not all(match.code in known for match in found.values()):
        sheets.notices.append(
            "Took 1, 2, ... as codes of your own. For départements, give --level departement."
        )
        return True
    return False


def _nested(levels: Mapping[str, str]) -> bool:
    """Whether some zone lies in another, unlike one département's communes beside the others."""
    for code, level in levels.items():
        parent = code[: 3 if code.startswith("97") else 2]
        if level == "commune" and parent in levels:
            return True
        if parent in departements() and REGION_PREFIX + departements()[parent].region in levels:
            return True
    return False


def members(name: str, codes: set[str]) -> set[str] | None:
    """Those of the codes that lie in a part of France, given by its `plain` name."""
    overseas = {code for code in codes if re.match(r"97|R0\d", code)}
    if name in ("france", "france entiere"):
        return codes
    if re.fullmatch(r"france metro\w*|(la )?metropole|metropolitan france", name):
        return codes - overseas
    if re.fullmatch(r"dr?om|(departements d )?outre mer", name):
        return overseas
    for region, region_name in regions().items():
        if name_key(name) == name_key(region_name):
            return {
                code for code, entry in departements().items() if entry.region == region
            } & codes
    return None
