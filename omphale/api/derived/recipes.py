"""The settings of a derivation, with the observed tables that they name: read, saved, recalled."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import msgspec
from duckdb import DuckDBPyConnection as Connection

from omphale.errors import InputError, suggestion
from omphale.projection.scenario import Derived
from omphale.store import imports, rates

if TYPE_CHECKING:
    import pandas as pd

    # From a source, the kind of table to read it as, and the key that names it
    Reader = Callable[[str, str, str], pd.DataFrame]

# The settings that name a table by zone and year: the kind it is read as, and that kind's column
OBSERVED = {"totals": ("estimates", "population"), "stock": ("homes", "homes")}
SHARES = ("vacancy", "second_homes", "demolitions")
Row = tuple[str, int, float]


@dataclass(frozen=True)
class Recipe:
    """All that a derivation needs but the rate sets, which stay in the study."""

    keys: Derived
    rows: dict[str, list[Row]] = field(default_factory=dict)  # of the OBSERVED tables
    saved_as: str | None = None

    @classmethod
    def of(cls, record: dict[str, Any], saved_as: str | None = None) -> Recipe:
        rows = {key: [tuple(row) for row in table] for key, table in record["rows"].items()}
        return cls(msgspec.convert(record["keys"], Derived), rows, saved_as)

    def record(self) -> dict[str, Any]:
        return {"keys": given(self.keys), "rows": self.rows}

    def changed(self, keys: Derived, read: Reader) -> Recipe:
        """With the settings that `keys` gives in place of its own, but for the rates."""
        new = {key: value for key, value in given(keys).items() if key != "rates"}
        rows = {
            key: rows_of(read(new[key], kind, key), column)
            for key, (kind, column) in OBSERVED.items()
            if key in new
        }
        return Recipe(Derived(**given(self.keys) | new), self.rows | rows, self.saved_as)

    def frame(self, key: str) -> pd.DataFrame:
        """An observed table, as its reader gave it."""
        import pandas as pd

        return pd.DataFrame(self.rows[key], columns=["zone", "year", OBSERVED[key][1]])


def given(keys: Derived) -> dict[str, Any]:
    values = {name: getattr(keys, name) for name in Derived.__struct_fields__}
    return {name: value for name, value in values.items() if value is not None}


def rows_of(frame: pd.DataFrame, column: str) -> list[Row]:
    return list(zip(*(frame[name].tolist() for name in ("zone", "year", column)), strict=True))


def names(connection: Connection) -> list[str]:
    """The rate sets, then the saved derivations."""
    return list(
        dict.fromkeys([*imports.set_names(connection, "rates"), *rates.saved_names(connection)])
    )


def recall(connection: Connection, name: str, where: str = "") -> Recipe:
    """A rate set as it is, or a saved derivation."""
    if name in imports.set_names(connection, "rates"):
        return Recipe(Derived(rates=name))
    if name in rates.saved_names(connection):
        return Recipe.of(rates.saved(connection, name), name)
    raise no_rates(name, names(connection), where)


def no_rates(name: str, known: list[str], where: str = "") -> InputError:
    return InputError(
        f"{where}The study has no rates named {name[:100]!r}. {suggestion(name, known)}\n"
        "`omphale import FILE --as rates --name NAME` adds a set."
    )
