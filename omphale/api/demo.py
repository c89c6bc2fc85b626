"""The whole job, offline, on the synthetic example."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from omphale.api.base import Progress
from omphale.api.importing import Importing
from omphale.errors import StudyError
from omphale.files import PathLike
from omphale.publish.numbers import check_language
from omphale.store import database

if TYPE_CHECKING:
    from omphale.readers.tables import Reading

FOLDER = Path("outputs", "demo")
SCENARIOS = ("central", "population-high", "population-low")


def example_readings() -> list[Reading]:
    """A synthetic France: pyramids, births, deaths, regions, trends, history, flows and rates."""
    from omphale.readers.example.readings import readings

    return readings()


@dataclass(frozen=True)
class Demo:
    study: Any
    runs: list[Any]
    files: dict[str, Path]  # by what each one is


class Demonstrating(Importing):
    @classmethod
    def demo(
        cls, path: PathLike = FOLDER, *, lang: str = "en", progress: Progress | None = None
    ) -> Demo:
        """Make the synthetic study in `path`, project it, and write its tables, maps and report."""
        check_language(lang)
        folder = Path(path)
        if (folder / database.FILE).exists() and not cls(folder).synthetic:
            raise StudyError(
                f"{folder} holds a study of your own, which the demo would overwrite.\n"
                "Run the demo from another folder."
            )
        tell = progress or (lambda label, done, total: None)
        tell("Making the example", 0, 0)
        study: Any = cls.init(folder, readings=example_readings(), synthetic=True)
        runs = study.run_many(SCENARIOS, progress=progress)
        central = runs[0]
        jobs: dict[str, tuple[str, Callable[[Path], object]]] = {
            "Table": (
                "regions.csv",
                lambda to: central.export("indicators", to, by="region", lang=lang),
            ),
            "Map": ("map.png", lambda to: central.map("growth", to, lang=lang)),
            "Map by year": ("map.html", lambda to: central.map("share_65_plus", to, lang=lang)),
            "Report": ("report.html", lambda to: study.report(runs, to, lang=lang)),
        }
        for done, (name, write) in enumerate(jobs.values()):
            tell(f"Writing {name}", done, len(jobs))
            write(folder / name)
        return Demo(study, runs, {what: folder / name for what, (name, _) in jobs.items()})
