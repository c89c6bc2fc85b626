"""Eurostat's bulk files, and its site's exports with codes, labels or both."""

import gzip

import pytest

from omphale.demography.conventions import OPEN
from omphale.errors import InputError
from omphale.readers.entry import read
from omphale.readers.tables import Options
from tests.readers.samples import (
    AREAS,
    EUROSTAT,
    EUROSTAT_CELLS,
    LABELS,
    as_text,
    read_text,
    rows_of,
    save_sheets,
    site_export,
    told,
)

REAL = "other/demo_r_pjangrp3.tsv.gz"
SPANS = {(0, 4): 1, (5, 84): 6, (85, 89): 2, (90, OPEN): 1}


def expected(name=str):
    return sorted(
        (name(code), 2019, sex, *span, AREAS[code][1] * weight * share)
        for code in ("EE011", "EE012", "EE021")
        for sex, weight in (("F", 1), ("M", 2))
        for span, share in SPANS.items()
    )


def published(data, country):
    """A country's total for 2019, straight from the file."""
    with gzip.open(data / REAL, "rt") as lines:
        line = next(line for line in lines if line.startswith(f"T,NR,TOTAL,{country}\t"))
    return int(line.split()[1])


@pytest.mark.parametrize(
    ("country", "level", "count"),
    [("IT", None, 110), ("IT", "nuts2", 21), ("DE", None, 401), ("NO", None, 18)],
)
def test_a_real_countrys_regions_sum_to_it(data, country, level, count):
    reading = read(data / REAL, Options(within=country, level=level))
    years = reading.tables[0].frame.groupby("year")
    assert set(years["zone"].nunique()) == {count}
    assert years["population"].sum()[2019] == published(data, country)


def test_the_bulk_format(tmp_path):
    reading = read_text(tmp_path, EUROSTAT, file="demo_r_pjangrp3.tsv")
    assert (rows_of(reading), reading.tables[0].level) == (expected(), "nuts3")
    assert "2018 for EE011" in told(reading)
    assert "does not match" not in told(reading)


@pytest.mark.parametrize("spell", [str, lambda code: f"{code}:{LABELS[code]}"])
def test_site_exports_with_codes(tmp_path, spell):
    reading = read_text(tmp_path, as_text(site_export(spell)))
    assert rows_of(reading) == expected()
    assert reading.tables[0].zone_names.get("EE011") == (None if spell is str else "Harju")


def test_site_export_with_codes_and_labels_in_pairs(tmp_path):
    header = (
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,sex,Sex,unit,Unit of measure,age,Age class,geo,"
        "Geopolitical entity (reporting),TIME_PERIOD,Time,OBS_VALUE,Observation value"
    )
    rows = [
        [
            "dataflow",
            "ESTAT:DEMO_R_PJANGRP3(1.0)",
            "Population",
            *(w for k in (s, "NR", a, c) for w in (k, LABELS[k])),
            2019,
            "",
            v,
            "",
        ]
        for c, s, a, v in EUROSTAT_CELLS
    ]
    reading = read_text(tmp_path, as_text([header.split(","), *rows]))
    assert (rows_of(reading), reading.tables[0].zone_names["EE021"]) == (expected(), "Tartu")


def test_labels_alone_count_no_level_twice(tmp_path):
    reading = read_text(tmp_path, as_text(site_export(LABELS.get)))
    assert rows_of(reading) == expected(LABELS.get)
    assert "Estonia, Eesti, North, South" in told(reading)


def test_labels_in_another_order_are_refused(tmp_path):
    cells = sorted(EUROSTAT_CELLS, key=lambda cell: LABELS[cell[0]])
    with pytest.raises(InputError, match="with codes"):
        read_text(tmp_path, as_text(site_export(LABELS.get, cells)))


def test_labels_find_the_studys_zones(tmp_path):
    known = {code: LABELS[code] for code in ("EE011", "EE012", "EE021")}
    assert (
        rows_of(read_text(tmp_path, as_text(site_export(LABELS.get)), known_zones=known))
        == expected()
    )


def test_the_sites_workbook_has_a_sheet_for_each_sex_and_age(tmp_path):
    sheets = {
        "Summary": [["Population on 1 January [demo_r_pjangrp3]"], ["Contents", "Sex", "Age class"]]
    }
    for sex, age in dict.fromkeys(cell[1:3] for cell in EUROSTAT_CELLS):
        sheets[f"Sheet {len(sheets)}"] = [
            ["Dataset:", "Population on 1 January by age group, sex and NUTS 3 region"],
            ["Time frequency", "", "Annual"],
            ["Sex", "", LABELS[sex]],
            ["Unit of measure", "", "Number"],
            ["Age class", "", LABELS[age]],
            [],
            ["TIME", "2019", ""],
            ["GEO (Labels)", "", ""],
            *([LABELS[c], v, "p"] for c, s, a, v in EUROSTAT_CELLS if (s, a) == (sex, age)),
            [],
            ["Special value"],
            [":", "not available"],
        ]
    reading = read(save_sheets(tmp_path / "a.xlsx", sheets), Options())
    assert rows_of(reading) == expected(LABELS.get)


def test_the_open_class_follows_the_last_age_given(tmp_path):
    ages = {"Y_LT1": "1\t1", "Y1": "2\t2", "Y2": "3\t:", "Y_OPEN": "4\t7"}
    rows = "".join(f"A,NR,{sex},{age},LU\t{ages[age]}\n" for sex in "FM" for age in ages)
    text = "freq,unit,sex,age,geo\\TIME_PERIOD\t2020\t2010\n" + rows
    women = [
        row[1:2] + row[3:]
        for row in rows_of(read_text(tmp_path, text, file="demo_pjan.tsv"))
        if row[2] == "F"
    ]
    assert women == [
        (2010, 0, 0, 1), (2010, 1, 1, 2), (2010, 2, OPEN, 7),
        (2020, 0, 0, 1), (2020, 1, 1, 2), (2020, 2, 2, 3), (2020, 3, OPEN, 4),
    ]  # fmt: skip


def test_births_and_deaths(tmp_path):
    births = "freq,unit,geo\\TIME_PERIOD\t2020\nA,NR,EE\t30\nA,NR,EE001\t20 e\nA,NR,EE004\t10\n"
    reading = read_text(tmp_path, births, file="estat_demo_r_births.tsv")
    assert rows_of(reading) == [("EE001", 2020, 0, OPEN, 20), ("EE004", 2020, 0, OPEN, 10)]
    deaths = "sex,unit,age,geo\\time\t2020\nT,NR,Y85-89,EE001\t50\nT,NR,Y_GE90,EE001\t40\n"
    reading = read_text(tmp_path, deaths, file="demo_r_magec3.tsv")
    assert [row[3:] for row in rows_of(reading)] == [(85, 89, 45), (90, OPEN, 45)]


def test_the_balance_table_gives_each_kind(tmp_path):
    rows = {"JAN": 900, "LBIRTH": 11, "DEATH": 9, "GBIRTHRT": 12.2}
    text = "indic_de,geo\\time\t2020\n" + "".join(f"{k},EE001\t{v}\n" for k, v in rows.items())
    tables = read_text(tmp_path, text, file="demo_r_gind3.tsv").tables
    assert {t.kind: t.frame.iloc[0, -1] for t in tables} == {
        "estimates": 900,
        "births": 11,
        "deaths": 9,
    }
