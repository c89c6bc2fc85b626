"""The views over all runs that R and SQL users query. `docs/tables.md` describes them."""

import json
import re

from duckdb import DuckDBPyConnection as Connection

from omphale.demography.conventions import AGES, SEXES

_NO_TOTALS = (
    "SELECT '' AS id, 0 AS year, 0 AS position, 0e0 AS population, 0e0 AS births, 0e0 AS deaths, "
    "0e0 AS net_migration, 0e0 AS adjustment WHERE false"
)
_NO_CELLS = "SELECT '' AS id, 0 AS year, 0 AS position, [0e0] AS population WHERE false"
_NO_GROUPS = (
    "SELECT '' AS id, 0 AS year, 0 AS position, '' AS sex, '' AS age, 0e0 AS population WHERE false"
)


def refresh_views(connection: Connection) -> None:
    """After runs have been added or deleted, since each has tables of its own."""
    details = connection.execute("SELECT id, details FROM runs ORDER BY name").fetchall()
    ids = {run: json.loads(text).get("age_labels") for run, text in details}
    totals = [_NO_TOTALS, *(f"SELECT '{run}', * FROM data.totals_{run}" for run in ids)]
    cells, groups = [_NO_CELLS], [_NO_GROUPS]
    for run, labels in ids.items():
        select, table = f"SELECT '{run}', year, position", f"FROM data.cells_{run}"
        if labels:
            labels = [re.sub(r"[^0-9+-]", "", label) for label in labels]
            sexes = [sex for sex in SEXES for _ in labels]
            groups.append(
                f"{select}, unnest({sexes}), unnest({2 * labels}), unnest(population) {table}"
            )
        else:
            cells.append(f"{select}, population {table}")
    named = "JOIN runs USING (id) JOIN run_zones USING (id, position)"
    connection.execute(f"""
        CREATE OR REPLACE VIEW components AS
        SELECT runs.name AS run, zone, year, population, births, deaths, net_migration, adjustment
        FROM ({" UNION ALL ".join(totals)}) {named} WHERE year < horizon;

        CREATE OR REPLACE VIEW population AS
        SELECT run, zone, year, CASE WHEN cell < {AGES} THEN 'F' ELSE 'M' END AS sex,
               (cell % {AGES})::INTEGER AS age, population
        FROM (SELECT runs.name AS run, zone, year, unnest(range({2 * AGES})) AS cell,
                     unnest(population) AS population
              FROM ({" UNION ALL ".join(cells)}) {named});

        CREATE OR REPLACE VIEW population_by_age_group AS
        SELECT runs.name AS run, zone, year, sex, age, population
        FROM ({" UNION ALL ".join(groups)}) {named};
    """)
