"""`omphale decompose`."""

from pathlib import Path
from typing import Any

import click

from omphale.cli.common import PATH, by_option, lang_option, open_study, output_option, say, warn


def scope_options(command: Any) -> Any:
    """The flags that say whose figures are wanted. With none, they are the nation's."""
    options = [
        click.option("--zone", multiple=True, metavar="CODE", help="A zone or group (repeatable)."),
        click.option("--all-zones", is_flag=True, help="Every zone's past."),
        click.option("--level", help="The level of those zones, if the study has several."),
        click.option("--run", metavar="RUN", help="A run, in place of the past."),
        by_option,
    ]
    for option in reversed(options):
        command = option(command)
    return command


@click.command("decompose")
@click.option("--from", "start", type=int, metavar="YEAR", help="The first 1 January.")
@click.option("--to", "end", type=int, metavar="YEAR", help="The last 1 January.")
@scope_options
@click.option("--ages", metavar="LIST", help="Cut age groups at these ages (30,60), or `single`.")
@click.option("--sexes", is_flag=True, help="Give women and men apart.")
@click.option("--detail", is_flag=True, help="Add each effect's births, deaths and migrants.")
@click.option("--rates-of", type=int, metavar="YEAR", help="Freeze this year, not the one before.")
@click.option("--fertility", metavar="CHANGE", help="year=, scale=, level= or shift= (children).")
@click.option("--mortality", metavar="CHANGE", help="year=, scale= or shift= (years of life).")
@click.option("--migration", metavar="CHANGE", help="year=, scale= or shift= (people a year).")
@click.option("--pyramid", type=PATH, metavar="FILE", help="Start from this file's pyramids.")
@output_option("A table (.csv, .parquet, .xlsx) or a chart (.png, .svg, .pdf). Default: CSV.")
@lang_option
def command(
    zone: tuple[str, ...], sexes: bool, detail: bool, output: Path | None, lang: str, **options: Any
) -> None:
    """Split growth into the inherited pyramid, fertility, mortality and migration.

    It is the growth of the national history, unless you name zones or a run. A CHANGE, such as
    `--fertility scale=1.05`, or a `--pyramid` gives a counterfactual instead: the actual growth,
    and what each change would have added.
    """
    found = open_study().decompose(zone=zone or None, **options)
    found.write(output, lang, sexes=sexes, detail=detail)
    warn(*found.notices)
    say(" ".join([found.source, *found.settings]))
    if output:
        say(f"Wrote {output}.")
