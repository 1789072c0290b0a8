"""The store: whole projects come back, to their owner alone, whatever happens during a save."""

import os
import random
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import siteline
from siteline.files.source import Upload
from siteline.model.control import Control
from siteline.model.request import Request
from siteline.planning.running import run_solver
from siteline.runtime.caches import cached_bytes, sized_cache, total_bytes
from siteline.scenarios.saved_file import write_project
from siteline.scenarios.scenario import layer_of
from siteline.studies.bridge_ranking import Findings, rank_bridges
from siteline.studies.bridge_suggestions import suggest_bridges
from siteline.studies.comparing import compare_distances
from siteline.studies.counts import plans_by_count
from siteline.studies.modes import comparison
from siteline.studies.moves import closing_costs, plans_by_moves
from siteline.studies.opening import STUDIES, open_project
from siteline.studies.racing import race
from siteline.studies.sections import sections_of
from siteline_ui import registry
from siteline_ui.keeping import project_of
from siteline_ui.store import database, projects, schema
from siteline_ui.workspace import Result
from tests.helpers import ROOT, planar, points

WRITER = """
import numpy as np
from siteline_ui.store import projects
from tests.helpers import planar
space = projects.restored("writer")
for step in range(space.request.seed + 1, 10**6):
    space.change(planar(np.random.default_rng(step).random((3_000, 2)), step))
    space.ask(seed=step)
    projects.save_if_changed(space)
    print(step, flush=True)
"""


@pytest.fixture(autouse=True)
def _new_home(monkeypatch, tmp_path):
    monkeypatch.setenv("SITELINE_HOME", str(tmp_path))


def changed(token, weight=1):
    space = projects.restored(token)
    space.change(planar(np.random.default_rng(0).random((2_000, 2)), weight))
    projects.save_if_changed(space)
    return space


def total(space):
    return layer_of(space.scenario, "demand").numbers("weight").sum()


def test_a_kill_during_saves_leaves_the_last_whole_one():
    for delay in random.Random(0).choices(np.arange(0, 0.1, 0.001), k=3):
        with subprocess.Popen(
            [sys.executable, "-c", WRITER], stdout=subprocess.PIPE, cwd=ROOT, env=os.environ
        ) as writer:
            steps = [writer.stdout.readline() for _ in range(3)]
            time.sleep(delay)
            writer.kill()
            last = int([*steps, *writer.stdout][-1])
        space = projects.restored("writer")
        assert space.request.seed in (last, last + 1) and total(space) == 3_000 * space.request.seed
    with closing(sqlite3.connect(database.store_path())) as opened:
        assert opened.execute("SELECT count(*) FROM parts").fetchone() == (1,)
        assert opened.execute("PRAGMA user_version").fetchone() == (schema.VERSION,)


def test_every_kind_of_study_comes_back():
    scenario = siteline.example("isfahan-22").replace(existing=points([(51.64, 32.66), (51.66, 32.62)]))
    space, asked = projects.restored("a"), (scenario, Request(k=1, solver="kmeans"), Control())
    plan, auto = run_solver(*asked), (scenario, Request(k=1, distance="euclidean"), Control())
    values = {
        "distances": comparison(scenario, compare_distances(*asked), Control()),
        "race": race(*asked, solvers=["kmeans"], seeds=1),
        "counts": plans_by_count(*asked, most=2),
        "bridges": Findings(plan, plan, rank_bridges(*asked, plan=plan)),
        "crossings": Findings(plan, plan, suggest_bridges(*asked, plan=plan, longest=400, count=1)),
        "losses": closing_costs(*asked),
        "moves": plans_by_moves(*auto, most=1),
        "fairness": [
            run_solver(scenario, replace(auto[1], objective="fair", aversion=one), Control()) for one in (0.0, 1.0)
        ],
    }
    assert values.keys() == STUDIES.keys() - {"departures"}  # which test_timetables.py saves
    space.change(scenario)
    space.results = {kind: Result(scenario, asked[1], value) for kind, value in values.items()}
    projects.save_if_changed(space)
    in_a_file = open_project(Upload("a", write_project(project_of(space))))
    for again in (project_of(projects.restored("a")), in_a_file):
        for before, after in zip(project_of(space).studies, again.studies, strict=True):
            first, second = (sections_of(study)[0] for study in (before, after))
            assert first.sentence == second.sentence and first.table.equals(second.table)


def test_nobody_else_lists_opens_names_or_deletes_a_project():
    mine, theirs = changed("mine"), changed("theirs", 2)
    with pytest.raises(siteline.SitelineError, match="no longer there"):
        projects.open_stored(theirs, mine.project)
    projects.rename_project(theirs, mine.project, "Taken")
    projects.delete_project(theirs, mine.project)
    assert [(one.id, one.name) for one in database.listed(mine.owner)] == [
        (mine.project, projects.name_of_project(mine))
    ]
    assert b"theirs" not in database.store_path().read_bytes()


def test_an_example_leaves_the_visitors_own_data_behind_as_a_project():
    space = changed("a")
    own = space.project
    with projects.replacing_work(space):
        space.open_example("isfahan-22")
    projects.save_if_changed(space)
    assert projects.restored("a").shows_an_example
    projects.open_stored(space, own)
    assert total(space) == 2_000 and len(database.listed(space.owner)) == 2


def test_a_full_disk_is_said_and_the_work_is_saved_once_there_is_room(monkeypatch):
    connect = sqlite3.connect

    def cramped(*arguments, **options):
        opened = connect(*arguments, **options)
        opened.execute("PRAGMA max_page_count = 10")
        return opened

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", cramped)
        space = changed("a")
    assert "disk is full" in space.store_fault and total(space) == 2_000
    projects.save_if_changed(space, at_once=True)
    assert not space.store_fault and total(projects.restored("a")) == 2_000


@pytest.mark.parametrize(
    ("change", "words"), [("UPDATE parts SET data = x'00'", "damaged"), ("PRAGMA user_version = 9", "newer Siteline")]
)
def test_what_cannot_be_read_is_said_and_never_written_over(change, words):
    before = changed("a")
    with closing(sqlite3.connect(database.store_path())) as opened, opened:
        opened.execute(change)
    after = projects.restored("a")
    assert words in after.store_fault and after.project != before.project


def test_caches_undo_and_held_work_are_bounded_by_bytes(monkeypatch):
    monkeypatch.setenv("SITELINE_MEMORY_MB", "4")
    block = sized_cache(100)(lambda number: np.zeros(100_000))
    first = block(0)
    assert block(0) is first
    list(map(block, range(1, 10)))
    assert block(0) is not first and cached_bytes() <= 2e6

    monkeypatch.setattr(registry, "_spaces", {})
    for token in "abcd":
        space = registry.workspace_for(token)
        for weight in range(1, 9):
            space.change(planar(np.random.default_rng(0).random((2_000, 2)), weight))
        assert total_bytes([space.holdings()]) < 4e6 and space.can_undo
    assert "a" not in registry._spaces and total(registry.workspace_for("a")) == 16_000
