"""`omphale init`."""

from pathlib import Path

import click

from omphale.cli.common import PATH, progress, say, say_imported


@click.command("init")
@click.option("--france", is_flag=True, help="Load the départements and the national trends.")
@click.option(
    "--from", "source", type=PATH, metavar="DIR", help="Take Insee's files from a folder."
)
@click.option(
    "--addresses", type=PATH, metavar="FILE", help="Download from the addresses in this file."
)
@click.pass_obj
def command(folder: Path, france: bool, source: Path | None, addresses: Path | None) -> None:
    """Make a study. One that exists keeps all that it holds."""
    from omphale.study import Study

    if (source or addresses) and not france:
        raise click.UsageError("--from and --addresses go with --france.")
    if source and addresses:
        raise click.UsageError("--addresses is for downloads. Leave it out with --from.")
    with progress() as report:
        study = Study.init(folder, france, source, addresses=addresses, progress=report)
    say_imported(study.imported)
    say(f"The study is in {study.path}.", f"Next: {study.status().next_command}")
