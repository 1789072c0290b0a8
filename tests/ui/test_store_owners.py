"""The store's versions, and what belongs to an owner: preferences, visits, and handing all over to another."""

import shutil
import sqlite3
import time
import weakref
from contextlib import closing

import numpy as np
import pytest

from siteline.scenarios.scenario import layer_of
from siteline_ui import registry
from siteline_ui.keeping import keep
from siteline_ui.server.presence import page_open
from siteline_ui.store import database, owners, projects, schema
from siteline_ui.store.database import StoreError
from tests.helpers import ROOT, planar

DAY = 86_400
FIRST, SECOND, THIRD = "a" * 48, "b" * 48, "c" * 48  # the visitors in the samples


@pytest.fixture(autouse=True)
def _new_home(monkeypatch, tmp_path):
    monkeypatch.setenv("SITELINE_HOME", str(tmp_path))
    monkeypatch.setattr(registry, "_spaces", {})
    monkeypatch.setattr(registry, "_living", weakref.WeakValueDictionary())


def use_sample(version):
    shutil.copy(ROOT / "tests" / "samples" / f"store-{version}.db", database.store_path())


def run_sql(statement):
    with closing(sqlite3.connect(database.store_path())) as opened, opened:
        return opened.execute(statement).fetchall()


def with_project(token, name, points=500):
    space = registry.workspace_for(token)
    projects.start_new_project(space)
    space.change(planar(np.random.default_rng(0).random((points, 2))))
    projects.rename_project(space, space.project, name)
    return space


def names(token):
    return sorted(one.name for one in database.listed(database.owner_of(token)))


@pytest.mark.parametrize("version", range(1, schema.VERSION + 1))
def test_a_store_of_each_version_opens_whole_and_takes_changes(version):
    use_sample(version)
    space = projects.restored(FIRST)
    assert (space.project_name, space.request.k, [case.name for case in space.kept]) == ("Clinics", 2, ["Two sites"])
    assert len(space.fresh_plan.facilities) == 2
    projects.open_stored(space, database.listed(space.owner)[1].id)
    space.ask(k=7)
    projects.save_if_changed(space)
    again = projects.restored(FIRST)
    assert again.request.k == 7 and layer_of(again.scenario, "demand").numbers("weight").sum() == 400
    assert len(names(FIRST)) == 2 and len(layer_of(projects.restored(SECOND).scenario, "demand")) == 3


def test_the_preferences_links_and_copies_of_version_2_come_back():
    use_sample(2)
    assert projects.restored(FIRST).preferences == {"miles": True, "author": "Planning Office"}
    newcomer, recipient = projects.restored("new"), projects.restored(THIRD)
    for space in (newcomer, recipient):
        projects.open_shared(space, "7abc58ed749d83311a1b210fdc4e76d8")
        assert len(layer_of(space.scenario, "demand")) == 200
    assert names("new") == names(THIRD) == ["the demand table (copy)"]


def test_a_migrated_store_loses_nothing_on_its_first_day():
    use_sample(1)  # whose projects were last changed years ago
    owners.delete_absent(1)
    assert len(names(FIRST)) == 2 and len(names(SECOND)) == 1


def test_a_migration_that_fails_leaves_the_old_store(monkeypatch):
    use_sample(1)
    before = database.store_path().read_bytes()
    monkeypatch.setattr(schema, "_STEPS", (*schema._STEPS[:-1], (*schema._STEPS[-1], "no statement")))
    assert projects.restored(FIRST).store_fault and database.store_path().read_bytes() == before


def test_a_newer_store_is_refused_by_name_and_left_as_it_is():
    use_sample(1)
    run_sql("PRAGMA user_version = 9")
    before = database.store_path().read_bytes()
    space = with_project(FIRST, "New")
    with pytest.raises(StoreError):
        owners.delete_absent(0)
    assert "projects.db is at version 9" in space.store_fault and database.store_path().read_bytes() == before


def test_preferences_come_back_to_their_owner_and_make_no_project():
    here, elsewhere = projects.restored("a"), projects.restored("a")
    here.set_preference("miles", True)
    elsewhere.set_preference("author", "Planning Office")
    for space in (here, elsewhere):
        projects.save_if_changed(space)
    assert projects.restored("a").preferences == {"miles": True, "author": "Planning Office"}
    assert projects.restored("b").preference("miles", False) is False and not names("a")


def test_any_visit_keeps_all_of_a_visitors_projects(monkeypatch):
    for token, name in (("regular", "Never opened again"), ("regular", "Only looked at"), ("gone", "Left")):
        space = with_project(token, name)
    space.set_preference("author", "Planning Office")
    projects.save_if_changed(space)
    start = time.time()
    for day in range(7, 43, 7):
        monkeypatch.setattr(time, "time", lambda day=day: start + day * DAY)
        owners.delete_absent(30)
        registry.workspace_for("regular")
        assert len(names("regular")) == 2 and bool(names("gone")) == (day < 30)
    assert not projects.restored("gone").preferences and run_sql("SELECT count(*) FROM parts") == [(2,)]


def test_a_page_that_stays_open_is_a_visit(monkeypatch):
    with_project("left open", "Clinics")
    monkeypatch.setenv("SITELINE_KEEP_DAYS", "30")
    start = time.time()

    def kept_on(day):
        monkeypatch.setattr(time, "time", lambda: start + day * DAY)
        registry.delete_expired()
        return bool(names("left open"))

    with page_open("left open"):
        assert kept_on(40)
    assert kept_on(69) and not kept_on(71)


def test_a_change_to_work_that_the_registry_has_forgotten_is_saved():
    space = with_project(FIRST, "Clinics")
    registry._spaces.clear()
    space.ask(k=7)
    registry.save_all()
    assert projects.restored(FIRST).request.k == 7


def test_work_that_cannot_be_saved_is_not_left_behind_in_silence(monkeypatch):
    monkeypatch.setattr(database, "MOST_BYTES", 100)
    space = with_project(FIRST, "Too large to save")
    keep(space, "Mine")
    own = space.scenario
    with pytest.raises(StoreError, match="not saved, so it stays open"):
        projects.start_new_project(space)
    assert space.scenario is own and len(space.kept) == 1
    with projects.replacing_work(space):
        space.open_example("isfahan-22")
    assert "could not be saved. Press Undo" in space.notice
    space.undo()
    assert space.scenario is own


def test_taking_over_keeps_both_sides_work_whatever_the_quota(monkeypatch):
    browser, person = with_project("browser", "Clinics"), with_project("person", "Clinics")
    browser.set_preference("miles", True)
    browser.set_preference("author", "Browser")
    person.set_preference("author", "Person")
    open_before = person.project
    monkeypatch.setattr(database, "MOST_BYTES", 100)
    assert "would take over" in with_project("browser", "Too large to save", 900).store_fault

    assert registry.take_over("person", earlier="browser") == 2
    assert names("person") == ["Clinics", "Clinics", "Too large to save"] and person.project == open_before
    assert person.preferences == projects.restored("person").preferences == {"miles": True, "author": "Person"}
    projects.save_if_changed(browser, at_once=True)
    assert not names("browser") and browser.shows_an_example and not projects.restored("browser").preferences

    person.change(planar(np.random.default_rng(1).random((400, 2))))  # smaller than it was
    projects.save_if_changed(person)
    assert projects.is_saved(person)
    assert registry.take_over("person", earlier="browser") == registry.take_over("person", earlier="person") == 0


def test_someone_with_no_work_gets_the_project_that_they_took_over_opened():
    with_project("browser", "Clinics")
    registry.take_over("person", earlier="browser")
    assert registry.workspace_for("person").project_name == "Clinics"
