"""Running batches of scenarios, here or on a cluster."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from omphale.api.base import Progress, StudyBase
from omphale.api.projecting.inputs import Inputs
from omphale.api.projecting.jobs import Here, Workers
from omphale.api.projecting.preparing import Prepared, prepare
from omphale.api.projecting.storing import Started
from omphale.data.scenarios import GRID
from omphale.errors import InputError
from omphale.readers.scenario import Loaded, ScenarioLike, load_scenario
from omphale.store import references, runs
from omphale.store.views import refresh_views

ZONES_KEPT = 20_000  # in the plans of a batch, at some 8 kB a zone; the rest are prepared again


class Running(StudyBase):
    def run(self, scenario: ScenarioLike = "central", **options: Any) -> Any:
        """Project one scenario, and return its `Run`. The options are those of `run_many`."""
        return self.run_many([scenario], **options)[0]

    def run_many(
        self,
        scenarios: Iterable[ScenarioLike] = (),
        *,
        grid: bool = False,
        base: int | None = None,
        horizon: int | None = None,
        name: str | None = None,
        zones: Mapping[str, Any] | None = None,
        every: int | None = None,
        ages: int | Iterable[int] | None = None,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> list[Any]:
        """Project scenarios: built-in names, TOML files, dictionaries or `Scenario` objects.

        `grid` adds the 27 combinations of trends. `base`, `horizon`, `every`, `ages` and the keys
        in `zones` override each scenario's. All are checked first; all are stored, or none.
        `scheduler`, a Dask address or `Client`, spreads the work: the results are the same.
        """
        output = {"every": every, "ages": ages}
        overrides = {
            "base": base,
            "horizon": horizon,
            "zones": zones,
            "output": {key: value for key, value in output.items() if value is not None},
        }
        overrides = {key: value for key, value in overrides.items() if value not in (None, {})}
        sources = [scenarios] if isinstance(scenarios, str) else list(scenarios)
        loaded = [
            load_scenario(source, overrides) for source in [*sources, *(GRID if grid else ())]
        ]
        if name is not None:
            if len(loaded) != 1:
                raise InputError("--name names one run. Give one scenario with it.")
            loaded[0].name = name
        names = [check_name(each.name) for each in loaded]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(
                f"Two scenarios would make the run {twice[0]!r}. Run them apart, with --name."
            )

        with _workers(scheduler, len(names)) as workers, self.connect(write=True) as connection:
            for started in _started(self, Inputs(connection), loaded, workers):
                place = names.index(started.prepared.name)
                for done, years in started.store(connection):
                    if progress:
                        label = names[place] + f" ({place + 1} of {len(names)})" * (len(names) > 1)
                        progress(label, place * years + done, len(names) * years)
                del started  # a large plan makes room for the next
            references.prune(connection)
            refresh_views(connection)
            records = runs.records(connection)
        return [self.run_class(self, records[name]) for name in names]

    def delete_runs(self, *names: str) -> None:
        with self.connect(write=True) as connection:
            for name in dict.fromkeys(names):
                runs.delete(connection, self.get_run(name).name)
            references.prune(connection)
            refresh_views(connection)


def check_name(name: str) -> str:
    if not name.strip() or len(name) > 100 or not name.isprintable():
        raise InputError(f"{name[:120]!r} cannot be a name. Use 1 to 100 printable characters.")
    return name


@contextmanager
def _workers(scheduler: Any, runs: int) -> Iterator[Workers]:
    if scheduler is not None:
        from omphale.api.projecting.cluster import connected

        with connected(scheduler) as cluster:
            yield cluster
        return
    with ThreadPoolExecutor(1) as thread:
        yield Here(thread if runs > 1 else None)


def _checked(study: StudyBase, inputs: Inputs, loaded: list[Loaded]) -> dict[str, Prepared]:
    """Prepare every scenario whose parent is not still to run, and keep the plans that fit."""
    kept, zones = {}, 0
    for index, each in enumerate(loaded):
        if _parent(each) not in [earlier.name for earlier in loaded[:index]]:
            prepared = prepare(study, inputs, each)
            zones += len(prepared.plan.zones)
            if index == 0 or zones <= ZONES_KEPT:
                kept[each.name] = prepared
    return kept


def _parent(loaded: Loaded) -> str | None:
    parent = loaded.scenario.calibration.parent
    return parent.run if parent else None


def _started(
    study: StudyBase, inputs: Inputs, loaded: list[Loaded], workers: Workers
) -> Iterator[Started]:
    """The runs in order, each to be stored before the next is asked for. Some start ahead."""
    kept = _checked(study, inputs, loaded)
    pending: deque[Started] = deque()
    for each in loaded:
        while pending and (
            sum(len(run.parts) for run in pending) > workers.ahead
            or sum(len(run.prepared.plan.zones) for run in pending) > workers.zones_ahead
            or _parent(each) in [run.prepared.name for run in pending]
        ):
            yield pending.popleft()
        prepared = kept.pop(each.name, None) or prepare(study, inputs, each)
        pending.append(Started(prepared, prepared.parts or workers.split(prepared.plan), workers))
        del prepared
    while pending:
        yield pending.popleft()
