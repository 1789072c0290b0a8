"""Notices: their levels, rows and remedies, from the engine to the command, the exports and the saved file."""

import io
import json
import pickle
import shlex
import zipfile

import pandas as pd
import pytest
import shapely

import siteline
from siteline.files import Upload
from siteline.model.notices import Remedy, reading, warning
from siteline.studies import open_project
from tests.helpers import ROOT, command, command_json, planar

RIVALS = "name,x,y,population,weight\nA,0,0,1,10\nB,4,0,2,20\n"


def by_code(notices):
    return {notice.code: notice for notice in notices}


def with_an_island():
    lake = shapely.box(20, -20, 80, 40).difference(shapely.box(40, -10, 60, 10))
    return planar([(0, 0), (0, 90), (50, 0)], [100, 100, 1], obstacles=[lake])


@pytest.mark.parametrize(
    ("remedy", "flag", "argument"),
    [
        (Remedy("cut_off", "leave"), "--cut-off leave", "cut_off='leave'"),
        (Remedy("split", True), "--split", "split=True"),
        (Remedy("simplify", 0), "--simplify 0", "simplify=0"),
        (reading("weight", "all ages", role="demand"), '--weight "all ages"', "demand=Source(..., weight='all ages')"),
        (reading("layer", role="existing"), "--read existing.layer=NAME", "existing=Source(..., layer=...)"),
    ],
)
def test_a_remedy_is_a_flag_for_the_command_and_an_argument_for_the_library(remedy, flag, argument):
    notice = warning("any", "Try this.", remedy)
    assert (notice.text, str(notice)) == (f"Try this ({flag}).", f"Try this ({argument}).")


def test_the_remedy_for_cut_off_demand_can_be_applied_as_it_is():
    scenario = with_an_island()
    plan = siteline.solve(scenario, 2)
    notice = by_code(plan.notices)["cut_off_served"]
    assert (notice.level, notice.layer, notice.rows) == ("warning", "demand", (2,))
    assert plan.warnings == tuple(own.text for own in plan.notices) and "--cut-off leave" in notice.text
    again = siteline.solve(scenario, 2, **{remedy.key: remedy.value for remedy in notice.remedies})
    assert again.unserved_weight == 1 and "cut_off_served" not in by_code(again.notices)


def test_rows_are_those_of_the_file_when_some_were_left_out():
    xy = [(0, 0), (1, 0), (2, 0), (3, 0), (4, 0), (50, 0)]
    plan = siteline.solve(planar(xy, [1, -1, 1, 1, 1, 1], obstacles=[shapely.box(49, -9, 60, 9)]), 1)
    found = by_code(plan.notices)
    assert (found["rows_left_out"].rows, found["moved_ashore"].rows) == ((1,), (5,))


def test_the_flag_in_a_warning_answers_it(capsys, tmp_path):
    (path := tmp_path / "people.csv").write_text(RIVALS)
    first = command_json(capsys, "inspect", path, "--crs", "planar")
    (notice,) = first["notices"]
    assert (notice["level"], notice["code"], [notice["text"]]) == ("warning", "rival_columns", first["warnings"])
    flag = shlex.split(notice["text"].rpartition("(")[2].removesuffix(")."))
    second = command_json(capsys, "inspect", path, "--crs", "planar", *flag)
    assert {first["total_weight"], second["total_weight"]} == {3, 30} and second["notices"] == []


@pytest.mark.parametrize(("more", "level"), [({}, "note"), ({"jobs": [3, 4]}, "warning")])
def test_counting_each_row_as_one_is_a_warning_only_beside_other_numbers(more, level):
    scenario = siteline.Scenario(pd.DataFrame({"x": [0, 4], "y": [0, 0], **more}), crs="planar")
    notice = by_code(siteline.solve(scenario, 1).notices)["no_weight"]
    assert notice.level == level and [remedy.value for remedy in notice.remedies] == (list(more) or [None])


def test_an_error_keeps_each_files_remedies_and_leaves_the_users_words_alone():
    table = pd.DataFrame({"x": [0], "y": [0], "--x": ["a"]})
    with pytest.raises(siteline.InputError) as caught:
        siteline.Scenario(table, existing=siteline.Source(table, name="title"), weight="heads", crs="planar")
    error = pickle.loads(pickle.dumps(caught.value))
    assert [(fault.code, fault.remedies) for fault in error.notices] == [
        ("no_such_column", (reading("weight", role="demand"),)),
        ("no_such_column", (reading("name", role="existing"),)),
    ]
    assert str(error).endswith("x, y, --x (--read existing.name=COLUMN).")


def test_the_command_the_report_and_the_workbook_tell_notes_from_warnings(capsys, tmp_path):
    (path := tmp_path / "people.csv").write_text("A title\n" + RIVALS)
    for name in ("plan.html", "plan.xlsx"):
        code, _, err = command(capsys, "solve", "--demand", path, "--crs", "planar", "-k", 1, "--out", tmp_path / name)
        assert code == 0
    lines = [line for line in err.splitlines() if "people.csv" in line]
    assert [line.partition(":")[0] for line in lines] == ["warning", "note"] and "above the table" in lines[1]
    warned, noted = (tmp_path / "plan.html").read_text().split("<h3>Warnings</h3>")[1].split("<h3>Notes")
    assert "is the weight" in warned and "above the table" in noted and "above the table" not in warned
    summary = pd.read_excel(tmp_path / "plan.xlsx", engine="calamine").set_index("Item")["Value"]
    assert "is the weight" in summary["Warning"] and "above the table" in summary["Note"]


def test_coquimbo_by_car_has_no_warning_for_its_few_people_far_from_a_street():
    plan = siteline.solve(siteline.example("coquimbo"), 1, distance="streets", mode="drive")
    assert {notice.level for notice in plan.notices} == {"note"} and "far_from_streets" in by_code(plan.notices)


def test_notices_are_saved_whole(tmp_path):
    scenario = with_an_island()
    plan = siteline.solve(scenario, 2)
    siteline.export(scenario, plan, path := tmp_path / "plan.siteline")
    assert open_project(Upload("x", path.read_bytes())).solved.plan.notices == plan.notices != ()


@pytest.mark.parametrize("version", [1, 2])
def test_the_sentences_of_older_files_become_notices(version):
    with zipfile.ZipFile(ROOT / "tests" / "samples" / f"version-{version}.siteline") as sample:
        document = json.loads(sample.read("siteline.json"))
    said = ["Anything (--weight).", "Capacity is short, and so on (--split)."]
    document["solved"]["plan"]["warnings"] = said
    for record in document["layers"]:
        record["notes"] = said[:1]
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("siteline.json", json.dumps(document))
    solved = open_project(Upload("x", buffer.getvalue())).solved
    assert list(solved.plan.warnings) == said and solved.plan.notices[1].remedies[0].key == "split"
    assert siteline.solve(solved.scenario, 1).warnings[0] == said[0]
