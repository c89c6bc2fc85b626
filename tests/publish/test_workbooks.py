import openpyxl
import pandas as pd
import pytest

from omphale.errors import InputError
from omphale.publish import workbooks
from omphale.publish.tables import widened, write_table

TEXTS = ["<script>alert(1)</script>", "=1+1", "$x_{$", "{=1+1}", "01", "mailto:a@example.org"]


@pytest.fixture
def run(small):
    return small.run("central", horizon=2023)


def test_a_workbook_has_the_table_its_metadata_and_frozen_headers(run, tmp_path):
    run.export("components", tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["components", "metadata"]
    assert book["components"].freeze_panes == "C2"
    about = dict(book["metadata"].values)
    assert (about["run"], about["base"], about["horizon"]) == ("central", "2020", "2023")
    assert [text for key, text in about.items() if key.startswith("warning")] == run.notices
    read = pd.read_excel(tmp_path / "a.xlsx", engine="openpyxl")
    pd.testing.assert_frame_equal(read, run.components(), check_dtype=False, rtol=1e-14)


def test_wide_puts_the_years_across(omphale, run, tmp_path):
    path = tmp_path / "a.xlsx"
    omphale(run.study, "export", "central", "population", "--wide", "--lang", "fr", "-o", path)
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["population", "métadonnées"]
    assert book["population"].freeze_panes == "D2"
    wide = pd.read_excel(path, engine="openpyxl").set_index(["zone", "sex", "age"])
    assert list(wide.columns) == ["2020", "2021", "2022", "2023"]
    last = run.population(years=2023).set_index(["zone", "sex", "age"])["population"]
    assert wide["2023"].to_dict() == pytest.approx(last.to_dict())


def test_a_stale_run_says_so_in_its_workbook(run, tmp_path):
    run.study.import_(run.study.table("births").assign(births=100), kind="births")
    run.export("components", tmp_path / "a.xlsx")
    about = dict(openpyxl.load_workbook(tmp_path / "a.xlsx")["metadata"].values)
    assert any("is stale" in text for text in about.values())


def test_text_stays_text(tmp_path):
    table = pd.DataFrame({"zone": TEXTS, "=A1": [1.5, float("nan"), 3, 4, 5, 6]})
    write_table(table, tmp_path / "a.xlsx", metadata={"=B1": "=1+1"})
    sheet, about = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert [cell.value for cell in sheet["A"][1:]] == TEXTS
    assert [cell.value for cell in sheet["B"][:3]] == ["=A1", 1.5, None]
    cells = [*sheet["A"], sheet["B1"], *about[2]]
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


@pytest.mark.parametrize("engine", ["openpyxl", "calamine"])
def test_rows_written_in_parts_come_back_with_their_formats(tmp_path, engine):
    zones = ["<r>&</r>", " a\nb ", None, "é'\"", "\\1"]
    values = [0.1 + 0.2, -1e-300, 1e22, float("nan"), 123456.789]
    table = pd.DataFrame({"zone": zones, "year": range(2020, 2025), "births": values})
    write_table([table[:3], table[:0], table[3:]], tmp_path / "a.xlsx", metadata={"run": zones[0]})
    read = pd.read_excel(tmp_path / "a.xlsx", None, engine=engine, dtype={"births": float})
    pd.testing.assert_frame_equal(read["table"], table, rtol=1e-15, atol=0)
    assert read["metadata"].to_numpy().tolist() == [["run", zones[0]]]
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx", read_only=True)["table"]
    assert sheet.calculate_dimension() == "A1:C6"
    assert [cell.number_format for cell in sheet[6]] == ["@", "General", "#,##0"]


def test_wide_needs_years_and_keeps_flags_as_numbers(run):
    with pytest.raises(InputError, match="Leave out --wide"):
        run.export("sources", wide=True)
    table = pd.DataFrame({"zone": ["a"], "year": [2020], "b": [0.5], "implausible": [True]})
    assert widened(table)["2020"].dtype == float


def test_too_many_rows_are_refused_and_the_old_file_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(workbooks, "MOST_ROWS", 7)
    path, block = tmp_path / "a.xlsx", pd.DataFrame({"value": [1.0, 2, 3]})
    write_table([block, block], path)  # with the header, the sheet is full
    with pytest.raises(InputError, match=r"(?s)more rows than a sheet holds.*--wide"):
        write_table([block, block, block[:1]], path)
    assert len(pd.read_excel(path, engine="openpyxl")) == 6
    assert list(tmp_path.iterdir()) == [path]
