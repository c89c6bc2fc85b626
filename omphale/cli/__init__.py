"""The command line: one module to a command, loaded only when it is called."""

import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from omphale.errors import OmphaleError
from omphale.version import __version__

# Each command's line in `omphale --help`, in the order of the work
COMMANDS = {
    "demo": "Run the whole job on a synthetic example.",
    "init": "Make a study; --france loads Insee's files.",
    "import": "Recognise files and store them.",
    "status": "Show what the study holds, and what to do next.",
    "reference": "Derive reference quotients, with diagnostics.",
    "run": "Project every zone under one or more scenarios.",
    "runs": "List the stored runs.",
    "delete": "Delete runs.",
    "export": "Write a run's table as CSV, Parquet or xlsx.",
    "map": "Map an indicator.",
    "report": "Write a self-contained HTML report.",
    "sheets": "Write a page, figures and a workbook for each zone.",
    "derive": "Apply rates to a run: households, workers, pupils.",
    "backtest": "Project from the past and score the result.",
    "simulate": "Make a Bayesian projection, with intervals.",
    "probability": "Give the probability of events in a simulation.",
    "decompose": "Split growth into its causes.",
    "stable": "Show the stable population of a zone's rates.",
    "replay": "Recompute a national projection workbook.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = "import_" if cmd_name == "import" else cmd_name
        command: click.Command = import_module(f"omphale.cli.{module}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        # Matrices here are small, and BLAS's threads would hinder those of large runs.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        try:
            return super().invoke(ctx)
        except OmphaleError as error:
            raise click.ClickException(str(error)) from None
        except MemoryError:
            raise click.ClickException(
                "Out of memory. Take fewer zones at a time, or close other programs."
            ) from None
        except BrokenPipeError:  # the reader of a pipe, such as `head`, has had enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return None
        except OSError as error:
            raise click.ClickException(
                f"{error.filename or 'A file'}: {error.strerror or error}.\n"
                "Check the path, your rights to it and the free space."
            ) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--study",
    type=click.Path(path_type=Path),
    default=".",
    metavar="DIR",
    help="The study's folder (default: the current one).",
)
@click.version_option(__version__, prog_name="omphale")
@click.pass_context
def main(ctx: click.Context, study: Path) -> None:
    """Subnational population projections by sex and age. New here? Try `omphale demo`."""
    ctx.obj = study
