"""Insee's files for `omphale init --france`: found in a folder by their content, or downloaded."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from omphale.errors import InputError, listing
from omphale.files import PathLike

if TYPE_CHECKING:
    from omphale.readers.download.client import Progress
    from omphale.readers.insee.editions import Found
    from omphale.readers.tables import Reading

_NOT_DATA = (".md", ".pdf", ".html", ".htm", ".toml", ".ini", ".db", ".json", ".geojson", ".duckdb")
_IF_MISSING = {
    "central": "central national projection (00_central.xlsx): runs will use the trend 'constant'",
    "births": "births by département (DS_ETAT_CIVIL_NAIS_COMMUNES): fertility will be less sure",
}


def france_readings(
    source: PathLike | None,
    *,
    addresses: PathLike | None = None,
    progress: Progress | None = None,
) -> tuple[list[tuple[Path, Reading]], list[str]]:
    """Each file with what it holds, pyramids first; and notices, besides the readings' own.

    `source` is a folder, or None to download. `progress` is then called with a file's name, the
    bytes received and the bytes in all (or None).
    """
    from omphale.readers.insee.editions import VARIANTS, contents, newest_editions

    faults: list[str] = []
    if source is None:
        from omphale.readers.download.addresses import load_addresses
        from omphale.readers.download.fetch import download

        found, notices = download(load_addresses(addresses), _read, progress)
    elif addresses is not None:
        raise InputError("--addresses is for downloading, which --from replaces. Give only one.")
    else:
        found, faults = _read_folder(Path(source))
        notices = [f"Skipped a file. {fault.splitlines()[0]}" for fault in faults]
    kept, choices = newest_editions(found)
    held = {item for _, reading in kept for item in contents(reading)}
    if "population" not in held:
        raise InputError(
            f"{source or 'The download'} has no population estimates by département.\n"
            "Give --from the folder that holds Insee's estim-pop-dep-sexe-aq-1975-*.xlsx."
            + "".join(f"\n{fault}" for fault in faults[:5])
        )
    missing = [effect for item, effect in _IF_MISSING.items() if item not in held]
    if missing and faults:  # the file is probably there, and damaged
        raise InputError(
            f"{source} has no usable {missing[0].partition(':')[0]}, and has files that cannot be "
            "read. Replace them, or move them away.\n" + "\n".join(faults[:5])
        )
    notices += choices + [f"Found no {effect}." for effect in missing]
    if "central" in held and (lacking := [name for name in VARIANTS if name not in held]):
        notices.append(f"Scenarios cannot use these trends until imported: {listing(lacking)}.")
    if held.isdisjoint({"deaths", "life_expectancy_f"}):
        notices.append("Found no deaths by département: each will have the nation's mortality.")
    return kept, notices


def _read(path: Path) -> Reading:
    from omphale.readers.entry import read
    from omphale.readers.tables import Options

    return read(path, Options(known_levels=("departement",)))


def _read_folder(folder: Path) -> tuple[list[Found], list[str]]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(
            f"Cannot list {folder}: {error.strerror}.\n"
            "Give --from the folder that holds Insee's files."
        ) from error
    found, faults = [], []
    for path in paths:
        hidden = path.name.startswith((".", "~$"))
        if path.is_file() and not hidden and path.suffix.lower() not in _NOT_DATA:
            try:
                found.append((path, _read(path)))
            except InputError as error:
                faults.append(str(error))
    return found, faults
