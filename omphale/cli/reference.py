"""`omphale reference`."""

from pathlib import Path
from typing import Any

import click

from omphale.cli.common import (
    PATH,
    lang_option,
    open_study,
    output_option,
    say,
    show,
    territory,
    territory_options,
    warn,
)

SMOOTHINGS = ("none", "median-mean", "composite")


@click.command("reference")
@click.option("--period", type=(int, int), metavar="R1 R2", help="Default: the last five years.")
@click.option("--smoothing", type=click.Choice(SMOOTHINGS), help="Default: median-mean.")
@territory_options
@output_option("Write the quotients.")
@click.option("--diagnostics", type=PATH, metavar="FILE", help="Write the table by zone, in full.")
@lang_option
def command(
    period: tuple[int, int] | None,
    smoothing: str | None,
    output: Path | None,
    diagnostics: Path | None,
    lang: str,
    **zones: Any,
) -> None:
    """Derive and store reference quotients, and show where each zone's come from."""
    from omphale.publish.tables import write_table

    found = open_study().reference(period, smoothing, zones=territory(**zones))
    table, (first, last) = found.diagnostics(), found.period
    # The files come first: a reader such as `head` may cut the command short at the table.
    about = {"period": f"{first}-{last}"} | {
        f"warning {n}": s.text(lang) for n, s in enumerate(found.notices, 1)
    }
    if output:
        write_table(found.quotients(), output, lang, metadata=about, sheet="quotients")
    if diagnostics:
        write_table(table, diagnostics, lang, metadata=about, sheet="diagnostics")
    show(
        [
            "zone",
            "name",
            "fertility from",
            "mortality from",
            "tfr",
            "e0 F",
            "e0 M",
            "migration ‰",
            "own level",
            "own ages",
        ],
        (
            [
                *(z.zone, z.name[:28], z.fertility_source, z.mortality_source, f"{z.tfr:.2f}"),
                *(f"{z.life_expectancy_f:.1f}", f"{z.life_expectancy_m:.1f}"),
                *(f"{z.migration_rate:+.1f}", f"{z.level_weight:.0%}", f"{z.profile_weight:.0%}"),
            ]
            for z in table.itertuples()
        ),
        left=4,
    )
    warn(*found.notices)
    say(f"Reference period {first}-{last}, {len(table):,} zones.")
    if period or smoothing:
        keys = [f"period = [{first}, {last}]"] * bool(period) + [
            f'smoothing = "{smoothing}"'
        ] * bool(smoothing)
        say(f"A run uses these quotients if its scenario has, under [migration]: {', '.join(keys)}")
