"""Series, history and lists of zones. Expected values were read in the files themselves."""

import zipfile

import pytest

from omphale.errors import InputError
from omphale.readers.entry import read
from omphale.readers.tables import COLUMNS, Options


def tables(reading):
    for table in reading.tables:
        assert tuple(table.frame) == COLUMNS[table.kind]
        assert not table.frame.isna().any(axis=None)
    return {table.name or table.kind: table.frame for table in reading.tables}


def test_deaths_and_life_expectancy_by_name(data):
    found = tables(read(data / "insee/valeurs_annuelles.csv", Options()))
    deaths = found["deaths"].set_index(["zone", "year"]).deaths
    assert deaths["2A"].index.min() == 1977
    assert len(deaths[:, 2023]) == 101
    assert deaths[:, 2019].sum() == pytest.approx(611_023, rel=0.002)  # the civil register's
    value = found["indicators"].set_index(["zone", "year", "indicator"]).value
    assert value["75", 2014, "life_expectancy_m"] == 81.6  # as in table P3D
    assert value["75", 2014, "life_expectancy_f"] == 86.6


def test_the_database_s_own_zip_and_its_births(tmp_path):
    text = (
        '"Libellé";"idBank";"Période";"2022";"2023"\n'
        '"Naissances domiciliées par département - Ain";"1";"";"6500";""\n'
        '"Codes";"";"";"A";""\n'
        '"Naissances domiciliées par région - Guyane";"2";"";"7000";"7100"\n'
    )
    with zipfile.ZipFile(tmp_path / "set.zip", "w") as archive:
        archive.writestr("set/valeurs_annuelles.csv", text)
        archive.writestr("set/caractéristiques.csv", "a;b\n")
    births = tables(read(tmp_path / "set.zip", Options()))["births"]
    assert births.to_numpy().tolist() == [["01", 2022, 0, 999, 6500]]


def test_p3d_and_its_edited_sheets(data):
    reading = read(data / "other/p3d.xlsx", Options())
    value = tables(reading)["indicators"].set_index(["year", "zone", "indicator"]).value
    value = value.sort_index()
    expected = {"life_expectancy_f": 81.5, "life_expectancy_m": 73.5, "tfr": 1.57}
    assert value[1990, "75"].to_dict() == expected
    assert value[2019, "976", "tfr"] == 4.58
    assert len(value[2019]) == 303
    assert value[2020, "75"].to_dict() == {"tfr": 1.46}  # births stand where life expectancy did
    assert "2020, 2021" in reading.notices[0]


@pytest.mark.parametrize(
    ("name", "series", "years", "cell", "value"),
    [
        ("donnees_pyramide_act_fm.csv", "population", (1901, 2021), (2021, "F", 99), 38_435),
        ("fm_dod_quotients_mortalite.xlsx", "mortality", (1962, 2020), (1962, "M", 1), 0.00645),
        ("fm_dod_taux_fecondite.xlsx", "fertility", (1946, 2022), (2022, "F", 16), 0.0011),
    ],
)
def test_the_metropolitan_history(data, name, series, years, cell, value):
    frame = tables(read(data / "insee" / name, Options()))["history"]
    assert (set(frame.series), frame.year.min(), frame.year.max()) == ({series}, *years)
    assert frame.set_index(["year", "sex", "age"]).value[cell] == pytest.approx(value)


def test_another_place_s_pyramids_are_not_taken_for_france_s(tmp_path):
    rows = [f"1990;{sex};{age};10" for sex in "MF" for age in range(100)]
    (tmp_path / "p.csv").write_text("\n".join(["ANNEE;SEXE;AGE;POP", *rows]))
    with pytest.raises(InputError, match="--zone"):
        read(tmp_path / "p.csv", Options())
    assert (
        tables(read(tmp_path / "p.csv", Options(zone="x")))["population"].population.sum() == 2000
    )


def test_projected_pyramids_are_not_taken_for_observed(data):
    path = data / "other/donnees_pyramide_act_01.csv"
    with pytest.raises(InputError, match="--zone 01"):
        read(path, Options())
    reading = read(path, Options(zone="1"))
    frame = tables(reading)["population"]
    assert (set(frame.zone), set(frame.year), len(frame)) == ({"01"}, {2013}, 200)
    assert frame.age_end.max() == 999
    assert "left out as projected" in reading.notices[0]
    later = read(path, Options(zone="01", year=2070))
    assert later.tables[0].frame.population.iloc[-1] == 2338
    assert "from a projection" in later.notices[0]


def test_what_communes_belong_to(data):
    reading = read(data / "other/table-appartenance-geo-communes-21.xlsx", Options())
    found = tables(reading)
    assert {"epci", "departement", "region", "employment-zone"} <= set(found)
    assert (len(found["departement"]), found["departement"].group.nunique()) == (34_965, 101)
    epci = found["epci"].set_index("zone")
    assert (epci.group.nunique(), "29155" in epci.index) == (1254, False)  # Ouessant has none
    assert epci.name["01001"] == "CC de la Dombes"
    assert all((frame.name != "").all() for frame in found.values())
    assert "no epci, and so left out of it: 4" in reading.notices[0]


def test_a_name_picks_one_zoning_and_lost_zeros_come_back(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("CODGEO;LIBGEO;DEP;REG;EPCI\n1001;A;1;84;200069193\n97101;B;971;1;200018653\n")
    (zoning,) = read(path, Options(name="region")).tables
    assert zoning.frame[["zone", "group"]].to_numpy().tolist() == [["01001", "84"], ["97101", "01"]]
    with pytest.raises(InputError, match="Did you mean 'epci'"):
        read(path, Options(name="epcis"))


def test_legal_populations(data, tmp_path):
    reading = read(data / "other/ensemble.zip", Options())
    frame = tables(reading)["estimates"].set_index("zone")
    assert set(frame.year) == {2020}
    assert "--year" in reading.notices[0]
    assert frame.population[frame.index.str.startswith("01")].sum() == 657_856
    assert frame.population[["75056", "97411"]].tolist() == [2_145_906, 153_001]
    loose = tmp_path / "c.csv"
    loose.write_text("CODDEP;CODARR;CODCOM;COM;PMUN\n1;2;1;A;806\n")
    with pytest.raises(InputError, match="--year 2020"):
        read(loose, Options())
    estimates = read(loose, Options(year=2019)).tables[0].frame
    assert estimates.to_numpy().tolist() == [["01001", 2019, 806]]


def test_the_official_code(data):
    found = tables(read(data / "other/v_departement_2024.csv", Options()))
    assert found["zones"].set_index("zone").name["2B"] == "Haute-Corse"
    assert found["region"].set_index("zone").group["976"] == "06"
    regions = tables(read(data / "other/v_region_2024.csv", Options()))["zones"]
    assert regions.set_index("zone").name["R53"] == "Bretagne"


@pytest.mark.parametrize(
    ("name", "words"),
    [("fm_t69esp.xlsx", "life expectancy"), ("projections_scenario_central.xls", "Omphale")],
)
def test_files_that_are_known_and_not_used(data, name, words):
    reading = read(data / "other" / name, Options())
    assert (reading.tables, dict(reading.trends)) == ((), {})
    assert words in reading.description


@pytest.mark.parametrize(
    ("count", "decimal", "people"),
    [("14 288", None, 14_288), ("14.288", ",", 14_288), ("14,288", ",", 14.288)],
)
def test_marks_of_thousands(tmp_path, count, decimal, people):
    path = tmp_path / "c.csv"
    path.write_text(f"CODDEP;CODARR;CODCOM;COM;PMUN\n01;1;004;A;{count}\n")
    reading = read(path, Options(year=2020, decimal=decimal))
    assert reading.tables[0].frame.population.tolist() == [people]
    if decimal:
        with pytest.raises(InputError, match="--decimal"):
            read(path, Options(year=2020))
