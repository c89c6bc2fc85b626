"""Numbers as they are written: decimal commas, thousands marks, flags, and marks for missing."""

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from omphale.demography.conventions import Array
from omphale.errors import InputError
from omphale.readers.grid import Growing
from omphale.readers.words import fold, quoted

_MISSING = re.compile(
    r"|:( ?[a-z]+)?|-+|\.+|/+|n[./]? ?[adsc]\.?|#n/a|<na>|nan|null|none|s|s\.? ?o\.?|x|\\n"
)
_FLAG = re.compile(r"(?<=\d)(?: ?\([a-z]{1,2}\)| ?\([1-9]\)| [bcdefnprsuz]{1,3}|\*+)$")
_DOUBTFUL = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"  # 1,234: a fraction, or thousands?
_SIMPLE = r"^-?[0-9]+([.,][0-9]+)?([eE][+-]?[0-9]{1,3})?$"
_OTHER = {".": ",", ",": "."}
Where = Callable[[int], str]  # the place of a cell, for a message


class Figures:
    """Reads the columns of one table, and settles `1,234` once all have been seen."""

    def __init__(self, decimal: str | None, points_likely: bool) -> None:
        """`points_likely`: a file of this form has decimal points, unless it shows otherwise."""
        if decimal not in (None, ".", ","):
            raise InputError(f"--decimal is {quoted(decimal)}. Give . or , (a point or a comma).")
        self._given, self._points_likely = decimal, points_likely
        self._decimals: set[str] = set()  # marks seen in use as the decimal mark
        self._doubts: dict[str, str] = {}  # mark -> the first doubtful cell
        self._small_whole = self._large_whole = self._kept_zero = False
        self.percentages = False  # some cell ends in %
        self._values = Growing(np.float64)
        self._marks = Growing(np.uint8)  # the code of each doubtful cell's mark, else 0

    def add(self, column: pa.Array, where: Where, scale: float = 1.0) -> None:
        if pa.types.is_string(column.type):
            values, marks = self._parse(column, where)
        else:
            values = column.to_numpy(zero_copy_only=False).astype(np.float64)
            marks = np.zeros(len(values), np.uint8)
        if (huge := np.abs(values) > 1e12).any():
            cell = int(huge.argmax())
            raise InputError(f"{where(cell)}: {values[cell]:g} is too large. Correct the cell.")
        self._values.extend(values * scale)
        self._marks.extend(marks)

    def finish(self, fractions: bool, notices: list[str]) -> Array:
        """All values, NaN where missing. `fractions` says that none can be in the thousands."""
        values, marks = self._values.array(), self._marks.array()
        for mark, example in self._doubts.items():
            if self._marks_thousands(mark, example, fractions, notices):
                doubtful = marks == ord(mark)
                values[doubtful] = np.round(values[doubtful] * 1000)
        return values

    def _marks_thousands(
        self, mark: str, example: str, fractions: bool, notices: list[str]
    ) -> bool:
        if self._given or fractions:
            return mark != (self._given or mark)
        if len(self._decimals) == 1:
            return mark not in self._decimals
        if not self._decimals and len(self._doubts) == 1:
            # Fractions would be written 987,000 beside 1,230, or else 987 beside 1,23.
            grouped = self._small_whole and self._kept_zero and not self._large_whole
            if mark == "." and self._points_likely:
                if not grouped:
                    return False
            elif grouped:
                notices.append(f"Read {mark!r} as marking thousands. If not, give --decimal {mark}")
                return True
        raise InputError(
            f"{example} can be a fraction or a number in the thousands.\n"
            f"Give --decimal {mark} if it is a fraction, or --decimal {_OTHER[mark]} if not."
        )

    def _parse(self, column: pa.Array, where: Where) -> tuple[Array, np.ndarray]:
        def matches(pattern: str) -> np.ndarray:
            return pc.match_substring_regex(column, pattern).to_numpy(zero_copy_only=False)

        column = pc.ascii_trim_whitespace(column)
        simple = matches(_SIMPLE)
        scales = np.ones(len(column))
        if not simple.all():
            odd = np.flatnonzero(~simple)
            distinct = column.take(odd).dictionary_encode()
            indices = distinct.indices.to_numpy()
            tidied = []
            for number, text in enumerate(distinct.dictionary.to_pylist()):
                if (found := self._simplify(text)) is None:
                    raise InputError(
                        f"{where(int(odd[(indices == number).argmax()]))}: {quoted(text)} is not "
                        "a number.\nCorrect it, or leave the cell empty if the figure is missing."
                    )
                tidied.append(found)
            texts, factors = zip(*tidied, strict=True)
            scales[odd] = np.array(factors)[indices]
            column = pc.replace_with_mask(column, pa.array(~simple), pa.array(texts).take(indices))
        values = pc.replace_substring(column, ",", ".").cast(pa.float64()).to_numpy() * scales
        marks = np.zeros(len(column), np.uint8)
        whole = simple.copy()
        for mark in ".,":
            marked = pc.match_substring(column, mark).to_numpy(zero_copy_only=False)
            if not marked.any():
                continue
            whole &= ~marked
            doubtful = marked & matches(f"^{_DOUBTFUL}$")
            sure = marked & ~doubtful & ~matches("e0$")
            if sure.any():
                if self._given == _OTHER[mark]:
                    cell = int(sure.argmax())
                    raise InputError(
                        f"{where(cell)}: {quoted(column[cell].as_py())} does not fit "
                        f"--decimal {self._given}\nCorrect the cell, or leave the option out."
                    )
                self._decimals.add(mark)
            if doubtful.any():
                cell = int(doubtful.argmax())
                self._doubts.setdefault(mark, f"{where(cell)}: {quoted(column[cell].as_py())}")
                self._kept_zero |= bool((doubtful & matches("0$")).any())
                marks[doubtful] = ord(mark)
        self._small_whole |= bool((whole & (values > 0)).any())
        self._large_whole |= bool((whole & (values >= 1000)).any())
        return values, marks

    def _simplify(self, cell: str) -> tuple[str, float] | None:
        """A cell with no thousands marks or flags, and its scale."""
        text = _FLAG.sub("", fold(cell[:200]))
        if _MISSING.fullmatch(text):
            return "nan", 1.0
        scale = 0.01 if text.endswith("%") else 1.0
        self.percentages |= scale != 1
        text = text.removesuffix("%").strip().removeprefix("+")
        text = re.sub(r"^(-?)(?=[.,]\d)", r"\g<1>0", text)
        if re.match(_SIMPLE, text):
            return text, scale
        grouped = re.fullmatch(
            r"(-?\d{1,3}([ '.,_])\d{3}(?:\2\d{3})*)(?:([.,])(\d+))?", text, re.ASCII
        )
        if not grouped or grouped[2] in (grouped[3], self._given):
            return None
        if decimal := grouped[3] or _OTHER.get(grouped[2]):
            self._decimals.add(decimal)
        return f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}e0", scale
