"""No cell or heading that a user wrote becomes a formula."""

import csv
import io

import pandas as pd
from python_calamine import CalamineWorkbook

from siteline.files.writing.spreadsheets import csv_bytes, excel_bytes
from tests.helpers import CASES, command

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =A1", "\t=A1"]
TABLE = pd.DataFrame({"=A1": [*FORMULAS, "-5", "Elm"]})


def test_csv():
    written = pd.read_csv(io.BytesIO(csv_bytes(TABLE)), dtype=str)
    assert written.to_dict("list") == {"'=A1": [*("'" + text for text in FORMULAS), "-5", "Elm"]}


def test_excel():
    rows = CalamineWorkbook.from_filelike(io.BytesIO(excel_bytes({"A": TABLE}))).get_sheet_by_name("A").to_python()
    assert [row[0] for row in rows] == ["=A1", *TABLE["=A1"]]


def test_a_line_break_in_a_cell_stays_in_its_cell():
    cells = ["A\r=1+1", "B\n=1+1", "C\r\n=1+1", 'D"\r"', "plain"]
    text = csv_bytes(pd.DataFrame({"na\rme": cells, "n": 1})).decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(text, newline=""))) == [["na\rme", "n"], *([cell, "1"] for cell in cells)]
    assert text.endswith('"D""\r""",1\nplain,1\n')


def test_awkward_names_in_a_plans_tables(capsys, tmp_path):
    for ending in ("csv", "xlsx"):
        demand = CASES / "files" / "carriage-return.geojson"
        command(capsys, "score", "--demand", demand, "--existing", demand, "--out", tmp_path / f"plan.{ending}")
    names = ["A\r=1+1", "<r>B & C</r>"]
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 5 and [row["facility_name"] for row in rows[:3]] == [*names, "'=2+2"]
    rows = CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_name("Assignment").to_python()
    assert len(rows) == 6 and rows[2][0] == names[1]


def test_printed_pairs(capsys, tmp_path):
    (tmp_path / "pairs.csv").write_bytes(b'id,sx,sy,tx,ty\n"A\r=1",0,0,-3,4\n=2,0,0,3,4\n')
    _, out, _ = command(capsys, "distance", "--pairs", tmp_path / "pairs.csv", "--crs", "planar")
    rows = list(csv.DictReader(io.StringIO(out, newline="")))
    assert [(row["id"][0], row["tx"]) for row in rows] == [("A", "-3"), ("'", "3")]
