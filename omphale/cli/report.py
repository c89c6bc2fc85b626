"""`omphale report`."""

from pathlib import Path
from typing import Any

import click

from omphale.cli.common import by_option, lang_option, open_study, output_option, say, warn


def report_options(command: Any) -> Any:
    """What `report` and `sheets` share."""
    options = [
        click.argument("runs", nargs=-1, required=True, metavar="RUN..."),
        click.option(
            "--zone",
            "zones",
            multiple=True,
            metavar="CODE",
            callback=lambda ctx, param, codes: codes or None,
            help="Keep this zone (repeatable).",
        ),
        by_option,
        click.option(
            "--indicator",
            "indicators",
            multiple=True,
            metavar="NAME",
            help="Add this indicator or derived projection (repeatable).",
        ),
        click.option("--every", type=int, metavar="N", help="Keep one pyramid in N years."),
        lang_option,
        click.option("--source", help="Your own source line."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


@click.command("report")
@report_options
@click.option("--title", help="Your own title.")
@output_option("An .html file.", required=True)
def command(runs: tuple[str, ...], output: Path, **options: Any) -> None:
    """Write one self-contained HTML page on one or several runs.

    The page has the zones of the first run, and opens on it.
    """
    warn(*open_study().report(runs, output, **options).notices)
    say(f"Wrote {output} ({output.stat().st_size / 1e6:.1f} MB).")
