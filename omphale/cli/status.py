"""`omphale status`."""

import click

from omphale.cli.common import open_study


@click.command("status")
def command() -> None:
    """Show what the study holds, what it lacks, and the next command to type."""
    click.echo(open_study().status())
