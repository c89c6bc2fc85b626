"""A set of rates, as arrays."""

from duckdb import DuckDBPyConnection as Connection

from omphale.quotients.observations import BOTH, Rows
from omphale.store import arrow


def load(connection: Connection, name: str) -> tuple[list[str], Rows]:
    """The zones that have rates, and the rows. A national row has the zone -1."""
    found = connection.execute(
        "SELECT DISTINCT zone FROM rates WHERE rates = ? AND zone <> '' ORDER BY 1", [name]
    ).fetchall()
    codes = [code for (code,) in found]
    sql = (
        f"SELECT coalesce(position, -1), year, CASE sex WHEN 'F' THEN 0 WHEN 'M' THEN 1 ELSE {BOTH} "
        "END, age, age_end, rate FROM rates LEFT JOIN wanted USING (zone) WHERE rates = ? ORDER BY ALL"
    )
    with arrow.positions(connection, codes):
        return codes, Rows(*arrow.columns(connection, sql, [name]))
