"""Doubts after an upload, and their answers."""

import siteline
from siteline.files import Upload
from siteline.scenarios import keeping, layer_of, matrix_of, write_project
from siteline.studies import open_project
from siteline_ui.keeping import project_of
from siteline_ui.store.projects import restored, save_if_changed
from siteline_ui.uploads import Uploads
from siteline_ui.workspace import Result, Workspace
from tests.ui.dropping import drop, named

HOMES = "name,lon,lat,population\nA,7,50,4000\nB,7.02,50.01,6000\n"
HALLS = "name,lon,lat,seats\nP,7,50.01,40\nQ,7.02,50,25\n"


def uploaded(space=None, **texts):
    uploads = Uploads(space := space or Workspace())
    drop(uploads, *(Upload(f"{role}.csv", text.encode()) for role, text in texts.items()))
    return space, uploads


def doubts(uploads):
    uploads.check()
    return [notice for notices in uploads.notices().values() for notice in notices if notice.level != "note"]


def test_a_new_file_raises_a_doubt_about_an_earlier_one_which_is_then_read_again():
    space, uploads = uploaded(existing=HALLS, demand=HOMES)
    (doubt,) = doubts(uploads)
    uploads.reopen()
    assert doubt.code == "capacity_sliver"
    uploads.apply(named(uploads, "demand.csv"), doubt.remedies[0])
    uploads.settle()
    assert "capacity" not in layer_of(space.scenario, "existing").columns and not doubts(uploads)


def test_a_kept_reading_outlives_edits_uploads_the_file_and_the_store(tmp_path, monkeypatch):
    monkeypatch.setenv("SITELINE_HOME", str(tmp_path))
    space, uploads = uploaded(restored("token"), demand=HOMES, existing=HALLS)
    space.change(keeping(space.scenario, *doubts(uploads)))
    drop(uploads, Upload("later.csv", HOMES.replace("4000", "5000").encode()), role="demand")
    space.change(space.scenario.replace(simplify=0))
    save_if_changed(space)
    from_file = open_project(Upload("x", write_project(project_of(space)))).current.scenario
    for scenario in (space.scenario, from_file, restored("token").scenario):
        assert siteline.check(scenario).set_index("code").level["capacity_sliver"] == "note"
    assert [own.level for own in siteline.score(from_file).notices if own.code == "capacity_sliver"] == ["note"]


def test_keeping_a_reading_leaves_a_plan_up_to_date():
    space, uploads = uploaded(demand=HOMES, existing=HALLS)
    solved = Result(space.scenario, space.request, None)
    space.change(keeping(space.scenario, *doubts(uploads)))
    assert not space.is_stale(solved)
    space.change(space.scenario.replace(simplify=0))
    assert space.is_stale(solved)


def test_an_answer_does_not_hold_for_another_file():
    space, uploads = uploaded(demand=HOMES, existing=HALLS)
    space.change(keeping(space.scenario, *doubts(uploads)))
    drop(uploads, Upload("other.csv", HALLS.encode()), role="existing")
    assert len(doubts(uploads)) == 1


def test_a_matrix_with_two_likely_costs_waits_for_the_answer():
    trips = "from,to,car_minutes,bus_minutes\nA,P,1,9\nA,Q,5,2\nB,P,6,3\nB,Q,2,8\n"
    space, uploads = uploaded(demand=HOMES, candidates=HALLS, matrix=trips)
    uploads.reopen()
    (question,) = (file := named(uploads, "matrix.csv")).faults
    assert matrix_of(space.scenario) is None
    uploads.apply(file, next(own for own in question.remedies if own.value == "bus_minutes"))
    uploads.settle()
    assert sorted(matrix_of(space.scenario).costs) == [2, 3, 8, 9]
