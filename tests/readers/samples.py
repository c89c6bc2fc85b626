"""Small tables for the readers' tests and for the fuzzer, and ways to save them."""

import csv
import io

import pandas as pd

from omphale.readers.entry import read
from omphale.readers.tables import Options

NAMES = {"01": "Ain", "07": "Ardèche", "2A": "Corse-du-Sud", "974": "La Réunion"}
GROUPS = ["0-4", "5-9", "10-14", "15-59", "60-94", "95+"]


def persons(zone, sex, age):
    """A count that differs from cell to cell."""
    return 12_000 + 1000 * list(NAMES).index(zone) + 100 * "FM".index(sex) + GROUPS.index(age)


CELLS = [(zone, sex, age) for zone in NAMES for sex in "FM" for age in GROUPS]
TABLES = {
    "population": [
        ["zone", "name", "year", "sex", "age", "population"],
        *([z, NAMES[z], 2020, s, a, persons(z, s, a) + 0.25] for z, s, a in CELLS),
    ],
    "births": [["zone", "year", "births"], ["01", 2019, 6803.5], ["2A", 2019, 1311]],
    "deaths": [
        ["zone", "year", "sex", "age", "deaths"],
        *([z, 2019, s, a, persons(z, s, a) / 8] for z, s, a in CELLS),
    ],
    "estimates": [["zone", "year", "population"], ["01", 2024, 1_678_000], ["2A", 2024, 167_000]],
    "flows": [
        ["origin", "destination", "year", "flow"],
        ["01", "2A", 2014, 1036.5],
        ["2A", "01", 2014, 49],
    ],
    "zoning": [
        ["zone", "group", "name", "weight"],
        ["01", "east", "Région Est", 1],
        ["07", "east", "Région Est", 0.7],
        ["07", "south", "Méditerranée", 0.3],
    ],
    "rates": [["sex", "age", "rate"], ["F", "15-64", 0.675], ["M", "15-64", 1.125]],
    "quotients": [
        ["zone", "year", "component", "sex", "age", "value"],
        ["01", 2020, "fertility", "F", 30, 0.125],
        ["01", 2020, "migration", "M", 20, -0.0425],
    ],
    "indicators": [
        ["zone", "year", "tfr", "life_expectancy_f", "life_expectancy_m"],
        ["01", 2020, 1.834, 85.6, 80.125],
    ],
    "homes": [["zone", "year", "homes"], ["01", 2025, 1_320_000], ["01", 2035, 1_350_000]],
    "zones": [["zone", "name"], *map(list, NAMES.items())],
}

MELODI = """"EC_MEASURE";"FREQ";"GEO";"GEO_OBJECT";"OBS_STATUS";"TIME_PERIOD";"OBS_VALUE"
"DTH";"A";"11";"DEP";"A";2020;4600
"DTH";"A";"11";"REG";"A";2020;90000
"DTH";"M";"11";"DEP";"A";2020-01;400
"DTH";"A";"11069";"COM";"A";2020;550
"DTH";"A";"01001";"COM";"A";2020;6
"DTH";"A";"976";"DEP";"M";2020;
"""
POP1B = """NIVGEO;CODGEO;LIBGEO;SEXE;AGED100;NB
COM;01001;L'Abergement-Clémenciat;1;000;4.5
COM;01001;L'Abergement-Clémenciat;2;031;7.25
COM;75056;Paris;1;100;150.125
COM;75056;Paris;2;000;13000.5
ARM;75101;Paris 1er Arrondissement;2;000;60.5
"""
AREAS = {  # code: label, women under 5
    "EE": ("Estonia", 1110),
    "EE0": ("Eesti", 1110),
    "EE01": ("North", 110),
    "EE011": ("Harju", 100),
    "EE012": ("Rapla", 10),
    "EE02": ("South", 1000),
    "EE021": ("Tartu", 1000),
}
EUROSTAT_CELLS = [
    (code, sex, age, young * weight * share)
    for sex, weight in (("F", 1), ("M", 2), ("T", 3))
    for age, share in (
        ("TOTAL", 10),
        ("UNK", 0),
        ("Y5-84", 6),
        ("Y85-89", 2),
        ("Y_GE85", 3),
        ("Y_GE90", 1),
        ("Y_LT5", 1),
    )
    for code, (_, young) in AREAS.items()
]
EUROSTAT = "sex,unit,age,geo\\time\t2019 \t2018 \n" + "".join(
    f"{sex},NR,{age},{code}\t{value} p\t: \n" for code, sex, age, value in EUROSTAT_CELLS
)


LABELS = {
    "F": "Females", "M": "Males", "T": "Total", "TOTAL": "Total", "UNK": "Unknown",
    "Y_LT5": "Less than 5 years", "Y5-84": "From 5 to 84 years", "Y85-89": "From 85 to 89 years",
    "Y_GE85": "85 years or over", "Y_GE90": "90 years or over", "NR": "Number",
    **{code: label for code, (label, _) in AREAS.items()},
}  # fmt: skip


def site_export(spell, cells=EUROSTAT_CELLS):
    header = [
        "DATAFLOW",
        "LAST UPDATE",
        "freq",
        "sex",
        "unit",
        "age",
        "geo",
        "TIME_PERIOD",
        "OBS_VALUE",
        "OBS_FLAG",
    ]
    flow = ["ESTAT:DEMO_R_PJANGRP3(1.0)", "14/04/25 23:00:00", "Annual"]
    return [header, *([*flow, *map(spell, (s, "NR", a, c)), 2019, v, ""] for c, s, a, v in cells)]


BLANKS = [""] * (len(GROUPS) - 1)


def pyramid(zone, sex):
    return [persons(zone, sex, age) for age in GROUPS]


def both(zone):
    return [*pyramid(zone, "M"), *pyramid(zone, "F")]


LAYOUTS = {
    "years across": [["zone", "sex", "age", 2020], *([*c, persons(*c)] for c in CELLS)],
    "sexes across": [
        ["zone", "annee", "age", "Hommes", "Femmes", "Ensemble"],
        *(
            [z, 2020, a, persons(z, "M", a), persons(z, s, a), 2 * persons(z, s, a) + 100]
            for z, s, a in CELLS
            if s == "F"
        ),
    ],
    "ages across": [
        ["zone", "year", "sex", *GROUPS, "Total"],
        *([z, 2020, s, *pyramid(z, s), sum(pyramid(z, s))] for z in NAMES for s in "FM"),
    ],
    "sexes and ages across": [
        ["zone", "year", *(f"pop_{s}_{a.replace('-', '_')}" for s in "HF" for a in GROUPS)],
        *([z, 2020, *both(z)] for z in NAMES),
    ],
    "two storeys": [
        ["Population au 1er janvier 2020"],
        ["Département", "Hommes", *BLANKS, "Femmes", *BLANKS],
        ["", *GROUPS, *GROUPS],
        *([NAMES[z], *both(z)] for z in NAMES),
    ],
    "three storeys, keys below": [
        ["", 2020],
        ["", "Men", *BLANKS, "Women", *BLANKS],
        ["Zone", *GROUPS, *GROUPS],
        *([f"{z} - {NAMES[z]}", *both(z)] for z in NAMES),
    ],
    "merged cells": [
        ["zone", "year", "sex", "age", "population"],
        *(
            [
                *((z, 2020) if (s, a) == ("F", "0-4") else ("", "")),
                s * (a == "0-4"),
                a,
                persons(z, s, a),
            ]
            for z, s, a in CELLS
        ),
    ],
    "ages down, zones named oddly": [
        ["Kreis", "Year", "Sex", "Age group", "Population (persons)"],
        *([z, "01/01/2020", s, a, persons(z, s, a)] for z, s, a in CELLS),
    ],
}


def as_text(rows, delimiter=",", number=str, **dialect):
    """`number` spells the figures, which are the floats and the integers too large for years."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, **{"lineterminator": "\n", **dialect})
    for row in rows:
        figure = [isinstance(c, float) or (isinstance(c, int) and c > 3000) for c in row]
        writer.writerow([number(c) if f else c for c, f in zip(row, figure, strict=True)])
    return text.getvalue()


def as_frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def save_sheets(path, sheets):
    if path.suffix == ".xls":
        import xlwt

        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(r, c, cell)
        book.save(str(path))
        return path
    with pd.ExcelWriter(str(path)) as writer:  # given a Path, pandas always writes xlsx
        for name, rows in sheets.items():
            pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object).to_excel(
                writer, sheet_name=name, header=False, index=False
            )
    return path


def read_text(folder, text, file="table.csv", **options):
    path = folder / file
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read(path, Options(**options))


def rows_of(reading):
    """The rows of a reading's one table."""
    (table,) = reading.tables
    return [tuple(row) for row in table.frame.itertuples(index=False)]


def told(reading):
    return "\n".join(reading.notices)
