"""`omphale probability`."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import click

from omphale.cli.common import by_option, lang_option, open_run, output_option, progress, say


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
    with progress() as report:

        def replay(work: Callable[[int], Any], chunks: Iterable[int]) -> Iterator[Any]:
            chunks = list(chunks)
            for done, chunk in enumerate(chunks):
                report("Replaying the draws", done, len(chunks))
                yield work(chunk)

        table = found.probabilities(events, by, zones or None, mapper=replay)
    write_table(table, output, lang, metadata=found.metadata(lang), sheet="probabilities")
    if output:
        say(f"Wrote {output}.")
