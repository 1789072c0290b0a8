"""Matching two columns of ids, and telling a row counter."""

import pandas as pd
import pytest

from siteline.files.tables.keys import is_row_counter, match_ids


@pytest.mark.parametrize(
    ("ours", "theirs", "rows"),
    [
        ("b|a|b||c", "a|a|b|", [2, 0, 2, -1, -1]),
        ("São Paulo|Saint-Denis", "SAINT DENIS|SAO PAULO", [1, 0]),
        ("Sé|Sè|Luz", "LUZ|SE", [-1, -1, 0]),
        ("a|A", "A|a", [1, 0]),
        ("060750101.00|060750479.01", "60750479.01|60750101", [1, 0]),
        ("7.0|8.0", "008|007", [1, 0]),
        ("01|1|02", "1|01|2", [1, 0, -1]),
        ("1.01|101|1-11|11-1", "1.01|111", [0, -1, -1, -1]),
        ("AB1 2CD|AB1 3CD", "ab13cd|ab12cd", [1, 0]),
        ("Store_1|Store_2|Total", "2|1", [1, 0, -1]),
        ("W01000301|W01000302", "E01000301|E01000302", [-1, -1]),
        ("E01|W02|W03", "1|2|3", [-1, -1, -1]),
        ("42101|15201", "0500000US42101|860Z200US15201|860Z200US42101", [2, 1]),
        ("8600000US15201|8600000US15203", "860Z200US15203|860Z200US15201", [1, 0]),
        ("42101000100|42101000200|42101980000", "980000|000200|000100", [2, 1, 0]),
        ("1.01|1.02|1.03", "1|2|3", [-1, -1, -1]),
    ],
)
def test_ids_match_loosely_only_where_no_two_become_alike(ours, theirs, rows):
    assert match_ids(ours.split("|"), theirs.split("|")).tolist() == rows


@pytest.mark.parametrize(
    ("name", "cells", "counts"),
    [
        ("id", [1, 2, 3], True),
        ("column 1", ["0", "1", "2"], True),
        ("OBJECTID", [907, 4, 12], True),
        ("column 1", [15201, 15203, 15204], False),
        ("ward", [2, 1, 3], False),
        ("ward", ["01", "02", "03"], False),
        ("fid", ["a", "b", "c"], False),
    ],
)
def test_a_row_counter_is_told_by_its_run_or_its_name(name, cells, counts):
    assert is_row_counter(pd.Series(cells, name=name)) == counts
