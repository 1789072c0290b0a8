"""A target, a budget and a spacing: cases worked by hand, what they refuse, and their way into every output."""

import threading
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist, pdist

import siteline
from siteline.api.arguments import question_of
from siteline.planning.evaluation import evaluate_sites
from siteline.reports import curve_section, headline
from siteline.solvers import first_places
from siteline.solvers.constrained import enumeration
from siteline.studies.counts import plans_by_count
from tests.helpers import by_matrix, command, command_json, planar, points, sites_of

VILLAGES, PEOPLE = [(0, 0), (10, 0), (20, 0), (30, 0)], [40, 30, 20, 10]
COVER = {"objective": "cover", "radius": 1}


def villages(costs=(6, 3, 3, 1), **layers):
    """A candidate in each of four villages along a road."""
    offered = points(VILLAGES, name=list("ABCD"), fixed_cost=costs).drop(columns="weight")
    return planar(VILLAGES, PEOPLE, **{"candidates": offered} | layers)


def town(count=120, offered=22, **layers):
    random = np.random.default_rng(1)
    sites = points(random.uniform(0, 100, (offered, 2)), fixed_cost=random.integers(5, 16, offered)).drop(
        columns="weight"
    )
    return planar(
        random.uniform(0, 100, (count, 2)), random.integers(1, 50, count), **{"candidates": sites} | layers
    ), sites


def names(plan):
    return "".join(sorted(site.name for site in plan.facilities if not site.existing))


def test_a_target_takes_the_fewest_and_shows_the_way_there():
    plan = siteline.solve(villages(), target=75, **COVER)
    assert (names(plan), plan.stop_reason) == ("ABC", "proved")
    assert [(step.facilities, round(step.percent)) for step in plan.curve] == [(1, 40), (2, 70), (3, 90)]
    assert headline(plan).startswith("Open 3 facilities (the busiest at A), which meets the target of 75%: ")
    assert "no fewer facilities reach the target" in plan.bound
    assert names(siteline.solve(villages(), target=70, **COVER)) == "AB"


def test_a_target_that_is_met_today_builds_nothing():
    plan = siteline.solve(villages(existing=points([(0, 0)])), target=40, **COVER)
    assert [site.existing for site in plan.facilities] == [True]


@pytest.mark.parametrize(
    ("asked", "most"),
    [
        ({"objective": "backup", "busy": 0.5}, 50),
        ({"spacing": 15}, 60),
        ({"budget": 7}, 60),
        ({"capacity": 20, "split": True}, 70),
    ],
)
def test_a_target_out_of_reach_says_what_can_be_reached(asked, most):
    with pytest.raises(siteline.InputError, match=f"out of reach.* {most}% of all") as refusal:
        siteline.solve(villages(), target=95, **COVER | asked)
    assert refusal.value.notices[0].remedies[0].value == most
    assert siteline.solve(villages(), target=most, **COVER | asked).curve[-1].percent == pytest.approx(most)


def test_facilities_that_may_be_busy_never_reach_everyone():
    with pytest.raises(siteline.InputError, match="All may be busy"):
        siteline.solve(planar(VILLAGES), target=100, objective="backup", radius=50, busy=1e-4)


def test_a_spacing_that_leaves_a_facility_idle_is_warned_of():
    plan = siteline.solve(planar([(0, 0), (4, 0)]), 2, spacing=10)
    assert [notice.code for notice in plan.notices] == ["idle_facilities"]


def test_many_facilities_are_found_without_trying_every_number():
    row = [(10 * at, 0) for at in range(50)]
    plan = siteline.solve(planar(row, candidates=points(row)), target=81, **COVER)
    assert (len(plan.facilities), plan.stop_reason) == (41, "proved")
    assert [step.facilities for step in plan.curve][-2:] == [40, 41] and len(plan.curve) < 25


def test_a_search_that_is_stopped_short_of_its_target_does_not_claim_it():
    stop = threading.Event()
    plan = siteline.solve(
        villages(), target=95, **COVER, cancel=stop, progress=lambda text: "Trying 2" in text and stop.set()
    )
    assert (plan.stop_reason, plan.lower_bound, plan.notices[-1].code) == ("cancelled", None, "target_missed")
    assert "meets the target" not in headline(plan)


def test_a_budget_buys_the_best_set_and_says_what_more_would_buy():
    plan = siteline.solve(villages(), budget=8, **COVER)
    assert (names(plan), plan.fixed_cost, plan.covered_weight) == (
        "BCD",
        7,
        60,
    )  # the largest village and D have only 50
    assert [(step.budget, round(step.percent)) for step in plan.curve] == [(8, 60), (8.8, 60), (10, 80)]
    assert curve_section(plan).sentence.startswith("Spending 10 (2 over the budget) on 3 new facilities would bring 20")
    assert names(siteline.solve(villages(), 1, budget=8, **COVER)) == "A"


def test_under_a_budget_costs_are_no_part_of_the_objective():
    plan = siteline.solve(villages(np.array([6, 3, 3, 1]) * 1e6), budget=1e7, price_per_km=3)
    assert (names(plan), plan.objective_value, plan.total_cost) == ("ABD", 200, 1e7 + 600)


def test_a_budget_anywhere_is_a_number_of_sites_and_none_is_idle():
    anywhere = planar(VILLAGES, PEOPLE, existing=points([(0, 0)]))
    assert [len(siteline.solve(anywhere, budget=own, fixed_cost=0.1).facilities) for own in (0.05, 0.2, 0.3, 9)] == [
        1,
        3,
        4,
        4,
    ]


def test_a_spacing_holds_among_new_existing_and_pinned_facilities():
    assert names(siteline.solve(villages(), 2, spacing=10, **COVER)) == "AB"
    assert names(siteline.solve(villages(), 2, spacing=10.1, **COVER)) == "AC"
    assert names(siteline.solve(villages(existing=points([(-5, 0)])), 2, spacing=12, **COVER)) == "BD"
    assert names(siteline.solve(villages(), 2, spacing=12, pin=[(10, 0)], **COVER)) == "BD"


@pytest.mark.parametrize(("objective", "best"), [("median", 6), ("center", 3)])
def test_free_sites_stand_just_the_spacing_apart(objective, best):
    plan = siteline.solve(planar([(0, 0), (20, 0)], [3, 1]), 2, spacing=26, objective=objective)
    assert pdist(sites_of(plan))[0] >= 26
    assert plan.objective_value == pytest.approx(best, rel=0.01)


@pytest.mark.parametrize("objective", ["median", "center", "cover"])
def test_the_search_for_large_cases_finds_and_proves_the_best(objective, monkeypatch):
    monkeypatch.setattr(enumeration, "MOST_TRIED", 0)
    scenario, sites = town()
    plan = siteline.solve(scenario, 4, budget=34, spacing=35, objective=objective, radius=25, solver="exact")
    xy, costs = sites[["x", "y"]].to_numpy(), sites.fixed_cost.to_numpy()
    demand = siteline.layers(scenario, plan)["assignment"]
    trips, weights, values = cdist(xy, demand[["demand_x", "demand_y"]]), demand.demand_weight.to_numpy(), []
    for chosen in (list(own) for count in (2, 3, 4) for own in combinations(range(len(xy)), count)):
        if costs[chosen].sum() <= 34 and pdist(xy[chosen]).min() >= 35:
            own = trips[chosen].min(axis=0)
            values.append({"median": own @ weights, "center": own.max(), "cover": (own > 25) @ weights}[objective])
    assert (plan.objective_value, plan.stop_reason) == (pytest.approx(min(values)), "proved")


@pytest.mark.parametrize("layers", [{}, {"candidates": None}], ids=["candidates", "free"])
def test_the_fewest_reach_all_of_a_large_demand_and_keep_apart(layers, monkeypatch):
    monkeypatch.setattr(first_places, "AGGREGATED", 20)
    monkeypatch.setattr(first_places, "_CELLS", 20)
    plan = siteline.solve(town(offered=80, **layers)[0], objective="fewest", radius=33, spacing=40)
    assert plan.max_distance <= 33 * (1 + 1e-9) and pdist(sites_of(plan)).min() >= 40


@pytest.mark.parametrize("layers", [{}, {"candidates": None}], ids=["candidates", "free"])
def test_a_plan_that_is_stopped_at_once_keeps_its_limits(layers):
    stop, frames = threading.Event(), []
    asked = {"budget": 40, "fixed_cost": 10, "spacing": 45, "cancel": stop}
    plan = siteline.solve(town(**layers)[0], **asked, on_frame=lambda frame: (frames.append(frame), stop.set()))
    assert plan.fixed_cost <= 40 and pdist(sites_of(plan)).min() >= 45
    assert np.array_equal(frames[-1].sites, sites_of(plan)) and not plan.curve


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"target": 50}, r"--target.*'median' does not count"),
        ({"target": 50, "k": 2, **COVER}, "Leave k out"),
        ({"budget": 5, "objective": "fewest", "radius": 10}, r"'fewest'.*--budget"),
        ({"budget": 0.5}, r"cheapest site costs 1\b"),
        ({"budget": 5, "pin": [(0, 0)]}, "pinned sites cost 6"),
        ({"budget": 5, "pin": [(5, 5)]}, "none for the new facilities"),
        ({"budget": 5, "solver": "kmeans"}, r"'kmeans' cannot honour a budget"),
        ({"budget": 5, "leeway": 1}, r"--leeway.*--budget"),
        ({"budget": 5, "k": 2, "capacity": [50, 60]}, r"list of capacities.*--budget"),
        ({"spacing": 15, "k": 3}, "room for only 2 new facilities"),
        ({"spacing": 15, "k": 2, "pin": [(0, 0), (10, 0)]}, "Pinned nearer.*A, B"),
        ({"spacing": 15, "objective": "fewest", "radius": 1}, "No plan can have everyone within 1"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(asked, words):
    with pytest.raises(siteline.InputError, match=words):
        siteline.solve(villages(), **asked)


def test_other_work_honours_or_refuses_them():
    with pytest.raises(siteline.InputError, match=r"none for B\b"):
        siteline.solve(villages((6, None, 3, 1)), budget=5)
    with pytest.raises(siteline.InputError, match=r"--spacing\) needs a map"):
        siteline.solve(by_matrix([1, 1], [[1, 2], [2, 1]]), 2, spacing=1)
    with pytest.raises(siteline.InputError, match=r"moves.*--budget"):
        siteline.moves(villages(existing=points([(5, 0)])), 1, budget=5)
    assert list(plans_by_count(villages(), *question_of(villages(), spacing=15), most=4)) == [1, 2]
    table = siteline.sweep([villages()], budget=[6, 10], workers=1, **COVER)
    assert table[["budget", "fixed_cost", "covered_weight"]].to_numpy().tolist() == [[6, 6, 50], [10, 10, 80]]


def test_sites_that_are_moved_by_hand_are_warned_of_and_not_claimed():
    scenario = planar(VILLAGES, PEOPLE)
    first, second = siteline.solve(scenario, 2, spacing=15).facilities
    moved = [first, replace(second, x=first.x + 1, y=first.y)]
    plan = evaluate_sites(scenario, *question_of(scenario, k=2, spacing=15, budget=1, fixed_cost=1), sites=moved)
    assert {"spacing_broken", "over_budget"} <= {notice.code for notice in plan.notices}
    assert headline(plan).startswith("Open 2 facilities")


def test_the_curve_reaches_the_command_the_files_and_the_report(capsys, tmp_path):
    asked = ["--example", "isfahan-22", "--objective", "cover", "--radius", 1.5, "--target", 40, "--solver", "exact"]
    found = command_json(capsys, "solve", *asked, "--out", saved := tmp_path / "plan.siteline")
    assert found["radius"] == 1.5 and found["curve"][-2]["percent"] < 40 <= found["curve"][-1]["percent"]
    assert "The way to the target" in command(capsys, "solve", "--scenario", saved, "--out", tmp_path / "plan.html")[1]
    assert "The way to the target" in (tmp_path / "plan.html").read_text("utf-8")
    assert len(command_json(capsys, "solve", "--scenario", saved, "-k", 1)["facilities"]) == 1
    siteline.export(scenario := villages(), siteline.solve(scenario, budget=8, **COVER), tmp_path / "plan.xlsx")
    assert pd.read_excel(tmp_path / "plan.xlsx", "Curve", engine="calamine").budget.tolist() == [8, 8.8, 10]
