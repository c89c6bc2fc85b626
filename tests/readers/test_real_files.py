"""Every real file is read as its kind, or is named as one that Omphale does not use."""

import pytest

from omphale.readers.entry import read
from omphale.readers.tables import COLUMNS, Options

VARIANTS = (
    "00_central",
    "11_fec_haute",
    "12_fec_basse",
    "13_ev_haute",
    "14_ev_basse",
    "15_smi_haut",
    "16_smi_bas",
)
KINDS = {
    "extracts/activity_rates.csv": "rates",
    "extracts/births_2012_2021.csv": "births",
    "extracts/deaths_2019_by_age.csv": "deaths",
    "extracts/flows_2014.csv": "flows",
    "extracts/pyramids_1981_italy_uk.csv": "population",
    "extracts/student_rates.csv": "rates",
    **{f"insee/{name}.xlsx": "trend" for name in VARIANTS},
    "insee/DS_ETAT_CIVIL_NAIS_COMMUNES.zip": "births",
    "insee/donnees_pyramide_act_fm.csv": "history",
    "insee/estim-pop-dep-sexe-aq-1975-2025.xlsx": "population",
    "insee/fm_dod_quotients_mortalite.xlsx": "history",
    "insee/fm_dod_taux_fecondite.xlsx": "history",
    "insee/valeurs_annuelles.csv": "indicators",
    "other/DS_ESTIMATION_POPULATION_metadata.csv": None,
    "other/demo_r_pjangrp3.tsv.gz": "population",
    "other/departements-avec-outre-mer.geojson": "outlines",
    "other/donnees_pyramide_act_01.csv": "population",
    "other/ensemble.zip": "estimates",
    "other/estim-pop-dep-sexe-aq-1975-2020.xls": "population",
    "other/estim-pop-dep-sexe-gca-1975-2023.xls": "population",
    "other/fm_t69esp.xlsx": None,
    "other/irsocprojpop1370_FECcentESPcentMIGcent.xls": "trend",
    "other/p3d.xlsx": "indicators",
    "other/projections_scenario_central.xls": None,
    "other/table-appartenance-geo-communes-21.xlsx": "zoning",
    "other/v_departement_2024.csv": "zones",
    "other/v_region_2024.csv": "zones",
}


def test_no_real_file_is_left_out(data):
    assert {path.relative_to(data).as_posix() for path in data.glob("*/*")} == set(KINDS)


@pytest.mark.parametrize("name", KINDS)
def test_each_real_file_is_read_as_its_kind(data, name):
    reading = read(data / name, Options(zone="01" if name.endswith("_01.csv") else None))
    kinds = {table.kind for table in reading.tables} | ({"trend"} if reading.trends else set())
    assert reading.description
    assert KINDS[name] in kinds if KINDS[name] else not kinds
    for table in reading.tables:
        assert tuple(table.frame) == COLUMNS[table.kind]
        assert not table.frame.isna().any(axis=None)
        assert not table.frame.iloc[:, :-1].duplicated().any()


@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("deaths_2019_by_age", 611_023),
        ("flows_2014", 1_845_958),
        ("pyramids_1981_italy_uk", 56_479_285 + 56_343_569),
    ],
)
def test_the_extracts_keep_their_published_totals(data, name, total):
    (table,) = read(data / "extracts" / f"{name}.csv", Options()).tables
    assert table.frame.iloc[:, -1].sum() == total
