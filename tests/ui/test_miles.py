"""The dashboard's switch between km and miles, on every page."""

import json
from base64 import b64decode
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from siteline import Scenario
from siteline.lessons import survival
from siteline.model import KM, MILES, Request, units_of
from siteline.planning import TypedUnit
from siteline.scenarios import layer_of
from siteline.solvers import SOLVERS
from siteline.studies import risk_example
from siteline_ui import jobs
from siteline_ui.map import widget
from siteline_ui.panels import learn
from siteline_ui.panels.plan import tables
from siteline_ui.store.projects import restored, save_if_changed
from siteline_ui.workspace import View, Workspace
from tests.helpers import ROOT
from tests.in_miles import metric_in, town


def page(path):
    import runpy

    import streamlit as st

    st.session_state["navigated"] = True
    runpy.run_path(path)


class Visit:
    """One page, in process. What it sends to its maps is kept in `maps`."""

    def __init__(self, name, space, maps):
        self.space, self.maps = space, maps
        self.app = AppTest.from_function(page, args=(str(ROOT / "pages" / f"{name}.py"),), default_timeout=120)
        self.app.session_state["workspace"] = space
        self.settle()

    def settle(self):
        """Run the page, and again after each job that it has started."""
        while True:
            self.maps.clear()
            self.app.run()
            assert not self.app.exception
            if not self.space.jobs:
                return self
            assert all(job.finished(120) for job in list(self.space.jobs.values()))

    def press(self, label):
        next(button for button in self.app.button if button.label == label).click()
        return self.settle()

    def box(self, label):
        return next(box for box in (*self.app.text_input, *self.app.number_input) if box.label == label)

    def choose(self, option):
        choices = (*self.app.button_group, *self.app.radio)
        next(own for own in choices if option in own.options).set_value(option)
        return self.settle()

    def words(self):
        """All that the page, its tables, charts and maps say, but for the switch and the word on what stays in km."""
        nodes = [node for node in self.app._tree if not hasattr(node, "children") and getattr(node, "proto", None)]
        said = [str(node.proto).replace("\\\\", "") for node in nodes if node.type != "dataframe"]
        said += [table.value.to_csv() + table.proto.columns for table in self.app.dataframe]
        maps = [text for content in self.maps for text in texts_in(content)]
        return "\n".join(text for text in said + maps if "Units of length" not in text and "stay in km" not in text)

    def tables(self):
        return [table.value for table in self.app.dataframe]

    def charts(self):
        return [json.loads(chart.proto.spec) for chart in self.app.get("plotly_chart")]


def texts_in(content):
    if isinstance(content, dict | list):
        for item in content.values() if isinstance(content, dict) else content:
            yield from texts_in(item)
    elif isinstance(content, str) and (" " in content or len(content) < 12):  # not packed numbers
        yield content


@pytest.fixture
def visit(monkeypatch):
    maps, call = [], widget._Call
    monkeypatch.setattr(widget, "_Call", lambda content: maps.append(content) or call({}))
    monkeypatch.setattr(widget, "st_folium", lambda *_, **__: None)
    monkeypatch.setattr(jobs, "_soon", lambda work: None)
    return lambda name, space: Visit(name, space, maps)


@pytest.fixture(scope="module")
def scenario():
    return Scenario(**town(), groups="old")


def in_town(scenario, units=MILES, **asked):
    space = Workspace()
    space.start_afresh(scenario, Request(**{"k": 1, **asked}), View())
    space.show_in(units)
    return space


def check_against_km(seen):
    """No km on the page, and each table's lengths are those of the page in km, converted."""
    assert metric_in(seen.words()) == []
    in_miles = seen.tables()
    seen.choose("km")
    assert metric_in(seen.words())
    for miles, km in zip(in_miles, seen.tables(), strict=True):
        for own, other in zip(miles, km, strict=True):
            if own != other and "%" not in own and pd.api.types.is_numeric_dtype(km[other]):
                size = 0.3048 if "(ft)" in own else 1.609344
                assert miles[own].to_numpy(float) * size == pytest.approx(km[other].to_numpy(float), nan_ok=True), own


@pytest.mark.parametrize(
    ("asked", "views"),
    [
        ({"distance": "streets", "radius": 3.218688, "objective": "cover"}, ["Who gains", "Obstacles"]),
        ({"leeway": 5.0, "price_per_km": 2.0}, ["Leeway"]),
        ({"k": 2, "survive": "facility", "spacing": 1.0}, ["The worst day"]),
        ({"k": None, "mode": "walk", "distance": "streets", "fixed_cost": 100.0}, []),
    ],
)
def test_the_plan_page(visit, scenario, asked, views):
    seen = visit("plan", in_town(scenario, **asked))
    next(button for button in seen.app.sidebar.button if button.proto.type == "primary").click()
    assert seen.settle().space.fresh_plan
    for view in views:
        assert metric_in(seen.words()) == []
        seen.choose(view)
    check_against_km(seen)


@pytest.mark.parametrize(
    ("name", "view", "buttons"),
    [
        ("compare", "Distances", [None]),
        ("compare", "Solvers", [None]),
        ("whatifs", "Scenarios", ["Try one more facility"]),
        ("whatifs", "How many?", [None]),
        ("bridges", None, [None, "Suggest a new bridge"]),
        ("risk", None, [None]),
        ("learn", "The cheapest plan and the safest", []),
    ],
)
def test_the_other_pages(visit, scenario, monkeypatch, name, view, buttons):
    space = in_town(scenario, radius=3.218688)
    # All of this only makes the work small.
    space.risk = replace(risk_example(), cell_size=40.0)
    space.choices |= {solver.title: key == "kmeans" for key, solver in SOLVERS.items()}
    space.choices |= {"Seeds for each": 2, "Try up to k": 2, "risk solver": "kmeans"}
    monkeypatch.setattr(survival, "load_example", lambda _: scenario.replace(existing=None))
    monkeypatch.setattr(learn, "_both_plans", cache(survival.cheapest_and_safest))
    seen = visit(name, space)
    assert metric_in((seen.choose(view) if view else seen).words()) == []
    for label in buttons:
        seen.press(label or next(own.label for own in seen.app.sidebar.button if own.proto.type == "primary"))
    solved = {task: result.id for task, result in space.results.items()}
    assert space.error is None and (solved or name == "learn")
    check_against_km(seen)
    assert {task: result.id for task, result in space.results.items()} == solved  # nothing was worked out again


def test_what_is_typed_reads_back_and_the_switch_changes_no_value(visit, scenario):
    seen = visit("plan", space := in_town(scenario, k=0, radius=1.0))
    assert seen.box("Radius (mi)").value == "0.621"
    for typed, kept in (("2", 3.218688), ("2.25mi", 3.621024)):
        seen.box("Radius (mi)").set_value(typed)
        assert seen.settle().box("Radius (mi)").value == typed.removesuffix("mi") and space.request.radius == kept
    seen.box("Price per mi").set_value(3.218688)
    seen.settle().press("Score today's sites")
    request, result = space.request, space.results["plan"]
    assert request.price_per_km == pytest.approx(2) and "the average trip is 2.5 mi" in seen.words()
    assert "the average trip is 4 km" in seen.choose("km").words() and seen.box("Radius (km)").value == "3.621024"
    assert seen.choose("miles").box("Radius (mi)").value == "2.25"
    assert space.request is request and space.results["plan"].id == result.id and space.fresh_plan


def test_a_width_is_typed_in_feet_and_kept_in_metres(scenario):
    space, edit = in_town(scenario), {"edited_rows": {0: {"width": 100}}, "added_rows": [], "deleted_rows": []}
    tables._changed(space, "obstacles", edit, TypedUnit.of("m", MILES))
    assert layer_of(space.scenario, "obstacles").numbers("width").tolist() == [30.48]


def test_a_chart_is_in_miles(visit, scenario):
    seen = visit("whatifs", in_town(scenario)).press("Try one more facility")
    (reach,) = (chart for chart in seen.charts() if chart["layout"]["xaxis"]["title"]["text"] == "Trip (mi)")
    lengths = np.frombuffer(b64decode(reach["data"][0]["x"]["bdata"]))
    assert lengths.max() == pytest.approx(seen.space.results["scenarios"].value[0].plan.max_distance / 1.609344)


def test_two_visitors_share_a_scenario_and_its_cached_notices_but_not_their_units(visit, scenario):
    spaces = [in_town(scenario, units, k=0, distance="streets") for units in (MILES, KM, MILES)]
    first, second, third = (visit("plan", space).press("Score today's sites").words() for space in spaces)
    assert "528 ft in all" in first and "161 m in all" in second and "528 ft in all" in third
    assert " mi," not in second and not metric_in(third)


def test_the_switch_outlives_the_server_and_an_opened_plan_follows_it(visit, scenario):
    space = restored("a" * 48)
    space.start_afresh(scenario, Request(k=0), View())
    visit("plan", space).press("Score today's sites").choose("miles")
    save_if_changed(space)
    again = restored("a" * 48)
    again.collect()
    assert again is not space and again.units is MILES is units_of(again.fresh_plan)
    assert restored("b" * 48).units is KM
