"""The DuckDB file of a study: its schema, its migrations and every line of SQL."""
