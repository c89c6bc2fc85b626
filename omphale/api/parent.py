"""A zone of a stored run, as the control of the zones that partition it."""

import numpy as np

from omphale.api.base import StudyBase
from omphale.api.results import Results
from omphale.demography.national import Series
from omphale.errors import ScenarioError
from omphale.projection.controls import Counted
from omphale.readers.scenario import Loaded


def parent_control(study: StudyBase, loaded: Loaded, base: int) -> tuple[Counted, dict[str, str]]:
    """The control, and the digest by which the run will know that its parent has changed."""
    keys, horizon = loaded.scenario.calibration.parent, loaded.scenario.horizon
    assert keys
    other = type(study)(keys.study) if keys.study else study
    here, where = other.path == study.path, f"{loaded.label}: calibration.parent"
    if here and keys.run == loaded.name:
        raise ScenarioError(
            f"{where}: this run would replace its parent, {keys.run!r}. Give it a --name."
        )
    run: Results = other.get_run(keys.run)
    years = list(range(base, horizon + 1))
    if not set(years) <= set(run.years):
        raise ScenarioError(
            f"{where}: the run {run.name!r} lacks some pyramids from {base} to {horizon}.\nRun it "
            f"again with `--base {base} --horizon {horizon}` and no output.every, or change this "
            "scenario's years."
        )
    selection = run.select(keys.by, keys.zone)
    with run.connect():
        population, births, deaths, migration = (
            run.cells(name, selection, years)[:, 0]
            for name in ("population", "births", "deaths", "migration")
        )
        adjusted = run.totals(selection)["adjustment"][np.array(years[:-1]) - run.base, 0] != 0
    # Migration by age is stored to 7 digits. The balance gives it back whole, adjustments apart.
    balance = population[1:] - run.start(population, births)[:-1] + deaths[:-1]
    migration[:-1] = np.where(adjusted[:, None, None], migration[:-1], balance)
    control = Counted(
        Series(base, population),
        Series(base, births),
        Series(base, deaths),
        Series(base, migration),
        is_parent=True,
    )
    key = f"run:{run.name}" if here else f"parent:{other.path}\t{run.name}"
    return control, {key: run.record.id}
