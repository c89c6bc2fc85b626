"""Insee's files for `omphale init --france`: found in a folder by their content, or downloaded."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from omphale.errors import InputError, listing
from omphale.files import PathLike

if TYPE_CHECKING:
    from omphale.readers.download.cache import Read
    from omphale.readers.download.client import Progress
    from omphale.readers.insee.editions import Found
    from omphale.readers.tables import Reading

_THREADS = 2  # unpacking and parsing a workbook leave the interpreter free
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
    from omphale.readers.entry import read
    from omphale.readers.insee.editions import VARIANTS, contents, newest_editions
    from omphale.readers.tables import Options

    reader = partial(read, options=Options(known_levels=("departement",)))
    faults: list[str] = []
    if source is None:
        from omphale.readers.download.addresses import load_addresses
        from omphale.readers.download.fetch import download

        found, notices = download(load_addresses(addresses), reader, progress)
    elif addresses is not None:
        raise InputError("--addresses is for downloading, which --from replaces. Give only one.")
    else:
        found, faults = _read_folder(Path(source), reader)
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


def _read_folder(folder: Path, read: Read) -> tuple[list[Found], list[str]]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(
            f"Cannot list {folder}: {error.strerror}.\n"
            "Give --from the folder that holds Insee's files."
        ) from error
    paths = [
        path
        for path in paths
        if path.is_file()
        and not path.name.startswith((".", "~$"))
        and path.suffix.lower() not in _NOT_DATA
    ]
    with ThreadPoolExecutor(_THREADS) as pool:
        results = list(zip(paths, pool.map(partial(_reading_or_fault, read), paths), strict=True))
    found = [(path, result) for path, result in results if not isinstance(result, str)]
    return found, [result for _, result in results if isinstance(result, str)]


def _reading_or_fault(read: Read, path: Path) -> Reading | str:
    try:
        return read(path)
    except InputError as error:
        return str(error)
