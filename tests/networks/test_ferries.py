"""Ferries: whom they carry, how long they take, and what each is worth."""

import math

import pytest

import siteline
from siteline.files.reading.osm.ferries import duration_minutes
from siteline.studies import scenario_ferries
from tests.extracts import Town
from tests.helpers import command_json, on_earth, points


def island(gap=0, **tags):
    """1 km of street on each side of a ferry of 3 km."""
    town = Town().street((0, 0), (1000, 0)).street((4000 + gap, 0), (5000, 0))
    return town.way((1000, 0), (4000, 0), route="ferry", name="Isle Line", **tags)


def test_every_form_of_duration_is_read():
    forms = ("90", "01:30", "1:30:00", "PT1H30M", "PT5400S", "1 h 30 min", "1.5 hours")
    assert [duration_minutes(text) for text in forms] == pytest.approx([90] * len(forms))
    assert all(math.isnan(duration_minutes(text)) for text in ("", "0", "varies"))


@pytest.mark.parametrize(
    ("tags", "modes"),
    [
        ({}, "walk drive"),
        ({"motor_vehicle": "no"}, "walk"),
        ({"foot": "yes"}, "walk"),
        ({"access": "no", "motorcar": "yes"}, "drive"),
    ],
)
def test_a_ferry_carries_the_modes_that_its_tags_allow(tags, modes):
    carried = [mode for mode in ("walk", "drive") if math.isfinite(island(**tags).trip((0, 0), (5000, 0), mode)[0])]
    assert carried == modes.split()


def test_a_ferry_with_no_duration_goes_at_15_kmh_and_is_joined_to_a_street_nearby():
    assert island(gap=100).trip((0, 0), (5000, 0), "walk")[0] == pytest.approx(24 + 12, abs=0.01)


def test_a_plan_says_who_depends_on_a_ferry_and_what_it_is_worth():
    demand = points(on_earth([(500, 0), (4500, 0)]), [100, 30])
    scenario = island(duration="00:20").scenario(demand=demand, existing=points(on_earth((0, 0))))
    plan = siteline.score(scenario, mode="walk")
    assert plan.distances == pytest.approx([6, 38], abs=0.01)
    assert next(notice for notice in plan.notices if notice.code == "by_ferry").rows == (1,)
    assert siteline.score(scenario, mode="walk", ferries=False).unserved_weight == 30
    ranked = siteline.rank_bridges(scenario, plan)
    assert ranked[["name", "ferry", "cut_off_weight"]].to_numpy().tolist() == [["Isle Line", True, 30]]


def test_a_route_gives_its_ways_their_name_and_shares_of_its_duration_but_leaves_its_pier_ashore():
    town = Town().street((0, 0), (1000, 0), highway="footway").street((4000, 0), (5000, 0))
    town.way((1000, 0), (2000, 0), note="first leg").way((2000, 0), (4000, 0), route="ferry")
    town.relation([1, 3, 4], type="route", route="ferry", name="Isle Line", duration="00:30")
    assert town.trip((0, 0), (5000, 0), "walk")[0] == pytest.approx(12 + 30 + 12, abs=0.01)
    assert [ferry.name for ferry in scenario_ferries(town.scenario())] == ["Isle Line"]


def test_the_command_can_do_without_ferries(capsys, tmp_path):
    (tmp_path / "a.osm").write_bytes(island().file().data)
    points(on_earth([(500, 0), (4500, 0)]), [100, 30]).to_csv(tmp_path / "homes.csv", index=False)
    points(on_earth((0, 0))).to_csv(tmp_path / "sites.csv", index=False)
    files = ["--osm", tmp_path / "a.osm", "--demand", tmp_path / "homes.csv", "--existing", tmp_path / "sites.csv"]
    plans = [command_json(capsys, "score", *files, "--mode", "walk", *flag) for flag in ([], ["--no-ferries"])]
    assert [plan["unserved_weight"] for plan in plans] == [0, 30]
    (entry,) = command_json(capsys, "bridges", *files, "--mode", "walk")["bridges"]
    assert (entry["name"], entry["ferry"]) == ("Isle Line", True)


def test_a_plan_for_a_bad_day_reckons_with_the_loss_of_a_ferry():
    demand, sites = points(on_earth([(0, 0), (1000, 0), (4500, 0)]), [100, 100, 1]), [(0, 0), (1000, 0), (4500, 0)]
    scenario = island(duration="00:20").scenario(demand=demand, candidates=points(on_earth(sites)))
    usual, careful = (siteline.solve(scenario, 2, mode="walk", survive=way) for way in (None, "bridge"))
    assert (usual.distances[2], careful.distances[2]) == pytest.approx((26, 0), abs=0.01)
