"""Seeded mixes of features: each gives a checked plan that every format can hold, or a clear refusal."""

import numpy as np
import pytest
import shapely

import siteline
from siteline.files.source import Upload
from siteline.objectives import OBJECTIVES, Kind
from siteline.studies.opening import open_project
from tests.helpers import on_earth, points, shapes

MOAT = shapely.box(4_000, 0, 5_000, 1_000) - shapely.box(4_200, 200, 4_800, 800)
RIVER, BRIDGE = shapely.box(1_450, -3_000, 1_550, 6_000), shapely.LineString([(1_400, 1_000), (1_600, 1_000)])
ROADS = [[(x, y) for y in (0, 1_000, 2_000, 3_000)] for x in (0, 1_000, 2_000, 3_000)]
ROADS += [[(x, 1_000) for x in (0, 1_000, 2_000, 3_000)], [(4_300, 500), (4_700, 500)]]


def mix(seed):
    random = np.random.default_rng(seed)

    def maybe(chance=0.35):
        return random.random() < chance

    def places(count):
        xy = random.uniform(0, 2_800, (count, 2))
        return xy + np.where(xy[:, :1] > 1_400, [200, 0], 0)

    xy = np.vstack([places(16), [(4_500, 520)]]) if maybe() else places(17)
    weights = random.integers(0, 30, 17)
    layers = {"existing": points(on_earth(places(4)), locked=[0, 1, 0, 0]), "groups": "old"}
    if maybe():
        layers["candidates"] = points(
            on_earth(places(6)), **({"fixed_cost": random.integers(1, 40, 6)} if maybe() else {})
        )
    asked = {
        "k": int(random.integers(0, 3)),
        "close": int(random.integers(0, 3)),
        "objective": str(random.choice(list(OBJECTIVES))),
    }
    if maybe():
        layers["streets"] = shapes(*(on_earth(shapely.LineString(road)) for road in ROADS))
        asked |= {"mode": str(random.choice(["walk", "drive"])), "direction": str(random.choice(["to", "from"]))}
    else:
        asked["distance"] = str(random.choice(["spd", "euclidean", "p2d", "manhattan"]))
    asked["radius"] = {"walk": 25, "drive": 12}.get(asked.get("mode"), 1.5)
    if asked["objective"] == "fewest":
        asked["k"] = None
    if maybe():
        asked |= {"capacity": float(random.choice([45, 80, 150])), "split": maybe() and asked["k"] is not None}
    if asked["k"] and maybe(0.25):
        asked["pin"] = on_earth(places(1)).tolist()
    asked |= {"cut_off": "leave" if maybe() else "serve", "leeway": 3 if maybe(0.5) else None}
    if OBJECTIVES[asked["objective"]].kind is Kind.JOINT:  # these refuse capacities, closing and leeway, by name
        layers["competitors"] = points(on_earth(places(2)))
        asked |= {"k": asked["k"] or 1, "close": 0, "capacity": None, "split": False, "leeway": None}
    demand = points(on_earth(xy), weights, old=weights // 3)
    return siteline.Scenario(demand, shapes(on_earth(MOAT), on_earth(RIVER)), shapes(on_earth(BRIDGE)), **layers), asked


@pytest.mark.parametrize("seed", [*range(3, 15), 37])
def test_a_mix_of_features(seed, tmp_path):
    scenario, asked = mix(seed)
    try:
        plan = siteline.solve(scenario, **asked)
    except siteline.InputError as error:
        assert asked["objective"] == "fewest", error
        return
    assert len(plan.closed) == asked["close"] and all(site.row != 1 for site in plan.closed)
    assert asked["k"] is None or len(plan.facilities) == 4 - asked["close"] + asked["k"]
    if plan.lower_bound is not None:  # the bound is on every plan that serves as many, and so on another seed's
        rival = siteline.solve(scenario, **asked | {"seed": 1, "leeway": None})
        assert rival.unserved_weight > plan.unserved_weight or plan.lower_bound <= rival.objective_value * (1 + 1e-6)
    assert plan.mean_distance <= plan.fair_distance * (1 + 1e-9) <= plan.max_distance * (1 + 2e-9)
    for ending in ("html", "geojson", "xlsx", "json", "siteline"):
        siteline.export(scenario, plan, tmp_path / f"a.{ending}")
    again = open_project(Upload("a", (tmp_path / "a.siteline").read_bytes())).solved.plan
    assert again.to_dict() == plan.to_dict()
