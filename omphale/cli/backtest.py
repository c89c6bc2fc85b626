"""`omphale backtest`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

import click

from omphale.cli import common
from omphale.cli.common import PATH, open_study, progress, say, show, territory, warn

if TYPE_CHECKING:
    import pandas as pd

    from omphale.api.backtest.result import Backtest

LISTS = ("--base", "--ages", "--without")
_LISTED = re.compile(r"\d[\dAB]*|\d{4}-\d{4}")  # a year, an age, a zone's code, or a span of years


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Read `--base 2006 2007` as `--base 2006 --base 2007`."""
        words: list[str] = []
        for word in args:
            if len(words) > 1 and words[-2] in LISTS and _LISTED.fullmatch(word):
                words.append(words[-2])
            words += word.split("=", 1) if word.partition("=")[0] in LISTS else [word]
        return super().parse_args(ctx, words)


def _years(ctx: click.Context, option: click.Parameter, words: tuple[str, ...]) -> list[int]:
    years: list[int] = []
    for word in words:
        found = re.fullmatch(r"(\d{4})(?:-(\d{4}))?", word)
        if not found or not (span := range(int(found[1]), int(found[2] or found[1]) + 1)):
            raise click.BadParameter(f"{word[:40]!r} is not a year, or a span such as 2006-2013.")
        years += span
    return years


@click.command("backtest", cls=_Command)
@click.argument("scenarios", metavar="[SCENARIO]...", nargs=-1)
@click.option(
    "--base",
    multiple=True,
    required=True,
    callback=_years,
    metavar="YEAR...",
    help="The years to project from: 2006 2010, or 2006-2013.",
)
@click.option("--target", type=int, metavar="YEAR", help="Default: the last year with pyramids.")
@click.option("--ahead", type=click.IntRange(1), metavar="N", help="End N years after each base.")
@click.option(
    "--ages",
    multiple=True,
    type=int,
    metavar="AGE...",
    help="The first age of each group. Default: 0 20 40 60 75.",
)
@common.territory_options
@click.option("--without", multiple=True, metavar="CODE...", help="Leave these zones out.")
@common.output_option("Write every error to a .csv, .parquet or .xlsx file.")
@click.option("--chart", type=PATH, metavar="FILE", help="Draw the errors: .png, .svg or .pdf.")
@click.option("--measure", help="What --chart shows: share (default), total, age_0_19...")
@common.lang_option
def command(
    scenarios: tuple[str, ...],
    base: list[int],
    target: int | None,
    ahead: int | None,
    ages: tuple[int, ...],
    level: str | None,
    within: tuple[str, ...],
    by: str | None,
    without: tuple[str, ...],
    output: Path | None,
    chart: Path | None,
    measure: str | None,
    lang: str,
) -> None:
    """Project from past years, and score the result beside two simple rules.

    With no SCENARIO: central and forecast. The study is left as it is.
    """
    if target is not None and ahead is not None:
        raise click.UsageError(
            "--target and --ahead both say where projections end. Give only one."
        )
    if measure and not chart:
        raise click.UsageError("--measure says what the chart shows. Add --chart FILE.")
    if lang != "en" and not (output or chart):
        raise click.UsageError("--lang is for the file and the chart. Add -o FILE or --chart FILE.")
    from omphale.analysis.backtest import BROAD_AGES, SHARE

    zones = territory(level, within, by) | ({"without": without} if without else {})
    with progress() as report:
        result = open_study().backtest(
            scenarios,
            base=base,
            target=target,
            ahead=ahead,
            ages=ages or BROAD_AGES,
            zones=zones,
            progress=report,
        )
    # The files come first: a reader such as `head` may cut the command short at the table.
    if chart:
        result.chart(chart, measure or SHARE, lang)
        say(f"Wrote {chart}.")
    if output:
        result.export(output, lang)
        say(f"Wrote {output}.")
    _print(result)


def _print(result: Backtest) -> None:
    spans = [f"{base} to {end}" for base, end in result.ends.items()]
    zones = result.final["zone"].nunique()
    which = spans[0] if len(spans) == 1 else f"{len(spans)} projections, {spans[0]} ... {spans[-1]}"
    say(f"Mean absolute error in %, over {zones:,} zone{'s' * (zones > 1)}: {which}.")
    _show(result.summary().set_index("method"))
    if len(spans) > 1:
        say("", "Error of shares, by base:")
        shares = result.summary("base").set_index(["method", "base"])["share"]
        _show(shares.unstack("base", sort=False))
    # One warning often comes back from each base with other years in it: the first speaks for all.
    alike: dict[str, list[str]] = {}
    for each in result.notices:
        alike.setdefault(re.sub(r"\d[\d,.]*", "", each), []).append(each)
    for first, *others in alike.values():
        warn(first + f" ({len(others)} more like it.)" * bool(others))


def _show(table: pd.DataFrame) -> None:
    rows = [
        [str(name), *(f"{value:.2f}" if value == value else "-" for value in values)]
        for name, values in table.iterrows()
    ]
    show(["method", *map(str, table.columns)], rows)
