"""What the labels of a zone column stand for: codes, names, levels and subtotals."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from omphale.data.geography import departements, regions
from omphale.errors import InputError, listing, suggestion
from omphale.readers.cells import Sheets
from omphale.readers.codes import REGION_PREFIX, as_typed, city_of, commune_code, match_code
from omphale.readers.eurostat import is_aggregate, nuts_levels
from omphale.readers.levels import CODE_WIDTHS, level_name
from omphale.readers.words import plain, quoted

_TOTAL = re.compile(
    r"(sous |sub ?|grand )?(total|totaux|ensemble)( .*)?|.* total|all( zones)?|tous"
)
_FRANCE = re.compile(
    r"france( entiere| metro\w*| hors .*| y compris .*| metropolitaine .*| de province)?"
    r"|(la )?metropole|metropolitan france|dr?om|outre mer|province|departements d outre mer"
)
_CODE_AND_NAME = re.compile(
    r"(?P<code>\d[\dAB]\d{0,7})\s*[-–:. ]\s*(?P<name>[^\W\d].*)|(?P<name2>\D+?)\s*\((?P<code2>\d[\dAB]?\d*)\)"
)


@dataclass
class Zones:
    codes: dict[str, str] = field(default_factory=dict)  # label -> code; not the subtotals
    levels: dict[str, str] = field(default_factory=dict)  # code -> level
    names: dict[str, str] = field(default_factory=dict)  # code -> name
    # label -> the codes that it sums, or None if that cannot be told
    subtotals: dict[str, Collection[str] | None] = field(default_factory=dict)


def identify(
    labels: Collection[str], names: Mapping[str, str], declared: str, sheets: Sheets
) -> Zones:
    """`declared` is the level that the file states for these rows, or ""."""
    zones = Zones()
    typed, names = {}, dict(names)
    known = sheets.options.known_zones
    for label in labels:
        if label not in known and (
            not label or (label[0].isalpha() and _TOTAL.fullmatch(plain(label)))
        ):
            zones.subtotals[label] = None
        elif label not in known and (both := _CODE_AND_NAME.fullmatch(label)):
            typed[label] = both["code"] or both["code2"]
            names[label] = both["name"] or both["name2"]
        else:
            typed[label] = label if label in known else as_typed(label)
    if typed:
        _recognise(typed, names, declared, zones, sheets)
    zones.names |= {
        zones.codes[label]: name for label, name in names.items() if name and label in zones.codes
    }
    for label, members in zones.subtotals.items():
        if members is None:
            zones.subtotals[label] = _members(label, zones)
    return zones


def _recognise(
    typed: dict[str, str], names: dict[str, str], declared: str, zones: Zones, sheets: Sheets
) -> None:
    options = sheets.options
    asked = declared or level_name(options.level or "")
    hint = asked or sheets.layouts[0].level
    if not declared and (nuts := nuts_levels(set(typed.values()), sheets.source == "eurostat")):
        zones.codes = {label: code for label, code in typed.items() if not is_aggregate(code)}
        zones.levels = nuts
        return
    french = asked in ("", "departement", "region", "commune") and sheets.source != "eurostat"
    # Among French zones, "France" and the like are subtotals.
    parts = {
        label: text
        for label, text in typed.items()
        if text[:1].isdigit() or not _FRANCE.fullmatch(plain(text))
    }
    if (
        french
        and parts
        and (
            _by_name(parts, hint, zones, sheets)
            or _by_code(parts, names, hint, bool(asked), zones, sheets)
        )
    ):
        zones.subtotals |= dict.fromkeys(typed.keys() - zones.codes.keys())
        return
    if french and asked and not declared:
        raise InputError(
            f"{sheets.label}: {listing(map(quoted, typed.values()), 3)} are not French codes of the "
            f"level {asked}.\nLeave out --level, or give --level zone for codes of your own."
        )
    width = CODE_WIDTHS.get(asked, 4 if asked.startswith("ze") else 0)
    matched = {label: match_code(text, options.known_zones) for label, text in typed.items()}
    if declared or asked == "zone" or 2 * sum(map(bool, matched.values())) < len(typed):
        matched = {}
    for label, text in typed.items():
        zones.codes[label] = matched.get(label) or (text.zfill(width) if text.isdigit() else text)
    epcis = all(re.fullmatch(r"2[04]\d{7}", code) for code in zones.codes.values())
    zones.levels = dict.fromkeys(zones.codes.values(), asked or ("epci" if epcis else "zone"))


def _name_key(name: str) -> str:
    return re.sub(r"^(la|le|les|l) ", "", re.sub(r"\bst(e?)\b", r"saint\1", plain(name)))


def _by_name(typed: dict[str, str], hint: str, zones: Zones, sheets: Sheets) -> bool:
    """Zones given by name alone: those of the study, else départements, else regions."""
    known = sheets.options.known_zones
    if any(text in known or re.search(r"^\d|^R\d\d$", text) for text in typed.values()):
        return False
    keys = {label: _name_key(text) for label, text in typed.items()}
    in_regions = {REGION_PREFIX + code: name for code, name in regions().items()}
    lists = {
        "departement": {code: entry.name for code, entry in departements().items()},
        "region": in_regions,
        "zone": known,
    }
    indexes: dict[str, dict[str, list[str]]] = {level: defaultdict(list) for level in lists}
    for level, names in lists.items():
        for code, name in names.items():
            indexes[level][_name_key(name)].append(code)
    hits = {level: sum(key in index for key in keys.values()) for level, index in indexes.items()}
    level = max(hits, key=lambda level: (hits[level], level == hint))
    # Regions among their départements are subtotals.
    if level == "departement":
        keys = {l: k for l, k in keys.items() if k in indexes[level] or k not in indexes["region"]}
    if 3 * hits[level] <= 2 * len(keys):
        return False
    for label, key in keys.items():
        codes = indexes[level].get(key, [])
        if len(codes) != 1:
            fault = (
                f"is the name of several zones: {listing(codes)}."
                if codes
                else (
                    f"is not the name of a known zone. {suggestion(label, lists[level].values())}"
                )
            )
            raise InputError(
                f"{sheets.label}: {quoted(label)} {fault}\n"
                "Give its code, or add --level zone to take the names as codes of your own."
            )
        zones.codes[label], zones.levels[codes[0]] = codes[0], level
        zones.names[codes[0]] = lists[level][codes[0]]
    sheets.notices.append(
        f"Found the zones by their names: {listing(f'{label} is {code}' for label, code in list(zones.codes.items())[:1])}."
    )
    return True


def _by_code(
    typed: dict[str, str],
    names: dict[str, str],
    hint: str,
    asked: bool,
    zones: Zones,
    sheets: Sheets,
) -> bool:
    """French codes: départements, regions, communes, or several of these."""
    known = sheets.options.known_zones
    region_names = set(map(_name_key, regions().values()))
    typed = {l: t for l, t in typed.items() if t[:1].isdigit() or _name_key(t) not in region_names}
    found: dict[str, tuple[str, str]] = {}
    bare = {label: match_code(text, regions()) for label, text in typed.items()}
    named = [
        _name_key(names[l]) == _name_key(regions()[c]) for l, c in bare.items() if c and l in names
    ]
    as_regions = (
        all(bare.values())
        and hint != "departement"
        and (hint == "region" or (all(named) if named else len(set(bare.values())) >= 10))
    )
    for label, text in typed.items():
        prefixed = text.startswith(REGION_PREFIX) and text[1:] in regions()
        if as_regions or prefixed:
            found[label] = REGION_PREFIX + (bare[label] or text[1:]), "region"
        elif code := match_code(text, departements()):
            found[label] = code, "departement"
        elif code := commune_code(text):
            found[label] = code, "commune"
    if not found or len(found) < (0.5 if asked else 0.9) * len(typed):
        return False
    altered = {typed[label]: code for label, (code, _) in found.items() if code != typed[label]}
    if not asked and not as_regions:
        if any(text in known and code not in known for text, code in altered.items()):
            return False  # the study has them as typed
        numbering = len(typed) > 1 and set(typed.values()) == {
            str(n + 1) for n in range(len(typed))
        }
        if (
            numbering
            and hint != "departement"
            and not all(code in known for code in altered.values())
        ):
            sheets.notices.append(
                "Took 1, 2, ... as codes of your own. For départements, give --level departement."
            )
            return False
        if (
            any(
                level == "departement"
                and label in names
                and names[label]
                and _name_key(names[label]) != _name_key(departements()[code].name)
                for label, (code, level) in found.items()
            )
            and not any(
                level == "departement"
                and _name_key(names.get(label, "")) == _name_key(departements()[code].name)
                for label, (code, level) in found.items()
            )
            and not all(code in known for code, _ in found.values())
        ):
            return False  # their names say that they are other places
    if not asked and (as_regions or not all(code in known for code in altered.values())):
        text, code = next(iter(altered.items()))
        level = next(level for other, level in found.values() if other == code)
        sheets.notices.append(
            f"Took the codes as French, of the level {level}: {text} is {code}. If not, give "
            f"--level {'departement' if as_regions else 'zone'}."
        )
    zones.levels = dict(found.values())
    usual = next(iter(zones.levels.values()))
    for label, text in typed.items():
        zones.codes[label] = found[label][0] if label in found else text
        zones.levels.setdefault(zones.codes[label], usual)
    for code, level in zones.levels.items():
        if level == "commune" and city_of(code) in zones.levels:
            zones.levels[code] = "arm"
        elif level == "region":
            zones.names[code] = regions().get(code[1:], "")
    if not _nested(zones.levels):  # say, the communes of one département beside other départements
        zones.levels = dict.fromkeys(zones.levels, "zone")
    return True


def _nested(levels: Mapping[str, str]) -> bool:
    """Whether there is one level, or some zone lies in another."""
    if len(set(levels.values()) - {"arm"}) == 1:
        return True
    for code, level in levels.items():
        parent = code[: 3 if code.startswith("97") else 2]
        if level == "commune" and parent in levels:
            return True
        if parent in departements() and REGION_PREFIX + departements()[parent].region in levels:
            return True
    return False


def _members(label: str, zones: Zones) -> Collection[str] | None:
    """The zones that a subtotal should be the sum of."""
    name = plain(label)
    codes = zones.levels.keys()
    if re.fullmatch(
        r"(grand )?(total|totaux|ensemble)( general)?|all( zones)?|tous|france( entiere)?|", name
    ):
        return codes
    name = re.sub(r"^((sous |sub ?)?total|ensemble) | total$", "", name)
    overseas = {c for c in codes if c.startswith("97") or re.fullmatch(r"R0\d", c)}
    if re.fullmatch(r"france metro\w*|(la )?metropole|metropolitan france", name):
        return codes - overseas
    if re.fullmatch(r"dr?om|(departements d )?outre mer", name):
        return overseas
    if name in ("france", "france entiere"):
        return codes
    for region, region_name in regions().items():
        if _name_key(name) == _name_key(region_name):
            return {c for c in codes if c in departements() and departements()[c].region == region}
    own = [code for text, code in zones.codes.items() if plain(text) == name]
    return own or None
