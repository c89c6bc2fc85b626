"""Measure Omphale's speed and memory, and print the tables of docs/performance.md.

    python benchmarks/run.py --data DIR     about 5 minutes, and 6 GB of disk
    python benchmarks/run.py --quick        up to 3,500 zones, with fewer repeats

DIR holds Insee's files in insee/, and the communes' legal populations in other/ensemble.zip.
Without it, the départements are the synthetic example's and the communes' sizes are drawn.
Exits with 1 if a target is missed. Each measure is a process of its own; Linux or macOS only.
"""

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

HERE = Path(__file__).parent
PYTHON = sys.executable
OMPHALE = [PYTHON, "-c", "from omphale.cli import main; main()"]
EXAMPLE = (
    "import sys, omphale; from omphale.api.demo import example_readings; "
    "omphale.Study.init(sys.argv[1], readings=example_readings(), synthetic=True)"
)
SIZES = (101, 1_250, 3_500, 35_000)
BASE, YEARS = 2025, 50


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float
    output: str

    def cells(self) -> list[str]:
        return [f"{self.wall:.2f}", f"{self.cpu:.2f}", f"{self.megabytes:,.0f}"]


def cost(*command: object) -> Cost:
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        with subprocess.Popen(words, stdout=output, stderr=errors) as child:
            _, status, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if status:
            sys.exit(f"{' '.join(words)} failed:\n{errors.read()}")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Cost(wall, usage.ru_utime + usage.ru_stime, peak / 1e6, output.read())


def show(header: list[str], rows: Iterable[list[str]]) -> None:
    print(f"\n| {' | '.join(header)} |\n|---|{'---:|' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def departements(folder: Path, data: Path | None, repeats: int, clock: str) -> dict[str, Cost]:
    """The best of each command, taken in turns so that all meet the same load."""
    made, study = folder / "departements", folder / "copy"
    if data:
        cost(*OMPHALE, "--study", made, "init", "--france", "--from", data / "insee")
    else:
        cost(PYTHON, "-c", EXAMPLE, made)
    commands = {
        'python -c "import duckdb, pandas"': [PYTHON, "-c", "import duckdb, pandas"],
        "omphale --help": [*OMPHALE, "--help"],
        "omphale run central": [*OMPHALE, "--study", study, "run", "central"],
        "omphale run --grid": [*OMPHALE, "--study", study, "run", "--grid"],
    }
    tries: dict[str, list[Cost]] = {name: [] for name in commands}
    for _ in range(repeats):
        shutil.copytree(made, study)
        for name, command in commands.items():
            tries[name].append(cost(*command))
        shutil.rmtree(study)
    return {name: min(some, key=lambda c: getattr(c, clock)) for name, some in tries.items()}


def communes(folder: Path, zones: int, data: Path | None) -> dict[str, object]:
    made, study = folder / str(zones), folder / "copy"
    sizes = [data / "other" / "ensemble.zip"] if data else []
    cost(PYTHON, HERE / "communes.py", made, zones, *sizes)
    engine = json.loads(cost(PYTHON, HERE / "engine.py", made, YEARS).output)
    found: dict[str, object] = {"engine": engine}
    for label, years in (("short", 10), ("first", YEARS), ("again", YEARS)):
        if label != "again":
            shutil.rmtree(study, ignore_errors=True)
            shutil.copytree(made, study)
        options = ["--horizon", BASE + years, "--every", 5]
        found[label] = cost(*OMPHALE, "--study", study, "run", "central", *options)
        if label == "first":
            found["disk"] = (study / "omphale.duckdb").stat().st_size / 1e6
    for each in (study, made):
        shutil.rmtree(each)
    return found


def targets(small: dict[str, Cost], large: dict[int, dict], clock: str) -> list[tuple]:
    """Each target's name, its measure, and the most that it may be."""
    imports, helping, one, grid = (getattr(each, clock) for each in small.values())
    rows = [
        ("`run central` over the import", one / imports, 3),
        ("`run --grid` over `run central`", grid / one, 8),
        ("`--help` over the import", helping / imports, 1 / 3),
    ]
    if 35_000 in large:
        every, tenth = large[35_000], large[3_500]["first"]
        engine, run = every["engine"], every["first"]
        rows += [
            (
                "35,000 zones: engine over plain step",
                engine["net"][clock] / engine["plain"][clock],
                0.5,
            ),
            (
                "35,000 zones: peak memory, GB",
                max(run.megabytes, every["again"].megabytes) / 1000,
                2,
            ),
            (
                "35,000 zones: time over 3,500 zones'",
                getattr(run, clock) / getattr(tenth, clock),
                12,
            ),
            ("35,000 zones: seconds", getattr(run, clock), 60),
        ]
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--data", type=Path, metavar="DIR", help="the real files")
    parser.add_argument("--quick", action="store_true", help="leave out the 35,000 zones")
    parser.add_argument("--cpu", action="store_true", help="judge by CPU time, on a busy machine")
    options = parser.parse_args()
    clock, data = "cpu" if options.cpu else "wall", options.data
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "duckdb", "numba"))
    load = os.getloadavg()[0]
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, load {load:.1f}")
    print(
        f"Python {platform.python_version()}, {libraries}; {'real' if data else 'synthetic'} data"
    )

    with tempfile.TemporaryDirectory(prefix="omphale-benchmark-") as scratch:
        small = departements(Path(scratch), data, 2 if options.quick else 5, clock)
        show(
            ["Command", "Seconds", "CPU seconds", "Peak MB"],
            ([f"`{name}`", *each.cells()] for name, each in small.items()),
        )
        sizes = SIZES[:-1] if options.quick else SIZES
        large = {zones: communes(Path(scratch), zones, data) for zones in sizes}
    show(
        ["Zones", "Plain step, µs (CPU)", "Engine, same job", "Engine, `central`"],
        (
            [f"{zones:,}", *("{wall:.2f} ({cpu:.2f})".format(**t) for t in of["engine"].values())]
            for zones, of in large.items()
        ),
    )
    show(
        [
            "Zones",
            "Seconds",
            "CPU seconds",
            "Peak MB",
            "Peak MB, 10 years",
            "Seconds, again",
            "Study, MB",
        ],
        (
            [
                f"{zones:,}",
                *of["first"].cells(),
                of["short"].cells()[2],
                of["again"].cells()[0],
                f"{of['disk']:,.0f}",
            ]
            for zones, of in large.items()
        ),
    )
    rows = targets(small, large, clock)
    show(
        [f"Target, by {'CPU' if options.cpu else 'elapsed'} time", "Measured", "At most", "Met"],
        (
            [name, f"{got:.2f}", f"{most:.2g}", "yes" if got <= most else "NO"]
            for name, got, most in rows
        ),
    )
    sys.exit(any(got > most for _, got, most in rows))


if __name__ == "__main__":
    main()
