"""Among a folder's files, those that a study of France takes: one edition of each."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from omphale.errors import listing
from omphale.readers.tables import Reading, Table

Found = tuple[Path, Reading]
VARIANTS = tuple(
    f"{component}-{variant}"
    for component in ("fertility", "life-expectancy", "migration")
    for variant in ("high", "low")
)
_MOST_DEPARTEMENTS = 90


def newest_editions(found: Sequence[Found]) -> tuple[list[Found], list[str]]:
    """The files to store, pyramids first; and what was left out."""
    notices = []
    rivals: dict[frozenset[str], list[Found]] = defaultdict(list)
    for path, reading in found:
        if held := contents(reading):
            rivals[held].append((path, reading))
        else:
            notices.append(f"Left out {path.name}, which is not needed: {reading.description}.")
    centrals = [r.trends["central"].base_year for _, r in found if "central" in r.trends]
    bases = [t.base_year for _, r in found for name, t in r.trends.items() if name in VARIANTS]
    base = max(centrals or bases, default=None)
    if centrals:
        notices.append(f"The national trends are those of Insee's projection of {base}.")

    kept = []
    for files in rivals.values():
        if foreign := [file for file in files if _is_of_another_edition(file[1], base)]:
            names = listing(path.name for path, _ in foreign)
            notices.append(f"Left out {names}: not of the projection of {base}.")
        if files := [file for file in files if not _is_of_another_edition(file[1], base)]:
            kept.append(best := max(files, key=lambda file: _recency(file[1])))
            if older := [path.name for path, _ in files if path != best[0]]:
                notices.append(f"Took {best[0].name}, the newest edition, over {listing(older)}.")
    # Where two files overlap, the one that is stored last wins: let it be the more recent.
    kept.sort(key=lambda file: ("population" not in contents(file[1]), _recency(file[1])[0]))
    return kept, notices


def contents(reading: Reading) -> frozenset[str]:
    """What a file gives to a study of France: trends, series, and kinds of table."""
    held = set(reading.trends)
    for table in reading.tables:
        if table.kind == "history":
            held |= {f"history of {series}" for series in table.frame.series.unique()}
        elif _covers_france(table):
            held |= set(table.frame.indicator) if table.kind == "indicators" else {table.kind}
    return frozenset({"population"} if "population" in held else held)


def _covers_france(table: Table) -> bool:
    return (
        table.kind in ("population", "births", "deaths", "indicators")
        and table.level == "departement"
        and table.frame.zone.nunique() >= _MOST_DEPARTEMENTS
    )


def _is_of_another_edition(reading: Reading, base: int | None) -> bool:
    """A trend whose name has its year, as `central-2013`, can stand beside any edition."""
    return any(
        base not in (None, trend.base_year) and not name.endswith(str(trend.base_year))
        for name, trend in reading.trends.items()
    )


def _recency(reading: Reading) -> tuple[int, int]:
    """The last year, then the amount of detail. Broad age classes come after any finer ones."""
    frames = [table.frame for table in reading.tables if "year" in table.frame]
    broad = any("population" in frame and frame.age.nunique() < 10 for frame in frames)
    last = max((int(frame.year.max()) for frame in frames), default=0)
    return last - 1000 * broad, sum(map(len, frames))
