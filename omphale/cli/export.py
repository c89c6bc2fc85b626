"""`omphale export`."""

from pathlib import Path
from typing import Any

import click

from omphale.cli.common import by_option, lang_option, open_run, output_option, say, warn


@click.command("export")
@click.argument("run")
@click.argument("table")
@by_option
@output_option("A .csv, .parquet or .xlsx file. Default: CSV on standard output.")
@click.option("--zone", "zones", multiple=True, metavar="CODE", help="Keep this zone (repeatable).")
@click.option(
    "--year", "years", multiple=True, type=int, metavar="YEAR", help="Keep this year (repeatable)."
)
@click.option("--wide", is_flag=True, help="Put the years across.")
@click.option("--detail", is_flag=True, help="Give flows by sex and age.")
@click.option(
    "--indicator", "indicators", multiple=True, metavar="NAME", help="Add a rate set (repeatable)."
)
@lang_option
def command(
    run: str,
    table: str,
    by: str | None,
    output: Path | None,
    zones: tuple[str, ...],
    years: tuple[int, ...],
    **options: Any,
) -> None:
    """Write a table of a run.

    TABLE is population, components, indicators, quotients, events, flows, translations,
    sources or quantiles. `--lang fr` writes the CSV that French Excel opens.
    """
    found = open_run(run, by)
    warn(*found.indicator_notices(options["indicators"], by, zones or None))
    found.export(table, output, by=by, zones=zones or None, years=years or None, **options)
    if output:
        say(f"Wrote {output}.")
