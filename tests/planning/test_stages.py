"""The order of opening: by hand, against every permutation, and on its way to the user."""

from itertools import permutations

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import siteline
from siteline.files.source import Upload
from siteline.planning.stages import openings, ordering
from siteline.studies.opening import open_project
from tests.helpers import by_matrix, command, command_json, moats, planar, points


def town(count, seed=0, people=60):
    """Every candidate is built, so only the order is open."""
    random = np.random.default_rng(seed)
    xy, sites, weights = (
        random.uniform(0, 9, (people, 2)),
        random.uniform(0, 9, (count, 2)),
        random.integers(1, 9, people),
    )
    candidates = points(sites).drop(columns="weight").assign(name=[f"site{at}" for at in range(count)])
    return planar(xy, weights, candidates=candidates), np.hypot(*(sites[:, None] - xy).transpose(2, 0, 1)), weights


def test_the_best_first_site_need_not_open_first():
    # The middle is best alone, at 20 against 21. But the two ends then leave 0, where it and one end leave 10.
    scenario = by_matrix([1, 1], [[10, 0, 22], [10, 21, 0]])
    table = siteline.stages(scenario, siteline.solve(scenario, 3))
    assert list(table) == ["name", "x", "y", "objective_value", "mean_distance"]
    assert table.name.tolist() == ["site1", "site2", "site0"]
    assert (table.objective_value.tolist(), table.mean_distance.tolist()) == ([21, 0, 0], [10.5, 0, 0])
    assert table.x.isna().all() and table.attrs["proved"] and not table.attrs["notices"]


def test_serving_people_comes_before_short_trips():
    sites = pd.DataFrame({"x": [0, 100], "y": 0, "name": ["Islet", "Town"]})
    scenario = planar([(0, 0), (95, 0), (105, 0)], [2, 5, 5], moats(0), candidates=sites)
    table = siteline.stages(scenario, siteline.solve(scenario, 2))
    assert table.name.tolist() == ["Town", "Islet"]
    assert [stage["unserved_weight"] for stage in table.attrs["stages"]] == [2, 0]
    assert table.attrs["summary"].startswith("Open Town first, then Islet: 2 people must wait")


@pytest.mark.parametrize("seed", range(3))
def test_six_stages_equal_the_best_of_all_orders(seed):
    scenario, trips, weights = town(6, seed)
    best = min((np.minimum.accumulate(trips[list(order)]) @ weights).sum() for order in permutations(range(6)))
    assert siteline.stages(scenario, siteline.solve(scenario, 6)).objective_value.sum() == pytest.approx(best)


@pytest.mark.parametrize("objective", ["median", "center"])
def test_beyond_twelve_the_order_is_good_and_says_that_it_is_not_proved(monkeypatch, objective):
    scenario, _, _ = town(13)
    plan = siteline.solve(scenario, 13, objective=objective)
    good = siteline.stages(scenario, plan)
    assert not good.attrs["proved"] and [own["code"] for own in good.attrs["notices"]] == ["stages_not_proved"]
    assert len(set(good.name)) == 13
    monkeypatch.setattr(ordering, "MOST_EXACT", 13)
    best = siteline.stages(scenario, plan).objective_value.sum()
    assert best * (1 - 1e-9) <= good.objective_value.sum() <= best * 1.02


def test_estimates_by_split_points_lead_to_the_order_for_whole_ones(monkeypatch):
    # Split, the larger site would take 9 people. Whole it takes one point of 5, as the other does at a shorter trip.
    scenario = by_matrix([5, 5], [[3, 1, 9], [3, 2, 9]], capacity=[9, 5, 5])
    plan = siteline.solve(scenario, 3)
    monkeypatch.setattr(openings, "_SEARCHED_PAIRS", 0)
    table = siteline.stages(scenario, plan)
    assert table.name.tolist() == ["site1", "site0", "site2"] and table.objective_value.tolist() == [5, 20, 20]
    assert not table.attrs["proved"]


def test_a_dear_site_waits_unless_its_cost_is_only_held_to_a_budget():
    scenario = by_matrix([9, 1], [[0, 5], [5, 0]], fixed_cost=[100, 1])
    for asked, names in (({"k": 2}, ["site1", "site0"]), ({"budget": 101}, ["site0", "site1"])):
        assert siteline.stages(scenario, siteline.solve(scenario, **asked)).name.tolist() == names


def test_what_has_no_stages_is_refused():
    scenario = planar([(0, 0), (9, 0)], existing=points([(4, 0), (5, 0)]))
    for plan, words in [
        (siteline.solve(scenario, 1, close=1), "--close"),
        (siteline.score(scenario), "no new facility"),
        (2, "A plan is needed"),
    ]:
        with pytest.raises(siteline.InputError, match=words):
            siteline.stages(scenario, plan)


def test_stages_reach_every_file_and_a_saved_plan_is_not_solved_again(capsys, tmp_path):
    scenario = siteline.example("isfahan-22")
    plan = siteline.solve(scenario, 3, solver="kmeans", seed=4)
    table = siteline.stages(scenario, plan)
    for ending in (".siteline", ".xlsx", ".gpkg", ".html"):
        siteline.export(scenario, plan, tmp_path / f"plan{ending}", stages=table)
    saved = open_project(Upload("plan.siteline", (tmp_path / "plan.siteline").read_bytes())).solved.plan
    assert [stage.name for stage in saved.stages] == table.name.tolist()
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="calamine")
    assert sheets["Stages"].name.tolist() == sheets["Facilities"].sort_values("stage").name.tolist() == list(table.name)
    assert gpd.read_file(tmp_path / "plan.gpkg", layer="stages").geometry.x.tolist() == pytest.approx(list(table.x))
    assert table.attrs["summary"] in (tmp_path / "plan.html").read_text("utf-8")

    printed = command_json(capsys, "stages", "--scenario", tmp_path / "plan.siteline", "--out", tmp_path / "stages.csv")
    assert printed["stages"] == table.attrs["stages"] and printed["plan"]["seconds"] == plan.seconds
    assert pd.read_csv(tmp_path / "stages.csv").stage.tolist() == [1, 2, 3]
    assert "then Facility" in command(capsys, "stages", "--scenario", tmp_path / "plan.siteline", "-k", 2)[1]
    with pytest.raises(siteline.InputError, match="not this plan's stages"):
        siteline.export(scenario, siteline.solve(scenario, 2), tmp_path / "other.html", stages=table)
