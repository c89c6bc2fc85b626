"""`omphale runs`."""

import click

from omphale.cli.common import open_study, say, show
from omphale.errors import listing


@click.command("runs")
def command() -> None:
    """List the stored runs. One is stale if its inputs have changed since it was made."""
    study = open_study()
    with study.connect():
        rows = [
            [
                run.name,
                f"stale: {listing(changed, 3)}" if (changed := run.changed_inputs()) else "current",
                run.record.created[:16].replace("T", " "),
                f"{run.base}-{run.horizon}",
                f"{len(run.zones):,}",
            ]
            for run in study.runs()
        ]
    if rows:
        show(["run", "state", "made (UTC)", "years", "zones"], rows, left=3)
    else:
        say("The study has no run. `omphale run central` makes one.")
