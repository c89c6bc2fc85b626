"""Bayesian projections: fitting the models, drawing futures, and storing them as a run."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from omphale.api.base import Progress, StudyBase

# Like the built-in `map`: it applies a function to chunk numbers, and gives the results in order
Mapper = Callable[[Callable[[int], Any], Iterable[int]], Iterable[Any]]


class Simulating(StudyBase):
    def simulate(
        self,
        fit: tuple[int, int],
        *,
        horizon: int = 2070,
        draws: int = 1000,
        seed: int = 0,
        zones: bool = False,
        name: str = "bayes",
        samples: int | None = None,
        tfr_prior: tuple[float, float] | None = None,
        migration_prior: tuple[float, float] | None = None,
        events: Sequence[str] = (),
        mapper: Mapper = map,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> Any:
        """Fit on the metropolitan history of the years `fit`, draw from the last, and store a run.

        `zones` adds the départements. `samples` is the length of each of the four chains, and a
        prior is the mean and standard deviation of a long-run level. The probabilities of `events`
        are stored with the run. `mapper` may spread the draws over workers: the result is the same.
        So does `scheduler`, a Dask address or `Client`, which takes the place of `mapper`.
        """
        from omphale.api.projecting.cluster import spreading
        from omphale.api.simulation.job import Request, simulate

        request = Request(
            fit, horizon, draws, seed, zones, name, samples, tfr_prior, migration_prior, events
        )
        with spreading(scheduler, mapper) as spread:
            simulate(self, request, spread, progress or (lambda label, done, total: None))
        return self.get_run(name)
