"""Files that mix levels of geography: keep some, so that nobody is counted twice."""

import re
from collections.abc import Collection

from omphale.demography.conventions import Mask
from omphale.errors import InputError, listing, suggestion
from omphale.readers.cells import Keys, Sheets
from omphale.readers.codes import as_typed
from omphale.readers.tables import Options
from omphale.readers.words import plain, quoted, vocabulary

_LEVELS = vocabulary(
    commune="com, commune, communes",
    departement="dep, departement, departements, department",
    region="reg, region, regions",
    arrondissement="arr, arrondissement",
    nuts0="nuts0, nuts 0, country, 0",
    nuts1="nuts 1, 1",
    nuts2="nuts 2, 2",
    nuts3="nuts 3, 3",
)
_PREFERRED = ("departement", "commune", "nuts3", "nuts2", "nuts1", "nuts0", "region", "epci")
_NESTED_CODES = ("departement", "commune", "arm", "arrondissement", "iris", "zone")
CODE_WIDTHS = {"departement": 2, "region": 2, "commune": 5, "arrondissement": 3, "iris": 9}


def level_name(text: str) -> str:
    """
    >>> level_name("COM"), level_name("Départements"), level_name("ZE2020")
    ('commune', 'departement', 'ze2020')
    """
    return _LEVELS.get(plain(text), plain(text).replace(" ", "_"))


def choose(present: Collection[str], options: Options) -> list[str]:
    """The level asked for, else those that the study has pyramids for, else the usual one."""
    if options.level:
        return [level for level in present if level == level_name(options.level)]
    if known := [level for level in options.known_levels if level in present]:
        return known
    preferred = ("commune", *_PREFERRED) if options.within else _PREFERRED
    return [level for level in preferred if level in present][:1] or sorted(present)[:1]


def select(present: Collection[str], sheets: Sheets) -> list[str]:
    """`choose`, with a word on what is left out."""
    chosen = choose(present, sheets.options)
    if not chosen:
        asked = str(sheets.options.level)
        raise InputError(
            f"{sheets.label} has no zones of the level {quoted(asked)} (--level). "
            + suggestion(asked, sorted(present))
        )
    if others := sorted(set(present) - set(chosen)):
        sheets.notices.append(
            f"Kept the level {' and '.join(chosen)}. Left out: {listing(others, most=12)}. "
            "--level chooses another."
        )
    return chosen


def prefixes(options: Options, level: str) -> tuple[str, ...]:
    """What `--within` asks codes of this level to start with."""
    if not options.within:
        return ("",)
    if level not in _NESTED_CODES and not level.startswith("nuts"):
        raise InputError(
            f"--within cannot choose among zones of the level {level}: their codes do not say "
            "where they lie.\nLeave it out, or add --level commune."
        )
    starts = [as_typed(start) for start in re.split(r"[,\s]+", options.within.strip())]
    if level == "zone":
        return tuple(starts)
    return tuple(start.upper().zfill(2) for start in starts)


class EarlyFilter:
    """Drops rows of unwanted levels and places as they stream by, to spare memory."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.levels: set[str] = set()  # all those seen

    def __call__(self, keys: Keys) -> Mask | None:
        if "level" not in keys or "zone" not in keys:
            return None
        names = {text: level_name(text) for text in keys["level"].texts if text}
        self.levels.update(names.values())
        kept = keys["level"].where(lambda text: not text)
        for level in choose(self.levels, self.options):
            rows = keys["level"].where(lambda text, level=level: names.get(text) == level)  # type: ignore[misc]
            if self.options.within and level in ("commune", "departement"):
                starts, width = prefixes(self.options, level), CODE_WIDTHS[level]
                rows &= keys["zone"].where(
                    lambda text, starts=starts, width=width: (
                        as_typed(text).upper().zfill(width).startswith(starts)
                    )  # type: ignore[misc]
                )
            kept |= rows
        return kept
