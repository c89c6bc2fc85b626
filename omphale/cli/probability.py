"""`omphale probability`."""

from pathlib import Path

import click

from omphale.cli.common import by_option, lang_option, open_run, output_option, say


@click.command("probability")
@click.argument("run")
@click.argument("events", metavar="EVENT...", nargs=-1, required=True)
@by_option
@click.option("--zone", "zones", multiple=True, metavar="CODE", help="Keep this zone (repeatable).")
@output_option("A .csv, .parquet or .xlsx file. Default: CSV on standard output.")
@lang_option
def command(
    run: str,
    events: tuple[str, ...],
    by: str | None,
    zones: tuple[str, ...],
    output: Path | None,
    lang: str,
) -> None:
    """Give the share of a simulation's draws in which events happen.

    \b
    An event names any indicator, and `and` joins several:
      "population peaks before 2050"
      "population falls from 2030 to 2050"     (or rises)
      "tfr < 1.7 in 2040"                      (<, <=, >, >=)
      "population > 70 million by 2050"        (in any year until then)
    """
    from omphale.publish.tables import write_table

    found = open_run(run, by)
    table = found.probabilities(events, by, zones or None)
    write_table(table, output, lang, metadata=found.metadata(lang), sheet="probabilities")
    if output:
        say(f"Wrote {output}.")
