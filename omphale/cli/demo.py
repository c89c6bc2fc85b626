"""`omphale demo`."""

import shlex
from pathlib import Path

import click

from omphale.cli.common import lang_option, progress, say
from omphale.cli.run import summarise


@click.command("demo")
@lang_option
@click.pass_obj
def command(folder: Path, lang: str) -> None:
    """Run the whole job offline on a synthetic France, into outputs/demo.

    The example is a study of its own: yours is left alone.
    """
    from omphale.api.demo import FOLDER
    from omphale.study import Study

    with progress() as report:
        demo = Study.demo(folder / FOLDER, lang=lang, progress=report)
    summarise(demo.runs)
    quoted = shlex.quote(str(folder / FOLDER))
    say(
        "",
        f"Explore the example with: omphale --study {quoted} status",
        "For real figures: omphale init --france",
        "",
    )
    for what, path in demo.files.items():
        click.echo(f"{what + ':':13}{path}")
