"""Time and peak memory of `omphale import`: on input past each limit, and on a growing census.

    python benchmarks/import_limits.py refusals
    python benchmarks/import_limits.py census --communes 3500 35000
    python benchmarks/import_limits.py census --communes 35000 --years 1 10

The census is synthetic, in Insee's Melodi format. `--read-only` stops before the study is written.
"""

import argparse
import gzip
import os
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import xlsxwriter

from omphale import limits

READ = [
    sys.executable,
    "-c",
    "import sys, omphale.readers.entry as e; e.read(sys.argv[1], e.Options())",
]
OMPHALE = [sys.executable, "-c", "from omphale.cli import main; main()"]
MIB = 2**20
ONE = '<table:table-cell office:value-type="float" office:value="1"/>'
FAR_CORNER_ODS = (
    f'<office:document-content><table:table table:name="a"><table:table-row>{ONE}</table:table-row>'
    '<table:table-row table:number-rows-repeated="90000"><table:table-cell/></table:table-row>'
    f'<table:table-row><table:table-cell table:number-columns-repeated="1000"/>{ONE}'
    "</table:table-row></table:table></office:document-content>"
)


def measure(command: list[object]) -> str:
    start = time.perf_counter()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen([str(word) for word in command], **pipes) as child:
        said = child.stdout.read().decode()
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    outcome = "done" if status == 0 else said.strip().splitlines()[0][:110]
    cpu = usage.ru_utime + usage.ru_stime
    return f"{seconds:6.1f} s {cpu:6.1f} s CPU {usage.ru_maxrss * 1024 / 1e6:6.0f} MB  {outcome}"


def new_study(folder: Path) -> list[object]:
    """The start of a command on it."""
    command = [*OMPHALE, "--study", tempfile.mkdtemp(dir=folder)]
    subprocess.run([*command, "init"], check=True, capture_output=True)
    return command


def write_census(path: Path, communes: int, years: int) -> int:
    """Gives the unzipped size."""
    rng = random.Random(0)
    ages = [*(f"Y{age}" for age in range(100)), "Y_GE100"]

    def pyramid() -> str:
        cells = {(sex, age): round(rng.uniform(0, 30), 5) for sex in "FM" for age in ages}
        cells |= {("_T", age): cells["F", age] + cells["M", age] for age in ages}
        cells |= {(sex, "_T"): sum(cells[sex, age] for age in ages) for sex in ("F", "M", "_T")}
        return "".join(
            f'"@";"COM";"POP";"A";"{sex}";"{age}";"A";"PS";"0";#;{value:.5f}\n'
            for (sex, age), value in cells.items()
        )

    pyramids = [pyramid() for _ in range(500)]
    header = "GEO;GEO_OBJECT;RP_MEASURE;FREQ;SEX;AGE;OBS_STATUS;UNIT_MEASURE;UNIT_MULT;TIME_PERIOD"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("DS_RP_data.csv", "w", force_zip64=True) as member:
            member.write(f"{header};OBS_VALUE\n".encode())
            for year in range(2022, 2022 - years, -1):
                for number in rng.sample(range(communes), communes):
                    code = f"{21 + number // 500:02}{1 + number % 500:03}"
                    rows = rng.choice(pyramids).replace("@", code).replace("#", str(year))
                    member.write(rows.encode())
        return archive.infolist()[0].file_size


def oversized_files(folder: Path) -> dict[str, Path]:
    names = {
        "file size": "size.csv",
        "unpacked size, gz": "size.csv.gz",
        "packing ratio": "ratio.csv.gz",
        "workbook size": "size.xlsx",
        "files in a zip": "many.zip",
        "cells of a sheet": "corner.xlsx",
        "cells of a sheet, ods": "corner.ods",
        "line length": "line.csv",
        "columns": "columns.csv",
        "zones": "zones.csv",
    }
    paths = {limit: folder / name for limit, name in names.items()}
    with paths["file size"].open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    block = gzip.compress(random.Random(0).randbytes(MIB // 100) + b"0" * MIB)
    with paths["unpacked size, gz"].open("wb") as file:
        file.writelines([block] * (2 * limits.UNPACKED_BYTES // MIB))
    paths["packing ratio"].write_bytes(gzip.compress(b"0" * MIB) * 1000)
    with (
        zipfile.ZipFile(paths["workbook size"], "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/workbook.xml", "w") as part,
    ):
        part.writelines([b" " * MIB] * (limits.WORKBOOK_BYTES // MIB + 1))
    with zipfile.ZipFile(paths["files in a zip"], "w") as archive:
        for number in range(limits.ARCHIVE_FILES + 1):
            archive.writestr(f"{number}.csv", "")
    with xlsxwriter.Workbook(paths["cells of a sheet"]) as book:
        sheet = book.add_worksheet()
        for cell in ("A1", "XFD1048576"):
            sheet.write(cell, 1)
    with zipfile.ZipFile(paths["cells of a sheet, ods"], "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        book.writestr("content.xml", FAR_CORNER_ODS)
    paths["line length"].write_text("zone," * 10 * limits.LINE_BYTES)
    paths["columns"].write_text("zone" + ",2020" * limits.COLUMNS + "\n")
    with paths["zones"].open("w") as file:
        file.write("zone,year,births\n")
        file.writelines(f"Z{number},2020,1\n" for number in range(10 * limits.ZONES))
    return paths


def oversized_runs(folder: Path) -> dict[str, list[object]]:
    (folder / "size.toml").write_text("#" * (limits.SCENARIO_BYTES + 1))
    (folder / "circle.toml").write_text('extends = "circle.toml"')
    for number in range(limits.EXTENDS_DEPTH + 2):
        (folder / f"{number}.toml").write_text(f'extends = "{number + 1}.toml"')
    simulate = ["simulate", "--fit", 1995, 2013]
    return {
        "scenario size": ["run", folder / "size.toml"],
        "depth of extends": ["run", folder / "0.toml"],
        "circle of extends": ["run", folder / "circle.toml"],
        "horizon": ["run", "central", "--horizon", 2021 + limits.HORIZON_YEARS],
        "years": ["run", "central", "--horizon", limits.LAST_YEAR + 1],
        "draws": [*simulate, "--draws", limits.DRAWS + 1],
        "samples": [*simulate, "--samples", limits.SAMPLES + 1],
    }


def refusals(folder: Path) -> None:
    study, pyramids = new_study(folder), folder / "pyramids.csv"
    rows = (f"A,{y},{s},{a},100\n" for y in (2019, 2020) for s in "FM" for a in range(100))
    pyramids.write_text("zone,year,sex,age,population\n" + "".join(rows))
    commands = {"(a small import)": ["import", pyramids]}
    with ProcessPoolExecutor(1) as apart:  # a child's peak memory starts at its parent's
        files = apart.submit(oversized_files, folder).result()
    commands |= {limit: ["import", path] for limit, path in files.items()}
    for limit, words in (commands | oversized_runs(folder)).items():
        print(f"{limit:22}{measure([*study, *words])}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["refusals", "census"])
    parser.add_argument("--communes", type=int, nargs="+", default=[3500, 35_000])
    parser.add_argument("--years", type=int, nargs="+", default=[1])
    parser.add_argument("--read-only", action="store_true")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if args.what == "refusals":
            refusals(Path(folder))
            return
        path = Path(folder) / "census.zip"
        for communes, years in ((c, y) for c in args.communes for y in args.years):
            size = write_census(path, communes, years)
            label = f"{communes:,} communes x {years} years, {size / 1e6:,.0f} MB"
            start = READ if args.read_only else [*new_study(Path(folder)), "import"]
            print(f"{label:40}{measure([*start, path])}", flush=True)


if __name__ == "__main__":
    main()
