"""The workbook of one place: its runs one under the other, with the years across."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from omphale.demography.conventions import AGES, SEXES, Array
from omphale.publish.report.content import LEVELS, Content, Course
from omphale.publish.report.hypotheses import tell


def tables(content: Content, place: int) -> dict[str, list[pd.DataFrame]]:
    """By the name of their sheet."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for course in content.courses:
        if course.has(place):
            for name, frame in _of_run(course, place):
                frame.insert(0, "run", course.name)
                parts.setdefault(name, []).append(frame)
    known = np.isfinite(content.past[place])
    past = {"year": np.array(content.past_years)[known], "population": content.past[place, known]}
    parts["observed"] = [pd.DataFrame(past)]
    return {name: [_stacked(frames)] for name, frames in parts.items()}


def metadata(content: Content, place: int) -> dict[str, str]:
    """The zone, then each run with its hypotheses in plain words and its warnings."""
    words, lang = content.words, content.lang
    rows = {"zone": content.label(place), "source": content.source_line}
    if content.synthetic:
        rows = {"warning": words["synthetic"]} | rows
    rows |= {f"warning {n}": said.text(lang) for n, said in enumerate(content.notices, 1)}
    for rank, course in enumerate(content.courses, 1):
        if course.has(place):
            codes = [said.code for said in course.notices]
            told = tell(course.scenario, lang, content.zone_names, codes)
            its = {**course.metadata, **{heading: " ".join(text) for _, heading, text in told}}
            rows |= {f"({rank}) {key}": text for key, text in its.items()}
    return rows


def _of_run(course: Course, place: int) -> Iterator[tuple[str, pd.DataFrame]]:
    years = course.years
    values = np.array([values[place] for values in course.indicators.values()])
    yield "indicators", _wide({"indicator": list(course.indicators)}, years, values)
    totals = np.array([values[place] for values in course.totals.values()])
    totals[[name != "population" for name in course.totals], -1] = np.nan  # past the horizon
    every_year = range(course.base, course.horizon + 1)
    yield "components", _wide({"component": list(course.totals)}, every_year, totals)
    ages = course.ages if len(course.ages) == AGES else course.age_labels
    pyramids = np.moveaxis(course.pyramids[place], 0, -1)
    yield "population", _wide({"sex": SEXES, "age": ages}, years, pyramids)
    rates = {name: values[place] for name, values in course.profiles.items()}
    cells = {"sex": [*SEXES, "total"], "age": range(next(iter(rates.values())).shape[1])}
    by_cell = np.stack(list(rates.values()), axis=-1)
    yield "migration", _wide(cells, [f"{name}_quotient" for name in rates], by_cell)
    if course.quantiles:
        levels = np.array([values[place].T for values in course.quantiles.values()])
        keys = {"indicator": list(course.quantiles), "quantile": LEVELS}
        yield "quantiles", _wide(keys, years, levels)


def _wide(keys: dict[str, Any], columns: Sequence[object], values: Array) -> pd.DataFrame:
    rows = pd.MultiIndex.from_product(list(keys.values()), names=list(keys))
    return pd.DataFrame(values.reshape(len(rows), -1), rows, list(columns)).reset_index()


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Runs may have different years, and different kinds of ages."""
    table = pd.concat(frames, ignore_index=True)
    if "age" in table and not pd.api.types.is_numeric_dtype(table["age"]):
        table["age"] = table["age"].astype(str)
    years = sorted(column for column in table.columns if not isinstance(column, str))
    return table[[*(column for column in table.columns if isinstance(column, str)), *years]]
