"""`omphale import`."""

from pathlib import Path
from typing import Any

import click

from omphale.cli.common import PATH, open_study, say_imported
from omphale.readers.tables import KINDS


@click.command("import")
@click.argument("files", metavar="FILE...", type=PATH, nargs=-1, required=True)
@click.option(
    "--as", "kind", type=click.Choice(KINDS), metavar="KIND", help=f"One of: {', '.join(KINDS)}."
)
@click.option("--name", help="The name of a trend, a zoning or a rate set.")
@click.option("--zone", metavar="CODE", help="The zone of a file with no zone column.")
@click.option("--year", type=int, help="The year of a file with no year column.")
@click.option("--level", help="The level to keep, of a file that mixes several.")
@click.option("--within", metavar="START", help="Keep the codes that start so.")
@click.option("--sheet", help="The sheet to read.")
@click.option("--encoding", help="The text's encoding, such as cp1252.")
@click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark.")
@click.option("--sex-m", type=click.Choice(["male", "female"]), help="What a lone M stands for.")
@click.option("--ages", type=click.Choice(["reached", "completed"]), help="How events are aged.")
@click.option(
    "--repair-ages", is_flag=True, help="Restore age groups that Excel turned into dates."
)
@click.option("--column", help="The field with the zones' codes, in outlines.")
def command(files: tuple[Path, ...], **options: Any) -> None:
    """Recognise each file, say what it holds, and store it.

    Importing again replaces the same zones and years.
    """
    say_imported(open_study().import_(*files, **options))
