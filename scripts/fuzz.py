"""Feed damaged files to the readers, or to the scenario parser. Only OmphaleError may come out.

    python scripts/fuzz.py readers --minutes 10
    python scripts/fuzz.py scenarios --minutes 10

Each case depends on its number alone, so `--start N --cases 1` replays a failure. The exit
status is 1 if any case failed. `tests/readers/test_properties.py` runs the first cases in CI.
"""

import argparse
import gzip
import io
import itertools
import json
import random
import re
import signal
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from omphale.demography.conventions import OPEN
from omphale.errors import OmphaleError
from omphale.projection.scenario import Section
from omphale.readers.entry import read
from omphale.readers.scenario import load_scenario
from omphale.readers.tables import COLUMNS, KINDS, Options
from tests.readers import samples
from tests.readers.insee.test_damage import BOOKS

CELLS = (
    "", " ", "0", "1", "-1", "1,234", "1.234", "1e400", "nan", ":", "٣", "²", "9" * 30, "\x00",
    "{0}", '"', "'", "=1+1", "Total", "France", "Bretagne", "Ain", "01", "2A", "75101", "75056",
    "R11", "EE", "2020", "3200", "F", "M", "T", "_T", "5-9", "0+", "150", "Y_OPEN", "UNK",
    "05-sept", "DEP", "COM", "zone", "name", "year", "sex", "age", "age_end", "level", "group",
    "weight", "origin", "unit", "destination", "component", "indicator", "population", "births",
    "deaths", "rate", "tfr", "value", "flow", "agedef", "freq", "geo", "é\n", "Source : x",
    "5 %", "en %", "au 31 décembre", "Ain (1)", "dont x",
)  # fmt: skip
OPTIONS = {
    "kind": KINDS,
    "zone": ("01", "total", "", " "),
    "year": (2019, 2020),
    "level": ("commune", "region", "zone", "nuts2", "epci", "?"),
    "within": ("01", "EE", ","),
    "encoding": ("utf-8", "utf-16", "cp1252", "hex"),
    "decimal": (".", ","),
    "sex_m": ("male", "female"),
    "ages": ("completed", "reached"),
    "column": ("zone", "age", "population"),
    "repair_ages": (True,),
    "known_zones": ({"01": "Ain", "1": "Ain", "EE011": "Harju"},),
    "known_levels": (("commune", "departement"),),
}
SCENARIO = """extends = "central"
base = 2022
horizon = 2050
[zones]
without = ["976"]
[housing]
vacancy = 0.07
[fertility]
tfr = { 2030 = 1.6, 2045 = 1.8 }
converge_by = 2040
[mortality]
trend = "life-expectancy-high"
[migration]
model = "net"
period = [2016, 2022]
smoothing = "median-mean"
fade = 0.95
borrow = { "48" = "12" }
[[migration.affine]]
zones = ["33", "40"]
years = [2025, 2034]
ages = [60, 74]
a = 1.2
b = 0.001
[[migration.shift]]
sex = "F"
ages = [18, 30]
by = 2
years = [2025, 2035]
[calibration]
national = "rebased"
keep = false
[output]
every = 5
"""
VALUES = (
    "0", "-1", "1.5", "nan", "inf", "1e308", "9" * 30, "9" * 5000, "true", '""', '"."',
    '"case.toml"', '"\\u0000"', '"' + "x" * 5000 + '"', "[]", "[1]", "[2, 1]", '["a"]', "[[1]]",
    "[" * 2000, "{}", "{ a = 1 }", '{ "²" = 1 }', "{ 2030 = nan }", "1979-05-27", "07:32:00",
    '{ run = "a", zone = 1 }',
)  # fmt: skip
KEYS = ("extends", "é", "a.b", *(k for s in Section.__subclasses__() for k in s.__struct_fields__))


def damage_bytes(data: bytes, rng: random.Random) -> bytes:
    damaged = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(damaged) + 1)
        piece = rng.choice([rng.randbytes(1), b"\xff" * 4, rng.choice(CELLS).encode(), b""])
        damaged[at : at + rng.choice([len(piece), len(piece), 0, 9, len(data)])] = piece
    return bytes(damaged)


def damage_rows(rows: list[list], rng: random.Random) -> list[list]:
    rows = [list(row) for row in rows]
    for _ in range(rng.randint(0, 4)):
        row = rng.choice([rows[0], rng.choice(rows), rng.choice(rows)])
        column, cell = rng.randrange(len(row) + 1), rng.choice(CELLS)
        match rng.randrange(8):
            case 0 | 1:
                row[column : column + 1] = [cell]
            case 2:
                rows.insert(rng.randrange(len(rows) + 1), [*row[:column], cell, *row[column + 1 :]])
            case 3:
                rows = [other for other in rows if other is not row] or rows
            case 4:
                rows = [other[:column] + other[column + 1 :] for other in rows]
            case 5:
                fill = rng.sample(CELLS, 2)
                rows = [[*other, rng.choice(fill) if n else cell] for n, other in enumerate(rows)]
            case 6:
                old = row[column : column + 1]
                rows = [[cell if [own] == old else own for own in other] for other in rows]
            case 7:
                rows = rows[: rng.randint(1, len(rows))]
    return rows


@cache
def seed_tables() -> list[list[list]]:
    texts = ((samples.MELODI.replace('"', ""), ";"), (samples.POP1B, ";"), (samples.EUROSTAT, "\t"))
    return [
        *samples.TABLES.values(),
        *samples.LAYOUTS.values(),
        *([line.split(mark) for line in text.splitlines()] for text, mark in texts),
        *([*book.values()][-1] for name, book in BOOKS.items() if name != "national"),
        samples.site_export(str),
        samples.site_export(samples.LABELS.get),
    ]


def rezip(members: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()


def saved(rows: list[list], path: Path, rng: random.Random) -> bytes:
    """The rows, in the format that the path names."""
    if path.suffix == ".parquet":
        width = len(rows[0])
        frame = samples.as_frame([[*map(str, row), *[""] * width][:width] for row in rows])
        return frame.loc[:, ~frame.columns.duplicated()].to_parquet()
    if path.suffix in (".xlsx", ".xls", ".ods"):
        rows = [[cell for cell in row if cell != "\x00"] for row in rows]
        data = samples.save_sheets(
            path, {"a": rows, "2020": rows[: rng.choice([0, 0, 3])]}
        ).read_bytes()
        if path.suffix == ".xls" or rng.random() < 0.5:
            return data
        with zipfile.ZipFile(path) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice(
            [name for name in members if re.search("sheet|content|book|Strings", name)]
        )
        return rezip(members | {name: damage_bytes(members[name], rng)})
    text = samples.as_text(rows, rng.choice(",;\t"))
    data = text.encode(rng.choice(["utf-8", "utf-8", "utf-16", "cp1252"]), "replace")
    if path.suffix == ".zip":
        return rezip(
            {
                rng.choice(["a.csv", "DS_A_data.csv"]): data,
                "DS_A_metadata.csv": b"COD_VAR;COD_MOD\n",
            }
        )
    return gzip.compress(data, mtime=0) if path.suffix == ".gz" else data


def check_contract(table) -> None:
    """What `readers.tables` promises of whatever is accepted."""
    frame = table.frame
    assert tuple(frame) == COLUMNS[table.kind] and len(frame)
    assert not frame.isna().any(axis=None)
    assert not frame.iloc[:, :-1].duplicated().any()
    if table.kind not in ("zones", "outlines"):
        values = frame.iloc[:, -1]
        assert np.isfinite(values).all() and (table.kind == "quotients" or (values >= 0).all())
    if "age_end" in frame:
        assert (
            (frame["age"] >= 0) & (frame["age"] <= frame["age_end"]) & (frame["age"] < OPEN)
        ).all()
    if table.kind == "population":
        widths = (frame["age_end"] - frame["age"] + 1).groupby(
            [frame["zone"], frame["year"]], observed=True
        )
        assert (widths.sum() == 2 * (OPEN + 1)).all() and set(frame["sex"]) == {"F", "M"}


def damaged_outlines(rng: random.Random) -> bytes:
    shape = {"type": "Polygon", "coordinates": [[[4, 44], [5, 44], [5, 45], [4, 44]]]}
    features = [{"properties": {"code": code}, "geometry": shape} for code in ("01", "2A")]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    tokens = re.split(r'("[^"]*"|\d+|\[\d+, \d+\])', text)
    for _ in range(rng.randint(0, 2)):
        new = rng.choice([rng.choice(CELLS), None, [], {}, 1e308, 700_000, 0, "Point"])
        tokens[rng.randrange(1, len(tokens), 2)] = json.dumps(new)
    return "".join(tokens).encode()


def reader_case(rng: random.Random, folder: Path) -> None:
    suffix = rng.choice(["csv"] * 14 + ["zip", "gz", "parquet", "xlsx", "xls", "ods", "geojson"])
    path = folder / f"{rng.choice(['case', 'case', 'pop_2020', 'deaths'])}.{suffix}"
    rows = damage_rows(rng.choice(seed_tables()), rng)
    data = damaged_outlines(rng) if suffix == "geojson" else saved(rows, path, rng)
    path.write_bytes(damage_bytes(data, rng) if rng.random() < 0.25 else data)
    chosen = rng.sample(list(OPTIONS), rng.choice([0, 0, 1, 2]))
    for table in read(path, Options(**{name: rng.choice(OPTIONS[name]) for name in chosen})).tables:
        check_contract(table)


def scenario_case(rng: random.Random, folder: Path) -> None:
    lines = SCENARIO.splitlines()
    for _ in range(rng.randint(0, 3)):
        at = rng.randrange(len(lines))
        key = rng.choice([lines[at].split(" =")[0]] * 3 + [rng.choice(KEYS)])
        new = rng.choice([[f"{key} = {rng.choice(VALUES)}"]] * 4 + [[], [rng.choice(lines)]])
        lines[at : at + rng.choice([1, 1, 1, 0])] = new
    data = "\n".join(lines).encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"]))
    path = folder / "case.toml"
    path.write_bytes(damage_bytes(data, rng) if rng.random() < 0.25 else data)
    load_scenario(path)


TARGETS = {"readers": reader_case, "scenarios": scenario_case}


def run_case(target: str, number: int, folder: Path) -> str:
    """Whether the case was accepted or refused. Any other outcome raises."""
    try:
        TARGETS[target](random.Random(number), folder)
    except OmphaleError:
        return "refused"
    return "accepted"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--minutes", type=float, default=10, help="of processor time")
    parser.add_argument("--start", type=int, default=0, help="the number of the first case")
    parser.add_argument("--cases", type=int, help="stop after so many")
    args = parser.parse_args()
    end = time.process_time() + 60 * args.minutes
    outcomes, places, stopped = Counter(), set(), []
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: stopped.append(True))
    with tempfile.TemporaryDirectory() as folder:
        for number in itertools.islice(itertools.count(args.start), args.cases):
            if stopped or time.process_time() > end:
                break
            try:
                outcomes[run_case(args.target, number, Path(folder))] += 1
            except Exception as error:
                if stopped:  # Arrow turns the signal into an error
                    break
                outcomes["failed"] += 1
                own = [
                    f
                    for f in traceback.extract_tb(error.__traceback__)
                    if "site-packages" not in f.filename
                ][-1]
                if (place := (own.filename, own.lineno, type(error))) not in places:
                    places.add(place)
                    print(f"Case {number}: {own.filename}:{own.lineno}: {error!r:.200}", flush=True)
    print(f"{outcomes.total():,} cases in {time.process_time():.0f} s of CPU: {dict(outcomes)}")
    return int(bool(outcomes["failed"]))


if __name__ == "__main__":
    sys.exit(main())
