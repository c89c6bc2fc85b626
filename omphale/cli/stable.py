"""`omphale stable`."""

from pathlib import Path
from typing import Any

import click

from omphale.cli.common import lang_option, open_study, output_option, say, warn
from omphale.cli.decompose import scope_options


@click.command("stable")
@click.option(
    "--year",
    "years",
    multiple=True,
    type=int,
    metavar="YEAR",
    help="Repeatable. Default: the last with rates, or the run's base.",
)
@scope_options
@click.option("--pyramids", is_flag=True, help="Write the real and stable pyramids instead.")
@output_option("A .csv, .parquet or .xlsx file. Default: CSV on standard output.")
@lang_option
def command(
    years: tuple[int, ...],
    zone: tuple[str, ...],
    pyramids: bool,
    output: Path | None,
    lang: str,
    **scope: Any,
) -> None:
    """Show where a year's fertility and mortality would lead if they lasted, with no migration.

    Gives the net reproduction rate, Lotka's r, the generation length, the stable age structure and
    the momentum: of the national history, unless you name zones or a run.
    """
    found = open_study().stable(years or None, zone=zone or None, **scope)
    found.write(output, lang, pyramids=pyramids)
    warn(*found.notices)
    say(found.source)
    if len(table := found.table().dropna()) == 1 == len(found.years) == len(found.names):
        one = table.iloc[0]
        say(
            f"At the rates of {one.year}, a woman is replaced by {one.net_reproduction_rate:.2f} "
            f"daughters every {one.generation_length:.1f} years: {one.lotka_r:+.2%} a year in the "
            f"end. Momentum: {one.momentum:.2f}."
        )
    if output:
        say(f"Wrote {output}.")
