"""No cell or heading that a user wrote becomes a formula."""

import io

import pandas as pd
from python_calamine import CalamineWorkbook

from siteline.files.writing.spreadsheets import csv_bytes, excel_bytes

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =A1", "\t=A1"]
TABLE = pd.DataFrame({"=A1": [*FORMULAS, "-5", "Elm"]})


def test_csv():
    written = pd.read_csv(io.BytesIO(csv_bytes(TABLE)), dtype=str)
    assert written.to_dict("list") == {"'=A1": [*("'" + text for text in FORMULAS), "-5", "Elm"]}


def test_excel():
    rows = CalamineWorkbook.from_filelike(io.BytesIO(excel_bytes({"A": TABLE}))).get_sheet_by_name("A").to_python()
    assert [row[0] for row in rows] == ["=A1", *TABLE["=A1"]]
