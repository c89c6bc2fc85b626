"""`omphale map`."""

from pathlib import Path
from typing import Any

import click

from omphale.cli.common import by_option, lang_option, open_run, output_option, say, warn


def _numbers(ctx: click.Context, param: click.Parameter, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(word) for word in text.split(",")]
    except ValueError:
        raise click.BadParameter(
            f"{text!r} is not a list of numbers. Write it as in --breaks=-0.5,0,0.5."
        ) from None


@click.command("map")
@click.argument("run")
@click.argument("indicator")
@output_option("A .png, .svg, .pdf, .geojson, .gpkg or .html file.", required=True)
@click.option("--year", type=int, metavar="YEAR", help="Default: the horizon.")
@click.option(
    "--since", type=int, metavar="YEAR", help="Average growth, or show a change, from that year."
)
@by_option
@click.option("--versus", metavar="RUN", help="Subtract this other run.")
@click.option("--breaks", callback=_numbers, metavar="A,B,...", help="Your own class breaks.")
@click.option("--fixed", is_flag=True, help="Choose the same classes whatever the year.")
@lang_option
@click.option("--title", help="Your own title; {year} stands for the year.")
@click.option("--source", help="Your own source line.")
def command(run: str, indicator: str, output: Path, versus: str | None, **options: Any) -> None:
    """Map an indicator of a run.

    INDICATOR is population, growth, natural_growth, migratory_growth, share_65_plus, tfr,
    life_expectancy_f, a rate set, or any other column of `omphale export RUN indicators`.
    """
    mapped = open_run(run, options["by"])
    other = None if versus is None else mapped.study.get_run(versus)
    if other:
        warn(*(said for said in other.cautions() if said not in mapped.cautions()))
    warn(*mapped.indicator_notices([indicator], options["by"]))
    warn(*mapped.map(indicator, output, versus=other, **options).notices)
    say(f"Wrote {output}.")
