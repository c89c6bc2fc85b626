"""`omphale simulate`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from omphale.cli.common import open_study, progress, say, scheduler_option, show, warn

if TYPE_CHECKING:
    from omphale.study import Run

SHOWN = ("population", "tfr", "life_expectancy_f", "life_expectancy_m", "net_migration")


@click.command("simulate")
@click.option(
    "--fit",
    type=(int, int),
    required=True,
    metavar="Y1 Y2",
    help="The years to fit on. The draws start on 1 January of Y2.",
)
@click.option("--horizon", type=int, default=2070, metavar="YEAR", help="Default: 2070.")
@click.option("--draws", type=int, default=1000, metavar="N", help="Default: 1000.")
@click.option("--seed", type=int, default=0, metavar="N", help="Default: 0.")
@click.option("--zones", is_flag=True, help="Give intervals for every département too.")
@click.option("--name", default="bayes", help="Default: bayes.")
@click.option(
    "--event",
    "events",
    multiple=True,
    metavar="TEXT",
    help='Give the probability of, say, "population peaks before 2050" (repeatable).',
)
@click.option(
    "--tfr-prior",
    type=(float, float),
    metavar="MEAN SD",
    help="Long-run total fertility. Default: 1.95 0.1.",
)
@click.option(
    "--migration-prior",
    type=(float, float),
    metavar="MEAN SD",
    help="Long-run net migration. Default: 80000 10000.",
)
@click.option("--samples", type=int, metavar="N", help="The length of each chain. Default: 250.")
@scheduler_option
def command(**options: Any) -> None:
    """Make a Bayesian projection of metropolitan France, and store it as a run.

    It needs the extra `bayes`. Then see `omphale export bayes quantiles` and `omphale probability`.
    """
    study = open_study()
    with progress() as report:
        run = study.simulate(progress=report, **options)
    _diagnostics(run)
    click.echo()
    _quantiles(run)
    if options["events"]:
        click.echo()
        found = run.probabilities(options["events"], "total").itertuples()
        show(["event", "probability"], [[row.event, f"{row.probability:.3f}"] for row in found])
    if fitted := run.deviations():
        say(
            f"Zones, from their errors since {run.record.details['errors_from']}: a year keeps "
            f"{fitted['persistence']:.0%} of a deviation in growth, and adds "
            f"{fitted['noise']:.2%} at random."
        )
    warn(*run.notices)
    say(f"Stored the run {run.name!r}.")


def _diagnostics(run: Run) -> None:
    rows = [
        [
            model,
            f"{part['first_year'].iloc[0]}-{run.base}",
            f"{part['r_hat'].max():.3f}",
            f"{part['ess'].min():,.0f}",
            f"{part['divergences'].max()}",
        ]
        for model, part in run.diagnostics().groupby("model", sort=False)
    ]
    show(["model", "fitted on", "highest R-hat", "least effective size", "divergences"], rows)


def _quantiles(run: Run) -> None:
    table = run.quantiles("total", years=run.horizon, indicators=SHOWN)
    table = table.pivot(index="indicator", columns="quantile", values="value")
    rows = [
        [name, *(f"{value:,.{run.describe(name).decimals}f}" for value in table.loc[name])]
        for name in SHOWN
    ]
    show([f"total in {run.horizon}", *(f"{100 * level:g} %" for level in table.columns)], rows)
