"""`omphale delete`."""

import click

from omphale.cli.common import open_study, say


@click.command("delete")
@click.argument("names", metavar="RUN...", nargs=-1, required=True)
def command(names: tuple[str, ...]) -> None:
    """Delete runs. Imported data and exported files stay."""
    open_study().delete_runs(*names)
    say(f"Deleted {', '.join(names)}.")
