"""Writing files whole or not at all, under names that are safe."""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from omphale.errors import InputError

PathLike = str | os.PathLike[str]
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


@contextmanager
def whole_file(path: PathLike) -> Iterator[Path]:
    """Yield a draft path of the same name, which replaces `path` once it is complete."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target} is a folder. Give the name of a file to write.")
    folder = None
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        folder = tempfile.mkdtemp(prefix=".omphale-", dir=target.parent)
        draft = Path(folder) / target.name
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror or error}.\n"
            "Free some space, close the program that holds it, or choose another path."
        ) from error
    finally:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)


def safe_name(text: str) -> str:
    """A file name for a zone or a run. Altered names get a digest, so that they stay distinct.

    >>> safe_name("2A"), safe_name("../x")[:2]
    ('2A', 'x-')
    """
    name = re.sub(r"[^A-Za-z0-9_-]+", "-", text).strip("-")[:60]
    if name == text and name and not _WINDOWS_DEVICES.fullmatch(name):
        return name
    return f"{name or 'zone'}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
