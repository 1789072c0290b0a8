"""Plans for a bad day: a case worked by hand, the bounds against trying everything, and what is refused."""

import threading
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import shapely

import siteline
from siteline.lessons import cheapest_and_safest
from siteline.reports import headline, insurance
from siteline.scenarios import layer_of, prepare
from siteline.solvers.survival import days, search
from siteline.solvers.survival.local_search import Best
from siteline.studies import with_bridge_toggled
from tests.helpers import by_matrix, command, command_json, moats, on_earth, planar, points, shapes, sites_of
from tests.networks.test_ferries import island

RIVER = shapely.box(49, -200, 51, 300)


def with_bridges(scenario, *heights):
    lines = [shapely.LineString([(48, y), (52, y)]) for y in heights]
    return scenario.replace(bridges=shapes(*lines, name=[f"At {y}" for y in heights], width=0.01))


def town(seed=0, count=40, offered=13):
    xy = np.random.default_rng(seed).uniform(0, 96, (count + offered, 2))
    xy[:, 0] += 4 * (xy[:, 0] > 48)
    weights = np.random.default_rng(seed).integers(1, 9, count)
    candidates = points(xy[count:]).drop(columns="weight") if offered else None
    return with_bridges(planar(xy[:count], weights, [RIVER], candidates=candidates), 10, 50, 90)


@pytest.fixture(scope="module")
def two_banks():
    """30 people at x = 40 and 10 at x = 60, in line with a bridge. The only other is 30 further on."""
    sites = pd.DataFrame({"name": ["West", "East"], "x": [40, 60], "y": 0})
    return with_bridges(planar([(40, 0), (60, 0)], [30, 10], [RIVER], candidates=sites), 0, 30)


def test_a_blocked_bridge_worked_by_hand(two_banks):
    plan = siteline.solve(two_banks, 1, survive="bridge")
    assert (plan.facilities[0].name, plan.objective_value) == ("West", pytest.approx(10 * 20))
    assert (plan.worst_case.name, plan.worst_case.unserved_weight) == ("At 0", 0)
    assert plan.worst_case.objective_value == pytest.approx(10 * (2 + 2 * np.hypot(9, 30)), rel=1e-3)
    assert plan.bound == "Proved best among these 2 candidate sites, by its worst day."
    assert siteline.solve(two_banks, 1).worst_case is None


def test_a_lost_facility_worked_by_hand():
    """The cheapest plan has a site in each town, and on a bad day one town travels 10. Between them it is 4 and 6."""
    scenario = by_matrix([1, 1], [[0, 10, 4, 4], [10, 0, 4, 4]])
    plan = siteline.solve(scenario, 2, survive="facility")
    assert [site.name for site in plan.facilities] == ["site2", "site3"]
    assert (plan.objective_value, plan.worst_case.objective_value) == (8, 8)
    assert (plan.cheapest.ordinary.objective_value, plan.cheapest.worst_case.objective_value) == (0, 10)
    assert "costs 4 units against 0 units on an ordinary day, and saves 20%" in insurance(plan)


def test_an_island_gets_a_spare_wherever_sites_may_stand():
    scenario = planar([(0, 0), (10, 0), (80, 0)], [50, 50, 1], moats(80))
    plan = siteline.solve(scenario.replace(existing=points([(0, 0), (5, 0)])), 2, survive="facility")
    assert plan.worst_case.unserved_weight == 0 < plan.cheapest.worst_case.unserved_weight
    assert sites_of(plan)[2:] == pytest.approx(np.array([(80, 0), (80, 0)]))
    assert "spare_facility" in [notice.code for notice in plan.notices]


def test_a_ferry_is_lost_as_a_bridge_is():
    demand = points(on_earth([(500, 0), (4500, 0), (100, 0)]), [100, 3, 100])
    scenario = island(duration="00:20").scenario(demand=demand, candidates=demand.drop(columns="weight"))
    plan = siteline.solve(scenario, 2, mode="walk", survive="bridge")
    assert (plan.worst_case.unserved_weight, min(site.load for site in plan.facilities)) == (0, 3)
    assert (plan.cheapest.worst_case.name, plan.cheapest.worst_case.unserved_weight) == ("Isle Line", 3)


def best_by_trying_all(scenario, k, survive, value):
    weights, rows = layer_of(scenario, "demand").numbers("weight"), range(len(layer_of(scenario, "bridges")))
    days = [with_bridge_toggled(scenario, [row]) for row in rows] if survive == "bridge" else [scenario]
    problems = [prepare(day, "spd") for day in days]
    tables = [own.distance.matrix(np.vstack([own.candidates, own.existing])) for own in problems]
    count = len(problems[0].candidates)
    plans = np.array([[*new, *range(count, len(tables[0]))] for new in combinations(range(count), k)])
    open_sites = [plans] if survive == "bridge" else [np.delete(plans, out, axis=1) for out in range(plans.shape[1])]
    return np.max([value(table[own].min(axis=1), weights) for table in tables for own in open_sites], axis=0).min()


@pytest.mark.parametrize("survive", ["bridge", "facility"])
@pytest.mark.parametrize(
    ("asked", "value"),
    [
        ({}, lambda trips, weights: trips @ weights),
        ({"objective": "cover", "radius": 30}, lambda trips, weights: (trips > 30) @ weights),
        ({"objective": "center"}, lambda trips, weights: trips.max(axis=1)),
    ],
)
def test_the_proof_finds_the_best_plan_unaided_and_a_cut_one_gives_a_true_bound(monkeypatch, survive, asked, value):
    scenario = town().replace(existing=points([(20, 20)]) if asked.get("radius") else None)
    best = best_by_trying_all(scenario, 4, survive, value)
    poor = np.arange(4)  # a good start would hide a bound that is too high
    monkeypatch.setattr(search, "improve", lambda table, start, run, **_: Best(poor, table.standing(poor)))
    plan = siteline.solve(scenario, 4, survive=survive, solver="exact", **asked)
    assert (plan.stop_reason, plan.worst_case.objective_value) == ("proved", pytest.approx(best))
    monkeypatch.setattr(search, "_BOUND_WORK", 1)
    assert 0 < siteline.solve(scenario, 4, survive=survive, **asked).lower_bound <= best * (1 + 1e-9)


@pytest.mark.parametrize("survive", ["bridge", "facility"])
def test_free_sites_beat_those_on_the_demand(survive):
    scenario = town(1, 15, 0)
    free, fixed = (siteline.solve(scenario, 2, survive=survive, solver=solver) for solver in ("auto", "exact"))
    assert free.worst_case.objective_value < fixed.worst_case.objective_value
    assert free.lower_bound is None  # the usual guarantee is about the ordinary day


def test_ways_round_found_on_a_part_of_the_map_give_the_same_days(monkeypatch):
    whole = siteline.solve(town(), 1, survive="bridge")
    monkeypatch.setattr(days, "_FEW_CROSSINGS", 0)
    monkeypatch.setattr(days, "without_crossing", None)
    local = siteline.solve(town(), 1, survive="bridge")
    assert local.worst_case.name == whole.worst_case.name
    assert local.worst_case.objective_value == pytest.approx(whole.worst_case.objective_value)
    assert local.worst_case.objective_value > local.objective_value


def test_aggregated_demand_keeps_whom_a_bridge_would_cut_off(monkeypatch):
    monkeypatch.setattr(search, "_CELLS", 1)
    monkeypatch.setattr(search, "_FEWEST_POINTS", 2)
    xy = [(x, y) for x in (0, 20, 40) for y in (0, 20, 40)]
    moat = shapely.box(44, 36, 54, 44) - shapely.box(46, 38, 52, 42)
    scenario = planar(
        [*xy, (48, 40)],
        [*[100] * 9, 1],
        [moat],
        candidates=points([(10, 20), (30, 20), (49, 40)]).drop(columns="weight"),
    ).replace(bridges=shapes(shapely.LineString([(43, 40), (47, 40)]), width=[0.5]))
    plan = siteline.solve(scenario, 2, survive="bridge")
    assert (plan.worst_case.unserved_weight, plan.cheapest.worst_case.unserved_weight) == (0, 1)
    assert "keeps 1 more" in insurance(plan)


def test_a_stopped_plan_has_its_worst_day_and_claims_no_proof():
    cancel, frames = threading.Event(), []

    def stop(frame):
        frames.append(frame)
        cancel.set()

    plan = siteline.solve(town(), 4, survive="facility", cancel=cancel, on_frame=stop)
    assert plan.stop_reason == "cancelled" and len(frames) == len(plan.frames)
    assert plan.worst_case.objective_value > plan.objective_value
    assert "stopped before" in insurance(plan)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"capacity": 500}, "capacities"),
        ({"leeway": 1}, "leeway"),
        ({"solver": "kmeans"}, "cannot honour planning for a bad day"),
        ({"objective": "fewest", "radius": 90, "k": None}, "'fewest'"),
        ({"fixed_cost": 9, "k": None}, "Give k"),
        ({"distance": "euclidean"}, "ignores bridges"),
        ({"survive": "facility"}, "one facility"),
        ({"survive": "flood"}, "bridge, facility"),
    ],
)
def test_what_it_does_not_go_with_is_refused_by_name(two_banks, asked, words):
    with pytest.raises(siteline.InputError, match=words):
        siteline.solve(two_banks, **{"k": 1, "survive": "bridge"} | asked)


def test_a_bridge_must_be_there_to_lose(two_banks):
    for scenario, words in ((two_banks.replace(bridges=None), "no open bridge"), (by_matrix([1], [[1]]), "matrix")):
        with pytest.raises(siteline.InputError, match=words):
            siteline.solve(scenario, 1, survive="bridge")


@pytest.mark.parametrize("survive", ["bridge", "facility"])
def test_the_worst_day_is_in_every_output(capsys, tmp_path, survive):
    scenario = town(count=12, offered=0).replace(existing=points([(20, 20)]))
    scenario = scenario.replace(candidates=points([(40, 60), (30, 80)]).drop(columns="weight"))
    plan = siteline.solve(scenario, 1, survive=survive)
    for ending in ("siteline", "csv", "html", "xlsx", "geojson"):
        siteline.export(scenario, plan, tmp_path / f"plan.{ending}")
    worst, rows = plan.worst_case, pd.read_csv(tmp_path / "plan.csv")
    assert rows.worst_day_distance @ rows.demand_weight == pytest.approx(worst.objective_value)
    assert worst.name in headline(plan) and "Map of the worst day" in (tmp_path / "plan.html").read_text("utf-8")
    assert worst.name in pd.read_excel(tmp_path / "plan.xlsx", "Worst day", engine="calamine").name.tolist()

    saved = ("--scenario", tmp_path / "plan.siteline")
    scored = command_json(capsys, "score", *saved)["worst_case"]
    assert (scored["name"], scored["objective_value"]) == (worst.name, pytest.approx(worst.objective_value))
    assert insurance(plan) in command(capsys, "solve", *saved)[1]
    swept = siteline.sweep(scenario, k=[1], survive=survive, workers=1)
    assert (swept.worst_case[0], swept.worst_objective_value[0]) == (worst.name, pytest.approx(worst.objective_value))


def test_in_the_lesson_the_cheapest_plan_is_not_the_safest():
    _, cheapest, safest = cheapest_and_safest("bridge", 2)
    assert cheapest.objective_value < safest.objective_value
    assert safest.worst_case.objective_value < cheapest.worst_case.objective_value
