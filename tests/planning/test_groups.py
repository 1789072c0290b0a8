"""Who gains and who loses, on cases that can be worked by hand."""

import numpy as np
import pytest
import shapely

import siteline
from siteline.files.source import Upload
from siteline.studies.whatif import for_one_group
from tests.helpers import command_json, points, shapes, warned

PEOPLE = points([(0, 0), (4, 0), (10, 0)], [100, 50, 80], old=[10, 30, 0], poor=[0, 0, 60])
TOWN = siteline.Scenario(PEOPLE, existing=points((0, 0)), groups="old, Poor", crs="planar")


def test_each_group_today_and_with_the_plan():
    old, poor = siteline.solve(TOWN, 1, radius=3).groups
    assert (old.name, old.weight, old.mean_distance, old.p90_distance, old.covered_weight) == ("old", 40, 3, 4, 10)
    assert (poor.mean_distance, poor.today["mean_distance"]) == (pytest.approx(0, abs=1e-6), 10)
    assert (poor.covered_weight, poor.today["covered_weight"]) == (60, 0)


def test_planning_for_one_group_keeps_everyone_in_sight():
    plan = siteline.solve(for_one_group(TOWN, "old"), 1)
    assert plan.facilities[1].x == pytest.approx(4)
    means = {group.name: group.mean_distance for group in plan.groups}
    assert means == pytest.approx({"weight": 6 * 80 / 230, "old": 0, "poor": 6}, abs=1e-6)


def test_a_split_point_and_a_spread_region_share_their_groups_out():
    sites = points([(0, 0), (10, 0)], capacity=[30, 100])
    split = siteline.Scenario(points((0, 0), 100, old=10), existing=sites, groups=["old"], crs="planar")
    assert siteline.score(split, split=True).groups[0].mean_distance == pytest.approx(7)
    region = shapes(shapely.box(0, 0, 4, 1), weight=[100], old=[20])
    spread = siteline.Scenario(region, existing=points((0, 0.5)), spread=50, groups="old", crs="planar")
    assert (siteline.score(spread).groups[0].weight, siteline.score(spread).groups[0].mean_distance) == pytest.approx(
        (20, 2)
    )


def test_thousands_are_read_as_the_weights_are_and_a_blank_is_said():
    file = Upload("a.csv", b"x;y;people;old\n0,5;0;2.000;1.200\n3,5;0;900;\n")
    plan = siteline.solve(siteline.Scenario(file, groups="old", crs="planar"), 1)
    assert plan.groups[0].weight == 1200 and warned(plan, "'old' is blank in 1 row")


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("kind", ["a", "b", "c"], "it holds 'a'"),
        ("old", [5, -1, 3], "it holds '-1'"),
        ("old", [0.1, 0.4, 0.2], "a share"),
        ("pct_old", [10, 40, 20], "a share"),
        ("median_income", [30_000, 41_000, 25_000], "an average"),
        ("old", [0, np.nan, 0], "counts nobody"),
    ],
)
def test_what_is_no_count_is_refused(name, values, words):
    with pytest.raises(siteline.InputError, match=words):
        siteline.Scenario(PEOPLE.assign(**{name: values}), groups=name, crs="planar")


def test_groups_on_the_command_line_and_in_a_saved_file(capsys, tmp_path):
    PEOPLE.to_csv(tmp_path / "a.csv", index=False)
    given = ["--demand", tmp_path / "a.csv", "--crs", "planar", "--groups", "old,poor", "-k", 1]
    first = command_json(capsys, "solve", *given, "--out", tmp_path / "a.siteline")
    assert [group["weight"] for group in first["groups"]] == [40, 60]
    assert command_json(capsys, "solve", "--scenario", tmp_path / "a.siteline")["groups"] == first["groups"]
