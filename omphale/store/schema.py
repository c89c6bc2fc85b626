"""The tables of a study, and the way from each format version to the next.

A released format is a promise: to change a table, raise `FORMAT`, add the step to `MIGRATIONS`, and
test it on a study written in the old format. `docs/tables.md` describes the views.
"""

from collections.abc import Callable

from duckdb import DuckDBPyConnection as Connection

FORMAT = 1
MIGRATIONS: dict[int, Callable[[Connection], None]] = {}  # from a version to the next

# The table of each imported kind, and the columns whose values an import replaces
TABLES: dict[str, tuple[str, tuple[str, ...]]] = {
    "population": ("pyramids", ("zone", "year")),
    "births": ("observed_births", ("zone", "year")),
    "deaths": ("observed_deaths", ("zone", "year")),
    "indicators": ("observed_indicators", ("zone", "year", "indicator")),
    "quotients": ("own_quotients", ("zone", "year", "component")),
    "estimates": ("estimates", ("zone", "year")),
    "flows": ("observed_flows", ("origin", "year")),
    "zoning": ("zonings", ("zoning", "zone")),
    "rates": ("rates", ("rates", "zone")),
    "homes": ("homes", ("zone", "year")),
    "history": ("history", ("series", "year")),
    "outlines": ("outlines", ("zone",)),
}
NAMED = ("zoning", "rates")  # kinds with a column of their own name, which tells the sets apart

# No primary keys: they make large imports several times slower, and readers refuse a key twice.
# Runs and arrays each get a table of their own in the schema `data`, since DuckDB rewrites a whole
# group of rows to add to it or delete from it.
DEFINITION = """
CREATE SCHEMA data;
CREATE TABLE meta (key VARCHAR, value VARCHAR);
CREATE TABLE imports (imported TIMESTAMP, source VARCHAR, sha256 VARCHAR, description VARCHAR);
CREATE TABLE digests (input VARCHAR, digest VARCHAR);
CREATE TABLE zones (zone VARCHAR, name VARCHAR, level VARCHAR);
CREATE TABLE pyramids (
    zone VARCHAR, year INTEGER, ages VARCHAR,
    women DOUBLE[] USING COMPRESSION uncompressed, men DOUBLE[] USING COMPRESSION uncompressed,
    digest VARCHAR);
CREATE TABLE observed_births (
    zone VARCHAR, year INTEGER, age INTEGER, age_end INTEGER, births DOUBLE);
CREATE TABLE observed_deaths (
    zone VARCHAR, year INTEGER, sex VARCHAR, age INTEGER, age_end INTEGER, deaths DOUBLE);
CREATE TABLE observed_indicators (zone VARCHAR, year INTEGER, indicator VARCHAR, value DOUBLE);
CREATE TABLE own_quotients (
    zone VARCHAR, year INTEGER, component VARCHAR, sex VARCHAR, age INTEGER, value DOUBLE);
CREATE TABLE estimates (zone VARCHAR, year INTEGER, population DOUBLE);
CREATE TABLE observed_flows (
    origin VARCHAR, destination VARCHAR, year INTEGER, sex VARCHAR, age INTEGER, age_end INTEGER,
    flow DOUBLE);
CREATE TABLE zonings (zoning VARCHAR, zone VARCHAR, "group" VARCHAR, name VARCHAR, weight DOUBLE);
CREATE TABLE rates (
    rates VARCHAR, zone VARCHAR, year INTEGER, sex VARCHAR, age INTEGER, age_end INTEGER,
    rate DOUBLE);
CREATE TABLE homes (zone VARCHAR, year INTEGER, homes DOUBLE);
CREATE TABLE history (series VARCHAR, year INTEGER, sex VARCHAR, age INTEGER, value DOUBLE);
CREATE TABLE outlines (zone VARCHAR, geometry BLOB);
CREATE TABLE trends (name VARCHAR, first_year INTEGER, base_year INTEGER);
CREATE TABLE reference_sets (key VARCHAR, inputs VARCHAR, details VARCHAR);
CREATE TABLE runs (
    name VARCHAR, id VARCHAR, kind VARCHAR, base INTEGER, horizon INTEGER, created VARCHAR,
    version VARCHAR, reference VARCHAR, years VARCHAR, scenario VARCHAR, inputs VARCHAR,
    notices VARCHAR, details VARCHAR);
CREATE TABLE run_zones (id VARCHAR, position INTEGER, zone VARCHAR, name VARCHAR);
CREATE TABLE run_members (id VARCHAR, zone VARCHAR, member VARCHAR, weight DOUBLE);

CREATE VIEW observed_population AS
WITH groups AS (SELECT *, string_split(ages, ',')::INTEGER[] AS starts FROM pyramids),
bounded AS (SELECT *, list_append(list_transform(starts[2:], lambda a: a - 1), 999) AS ends
            FROM groups)
SELECT zone, year, 'F' AS sex, unnest(starts) AS age, unnest(ends) AS age_end,
       unnest(women) AS population FROM bounded
UNION ALL
SELECT zone, year, 'M', unnest(starts), unnest(ends), unnest(men) FROM bounded;
"""
