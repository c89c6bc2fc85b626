"""Options and printing that commands share."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from omphale.api.base import Progress
    from omphale.api.importing import Imported
    from omphale.study import Run, Study

PATH = click.Path(path_type=Path)
by_option = click.option(
    "--by", metavar="ZONING", help="Sum zones by `region`, `total` or an imported zoning."
)
lang_option = click.option(
    "--lang", type=click.Choice(["en", "fr"]), default="en", help="Language and number formats."
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Spread the work over a Dask cluster: tcp://HOST:8786."
)


def output_option(text: str, *, required: bool = False) -> Callable[[Any], Any]:
    return click.option("-o", "--output", type=PATH, required=required, metavar="FILE", help=text)


def territory_options(command: Any) -> Any:
    """The flags that stand for the keys of a scenario's `[zones]`; see `territory`."""
    options = [
        click.option("--level", help="The level of zones to project, if the study has several."),
        click.option(
            "--within", multiple=True, metavar="START", help="Keep the codes that start so."
        ),
        click.option("--by", metavar="ZONING", help="Project the groups of a zoning, as zones."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def territory(level: str | None, within: Sequence[str], by: str | None) -> dict[str, Any]:
    return {
        key: value for key, value in (("level", level), ("within", within), ("by", by)) if value
    }


def open_study(ctx: click.Context | None = None) -> Study:
    from omphale.study import Study

    return Study((ctx or click.get_current_context()).obj)


def open_run(name: str, by: str | None = None) -> Run:
    """A stored run, after the warnings that go with whatever is published from it."""
    run: Run = open_study().get_run(name)
    warn(*run.cautions(by))
    return run


def say(*messages: str) -> None:
    for message in messages:
        click.echo(message, err=True)


def warn(*messages: str) -> None:
    say(*(f"{click.style('Warning:', fg='yellow')} {message}" for message in messages))


def say_imported(imported: Iterable[Imported]) -> None:
    for each in imported:
        if each.description:
            say(f"{each.source}: {each.description}", *(f"  {line}" for line in each.contents))
        say(*(f"  Note: {line}" for line in each.notices))


def show(header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 1) -> None:
    """A table on standard output. The first `left` columns are text, the others figures."""
    lines = [header, *rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    for line in lines:
        cells = [f"{cell:{'<' if n < left else '>'}{widths[n]}}" for n, cell in enumerate(line)]
        click.echo("  ".join(cells).rstrip())


@contextmanager
def progress() -> Iterator[Progress]:
    """A bar on a terminal, and nothing elsewhere."""
    if not sys.stderr.isatty():
        yield lambda label, done, total: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda label, done, total: bar.update(
            task, description=escape(label), completed=done, total=total or None
        )
