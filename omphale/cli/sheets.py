"""`omphale sheets`."""

from pathlib import Path
from typing import Any

import click

from omphale.cli.common import PATH, open_study, progress, say, warn
from omphale.cli.report import report_options


@click.command("sheets")
@report_options
@click.option(
    "--pictures",
    type=click.Choice(["png", "svg", "pdf", "none"]),
    default="png",
    help="The format of the figures. Default: png.",
)
@click.option("-o", "--output", type=PATH, required=True, metavar="DIR", help="The folder to fill.")
def command(runs: tuple[str, ...], output: Path, **options: Any) -> None:
    """Write a folder for each zone, with its page, its figures and its workbook."""
    with progress() as report:
        made = open_study().sheets(runs, output, progress=report, **options)
    warn(*made.notices)
    say(f"Wrote {len(made.folders):,} sheet(s). Open {made.index}.")
