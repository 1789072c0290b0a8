"""Frames as they are made, and plans that are cut short. The clock is driven by the tests."""

import threading

import highspy
import numpy as np
import pandas as pd
import pytest

import siteline
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.frame import order_like
from siteline.model.request import Request
from siteline.scenarios import prepare
from siteline.scenarios.preparing import local_sites
from siteline.solvers import SOLVERS, first_places, first_plan, quick_allocation
from siteline.solvers.discrete.milp import Model
from siteline.solvers.recorder import FrameRecorder
from siteline.studies import COMPARED, compare_distances, cost_of_ignoring


def places(count, seed, **columns):
    x, y = np.random.default_rng(seed).uniform(0, 100, (2, count))
    return pd.DataFrame({"x": x, "y": y, **columns})


def town(points=40, **layers):
    demand = places(points, 1, weight=np.arange(points) % 5 + 1.0)
    return siteline.Scenario(demand, crs="planar", **layers)


OFFERED, EXISTING = {"candidates": places(25, 2)}, {"existing": places(5, 3)}
QUESTIONS = {
    "free": ({}, {"k": 4}),
    "candidates": (OFFERED, {"k": 4}),
    "cover": ({}, {"k": 4, "objective": "cover", "radius": 20}),
    "center": (OFFERED, {"k": 4, "objective": "center"}),
    "fewest": (OFFERED, {"objective": "fewest", "radius": 45}),
    "fixed costs": (OFFERED, {"fixed_cost": 400}),
    "fair": ({}, {"k": 3, "objective": "fair"}),
    "capacities": (OFFERED, {"k": 4, "capacity": 32}),
    "split": ({}, {"k": 3, "capacity": [55, 40, 30], "split": True}),
    "moving": (EXISTING, {"k": 2, "close": 2}),
    "closing": (EXISTING, {"close": 2}),
    "pinned": ({}, {"k": 4, "pin": [(50, 50)]}),
    **{name: (OFFERED, {"k": 3, "solver": name}) for name in SOLVERS if name != "auto"},
}


def sites_of(plan):
    return [[site.x, site.y] for site in plan.facilities]


def contents(frames):
    return [(frame.sites.tolist(), frame.assignment.tolist(), frame.cost, frame.note) for frame in frames]


@pytest.mark.parametrize("name", QUESTIONS)
def test_the_frames_seen_live_are_the_plans_and_watching_changes_nothing(name):
    layers, asked = QUESTIONS[name]
    scenario, events = town(**layers), []
    plan = siteline.solve(scenario, **asked, on_frame=events.append, progress=events.append)
    seen = [event for event in events if not isinstance(event, str)]
    assert contents(seen) == contents(plan.frames) == contents(siteline.solve(scenario, **asked).frames)
    assert events.index(seen[0]) < events.index("Checking the plan.")
    assert seen[-1].sites.tolist() == sites_of(plan) and seen[-1].assignment.tolist() == plan.assignment.tolist()
    assert seen[-1].cost == pytest.approx(plan.cost)
    assert [frame.seconds for frame in seen] == sorted(frame.seconds for frame in seen)


def test_each_centre_keeps_its_number_and_each_frame_has_its_own_cost():
    plan, demand = siteline.solve(town(), 6), places(40, 1).to_numpy()
    assert len(plan.frames) >= 4
    for before, frame in zip(plan.frames, plan.frames[1:], strict=False):
        assert order_like(frame.sites, before.sites, 0).tolist() == list(range(6))
        trips = np.hypot(*(demand - frame.sites[frame.assignment]).T)
        assert frame.cost == pytest.approx(trips @ (np.arange(40) % 5 + 1))


def test_a_live_frame_has_a_place_for_each_row_of_the_file():
    demand, seen = places(12, 1, weight=1.0), []
    demand.loc[3, "x"] = np.nan
    plan = siteline.solve(siteline.Scenario(demand, crs="planar"), 2, on_frame=seen.append)
    assert plan.left_out == (3,) and contents(seen) == contents(plan.frames) and seen[0].assignment[3] == -1


@pytest.mark.parametrize("error", [InputError("mine"), StopIteration(), KeyError("mine")])
def test_an_exception_in_the_watcher_comes_out_as_it_is(error):
    """Trying a way to close passes over an `InputError` of its own."""
    errors = [error]

    def watch(frame):
        if errors:
            raise errors.pop()

    with pytest.raises(type(error)) as caught:
        siteline.solve(town(**EXISTING), 1, close=1, on_frame=watch)
    assert caught.value is error


def test_a_long_run_has_all_its_first_frames_and_few_more():
    seen = []
    recorder = FrameRecorder(prepare(town(), "euclidean"), Control().showing(seen.append))
    for step in range(10_000):
        recorder.record(np.zeros((1, 2)), np.zeros(40), step, "")
    assert [frame.cost for frame in seen[:60]] == list(range(60)) and len(seen) < 200 and seen[-1].cost > 9_000


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize(
    "asked",
    [{}, {"capacity": 130}, {"objective": "fair"}, {"objective": "center"}, {"objective": "cover", "radius": 15}],
    ids=str,
)
@pytest.mark.parametrize("layers", [{}, {"candidates": places(200, 2)}], ids=["free", "candidates"])
def test_with_no_time_at_all_there_is_still_a_fair_plan(layers, asked, large, monkeypatch):
    corner = pd.DataFrame({"x": np.arange(8.0), "y": 0.0})
    scenario = town(300, starts=corner, **layers)
    monkeypatch.setattr(Control, "seconds", 2.0)
    if large:
        monkeypatch.setattr(first_places, "AGGREGATED", 100)
        monkeypatch.setattr(first_places, "_CELLS", 100)
    plan = siteline.solve(scenario, 8, time_limit=1, **asked)
    # Eight equal squares of this town have an average trip of 13.5. From the corner it is over 45.
    assert plan.stop_reason == "time_limit" and plan.mean_distance < 18 and plan.lower_bound is None


@pytest.mark.parametrize("stop_at", ["Solving.", "Measuring", "One facility fewer"])
@pytest.mark.parametrize("layers", [EXISTING, {"candidates": places(400, 2)}], ids=["free", "candidates"])
def test_the_fewest_facilities_reach_everyone_whenever_it_is_stopped(layers, stop_at, monkeypatch):
    monkeypatch.setattr(first_plan, "_FIRST_BATCH", 0)
    monkeypatch.setattr(first_places, "AGGREGATED", 100)
    monkeypatch.setattr(first_places, "_CELLS", 100)
    cancel = threading.Event()
    plan = siteline.solve(
        town(300, **layers),
        objective="fewest",
        radius=15,
        cancel=cancel,
        progress=lambda text: stop_at in text and cancel.set(),
    )
    # The full search opens about 20.
    assert plan.stop_reason == "cancelled" and plan.max_distance <= 15 * (1 + 1e-9) and len(plan.facilities) < 45


@pytest.mark.parametrize("radius", [None, 30])
@pytest.mark.parametrize("layers", [EXISTING, {"candidates": places(400, 2)}], ids=["free", "candidates"])
def test_stopped_at_once_the_fewest_facilities_have_room_for_their_nearest(layers, radius):
    scenario, cancel = town(300, **layers), threading.Event()
    plan = siteline.solve(
        scenario,
        objective="fewest",
        radius=radius,
        capacity=100,
        cancel=cancel,
        progress=lambda text: text == "Solving." and cancel.set(),
    )
    problem = prepare(scenario, "euclidean")
    nearest = problem.distance.nearest(local_sites(problem, plan))[0]
    assert plan.stop_reason == "cancelled" and plan.max_distance <= (radius or np.inf) and not plan.unserved_weight
    assert np.bincount(nearest, problem.weights).max() <= 100
    assert len(plan.facilities) < 3 * problem.weights.sum() / 100


@pytest.mark.parametrize("asked", [{}, {"split": True}, {"objective": "center"}], ids=str)
def test_out_of_time_very_many_points_go_in_groups_and_still_fit(asked, monkeypatch):
    scenario = town(600)
    capacity = prepare(scenario, "euclidean").weights.sum() / 4 * 1.02
    monkeypatch.setattr(Control, "seconds", 2.0)
    one_by_one = siteline.solve(scenario, 4, capacity=capacity, time_limit=1, **asked)
    monkeypatch.setattr(quick_allocation, "_MANY_POINTS", 0)
    monkeypatch.setattr(quick_allocation, "_GROUPS", 150)
    plan = siteline.solve(scenario, 4, capacity=capacity, time_limit=1, **asked)
    assert max(site.load for site in plan.facilities) <= capacity and not plan.unserved_weight
    assert not np.array_equal(plan.assignment, one_by_one.assignment) and plan.cost < 1.05 * one_by_one.cost


def test_with_no_time_cover_looks_beyond_the_few_candidates_that_were_measured(monkeypatch):
    scenario, asked = town(300, candidates=places(400, 2)), {"objective": "cover", "radius": 12}
    best = siteline.solve(scenario, 20, **asked)
    monkeypatch.setattr(first_plan, "_FIRST_BATCH", 0)
    monkeypatch.setattr(Control, "seconds", 2.0)
    assert siteline.solve(scenario, 20, time_limit=1, **asked).objective_value < 2 * best.objective_value


def test_a_stopped_plan_has_its_largest_capacity_where_most_people_are(monkeypatch):
    demand = pd.DataFrame({"x": [0, 1, 2, 3, 100], "y": 0, "weight": [1, 1, 1, 1, 0.5]})
    monkeypatch.setattr(Control, "seconds", 2.0)
    for capacity in ([2, 3], [3, 2]):
        plan = siteline.solve(siteline.Scenario(demand, crs="planar"), capacity=capacity, time_limit=1)
        assert {site.capacity: site.x > 50 for site in plan.facilities} == {2: True, 3: False}


def test_a_stop_does_not_wait_for_highs_and_keeps_what_it_has_found(monkeypatch):
    """HiGHS is held up after its work, as it is inside a long heuristic."""
    control, may_end, run = Control(), threading.Event(), highspy.Highs.run

    def held_up(highs):
        ending = run(highs)
        control.cancel.set()
        may_end.wait(60)
        may_end.set()
        return ending

    monkeypatch.setattr(highspy.Highs, "run", held_up)
    model = Model()
    taken = model.variables([30, 40, 50, 61], whole=True)
    model.require(1, (0, taken, [2, 3, 4, 5]), least=7)
    outcome, has_waited = model.solve(control), may_end.is_set()
    may_end.set()
    assert not has_waited and outcome.values.round().tolist() == [0, 1, 1, 0] and outcome.bound <= 90


@pytest.mark.parametrize("name", ["free", "capacities", "fixed costs", "moving", "genetic"])
def test_stopping_at_any_frame_keeps_a_plan_at_least_as_good(name):
    layers, asked = QUESTIONS[name]
    scenario = town(**layers)
    for last in (1, 2, 3):
        cancel, seen = threading.Event(), []

        def watch(frame, cancel=cancel, seen=seen, last=last):
            seen.append(frame)
            if len(seen) == last:
                cancel.set()

        plan = siteline.solve(scenario, **asked, cancel=cancel, on_frame=watch)
        assert contents(seen) == contents(plan.frames) and plan.unserved_weight == 0
        then = seen[:last][-1]
        assert plan.total_cost <= (then.cost + asked.get("fixed_cost", 0) * len(then.sites)) * (1 + 1e-9)


def test_a_comparison_that_is_stopped_keeps_a_plan_for_each_distance_and_draws_no_conclusion():
    cancel, parts = threading.Event(), []

    def watch(part, frame):
        parts.append(part)
        cancel.set()

    plans = compare_distances(town(), Request(k=3), Control(cancel), watch)
    assert [plan.distance for plan in plans] == list(dict.fromkeys(parts)) == list(COMPARED)
    assert {plan.stop_reason for plan in plans} == {"cancelled"} and "was stopped" in cost_of_ignoring(plans)
