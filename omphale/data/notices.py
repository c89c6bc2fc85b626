"""Warnings as values: a code for programs, and a sentence in English and in French."""

from string import Formatter
from typing import Any

from omphale.data.texts import TEXTS


class Notice(str):
    """The English sentence, which also carries its `code` and its French version, `fr`."""

    code: str
    fr: str

    @classmethod
    def of(cls, code: str, en: str, fr: str) -> "Notice":
        made = cls(en)
        made.code, made.fr = code, fr
        return made

    def text(self, lang: str) -> str:
        return self.fr if lang == "fr" else str(self)

    def record(self) -> list[str]:
        """The arguments of `of`, as a run stores them."""
        return [self.code, str(self), self.fr]


class _French(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        text = format(value, format_spec)
        if isinstance(value, str):
            return text
        return text.replace(",", "\u202f").replace(".", ",").replace("%", "\u202f%")


def notice(code: str, **values: Any) -> Notice:
    """The notice of that code in `texts`, filled in.

    >>> notice("late_start", zones="976", first=2014, last=2016).code
    'late_start'
    """
    en, fr = TEXTS[code]
    return Notice.of(code, en.format(**values), _French().format(fr, **values))
