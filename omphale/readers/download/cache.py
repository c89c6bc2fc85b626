"""Downloads kept between studies. A file gets in only once it has been read and found right."""

import hashlib
import os
import re
import time
from collections.abc import Callable
from datetime import date
from pathlib import Path

from omphale.errors import InputError
from omphale.files import whole_file
from omphale.readers.download.client import Unavailable
from omphale.readers.tables import Reading

Read = Callable[[Path], Reading]
_DAY = 86_400


def cache_folder() -> Path:
    """OMPHALE_CACHE, else `omphale` in the system's folder of caches."""
    if own := os.environ.get("OMPHALE_CACHE"):
        return Path(own)
    shared = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(shared or Path.home() / ".cache") / "omphale"


def cached_path(url: str, suffix: str = "") -> Path:
    """Editions share file names, so each address has a folder of its own."""
    name = re.sub(r"[^\w.-]+", "-", url.partition("?")[0].rpartition("/")[2]).strip(".-")[-80:]
    folder = cache_folder() / hashlib.sha256(url.encode()).hexdigest()[:16]
    return folder / (name if "." in name else (name or "file") + suffix)


def through_cache(
    path: Path, fetch: Callable[[Path], None], read: Read, days: float, notices: list[str]
) -> Reading:
    """The cached file if it is recent, else a new one, else the old one with a notice."""
    recent = path.is_file() and time.time() - path.stat().st_mtime < days * _DAY
    if recent and (reading := _usable(path, read)):
        return reading
    try:
        with whole_file(path) as draft:
            fetch(draft)
            try:
                return read(draft)
            except InputError as error:
                raise Unavailable(str(error).splitlines()[0].rstrip(".")) from error
    except Unavailable as fault:
        if not (reading := _usable(path, read)):
            raise
        fetched = date.fromtimestamp(path.stat().st_mtime)
        notices.append(f"Could not refresh {path.name} ({fault}): took the copy of {fetched}.")
        return reading
    except InputError as error:  # the cache cannot be written
        raise InputError(f"{error}\nOMPHALE_CACHE names another folder for downloads.") from error


def _usable(path: Path, read: Read) -> Reading | None:
    try:
        return read(path) if path.is_file() else None
    except (InputError, Unavailable):
        return None
