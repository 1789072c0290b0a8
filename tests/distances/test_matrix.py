"""The user's own trips."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import siteline
from siteline.solvers import SOLVERS
from tests.helpers import command_json, points, warned

DEMAND = points([(0, 0), (1, 0), (2, 0)], [3, 1, 1], id=["01", "02", "03"])
SITES = points([(0, 1), (1, 1), (1, 1)], name=["A", "B", "C"])  # two share a place
COSTS = [[9, 8, 1], [2, 9, 9], [4, 3, 9]]
LONG = [(point, site, COSTS[row][column]) for row, point in enumerate(DEMAND.id) for column, site in enumerate("ABC")]


def scenario(rows=LONG, columns=("from", "to", "minutes"), **inputs):
    matrix = pd.DataFrame(rows, columns=list(columns))
    return siteline.Scenario(DEMAND, **{"candidates": SITES} | inputs, matrix=matrix, crs="planar")


@pytest.mark.parametrize("seed", range(5))
def test_plans_equal_brute_force_where_some_pairs_have_no_way(seed):
    random = np.random.default_rng(seed)
    costs = np.where(random.random((12, 6)) < 0.4, np.inf, random.uniform(1, 30, (12, 6)))
    costs[:, 0] = 40
    rows = [(f"p{row}", f"s{site}", cost) for (row, site), cost in np.ndenumerate(costs) if cost < np.inf]
    demand, sites = (
        points(random.random((n, 2)), name=[f"{a}{i}" for i in range(n)]) for a, n in (("p", 12), ("s", 6))
    )
    own = siteline.Scenario(demand, candidates=sites, matrix=pd.DataFrame(rows), crs="planar")
    best = min(costs[:, list(chosen)].min(axis=1).sum() for chosen in combinations(range(6), 2))
    assert siteline.solve(own, 2).cost == pytest.approx(best)
    for solver in SOLVERS:
        plan = siteline.solve(own, 2, solver=solver)
        served, names = np.flatnonzero(plan.assignment >= 0), [int(site.name[1:]) for site in plan.facilities]
        assert plan.cost == pytest.approx(costs[served, np.take(names, plan.assignment[served])].sum())


def test_names_units_existing_sites_and_exports(tmp_path):
    plan = siteline.solve(scenario(), 1)
    assert (plan.facilities[0].name, plan.cost, plan.true_cost, plan.unit, plan.distance) == (
        "C",
        21,
        21,
        "min",
        "matrix",
    )
    assert siteline.solve(scenario(columns=("o", "d", "time_s")), 1).cost == pytest.approx(21 / 60)
    own = scenario(existing=SITES[:1], candidates=SITES[1:])
    plan = siteline.solve(own, 1, capacity=3)
    assert (plan.cost, plan.today["unserved_weight"]) == (9, 2)
    for ending in ("gpkg", "html", "siteline"):
        siteline.export(own, plan, tmp_path / f"a.{ending}")
    assert siteline.solve(siteline.load(tmp_path / "a.siteline"), 1).cost == 9
    assert siteline.solve(own, 1, distance="euclidean").unit == "units"


def test_what_is_missing_is_named():
    plan = siteline.solve(scenario(LONG[:6]), 1)
    assert plan.unserved_weight == 1 and warned(plan, "no trips for 1 demand point: 03")
    for rows, inputs, words in (
        ([("x", "A", 1)], {}, "No name in"),
        ([("01", "Z", 1)], {}, "none of the candidates"),
        (LONG, {"existing": points([(5, 5)], name=["Old"])}, "no trips to the existing Old"),
        ([("01", "A", "soon")], {}, "not a number"),
        ([("01", "A", -1)], {}, "negative"),
    ):
        with pytest.raises(siteline.InputError, match=words):
            siteline.solve(scenario(rows, **inputs), 1)


@pytest.mark.parametrize(
    "text",
    [
        "origin;destination;km\n01;01;0\n01;02;5,5\n02;01;2\n02;02;0\n03;01;1\n03;02;9\n",
        "01,01,0\n01,02,5.5\n02,01,2\n02,02,0\n03,01,1\n03,02,9\n",
        "zone,01,02\n01,0,5.5\n02,2,0\n03,1,9\n",
    ],
)
def test_with_no_candidates_the_demand_points_are_the_sites(capsys, tmp_path, text):
    (tmp_path / "m.csv").write_text(text)
    DEMAND.to_csv(tmp_path / "d.csv", index=False)
    plan = command_json(capsys, "solve", "--demand", tmp_path / "d.csv", "--matrix", tmp_path / "m.csv", "-k", 1)
    assert (plan["facilities"][0]["name"], plan["cost"]) == ("01", 3)
