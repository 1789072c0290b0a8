"""A new layer, mode or objective is one declaration and one registry line: these are added here, and then used."""

import json
import runpy
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from typer.testing import CliRunner

import siteline
from siteline.cli import main
from siteline.distances import DISTANCES
from siteline.distances.euclidean import Euclidean
from siteline.model import roles
from siteline.model.modes import MODES, Mode, StreetMode
from siteline.objectives import OBJECTIVES, JointObjective
from siteline.reports.assumptions import files_read
from siteline.scenarios.scenario import layer_of
from siteline_ui.map.content import looks, scenario_content

SCHOOLS = roles.Role(
    "Schools", "School", (roles.POINTS,), ("capacity",), help="Where children learn.",
    look=roles.Look("School", colour="#aa4499", marker="m0-6l6 10h-12z"),
)  # fmt: skip


class Flight(Euclidean):
    title = "Through the air"


class Drone(Mode):
    title, phrase, noun, explanation = "Flying", "by drone", "flight", "Straight over everything."
    kmh, distance, takes = 60.0, "flight", ("speed",)


class Scooter(StreetMode):
    title, phrase, noun = "Scooting", "by scooter", "ride"
    kmh, access_keys, classes = 12.0, ("access",), frozenset({"cycleway"})


class Noticed(JointObjective):
    title, explanation = "Most people who notice one", "Each facility has its own chance, the less the farther it is."

    def pulls(self, trips, attraction, rivalry):
        return 1 / (1 + trips)

    def missed(self, pull):
        return np.exp(-pull)

    slope = missed


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    for registry in (roles.ROLES, roles.GIVEN_ROLES, roles.ALL_ROLES):  # the last two follow from the first on import
        monkeypatch.setitem(registry, "schools", SCHOOLS)
    monkeypatch.setitem(DISTANCES, "flight", Flight)
    monkeypatch.setitem(MODES, "drone", Drone())
    monkeypatch.setitem(MODES, "scooter", Scooter())
    monkeypatch.setitem(OBJECTIVES, "noticed", Noticed)


@pytest.fixture
def command(tmp_path):
    """Runs the command, built afresh so that its flags follow the registries. Tables are given as files."""
    app = runpy.run_path(main.__file__)["app"]

    def run(*words, **tables):
        for role, table in tables.items():
            table.to_csv(tmp_path / f"{role}.csv", index=False)
            words += (f"--{role}", tmp_path / f"{role}.csv")
        result = CliRunner().invoke(app, [*map(str, words), "--crs", "planar", "--json"], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)

    return run


def places(xy, **columns):
    return pd.DataFrame(np.array(xy, dtype=float), columns=["x", "y"]).assign(**columns)


def shapes(*wkt, **columns):
    return pd.DataFrame({"shape": wkt, **columns})


def test_a_layer_is_read_saved_drawn_and_reported(command, tmp_path):
    tables = {"demand": places([(0, 0), (4, 0)]), "existing": places([(1, 0)])}
    schools = places([(2, 1), (3, 1)], seats=[30, 40])
    scenario = siteline.Scenario(**tables, schools=schools, crs="planar").replace(name="Town")
    siteline.export(scenario, siteline.score(scenario), tmp_path / "town.siteline")
    opened = siteline.load(tmp_path / "town.siteline")
    assert layer_of(opened, "schools").numbers("capacity").tolist() == [30, 40]
    assert "2 rows" in dict(files_read(opened))["Schools"]
    drawn = scenario_content(opened)["layers"]["schools"]
    assert drawn["names"] == ["School 1", "School 2"] and drawn["xy"] and looks()["schools"]["places"]
    assert command("score", **tables, schools=schools)["columns"]["schools"]["capacity"] == "seats"
    with pytest.raises(TypeError, match="shcools"):
        siteline.Scenario(shcools=schools)


def test_a_mode_need_not_follow_streets(command):
    tables = {
        "demand": places([(0, 0)]),
        "candidates": places([(3000, 0), (0, 5000)]),
        "obstacles": shapes("POLYGON ((1000 -4000, 2000 -4000, 2000 4000, 1000 4000, 1000 -4000))"),
    }
    scenario = siteline.Scenario(**tables, crs="planar")
    plan = siteline.solve(scenario, 1, mode="drone")
    assert (plan.distance, plan.unit) == ("flight", "min")
    assert (plan.cost, plan.true_cost) == pytest.approx((3, 3))  # 3 km at 60 km/h, over the lake
    assert command("solve", "-k", 1, "--mode", "drone", "--speed", 30, **tables)["cost"] == pytest.approx(6)
    with pytest.raises(siteline.InputError, match="Flying takes --speed"):
        siteline.solve(scenario, 1, mode="drone", traffic=2)


def test_a_mode_on_streets_has_its_own_rules(command):
    streets = shapes(
        "LINESTRING (0 0, 1000 0)", "LINESTRING (0 0, 0 500, 1000 500, 1000 0)", highway=["primary", "cycleway"]
    )
    tables = {"demand": places([(0, 0)]), "existing": places([(1000, 0)]), "streets": streets}
    assert command("score", "--mode", "scooter", **tables)["cost"] == pytest.approx(10)  # 2 km at 12 km/h
    with pytest.raises(siteline.InputError, match="--speed"):
        siteline.score(siteline.Scenario(**tables, crs="planar"), mode="scooter", speed=20)


def town(seed):
    """Its tables, and the least value of two new facilities, by trying all."""
    random = np.random.default_rng(seed)
    homes, sites, weights = random.uniform(0, 10, (12, 2)), random.uniform(0, 10, (8, 2)), random.integers(1, 9, 12)
    trips = cdist(sites, homes)
    least = min(weights @ np.exp(-1 / (1 + trips[[0, *new]])).prod(axis=0) for new in combinations(range(1, 8), 2))
    tables = {"demand": places(homes, weight=weights), "existing": places(sites[:1]), "candidates": places(sites[1:])}
    return tables, least


@pytest.mark.parametrize("seed", range(3))
def test_an_objective_need_not_be_a_sum(command, seed):
    tables, least = town(seed)
    plan = siteline.solve(siteline.Scenario(**tables, crs="planar"), 2, objective="noticed")
    assert (plan.objective_value, plan.stop_reason) == (pytest.approx(least), "proved")
    assert command("solve", "-k", 2, "--objective", "noticed", **tables)["objective_value"] == pytest.approx(least)


def test_such_an_objective_places_freely_and_then_claims_no_proof():
    tables, least = town(0)
    free = siteline.solve(siteline.Scenario(**tables, crs="planar").replace(candidates=None), 2, objective="noticed")
    assert free.objective_value < least and free.lower_bound is None


@pytest.mark.parametrize("name", ["capacity", "close", "leeway"])
def test_what_such_an_objective_cannot_honour_is_refused(name):
    with pytest.raises(siteline.InputError, match=f"'noticed'.*--{name}"):
        siteline.solve(siteline.Scenario(**town(0)[0], crs="planar"), 2, objective="noticed", **{name: 1})
