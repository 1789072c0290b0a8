"""Two tabs on one workspace: both changes are kept, or the later is refused and says so."""

from dataclasses import replace
from functools import partial

import pytest

from siteline.files import Upload
from siteline.scenarios.scenario import layer_of
from siteline_ui import registry
from siteline_ui.keeping import keep
from siteline_ui.map.edits import apply_edits
from siteline_ui.panels.plan.tables import with_changes
from siteline_ui.tabs import REFUSAL, Tab
from siteline_ui.uploads import Uploads
from siteline_ui.workspace import View, Workspace, new_request
from tests.helpers import planar, points
from tests.ui.dropping import drop


class Browser:
    def __init__(self):
        self.space, self.tabs = Workspace(), {"left": Tab(), "right": Tab()}
        self.space.start_afresh(planar([(0, 0), (1, 0), (2, 0)], [10, 20, 30]), new_request(k=1), View())
        self.front = None
        for tab in self.tabs.values():
            self.space.tabs.add(tab, lambda: self.front)

    def act(self, tab, action):
        """As a click: the action, and then the page is drawn. Gives the error, and whether it tells of news."""
        self.front, self.space.error = self.tabs[tab], None
        self.space.attempt(partial(action, self.space))
        return self.space.error, self.space.tabs.catch_up()[0]

    @property
    def weights(self):
        return list(layer_of(self.space.scenario, "demand").numbers("weight"))


@pytest.fixture
def browser():
    return Browser()


def on_map(*edits, mount="a"):
    numbered = [{"role": "demand", "number": number} | edit for number, edit in enumerate(edits, 1)]
    return partial(apply_edits, message={"mount": mount, "edits": numbered})


def in_table(space):
    changes = {"edited_rows": {1: {"weight": 99}}, "deleted_rows": [], "added_rows": []}
    space.change(space.scenario.replace(demand=with_changes(layer_of(space.scenario, "demand"), changes, True)))


def look(space):
    pass


DELETE_FIRST = {"kind": "delete", "row": 0}
ADD = {"kind": "add", "shape": {"type": "Point", "coordinates": [5, 5]}, "weight": 40}
ON_THE_SAME_LAYER = [on_map(DELETE_FIRST), in_table, Workspace.undo, partial(keep, name="Mine")]


@pytest.mark.parametrize("action", ON_THE_SAME_LAYER)
def test_a_tab_that_is_behind_does_not_change_what_it_has_not_seen(browser, action):
    browser.act("left", on_map(DELETE_FIRST, mount="b"))
    assert browser.act("right", action)[0] == REFUSAL
    assert browser.weights == [20, 30] and not browser.space.kept


def test_once_a_tab_has_caught_up_it_is_told_once_and_can_go_on(browser):
    assert browser.act("left", on_map(DELETE_FIRST)) == (None, False)
    assert browser.act("right", look) == (None, True)
    assert browser.act("right", in_table) == (None, False) and browser.weights == [20, 99]


def test_changes_to_different_parts_are_both_kept(browser):
    browser.act("left", on_map(DELETE_FIRST))
    assert browser.act("right", lambda space: space.ask(k=2)) == (None, True)
    browser.act("left", lambda space: space.change(space.scenario.replace(existing=points([(9, 9)]))))
    assert browser.act("right", in_table) == (None, True)
    assert (browser.weights, browser.space.request.k) == ([20, 99], 2)
    assert len(layer_of(browser.space.scenario, "existing")) == 1


def test_what_is_drawn_in_a_tab_that_is_behind_is_kept(browser):
    browser.act("left", on_map(DELETE_FIRST, mount="b"))
    assert browser.act("right", on_map(ADD)) == (None, True) and browser.weights == [20, 30, 40]


def test_quick_edits_after_a_refused_one_wait_for_the_map_to_be_drawn_anew(browser):
    browser.act("left", on_map(DELETE_FIRST, mount="b"))
    browser.act("right", on_map(DELETE_FIRST))
    assert browser.act("right", on_map(DELETE_FIRST, DELETE_FIRST))[0] == REFUSAL and browser.weights == [20, 30]
    assert browser.act("right", on_map(DELETE_FIRST | {"number": 3}))[0] is None and browser.weights == [30]


def test_a_choice_made_from_an_old_request_or_scenario_does_not_put_the_rest_back(browser):
    request, scenario = browser.space.request, browser.space.scenario
    browser.act("left", lambda space: space.ask(k=2))
    assert browser.act("right", lambda space: setattr(space, "request", replace(request, seed=5)))[0] == REFUSAL
    browser.act("left", in_table)
    assert browser.act("right", lambda space: space.change(scenario.replace(power=3)))[0] == REFUSAL
    assert (browser.weights, browser.space.request.k) == ([10, 99, 30], 2)


@pytest.mark.parametrize(
    "action", [lambda space: space.ask(seed=5), on_map(ADD), lambda space: space.change_risk(None)]
)
def test_nothing_meant_for_one_project_lands_in_another(browser, action):
    browser.act("left", lambda space: space.open_example("isfahan-22"))
    before = browser.space.scenario, browser.space.request
    assert browser.act("right", action)[0] == REFUSAL and (browser.space.scenario, browser.space.request) == before


def test_files_dropped_in_a_dialog_follow_another_tabs_edit_but_not_into_other_work(browser):
    def dropped(weight):
        browser.front = browser.tabs["right"]  # only the dialog is drawn again, and not the page under it
        drop(uploads, Upload("homes.csv", f"x,y,people\n0,0,{weight}\n1,1,1\n".encode()))

    uploads = Uploads(browser.space)
    browser.act("left", lambda space: space.ask(k=2))
    dropped(7)
    assert (browser.weights, browser.space.request.k) == ([7, 1], 2)
    browser.act("left", lambda space: space.start_afresh(planar([(0, 0)], [5]), new_request(k=1), View()))
    dropped(8)
    assert uploads.is_left_behind and browser.weights == [5]
    browser.act("right", look)
    uploads.settle()
    assert not uploads.is_left_behind and browser.weights == [5]


def test_a_plan_that_a_tab_has_not_seen_is_not_solved_away(browser):
    def solve(space, plan):
        space.start("plan", lambda *_: plan)
        space.jobs["plan"].finished(30)
        space.collect()

    browser.act("left", partial(solve, plan="moved by hand"))
    assert browser.act("right", partial(solve, plan="another"))[0] == REFUSAL
    assert browser.space.results["plan"].value == "moved by hand"


def test_a_fresh_start_over_unseen_changes_says_how_to_get_them_back(browser):
    browser.act("left", in_table)
    browser.act("right", lambda space: space.open_example("isfahan-22"))
    assert "press Undo" in browser.space.notice
    assert browser.act("right", Workspace.undo)[0] is None and browser.weights == [10, 99, 30]


def test_undo_says_when_the_step_was_another_tabs(browser):
    browser.act("left", in_table)
    browser.act("left", Workspace.undo)
    assert browser.space.notice is None
    browser.act("left", in_table)
    browser.act("right", look)
    browser.act("right", Workspace.undo)
    assert "another tab" in browser.space.notice and browser.act("left", look) == (None, True)


def test_an_edit_that_is_sent_again_is_made_once_though_another_map_came_between(browser):
    browser.act("left", on_map(ADD))
    browser.act("right", look)
    browser.act("right", on_map(ADD, mount="b"))
    browser.act("left", on_map(ADD))
    assert browser.weights == [10, 20, 30, 40, 40]


def test_a_new_tab_joins_an_open_one_that_the_registry_has_forgotten(monkeypatch):
    monkeypatch.setattr(registry, "_spaces", {})
    space, tab = registry.workspace_for("left open"), Tab()
    space.tabs.add(tab, lambda: None)
    registry._spaces.clear()
    assert registry.workspace_for("left open") is space
