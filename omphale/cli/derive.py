"""`omphale derive`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from omphale.cli.common import PATH, by_option, lang_option, open_run, output_option, say, warn


def _share(ctx: click.Context, param: click.Parameter, text: str | None) -> float | str | None:
    """A number, a percentage, or else the name of a rate set."""
    if text is None:
        return None
    try:
        number = float(text.replace(",", ".").removesuffix("%"))
    except ValueError:
        return text
    return number / 100 if text.endswith("%") else number


def _share_option(name: str, text: str) -> Callable[[Any], Any]:
    return click.option(name, callback=_share, metavar="SHARE", help=text)


@click.command("derive")
@click.argument("run")
@click.option("--rates", metavar="NAME", help="An imported rate set, or a saved derivation.")
@click.option(
    "--table",
    type=click.Choice(["cells", "totals", "homes", "schools"]),
    default="cells",
    help="By sex and age (the default), their sums, the need for homes, or school levels.",
)
@by_option
@output_option("A .csv, .parquet or .xlsx file. Default: CSV on standard output.")
@click.option("--zone", "zones", multiple=True, metavar="CODE", help="Keep this zone (repeatable).")
@click.option(
    "--year", "years", multiple=True, type=int, metavar="YEAR", help="Keep this year (repeatable)."
)
@click.option("--trend", metavar="NAME", help="Follow this set's national rates; `none` for none.")
@click.option("--converge-by", type=int, metavar="YEAR", help="Close the gap to the trend by then.")
@click.option("--hold", type=int, metavar="YEAR", help="Keep that year's rates from then on.")
@click.option("--totals", type=PATH, metavar="FILE", help="Observed totals to scale the rates to.")
@click.option("--institutions", metavar="NAME", help="Rates of people who live in no household.")
@_share_option("--vacancy", "Vacant homes: a share of the stock (0.08, 8%) or a rate set.")
@_share_option("--second-homes", "Second homes, likewise.")
@_share_option("--demolitions", "Homes lost each year, likewise.")
@click.option("--stock", type=PATH, metavar="FILE", help="Observed homes to start the need from.")
@click.option("--since", type=int, metavar="YEAR", help="Count homes to build from that year.")
@click.option("--quantiles", is_flag=True, help="Give the totals' intervals, on a simulated run.")
@click.option("--save", metavar="NAME", help="Keep these settings, to use as rates or indicator.")
@lang_option
def command(
    run: str,
    rates: str | None,
    output: Path | None,
    zones: tuple[str, ...],
    years: tuple[int, ...],
    **options: Any,
) -> None:
    """Apply rates by sex and age to a run: households, homes, workers, pupils.

    Rates are interpolated between their years and held after the last. Those of a zone follow
    the national rows of their set, in parallel unless --converge-by is given.
    """
    found = open_run(run, options["by"])
    found.export_derived(
        rates, output, warn=warn, zones=zones or None, years=years or None, **options
    )
    if options["save"] is not None:
        say(f"Saved the derivation {options['save']!r}.")
    if output:
        say(f"Wrote {output}.")
