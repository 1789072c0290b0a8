"""What many visitors ask for at once is worked out once, and each still gets their own."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import siteline
from siteline.model import MILES
from siteline.runtime.caches import sized_cache
from siteline.scenarios import all_shown_in, examples, layer_of, saved_file
from siteline_ui.map.content import plan_content
from siteline_ui.store import database, projects
from tests.helpers import planar


def test_a_thread_waits_for_a_result_that_another_is_making():
    asked, others = [], []

    @sized_cache(1)
    def made(name):
        asked.append(name)
        if len(asked) == 1:
            others.append(pool.submit(made, name))
            wait(others, 0.1)  # only one that does not wait can end meanwhile
        return object()

    with ThreadPoolExecutor(1) as pool:
        assert made("streets") is others[0].result(60) and asked == ["streets"]


def test_a_failure_is_not_kept_and_holds_up_nobody():
    divisors = [0, 2]
    half = sized_cache(1)(lambda number: number / divisors.pop(0))
    with pytest.raises(ZeroDivisionError):
        half(4)
    assert half(4) == 2


def test_visitors_who_open_an_example_at_once_get_the_same_one(monkeypatch):
    monkeypatch.setattr(examples, "_read_example", examples.cache(examples._read_example.__wrapped__))
    with ThreadPoolExecutor(4) as pool:
        assert len(set(map(id, list(pool.map(examples.load_example, ["isfahan-22"] * 4))))) == 1


def test_the_maps_of_a_whole_class_are_kept_through_their_guarantees_but_not_across_units():
    scenario = siteline.example("isfahan-22")
    plan = siteline.solve(scenario, 2, solver="kmeans")
    plans = [replace(plan, seconds=float(visitor)) for visitor in range(30)]
    drawn = [plan_content(scenario, own) for own in plans]
    assert len({own["id"] for own in drawn}) == 30
    assert plan_content(scenario, replace(plans[0], lower_bound=1.0, bound="Within 1%.")) is drawn[0]
    assert plan_content(scenario, all_shown_in(plans[0], MILES))["unitSize"] == pytest.approx(1.609344)


@pytest.mark.parametrize(("damage", "encodings"), [("data", 0), ("x'00'", 1)])
def test_a_layer_that_another_project_has_stored_is_copied_unless_it_is_damaged(monkeypatch, damage, encodings):
    scenario, encoded = planar(np.random.default_rng(encodings).random((2_000, 2))), []
    demand, stored_layer = layer_of(scenario, "demand"), saved_file.stored_layer

    def save(token):
        space = projects.restored(f"{token} {damage}")
        space.change(scenario)
        projects.save_if_changed(space)
        return space

    first = save("first")
    with closing(sqlite3.connect(database.store_path())) as opened, opened:
        opened.execute(f"UPDATE parts SET data = {damage} WHERE project = ?", (first.project,))
    monkeypatch.setattr(saved_file, "stored_layer", lambda layer: encoded.append(layer) or stored_layer(layer))
    save("second")
    projects.delete_project(first, first.project)
    assert encoded.count(demand) == encodings
    assert layer_of(projects.restored(f"second {damage}").scenario, "demand").is_like(demand)
