"""What the labels of a zone column stand for: codes, names, levels and subtotals."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from omphale.errors import InputError, listing
from omphale.readers import french
from omphale.readers.cells import Sheets
from omphale.readers.codes import as_typed, match_code
from omphale.readers.eurostat import nuts_levels
from omphale.readers.french import Match
from omphale.readers.levels import CODE_WIDTHS, level_name
from omphale.readers.words import plain, quoted

_GRAND_TOTAL = re.compile(r"|(grand )?(total|totaux|ensemble)( general)?|all( zones)?|tous")
_SUBTOTAL = re.compile(r"(?:(?:sous |sub ?)?total|ensemble)(?: (.*))?|(.*) total")
_FRANCE = re.compile(
    r"france( entiere| metro.*| hors .*| y compris .*| de province)?"
    r"|(la )?metropole|metropolitan france|dr?om|(departements d )?outre mer|province"
)
_CODE_FIRST = re.compile(r"(?P<code>\d[\dAB]\d{0,7})(?: ?[-–:] | )(?P<name>[^\W\d].*)")
_NAME_FIRST = re.compile(r"(?P<name>\D{1,200}) \((?P<code>\d[\dAB]?\d*)\)")
_FOOTNOTED = re.compile(r"(\D{1,200}?) ?\([1-9]\)")
_PART = re.compile(r"(dont|of which) .*")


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
    known = sheets.options.known_zones
    typed, names = {}, dict(names)
    own = level_name(sheets.options.level or "") == "zone"
    # Among plain names, the 1 of "Mayotte (1)" points to a footnote.
    worded = sum(not re.search(r"\d", label) and not _is_total(label) for label in labels)
    marked = {label: found[1] for label in labels if (found := _FOOTNOTED.fullmatch(label))}
    if worded < len(marked):
        marked = {}
    for label in labels:
        if label and (label in known or (own and not _is_total(label))):
            typed[label] = label if label in known else as_typed(label)
        elif label in marked:
            if not _is_total(marked[label]):
                typed[label] = marked[label]
        elif both := _CODE_FIRST.fullmatch(label) or _NAME_FIRST.fullmatch(label):
            typed[label], names[label] = both["code"], both["name"]
        elif not _is_total(label):
            typed[label] = as_typed(label)
    matches, sums = _recognise(typed, names, declared, sheets) if typed else ({}, [])
    zones = Zones(
        {label: match.code for label, match in matches.items()},
        {match.code: match.level for match in matches.values()},
        {match.code: names.get(label) or match.name for label, match in matches.items()},
    )
    for label in labels:
        if label not in typed or label in sums:
            zones.subtotals[label] = _members(label or names.get("", ""), zones)
    return zones


def _is_total(label: str) -> bool:
    if not label[:1].isalpha():
        return not label or plain(label).endswith(" total")
    return any(pattern.fullmatch(plain(label)) for pattern in (_GRAND_TOTAL, _SUBTOTAL, _PART))


def _recognise(
    typed: dict[str, str], names: dict[str, str], declared: str, sheets: Sheets
) -> tuple[dict[str, Match], Collection[str]]:
    """The zones, and the labels that turn out to be sums of them."""
    options, eurostat = sheets.options, sheets.source == "eurostat"
    asked = declared or level_name(options.level or "")
    if not declared and (nuts := nuts_levels(set(typed.values()), eurostat)):
        return {k: Match(code, nuts[code]) for k, code in typed.items() if code in nuts}, ()
    if not asked and _join_own_zones(set(typed.values()), sheets):
        return {label: Match(code, "zone") for label, code in typed.items()}, ()
    if asked in ("", "departement", "region", "commune") and not eurostat:
        hint = asked or sheets.layouts[0].level
        parts = {
            k: t for k, t in typed.items() if t[:1].isdigit() or not _FRANCE.fullmatch(plain(t))
        }
        found = french.by_name(parts, hint, sheets) if parts else {}
        found = found or french.by_code(parts, names, hint, bool(asked), sheets)
        if declared:
            found = {label: match._replace(level=declared) for label, match in found.items()}
        if found:
            return found, typed.keys() - found.keys()
        if asked and not declared:
            raise InputError(
                f"{sheets.label}: {listing(map(quoted, typed.values()), 3)} are not French codes "
                f"of the level {asked}.\nLeave out --level, or give --level zone."
            )
    if eurostat and asked.startswith("nuts"):
        raise InputError(
            f"{sheets.label} has labels and no codes, so --level cannot tell the NUTS levels.\n"
            "Leave it out to keep the finest areas, or export the table again with codes."
        )
    if eurostat and (found := french.by_name(typed, "nuts", sheets)):
        return found, ()
    matched = {label: match_code(text, options.known_zones) for label, text in typed.items()}
    if declared or asked == "zone" or 2 * sum(map(bool, matched.values())) < len(typed):
        matched = {}
    width = CODE_WIDTHS.get(asked, 4 if re.match(r"ze\d", asked) else 0)
    codes = {k: matched.get(k) or (t.zfill(width) if t.isdigit() else t) for k, t in typed.items()}
    epcis = all(re.fullmatch(r"2[04]\d{7}", code) for code in codes.values())
    level = asked or ("epci" if epcis else "zone")
    return {label: Match(code, level) for label, code in codes.items()}, ()


def _join_own_zones(codes: set[str], sheets: Sheets) -> bool:
    """Whether a few codes are of the study's own sort: 4 after 1, 2 and 3, or Nord after Sud."""
    known = sheets.options.known_zones
    if sheets.options.known_levels != ("zone",) or len(codes) > 3 or codes <= known.keys():
        return False
    if sheets.layouts[0].level in ("departement", "region", "commune"):
        return False
    if any(match_code(code, known) not in (None, code) or code in known.values() for code in codes):
        return False
    if any(not re.search(r"\d", code) for code in codes) and any(known.values()):
        return False  # names may stand for the study's zones
    sorts = (r"[1-9]\d{0,2}", r"\D+")
    return any(all(re.fullmatch(sort, code) for code in (*codes, *known)) for sort in sorts)


def _members(label: str, zones: Zones) -> Collection[str] | None:
    """The zones that a subtotal should be the sum of."""
    name = plain(label)
    if _GRAND_TOTAL.fullmatch(name):
        return zones.levels.keys()
    if part := _SUBTOTAL.fullmatch(name):
        name = part[1] or part[2] or ""
    own = [code for text, code in zones.codes.items() if name in (text.lower(), code.lower())]
    return own or french.members(name, set(zones.levels))
