"""Market share and backup cover as a user meets them. tests/enumeration checks that their plans are the best."""

import json
import threading

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import siteline
from siteline.cli.main import app
from siteline.reports import headline
from siteline.solvers import first_places


def places(*x, **columns):
    return pd.DataFrame({"x": np.array(x, dtype=float), "y": 0.0, **columns})


# Pulls on the two homes: the rival's are 1 and 1/9, the old shop's 1/4 and 1/36, and East's 4/25 and 4.
STREET = {
    "demand": places(0, 4, weight=[100, 200], old=[50, 0]),
    "existing": places(-2, name=["Old shop"]),
    "candidates": places(-1, 5, name=["West", "East"], attraction=[1, 4]),
    "competitors": places(1, name=["Rival"]),
}
CHANCES = np.array([0.41 / 1.41, (4 + 1 / 36) / (4 + 5 / 36)])
CAPTURED, TODAY = CHANCES @ [100, 200], 100 / 5 + 200 / 5


@pytest.fixture(scope="module")
def street():
    return siteline.Scenario(**STREET, groups="old", crs="planar")


def town(points, candidates, seed=0):
    random = np.random.default_rng(seed)
    sizes = {"demand": points, "candidates": candidates, "competitors": 4, "existing": 1}
    tables = {role: pd.DataFrame(random.uniform(0, 10, (size, 2)), columns=["x", "y"]) for role, size in sizes.items()}
    return siteline.Scenario(**tables, crs="planar")


def test_market_share_by_hand(street):
    plan = siteline.solve(street, 1, objective="share")
    assert [site.name for site in plan.facilities] == ["Old shop", "East"]
    assert plan.assignment.tolist() == [0, 1]
    assert (plan.captured_weight, plan.objective_value) == pytest.approx((CAPTURED, 300 - CAPTURED))
    assert plan.today["captured_weight"] == pytest.approx(TODAY)
    assert plan.taken_from["competitors"] == pytest.approx(CAPTURED - TODAY)
    assert plan.groups[0].captured_weight == pytest.approx(50 * CHANCES[0])
    assert plan.groups[0].today["captured_weight"] == pytest.approx(10)
    assert (plan.expected_covered_weight, plan.covered_twice_weight) == (None, None)
    assert headline(plan).endswith(
        "your share rises from 20% to 75%; the new one takes 164 people from competitors and 41 from the "
        "existing facilities."
    )


def test_backup_cover_by_hand(street):
    plan = siteline.solve(street, 2, objective="backup", radius=2, busy=0.25)
    assert (plan.expected_covered_weight, plan.covered_twice_weight) == (100 * 15 / 16 + 200 * 3 / 4, 100)
    assert (plan.captured_weight, plan.taken_from, plan.today["expected_covered_weight"]) == (None, None, 75)
    assert "a free facility within 2 units rises from 25% to 81%, if each is busy 25% of the time" in headline(plan)
    assert "competitors_unused" in [notice.code for notice in plan.notices]


def test_a_steep_decay_over_long_trips_still_divides_people(street):
    plan = siteline.score(street, objective="share", decay="exponential", beta=1000)
    assert plan.captured_weight == 0
    assert siteline.solve(street, 1, objective="share", decay="exponential", beta=1000).captured_weight == 200


def test_the_command_the_sweep_and_the_saved_file_agree(tmp_path):
    words = ["--crs", "planar", "--objective", "share", "-k", "1", "--json", "--out", tmp_path / "plan.siteline"]
    for role, table in STREET.items():
        table.to_csv(tmp_path / f"{role}.csv", index=False)
        words += [f"--{role}", tmp_path / f"{role}.csv"]
    printed = json.loads(CliRunner().invoke(app, ["solve", *map(str, words)], catch_exceptions=False).stdout)
    assert (printed["captured_weight"], printed["covered_twice_weight"]) == (pytest.approx(CAPTURED), None)
    table = siteline.sweep(siteline.load(tmp_path / "plan.siteline"), k=1, objective="share", beta=[2, 0], workers=1)
    assert table.captured_weight.tolist() == pytest.approx([CAPTURED, 300 * 5 / 6])


def test_exports_have_the_competitors_and_each_points_share(street, tmp_path):
    plan = siteline.solve(street, 1, objective="share")
    for ending in ("xlsx", "html", "geojson"):
        siteline.export(street, plan, tmp_path / f"plan.{ending}")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="calamine")
    assert sheets["Assignment"].captured_share.tolist() == pytest.approx(CHANCES)
    assert sheets["Competitors"][["name", "x"]].to_numpy().tolist() == [["Rival", 1]]
    assert '"competitor"' in (tmp_path / "plan.geojson").read_text()
    report = (tmp_path / "plan.html").read_text()
    assert all(words in report for words in ("Market share", '<use href="#rival"', "Expected visitors"))


def test_a_matrix_with_no_coordinates_never_builds_at_a_competitor():
    sites = {"Old shop": -2, "West": -1, "East": 5, "Rival": 1}
    trips = [(home, site, abs(x - at)) for home, x in (("a", 0), ("b", 4)) for site, at in sites.items()]
    scenario = siteline.Scenario(
        pd.DataFrame({"name": ["a", "b"], "weight": [100, 200]}),
        matrix=pd.DataFrame(trips, columns=["demand", "site", "cost"]),
        existing=pd.DataFrame({"name": ["Old shop"]}),
        competitors=pd.DataFrame({"name": ["Rival"], "attraction": [2]}),
    )
    plan = siteline.solve(scenario, 2, objective="share")
    assert {site.name for site in plan.facilities} == {"Old shop", "West", "East"}
    own = np.array([1 / 4 + 1 + 1 / 25, 1 / 36 + 1 / 25 + 1])
    assert plan.captured_weight == pytest.approx(own / (own + np.array([2, 2 / 9])) @ [100, 200])
    with pytest.raises(siteline.InputError, match="no trips to the competitors Stranger"):
        siteline.solve(scenario.replace(competitors=pd.DataFrame({"name": ["Stranger"]})), 1, objective="share")


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"objective": "share", "decay": "exponential"}, "--beta"),
        ({"objective": "share", "decay": "linear"}, "--decay.*'attendance'"),
        ({"objective": "attendance", "radius": 1, "decay": "power"}, "--decay.*'share'"),
        ({"objective": "share", "busy": 0.5}, "--busy.*'backup'"),
        ({"beta": 1}, "--beta.*'share'"),
        ({"objective": "backup"}, "--radius"),
        ({"objective": "backup", "radius": 1, "busy": 1}, "--busy"),
        ({"objective": "share", "capacity": 5}, "--capacity"),
        ({"objective": "share", "solver": "kmeans"}, "--solver"),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(street, asked, words):
    with pytest.raises(siteline.InputError, match=words):
        siteline.solve(street, 1, **asked)


def test_market_share_needs_competitors(street):
    with pytest.raises(siteline.InputError, match="--competitors"):
        siteline.solve(street.replace(competitors=None), 1, objective="share")


def test_an_attraction_of_1_beside_floor_areas_is_doubted(street):
    def levels(**sizes):
        scenario = street.replace(**{role: STREET[role].assign(attraction=size) for role, size in sizes.items()})
        return [one.level for one in siteline.solve(scenario, 1, objective="share").notices if "attraction" in one.code]

    assert levels(competitors=2000, candidates=1500) == ["warning"]
    assert levels(competitors=2000, candidates=1500, existing=900) == []


@pytest.mark.parametrize("asked", [{"objective": "share"}, {"objective": "backup", "radius": 2}])
def test_free_sites_beat_the_best_on_the_demand_and_frames_lead_there(asked):
    scenario, frames = town(30, 1).replace(candidates=None), []
    free = siteline.solve(scenario, 3, on_frame=frames.append, **asked)
    assert free.objective_value < siteline.solve(scenario, 3, solver="exact", **asked).objective_value * (1 - 1e-5)
    assert len(frames) > 2 and frames[-1].sites == pytest.approx(np.array([(own.x, own.y) for own in free.facilities]))


@pytest.mark.parametrize("asked", [{"objective": "share"}, {"objective": "backup", "radius": 2}])
def test_aggregated_demand_gets_a_bound_that_holds_for_all_of_it(monkeypatch, asked):
    scenario = town(600, 15)
    best = siteline.solve(scenario, 3, solver="exact", **asked).objective_value
    monkeypatch.setattr(first_places, "AGGREGATED", 200)
    monkeypatch.setattr(first_places, "_CELLS", 0)
    plan = siteline.solve(scenario, 3, **asked)
    assert plan.stop_reason == "no_gain"
    assert 0.9 * best < plan.lower_bound <= best <= plan.objective_value < 1.02 * best


def test_on_streets_backup_finds_the_stretch_that_covers_most():
    """Only a site between 4.4 and 4.5 has both heavy homes within the radius, and there is no junction there."""
    demand = places(0, 8.9, 20, weight=[10, 10, 15])
    scenario = siteline.Scenario(demand, streets=pd.DataFrame({"shape": ["LINESTRING (0 0, 20 0)"]}), crs="planar")
    plan = siteline.solve(scenario, 1, objective="backup", radius=4.5, distance="streets")
    assert plan.expected_covered_weight == pytest.approx(14)


def test_a_stopped_proof_gives_a_whole_plan():
    cancel = threading.Event()
    plan = siteline.solve(
        town(500, 150), 12, objective="share", solver="exact", cancel=cancel,
        progress=lambda message: "better plan exists" in message and cancel.set(),
    )  # fmt: skip
    assert (len(plan.facilities), plan.stop_reason) == (13, "cancelled")
    assert plan.lower_bound < plan.objective_value
