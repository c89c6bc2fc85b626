"""Tell Insee's layouts apart. Each function gives None for a file that is none of them."""

from pathlib import Path

from omphale.readers.tables import Options, Reading
from omphale.readers.workbook import Workbook


def read_workbook(book: Workbook, options: Options) -> Reading | None:
    return None


def read_text(path: Path, label: str, options: Options) -> Reading | None:
    return None


def read_archive(path: Path, options: Options) -> Reading | None:
    return None
