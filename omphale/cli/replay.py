"""`omphale replay`."""

from pathlib import Path

import click

from omphale.cli.common import PATH, output_option, say, show


@click.command("replay")
@click.argument("workbook", type=PATH)
@output_option("Write the replayed `population` table: CSV, Parquet or xlsx.")
def command(workbook: Path, output: Path | None) -> None:
    """Recompute one of Insee's national projections from its base and hypotheses alone.

    Prints the gaps to its published results, in persons. Needs no study.
    """
    from omphale.api.replay import replay
    from omphale.publish.tables import write_table

    if output and output.resolve() == workbook.resolve():
        raise click.UsageError("-o would overwrite the workbook. Give another file.")
    replayed = replay(workbook)
    if output:
        write_table(replayed.population, output, sheet="population")
    gaps = replayed.gaps
    first, last = gaps.year.min(), gaps.year.max()
    shown = gaps[gaps.year.isin([first, last]) | (gaps.year % 10 == 0)]
    show(
        ["year", "replayed", "published", "gap", "largest cell gap"],
        [[str(year), *(f"{n:,.0f}" for n in counts)] for year, *counts in shown.itertuples(False)],
    )
    click.echo(
        f"Largest gap from {first} to {last}, in persons: {gaps.largest_cell_gap.max():,.0f} "
        f"by sex and age to {replayed.open_age - 1}, and {gaps.gap.abs().max():,.0f} in the total."
    )
    if output:
        say(f"Wrote {output}.")
