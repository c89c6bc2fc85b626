"""A plan's projection, reduced to what a study stores. It needs no study, so it runs anywhere."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from omphale.data.notices import Notice
from omphale.demography import age_groups
from omphale.demography.conventions import AGES, FERTILE, Array, Integers
from omphale.projection.engine import Projection
from omphale.projection.parts import Part, by_group, joined, whole
from omphale.projection.year import Plan
from omphale.store import runs

PIECE_BYTES = 2**26  # results of this size are held, or sent, at once


@dataclass(frozen=True)
class Ending:
    """What is known of a projection once its years have passed."""

    notices: list[Notice]
    since: Integers
    translation: Array
    floored: Array
    first_floor: int | None


@dataclass(frozen=True)
class Job:
    plan: Plan
    years: Sequence[int]  # those whose pyramids are stored
    ages: Sequence[int] = ()  # the first of each group, if single ages are not stored

    def __iter__(self) -> Iterator[Any]:
        """The tables of each year from the base to the horizon, then the `Ending`."""
        projection = Projection(self.plan)
        for projected in projection:
            tables = runs.tables(projected, projected.year in self.years)
            if self.ages and "cells" in tables:
                tables["cells"] = _grouped(tables["cells"], self.ages)
            yield tables
        course = projection.course
        yield Ending(
            projection.notices,
            course.since,
            course.translation,
            projection.floored,
            projection.first_floor,
        )

    def sizes(self) -> list[int]:
        """About how many bytes each of those items takes."""
        plan = self.plan
        cells = 7 * len(self.ages) or 4 * 2 * AGES + FERTILE.stop - FERTILE.start
        return [
            8 * len(plan.zones) * (len(runs.COMPONENTS) + cells * (year in self.years))
            for year in range(plan.base, plan.horizon + 2)
        ]


def _grouped(cells: dict[str, Array], ages: Sequence[int]) -> dict[str, Array]:
    """Counts add up. Quotients do not, and are not kept."""
    counts = {name: values for name, values in cells.items() if name != "quotients"}
    counts["births"] = np.pad(counts["births"], [(0, 0), (FERTILE.start, AGES - FERTILE.stop)])
    return {name: age_groups.summed(values, ages) for name, values in counts.items()}


class Workers(Protocol):
    """Where jobs run."""

    ahead: int  # another run starts only while no more jobs than this wait to be stored,
    zones_ahead: int  # and no more zones

    def split(self, plan: Plan) -> list[Part]:
        """The parts that are worth running apart."""

    def start(self, jobs: Sequence[Job], label: str) -> Iterator[Sequence[Any]]:
        """Set about the jobs of one run. What it returns gives their items side by side."""


class Here:
    """This process. A second thread projects a small run while the one before is being stored."""

    ahead, zones_ahead = 1, 2_000

    def __init__(self, thread: ThreadPoolExecutor | None) -> None:
        self.thread = thread

    def split(self, plan: Plan) -> list[Part]:
        return whole(plan)

    def start(self, jobs: Sequence[Job], label: str) -> Iterator[Sequence[Any]]:
        items = zip(*jobs, strict=True)
        if not self.thread or sum(sum(job.sizes()) for job in jobs) > PIECE_BYTES:
            return items
        done = self.thread.submit(lambda: list(items))

        def later() -> Iterator[Sequence[Any]]:
            yield from done.result()

        return later()


def ending_of(plan: Plan, parts: Sequence[Part], endings: Sequence[Ending], total: float) -> Ending:
    """That of the whole plan, whose zones sum to `total` at the horizon, from its parts'."""
    if parts[0].plan is plan:
        return endings[0]
    together = Projection(plan)
    together.floored = joined(parts, [ending.floored for ending in endings])
    together.first_floor = min((e.first_floor for e in endings if e.first_floor), default=None)
    together.notices = [said for said in plan.notices if said.code != "base_gap"]
    together.notices += by_group(
        (part.group, said)
        for part, ending in zip(parts, endings, strict=True)
        for said in ending.notices
        if said.code != "floor"
    )
    together.check_floor()
    together.check_total(total)
    since, translation = (
        joined(parts, [getattr(ending, name) for ending in endings], axis=1)
        for name in ("since", "translation")
    )
    return Ending(
        together.notices,
        since.astype(np.int64),
        translation,
        together.floored,
        together.first_floor,
    )
