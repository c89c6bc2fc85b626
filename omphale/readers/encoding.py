"""Bytes to text: UTF-8, UTF-16, UTF-32, and the code pages of Windows, Mac and DOS."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO

from omphale.errors import InputError
from omphale.readers.words import quoted

BLOCK_BYTES = 2 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp850": "DOS 850"}
# What a code page should yield if it is the right one, and how telling each sign is.
_LIKELY = (
    (re.compile(r"[éèô]|\bà\b|(?<=\d)[\xa0–](?=\d)"), 3),
    (re.compile(r"[àâçêëîïùûüœäößñáíóúãõåøæìò]|\b[ÉÈÎÂÀÖÜÅØÁ]|(?<=\w)’(?=\w)|[°«»\xa0–]"), 1),
    (re.compile(r"(?<=[A-Z])[ÉÈÔÂÊÎÇ](?![a-z])"), 2),
    (re.compile(r"(?<=[a-z])[À-ÞŽŠ]|(?<=[A-Z]{2})[à-ÿ]|\ufffd"), -3),
)


def decode(data: bytes, label: str, encoding: str | None = None) -> str:
    """The text of a whole file, with no byte-order mark and `\\n` for every line end.

    >>> [decode("Ardèche".encode(name), "a.csv") for name in ("utf-16", "cp1252", "mac_roman")]
    ['Ardèche', 'Ardèche', 'Ardèche']
    """
    return "".join(text_blocks(io.BytesIO(data), label, encoding, []))


def text_blocks(
    stream: IO[bytes], label: str, encoding: str | None, notices: list[str]
) -> Iterator[str]:
    """Decode piece by piece. An unmarked encoding is chosen at the first piece that shows it."""
    data = stream.read(BLOCK_BYTES)
    name = _checked(encoding) if encoding else None
    marked = _marked(data)
    if name is None or (name == "utf-16" and marked and marked.startswith(name)):
        name = marked
    decoder = None
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    lines = 1
    while True:
        if name is None and not data.isascii():
            name = _guess(data)
            if name in _CODE_PAGES:
                notices.append(
                    f"Read as {_CODE_PAGES[name]} text. If accents look wrong, give --encoding."
                )
        if name and decoder is None:
            decoder = codecs.getincrementaldecoder(name)()
        try:
            text = decoder.decode(data, final=not data) if decoder else data.decode("ascii")
        except UnicodeError as error:
            line = lines + data[: getattr(error, "start", 0)].count(b"\n")
            raise InputError(
                f"{label}, line {line}: this is not {name} text.\n"
                "Save the file as UTF-8, or name its encoding, as in --encoding cp1252."
            ) from error
        if "\x00" in text:
            raise InputError(
                f"{label} is not a text file, or is damaged: it holds null bytes.\n"
                "Save it again as CSV or xlsx, or name its encoding, as in --encoding utf-16."
            )
        text = line_ends.decode(text.replace("\ufeff", ""), final=not data)
        lines += text.count("\n")
        yield text
        if not data:
            return
        data = stream.read(BLOCK_BYTES)


def _checked(encoding: str) -> str:
    try:
        "a".encode(encoding)
        name = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        name = ""
    if not name or "escape" in name or name in ("idna", "punycode", "utf-7"):
        raise InputError(
            f"--encoding {quoted(encoding)} is not an encoding of text files.\n"
            "Usual ones are utf-8, utf-16, cp1252 and mac_roman."
        )
    return name


def _marked(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _guess(data: bytes) -> str:
    # A piece may end inside a character, but a short one is the end of the file.
    lenient = codecs.getincrementaldecoder("utf-8")("replace")
    text = lenient.decode(data, final=len(data) < BLOCK_BYTES)
    faults = text.count("\ufffd")
    if not faults or len(text) - len(text.encode("ascii", "ignore")) > 2 * faults:
        return "utf-8"  # if mostly so, the faulty line gets reported
    start = next(re.finditer(rb"[\x80-\xff]", data)).start()
    sample = data[max(0, start - 10) : start + 200_000]

    def likelihood(name: str) -> int:
        decoded = sample.decode(name, "replace")
        return sum(weight * len(pattern.findall(decoded)) for pattern, weight in _LIKELY)

    return max(_CODE_PAGES, key=likelihood)
