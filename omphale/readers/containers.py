"""What a file is, going by its first bytes; and archives, unpacked within limits."""

import gzip
import lzma
import shutil
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from omphale import limits
from omphale.errors import InputError

MIB = 2**20
_SAMPLE_BYTES = 64 * MIB
_SIGNATURES = {
    b"PK": "zip",
    b"\x1f\x8b": "gz",
    b"\xd0\xcf\x11\xe0": "xls",
    b"PAR1": "parquet",
    b"SQLite format": "outlines",
    b"\x00\x00\x27\x0a": "outlines",
}
_FOREIGN = {
    b"%PDF": "a PDF", b"7z\xbc\xaf": "a 7-Zip archive", b"Rar!": "a RAR archive",
    b"BZh9": "a bzip2 archive", b"\xfd7zXZ": "an xz archive", b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}  # fmt: skip
_WORKBOOK_PARTS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, struct.error)


def size_text(size: float) -> str:
    """
    >>> size_text(8 * 2**30), size_text(512 * 2**20)
    ('8 GiB', '512 MiB')
    """
    return f"{size / 2**30:,.3g} GiB" if size >= 2**30 else f"{size / MIB:,.0f} MiB"


def refuse_over(size: float, limit: int, what: str) -> None:
    if size > limit:
        over = "over " * (size_text(size) == size_text(limit))
        raise InputError(
            f"{what} {over}{size_text(size)}, and the limit is {size_text(limit)}.\n"
            "Keep the rows that you need, and save them as CSV or Parquet."
        )


@contextmanager
def unpacking(label: str) -> Iterator[None]:
    """Report a damaged archive as such."""
    try:
        yield
    except _DAMAGE as error:
        raise InputError(
            f"{label} is damaged or cut short ({error}).\nDownload it or save it again."
        ) from error


def container(path: Path, label: str) -> str:
    """One of text, xlsx, xlsb, xls, ods, parquet, zip, gz and outlines."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name the files in it, as in {path / '*.csv'}.")
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check its name and its folder.")
    refuse_over(path.stat().st_size, limits.FILE_BYTES, f"{label} takes")
    with path.open("rb") as file:
        start = file.read(64)
    for signature, what in _FOREIGN.items():
        if start.startswith(signature):
            raise InputError(f"{label} is {what}. Give a table: CSV, xlsx, xls, ods or Parquet.")
    kind = next((kind for mark, kind in _SIGNATURES.items() if start.startswith(mark)), "text")
    if kind == "zip" and start[2:4] not in (b"\x03\x04", b"\x05\x06"):
        kind = "text"
    if kind == "text" and path.suffix.lower() in (".geojson", ".json", ".gpkg", ".shp"):
        return "outlines"
    if kind != "zip":
        return kind
    with open_zip(path, label) as archive:
        names = set(archive.namelist())
    if any(name.lower().endswith(".shp") for name in names):
        return "outlines"
    return next((kind for part, kind in _WORKBOOK_PARTS.items() if part in names), "zip")


@contextmanager
def open_zip(path: Path, label: str) -> Iterator[zipfile.ZipFile]:
    """A zip whose stated sizes are within the limits. `zipfile` holds it to those sizes."""
    with unpacking(label):
        try:
            archive = zipfile.ZipFile(path)
        except (NotImplementedError, ValueError) as error:
            raise zipfile.BadZipFile(error) from error
        with archive:
            entries = archive.infolist()
            if len(entries) > limits.ARCHIVE_FILES:
                raise InputError(
                    f"{label} holds {len(entries):,} files, and the limit is "
                    f"{limits.ARCHIVE_FILES:,}.\nUnpack it, and import those that you need."
                )
            _refuse_swelling(sum(entry.file_size for entry in entries), path.stat().st_size, label)
            for entry in entries:
                try:
                    archive.open(entry).close()
                except (RuntimeError, ValueError, OverflowError) as error:
                    raise InputError(
                        f"{label} has a password, or is packed in a way that cannot be read.\n"
                        "Unpack it first."
                    ) from error
            yield archive


def _refuse_swelling(unpacked: float, packed: int, label: str) -> None:
    refuse_over(unpacked, limits.UNPACKED_BYTES, f"{label} unpacks to")
    if unpacked > max(_SAMPLE_BYTES, limits.PACKING_RATIO * packed):
        raise InputError(
            f"{label} unpacks to over {limits.PACKING_RATIO} times its size, which is the limit: "
            "no real table does.\nIf you trust it, unpack it first."
        )


def data_members(archive: zipfile.ZipFile) -> list[str]:
    """The files that may be tables: not folders, documentation or what a Mac adds."""
    suffixes = (
        ".csv",
        ".tsv",
        ".txt",
        ".tab",
        ".xlsx",
        ".xlsm",
        ".xls",
        ".ods",
        ".parquet",
        ".gz",
        ".zip",
        ".geojson",
        ".gpkg",
    )
    return [
        name
        for name in dict.fromkeys(archive.namelist())
        if name.lower().endswith(suffixes)
        and not name.startswith("__MACOSX")
        and not PurePosixPath(name)
        .name.lower()
        .startswith((".", "~$", "readme", "lisez", "meta_", "varmod_"))
    ]


def unzip(archive: zipfile.ZipFile, member: str, folder: Path) -> Path:
    target = folder / (member.replace("\\", "/").rpartition("/")[2][-100:])
    with archive.open(member) as packed, target.open("wb") as unpacked:
        shutil.copyfileobj(packed, unpacked, MIB)
    return target


def gunzip(path: Path, label: str, folder: Path) -> Path:
    """A gz does not state its size, so that is estimated from its first part, then counted."""
    target = folder / (path.stem if path.suffix.lower() == ".gz" else path.name)
    size, done = path.stat().st_size, 0
    with (
        unpacking(label),
        path.open("rb") as raw,
        gzip.open(raw) as packed,
        target.open("wb") as out,
    ):
        while block := packed.read(MIB):
            done += out.write(block)
            if done > _SAMPLE_BYTES:
                _refuse_swelling(done, raw.tell(), label)
                if (estimate := done * size / raw.tell()) > 1.1 * limits.UNPACKED_BYTES:
                    refuse_over(estimate, limits.UNPACKED_BYTES, f"{label} unpacks to about")
    return target
