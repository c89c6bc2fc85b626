"""However its cells are altered, a file gives a sound reading or one of our own errors."""

import copy
import random
from datetime import date

import numpy as np
import pytest

from omphale.errors import InputError
from omphale.readers.insee.recognise import read_workbook
from omphale.readers.tables import COLUMNS, Options
from tests.readers.insee import mocks

CELLS = ["", "x", "nd", -1.0, 0.0, 0.5, 15.0, 2026.0, 1e300, "1e999", True, date(2020, 5, 9)]
CELLS += ["Total", "Hommes", "Femmes", "Année", "105+", "0 à 200 ans", "Ain", "1,234", "Âge", "*"]
PYRAMIDS = [[y, s, a, 9] for y in (2013, 2070) for s in "MF" for a in range(80)]
BOOKS = {
    "estimates": mocks.estimates(zones=[["01", "Ain"], ["26", "Drôme"]]),
    "national": mocks.national(),
    "pyramids": {"a": [["ANNEE", "SEXE", "AGE", "POP"], *PYRAMIDS]},
    "rates": {
        "a": [
            ["Taux de fécondité par âge détaillé de la mère, France métropolitaine, pour 10 000"],
            ["Année", "15 ans", "16 ans"],
            [2019, 4, 13],
            [2020, 4, 12],
        ]
    },
    "p3d": {
        "2019": [
            ["TABLEAU P3D - INDICATEURS", "", "Espérance de vie"],
            ["", "Indicateur conjoncturel", "Hommes", "Femmes"],
            ["Ain", 1.8, 80, 85],
        ]
    },
    "series": {
        "a": [["Libellé", "idBank", 2020], ["Décès domiciliés par département - Ain", 1, 5]]
    },
    "code": {"a": [["DEP", "REG", "CHEFLIEU", "TNCC", "LIBELLE"], [1, 84, 1053, 5, "Ain"]]},
    "membership": {
        "COM": [["CODGEO", "LIBGEO", "DEP", "REG", "EPCI"], [1001, "A", 1, 84, 200069193]],
        "Zones_supra_communales": [["NIVGEO", "CODGEO", "LIBGEO"], ["DEP", 1, "Ain"]],
    },
    "legal": {"a": [["CODDEP", "CODARR", "CODCOM", "COM", "PMUN"], [1, 2, 1, "A", 806]]},
}


class Book:
    label = "book.xlsx"

    def __init__(self, sheets):
        self.sheet_names, self.sheets = list(sheets), sheets

    def rows(self, name):
        width = max(map(len, self.sheets[name]), default=0)
        return [row + [""] * (width - len(row)) for row in self.sheets[name]]


def damage(sheets, rng):
    name = rng.choice(list(sheets))
    rows = sheets[name]
    if not rows:
        return
    at = rng.choice([rng.randrange(len(rows)), rng.randrange(min(6, len(rows))), len(rows) - 1])
    column = rng.randrange(len(rows[at]) + 1)
    match rng.randrange(10):
        case 0:
            del rows[at]
        case 1:
            del rows[at:]
        case 2:
            rows.insert(at, list(rows[at]))
        case 3:
            sheets[name] = [row[:column] + row[column + 1 :] for row in rows]
        case 4:
            sheets[name] = [row[: column + 1] + row[column:] for row in rows]
        case 5 if len(sheets) > 1:
            del sheets[name]
        case _:
            rows[at][column : column + 1] = [rng.choice(CELLS)]


def check(layout, seed):
    rng = random.Random(seed)
    sheets = copy.deepcopy(BOOKS[layout])
    for _ in range(rng.randint(1, 3) if seed else 0):
        damage(sheets, rng)
    try:
        reading = read_workbook(Book(sheets), Options(zone="01", year=2013))
    except InputError as error:
        assert "book.xlsx" in str(error)
        return False
    for table in reading.tables if reading else ():
        assert tuple(table.frame) == COLUMNS[table.kind]
        numbers = table.frame.select_dtypes("number").to_numpy(float)
        assert len(numbers) and np.isfinite(numbers).all() and (numbers >= 0).all()
    for trend in reading.trends.values() if reading else ():
        assert ((trend.mortality >= 0) & (trend.mortality <= 1)).all()
        assert np.isfinite(trend.migration[trend.base_year - trend.first_year :]).all()
    return bool(reading and (reading.tables or reading.trends))


@pytest.mark.parametrize("layout", BOOKS)
def test_altered_cells_give_only_our_errors(layout):
    was_read = [check(layout, seed) for seed in range(50)]
    assert was_read[0]  # unaltered
    assert not all(was_read)
