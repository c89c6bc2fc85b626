"""`omphale run`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from omphale.cli.common import (
    open_study,
    progress,
    say,
    scheduler_option,
    show,
    territory,
    territory_options,
    warn,
)

if TYPE_CHECKING:
    from omphale.study import Run


def _ages(ctx: click.Context, option: click.Parameter, text: str | None) -> int | list[int] | None:
    if text is None:
        return None
    try:
        ages = [int(word) for word in text.split(",")]
    except ValueError:
        raise click.BadParameter(
            f"{text[:80]!r}. Give a width, as in 5, or the first age of each group, as in 0,20,65."
        ) from None
    return ages[0] if len(ages) == 1 and ages[0] else ages


@click.command("run")
@click.argument("scenarios", metavar="SCENARIO...", nargs=-1)
@click.option("--grid", is_flag=True, help="Run the 27 combinations of low, central and high.")
@click.option("--base", type=int, metavar="YEAR", help="Default: the last year with pyramids.")
@click.option("--horizon", type=int, metavar="YEAR", help="Default: 2070.")
@click.option("--name", help="Default: the scenario's name, or its file's stem.")
@click.option("--every", type=click.IntRange(1), metavar="N", help="Store every Nth pyramid only.")
@click.option(
    "--ages",
    callback=_ages,
    metavar="AGES",
    help="Store age groups only: a width (5), or the first age of each (0,20,65).",
)
@territory_options
@scheduler_option
def command(
    scenarios: tuple[str, ...],
    level: str | None,
    within: tuple[str, ...],
    by: str | None,
    **options: Any,
) -> None:
    """Project every zone. A scenario is a TOML file, or a built-in one:

    central, forecast, population-high, population-low, young, old, zero-migration, and -high or
    -low after fertility, life-expectancy or migration.
    """
    if not scenarios and not options["grid"]:
        raise click.UsageError("Name a scenario, as in `omphale run central`, or add --grid.")
    if options["name"] is not None and (len(scenarios) != 1 or options["grid"]):
        raise click.UsageError("--name names one run. Give one scenario with it.")
    study = open_study()
    with progress() as report:
        runs = study.run_many(
            scenarios, zones=territory(level, within, by), progress=report, **options
        )
    with study.connect():
        summarise(runs)


def summarise(runs: Sequence[Run]) -> None:
    rows, said = [], dict[str, list[str]]()
    for run in runs:
        totals = {name: values[:, 0] for name, values in run.totals(run.select("total")).items()}
        first, last = totals["population"][[0, -1]]
        natural = (totals["births"] - totals["deaths"])[:-1].sum()
        figures = [
            f"{first:,.0f}",
            f"{last:,.0f}",
            f"{natural:+,.0f}",
            f"{totals['net_migration'][:-1].sum():+,.0f}",
        ]
        rows.append([run.name, f"{run.base}-{run.horizon}", f"{len(run.zones):,}", *figures])
        for notice in run.notices:
            said.setdefault(notice, []).append(run.name)
    show(
        ["run", "years", "zones", "at base", "at horizon", "births - deaths", "net migration"], rows
    )
    for text, names in said.items():
        some = names[0] + f" and {len(names) - 1} more" * (len(names) > 1)
        warn(text if len(names) == len(runs) else f"({some}) {text}")
    for run in runs:
        if goals := run.extras("goals/"):
            b = goals["b"][goals["target"] == goals["target"]]
            say(
                f"{run.name}: B goes from {b.min():+.4f} to {b.max():+.4f}. "
                f"Each zone's: omphale export {run.name} translations"
            )
