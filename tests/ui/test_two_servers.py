"""Two servers on one data folder. Each has its own workspace for a visitor, and neither may overwrite the other's."""

import os
import subprocess
import sys

import numpy as np
import pytest

from siteline.scenarios.scenario import layer_of
from siteline_ui.store import database, projects
from tests.helpers import ROOT, planar

SAVES = 15
OTHER_SERVER = f"""
import sys
import numpy as np
from siteline_ui.store import projects
from tests.helpers import planar
space = projects.restored("a")
print("ready", flush=True)
for step in range(1, {SAVES} + 1):
    space.change(planar(np.random.default_rng(step).random((500, 2)), 100 + step))
    projects.save_if_changed(space, at_once=True)
sys.exit(space.store_fault or 0)
"""


@pytest.fixture
def here(monkeypatch, tmp_path):
    monkeypatch.setenv("SITELINE_HOME", str(tmp_path))
    space = projects.restored("a")
    space.change(planar([(0, 0), (1, 1)]))
    projects.rename_project(space, space.project, "Clinics")
    return space


def stored_weights(space):
    found = {one.name: database.read(space.owner, one.id).project for one in database.listed(space.owner)}
    return {name: layer_of(one.current.scenario, "demand").numbers("weight")[0] for name, one in found.items()}


def test_two_processes_that_save_one_project_at_once_both_keep_their_work(here):
    with subprocess.Popen(
        [sys.executable, "-c", OTHER_SERVER], stdout=subprocess.PIPE, cwd=ROOT, env=os.environ
    ) as other:
        assert other.stdout.readline().strip() == b"ready"
        for step in range(1, SAVES + 1):
            here.change(planar(np.random.default_rng(step).random((500, 2)), step))
            projects.save_if_changed(here, at_once=True)
    assert other.returncode == 0 and not here.store_fault
    weights = stored_weights(here)
    assert weights.keys() == {"Clinics", "Clinics (second version)"}
    assert weights.pop(here.project_name) == SAVES and list(weights.values()) == [100 + SAVES]


def test_a_page_takes_in_what_the_other_server_saved_and_goes_on_from_there(here):
    there = projects.restored("a")
    projects.open_stored(there, there.project)
    assert not projects.follow_store(here)  # looking changes nothing
    there.change(planar([(0, 0)], 7))
    projects.save_if_changed(there)
    assert projects.follow_store(here) and "another Siteline server" in here.notice
    here.ask(k=1)
    projects.save_if_changed(here)
    assert stored_weights(here) == {"Clinics": 7}


def test_a_change_on_a_page_that_is_behind_is_kept_beside_the_other_and_said(here):
    there = projects.restored("a")
    there.change(planar([(0, 0)], 7))
    projects.save_if_changed(there)
    here.change(planar([(0, 0)], 8))
    projects.follow_store(here)
    assert stored_weights(here) == {"Clinics": 7, "Clinics (second version)": 8} and "Both versions" in here.notice


def test_a_project_that_is_deleted_elsewhere_stays_open_and_comes_back_only_if_changed(here):
    projects.delete_project(projects.restored("a"), here.project)
    projects.follow_store(here)
    projects.save_if_changed(here)
    assert "deleted elsewhere" in here.notice and not stored_weights(here)
    here.ask(k=1)
    projects.save_if_changed(here)
    assert stored_weights(here) == {"Clinics": 1}
