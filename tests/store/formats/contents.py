"""What a study gives back, reduced to a few figures for each table."""

from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from omphale import OmphaleError
from omphale.api.exporting import TABLES
from omphale.readers.tables import COLUMNS

FOLDER = Path(__file__).parent


def contents(study):
    """Each table's rows, and by column a sum that depends on their order."""
    readers = {kind: partial(study.table, kind) for kind in COLUMNS}
    for run in study.runs():
        readers |= {f"{run.name} {table}": getattr(run, table) for table in TABLES}
        readers[f"{run.name} households"] = partial(run.derive, "households", table="homes")
        readers[f"{run.name} replayed"] = partial(run.quantiles, levels=[0.3])
    found = {}
    for name, read in readers.items():
        with suppress(OmphaleError):  # not every run has every table
            frame = read()
            weights = np.linspace(1, 2, len(frame))
            numbers = frame.select_dtypes("number").fillna(0)
            sums = {column: float(weights @ values) for column, values in numbers.items()}
            found[name] = {"rows": len(frame), **sums}
    return {name: figures for name, figures in found.items() if figures["rows"]}
