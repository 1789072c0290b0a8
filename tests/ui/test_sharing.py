"""A link gives a copy of a snapshot, and nothing else."""

import re

import numpy as np
import pytest

import siteline
from siteline.model.control import Control
from siteline.scenarios.scenario import layer_of
from siteline.studies.counts import plans_by_count
from siteline_ui import registry
from siteline_ui.keeping import keep
from siteline_ui.panels.common.sharing import link_address
from siteline_ui.store import database, projects, shares
from siteline_ui.workspace import Result
from tests.helpers import planar


def town(weight):
    """Large enough to be stored apart from its project's document."""
    return planar(np.random.default_rng(0).random((300, 2)), weight)


def weight(space):
    return layer_of(space.scenario, "demand").numbers("weight")[0]


def link_of(space):
    projects.share_project(space, space.project)
    return shares.shared_by(space.owner)[space.project].link


def names(space):
    return sorted(one.name for one in database.listed(space.owner))


@pytest.fixture
def teacher(monkeypatch, tmp_path):
    monkeypatch.setenv("SITELINE_HOME", str(tmp_path))
    monkeypatch.setattr(registry, "_spaces", {})
    space = registry.workspace_for("teacher")
    space.change(town(1))
    projects.rename_project(space, space.project, "Week 3")
    return space


@pytest.fixture
def student(teacher):
    return projects.restored("student")


def test_a_copy_is_whole_and_leaves_the_recipients_work_and_the_original_alone(teacher, student):
    teacher.ask(k=2, solver="kmeans")
    asked, teacher.tiles = (teacher.scenario, teacher.request), True
    plan = siteline.solve(teacher.scenario, 2, solver="kmeans")
    teacher.results = {
        "plan": Result(*asked, plan),
        "counts": Result(*asked, plans_by_count(*asked, Control(), most=2)),
    }
    keep(teacher, "Two")
    student.change(town(5))  # and not saved yet
    student.project_name = "Mine"

    projects.open_shared(student, link_of(teacher))
    assert student.fresh_plan.mean_distance == plan.mean_distance and len(student.results["counts"].value) == 2
    assert [case.name for case in student.kept] == ["Two"] and not student.tiles and not student.can_undo
    assert names(student) == ["Mine", "Week 3 (copy)"]
    student.change(town(9))
    projects.save_if_changed(student)
    assert weight(projects.restored("teacher")) == 1 and names(teacher) == ["Week 3"]


def test_a_link_is_a_snapshot_until_its_owner_updates_it(teacher, student):
    link, size = link_of(teacher), database.listed(teacher.owner)[0].size
    assert shares.shared_by(teacher.owner)[teacher.project].is_current
    teacher.change(town(2))
    projects.save_if_changed(teacher)
    assert not shares.shared_by(teacher.owner)[teacher.project].is_current
    assert database.listed(teacher.owner)[0].size > 1.5 * size  # the snapshot's layer counts toward the quota
    projects.open_shared(student, link)
    assert weight(student) == 1
    assert link_of(teacher) == link and database.listed(teacher.owner)[0].size < 1.1 * size
    projects.open_shared(student, link)
    assert weight(student) == 2 and len(names(student)) == 2


def test_the_same_link_again_opens_the_copy_as_it_was_left(teacher, student):
    projects.open_shared(student, link := link_of(teacher))
    student.change(town(9))
    projects.start_new_project(student)
    projects.open_shared(student, link)
    assert weight(student) == 9 and names(student) == ["Week 3 (copy)"] and "before" in student.notice


@pytest.mark.parametrize("end", [shares.withdraw, database.delete])
def test_a_dead_link_says_so_and_copies_stay(teacher, student, end):
    projects.open_shared(student, link := link_of(teacher))
    end(teacher.owner, teacher.project)
    late = projects.restored("late")
    for dead in (link, link[:-1], "", "%"):
        assert not late.attempt(lambda dead=dead: projects.open_shared(late, dead)) and "Ask whoever" in late.error
    assert late.shows_an_example and not names(late) and weight(projects.restored("student")) == 1


def test_a_link_is_random_and_only_its_owner_manages_it(teacher, student):
    first = link_of(teacher)
    shares.withdraw(student.owner, teacher.project)
    with pytest.raises(siteline.SitelineError, match="no longer there"):
        projects.share_project(student, teacher.project)
    assert link_of(teacher) == first and not shares.shared_by(student.owner)
    shares.withdraw(teacher.owner, teacher.project)
    assert link_of(teacher) != first and re.fullmatch("[0-9a-f]{32}", first)


def test_a_copy_counts_toward_its_recipients_quota(teacher, student, monkeypatch):
    link = link_of(teacher)
    monkeypatch.setattr(database, "MOST_BYTES", 100)
    assert not student.attempt(lambda: projects.open_shared(student, link))
    assert "would take over" in student.error and not names(student)


def test_a_link_goes_with_its_project_when_that_is_taken_over(teacher, student):
    link, project = link_of(teacher), teacher.project
    registry.take_over("signed in", earlier="teacher")
    projects.open_shared(student, link)
    assert weight(student) == 1 and shares.shared_by(database.owner_of("signed in"))[project].link == link


@pytest.mark.parametrize("is_open", [True, False])
def test_a_shared_example_is_not_replaced_by_the_next_example(student, is_open):
    student.ask(k=5)
    projects.save_if_changed(student)
    shared = student.project
    if not is_open:
        projects.start_new_project(student)
    projects.share_project(student, shared)
    if not is_open:
        projects.open_stored(student, shared)
    with projects.replacing_work(student):
        student.open_example("isfahan-22")
    assert student.project != shared and shares.shared_by(student.owner)[shared].is_current


@pytest.mark.parametrize(
    ("page", "start"),
    [
        ("http://localhost:8501", "http://localhost:8501/"),
        ("https://gis.example/tools/siteline", "https://gis.example/tools/siteline/"),
        ("https://gis.example/siteline/compare", "https://gis.example/siteline/compare"),
    ],
)
def test_a_link_keeps_a_proxys_host_and_path(page, start):
    assert link_address(page, "ab12") == f"{start}?share=ab12"
