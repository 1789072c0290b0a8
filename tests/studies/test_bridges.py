"""What bridges are worth, against hand-worked cases and against closing each one from scratch."""

import re
from functools import partial

import numpy as np
import pytest
import shapely

import siteline
from siteline.model.control import Control
from siteline.model.plan import request_of
from siteline.scenarios.examples import load_example
from siteline.scenarios.scenario import layer_of
from siteline.studies.bridge_ranking import rank_bridges
from siteline.studies.bridge_suggestions import suggest_bridges
from siteline.studies.whatif import with_bridge, with_bridge_toggled
from tests.helpers import LAKE_WITH_ISLAND, command, command_json, planar, points, shapes

RIVER = shapely.box(-5000, -10, 5000, 10)


def span(x):
    return shapely.LineString([(x, -11), (x, 11)])


def analysed(analysis, scenario, plan, **options):
    return analysis(scenario, request_of(plan), Control(), plan=plan, **options)


def test_closing_a_bridge_costs_the_detour_over_the_next():
    scenario = planar([(0, 40)], 7, [RIVER], [span(0), span(45)], existing=points([(0, -40)]))
    first, second = analysed(rank_bridges, scenario, siteline.score(scenario))
    # The next deck's near edge is at x = 40: two sides of 3-4-5 triangles and the span, in place of 80.
    assert (first.name, first.extra_cost, first.affected_weight) == ("Bridge 1", pytest.approx(7 * 40), 7)
    assert (second.extra_cost, second.cut_off_weight) == (0, 0)


def test_the_only_bridge_to_an_island_cuts_it_off_and_ranks_first():
    bridge = shapely.LineString([(19, 0), (41, 0)])
    scenario = planar([(0, 0), (50, 0)], [1, 5], [LAKE_WITH_ISLAND], [bridge], existing=points([(0, 5)]))
    (closure,) = analysed(rank_bridges, scenario, siteline.score(scenario))
    assert (closure.cut_off_weight, closure.cut_off, closure.extra_cost) == (5, ("Point 2",), 0)


@pytest.mark.parametrize("distance", ["spd", "p2d"])
def test_the_ranking_equals_removing_each_bridge_and_scoring_from_scratch(distance):
    scenario = load_example("isfahan-117").replace(existing=points([(51.62, 32.66), (51.70, 32.62)]))
    score = partial(siteline.score, distance=distance)
    closures = analysed(rank_bridges, scenario, score(scenario))
    assert len(closures) == 10 and closures[0].extra_cost > 0
    for closure in closures:
        without = scenario.replace(bridges=layer_of(scenario, "bridges").without(closure.rows))
        assert closure.extra_cost == pytest.approx(score(without).cost - score(scenario).cost, abs=1e-2)


def test_pittsburghs_ranking_equals_scoring_from_scratch(pittsburgh):
    scenario = pittsburgh.replace(existing=points([(-79.995, 40.44), (-79.93, 40.455)]))
    plan = siteline.score(scenario)
    for closure in analysed(rank_bridges, scenario, plan):
        without = scenario.replace(bridges=layer_of(scenario, "bridges").without(closure.rows))
        assert closure.extra_cost == pytest.approx(siteline.score(without).cost - plan.cost, abs=1e-4 * plan.cost)


def test_solving_again_never_costs_more_than_holding_the_sites():
    scenario = load_example("isfahan-22")
    plan = siteline.solve(scenario, 2)
    held, moved = (
        {c.name: c.extra_cost for c in analysed(rank_bridges, scenario, plan, again=again)} for again in (False, True)
    )
    assert all(moved[name] <= held[name] + 1e-6 for name in held) and sum(moved.values()) < sum(held.values())


def test_closing_twice_opens_again_and_deleting_a_row_keeps_the_right_one_closed():
    scenario = planar([(0, 40)], 1, [RIVER], [span(-300), span(0), span(45)], existing=points([(0, -40)]))
    closed = with_bridge_toggled(scenario, [1])
    assert siteline.score(with_bridge_toggled(closed, [1])).cost == pytest.approx(80)
    assert siteline.score(closed.replace(bridges=layer_of(closed, "bridges").without([0]))).cost == pytest.approx(120)


def test_a_new_bridge_is_suggested_where_everyone_would_cross():
    scenario = planar([(500, 60), (505, 80), (0, -50)], [9, 9, 1], [RIVER], [span(0)], existing=points([(500, -60)]))
    plan = siteline.score(scenario)
    best = analysed(suggest_bridges, scenario, plan, longest=25)[0]
    assert best.length <= 25 and abs(best.line.centroid.x - 502) < 8 and best.helped_weight == 18
    assert best.saving == pytest.approx(plan.cost - siteline.score(with_bridge(scenario, best.line)).cost)
    assert analysed(suggest_bridges, scenario, plan, longest=15) == []


def test_reconnecting_an_island_comes_first():
    scenario = planar([(0, 0), (50, 0), (100, 0)], [1, 2, 50], [LAKE_WITH_ISLAND], existing=points([(0, 5)]))
    assert analysed(suggest_bridges, scenario, siteline.score(scenario), longest=12)[0].reconnected_weight == 2


def test_a_closed_bridge_closes_both_carriageways_and_a_new_one_is_a_street():
    banks = [shapely.LineString([(x, y) for x in (0, 8, 100, 200)]) for y in (-20, 20)]
    streets = shapes(*banks, *(shapely.LineString([(x, -20), (x, 20)]) for x in (0, 8, 200)))
    scenario = planar([(0, 20)], 1, [RIVER], [span(0), span(200)], existing=points([(0, -20)]), streets=streets)
    closed = with_bridge_toggled(scenario, [0])
    costs = [siteline.score(one, distance="streets").cost for one in (scenario, closed, with_bridge(closed, span(100)))]
    assert costs == pytest.approx([40, 440, 240])


def test_the_command_ranks_and_suggests(capsys, tmp_path):
    (tmp_path / "sites.csv").write_text("lon,lat\n51.65,32.655\n")
    given = ("bridges", "--example", "isfahan-22", "--existing", tmp_path / "sites.csv")
    found = command_json(capsys, *given, "--suggest", 400)
    costs = [bridge["extra_cost"] for bridge in found["bridges"]]
    assert len(costs) == 10 and costs[0] > 0 and (np.diff(costs) <= 0).all() and found["suggestions"][0]["saving"] > 0
    assert "ignores bridges" in command(capsys, *given, "--distance", "euclidean")[2]
    assert "nothing to solve again" in command(capsys, *given, "--solve-again")[2]


def test_a_detour_that_leaves_its_first_box_is_still_the_true_one():
    """With the near bridge shut, the way leads to one that is 400 along the river."""
    river = shapely.box(-900, 0, 900, 10)
    decks = [shapely.LineString([(x, -2), (x, 12)]) for x in (0, 400)]
    scenario = planar([(0, 30)], 2, [river], decks, existing=points((0, -20)))
    way = 2 * np.hypot(395, 20) + 10
    assert siteline.rank_bridges(scenario)["extra_cost"][0] == pytest.approx(2 * (way - 50))


def test_a_span_measured_on_detailed_banks_saves_what_the_built_one_does(monkeypatch):
    scenario = siteline.example("isfahan-22").replace(bridges=None)
    plan = siteline.solve(scenario, 1, solver="kmeans")
    built = siteline.suggest_bridges(scenario, plan, longest=400)
    monkeypatch.setattr("siteline.studies.bridge_suggestions._DETAILED", 0)
    measured = siteline.suggest_bridges(scenario, plan, longest=400)
    assert list(measured["reconnected_weight"]) == list(built["reconnected_weight"])
    assert list(measured["saving"]) == pytest.approx(list(built["saving"]), rel=0.02)


def test_the_command_says_what_a_first_bridge_would_save(capsys, tmp_path):
    """Straight across is 50. Round the river's end it is twice 900 by 20, and the river's 10."""
    points((0, 30), 2).to_csv(tmp_path / "people.csv", index=False)
    points((0, -20)).to_csv(tmp_path / "sites.csv", index=False)
    (tmp_path / "river.csv").write_text('shape\n"POLYGON ((-900 0, 900 0, 900 10, -900 10, -900 0))"\n')
    files = {"--demand": "people.csv", "--existing": "sites.csv", "--obstacles": "river.csv"}
    given = [part for flag, name in files.items() for part in (flag, tmp_path / name)]
    said = " ".join(command(capsys, "bridges", *given, "--crs", "planar", "--suggest", 20)[1].split())
    saving = float(re.search(r"spans [\d.]+ units, and saves ([\d,.]+) ", said)[1].replace(",", ""))
    assert "There are no bridges to block." in said
    assert saving == pytest.approx(2 * (2 * np.hypot(900, 20) + 10 - 50), rel=0.01)
