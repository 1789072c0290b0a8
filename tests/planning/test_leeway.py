"""Leeway, against moving the facility and scoring again."""

import networkx as nx
import numpy as np
import pytest
import shapely

import siteline
from siteline.model.travel import Travel
from siteline.scenarios.preparing import prepare
from tests.helpers import planar, points, shapes, sites_of
from tests.solvers.brute import small_case, value_of


def test_round_a_lone_cluster_it_is_a_disc():
    """A heavy point 1 from an existing site costs 1,000, so 1% lets the other point's 10 people go 1 further."""
    scenario = planar([(0, 0), (5000, 0)], [1000, 10], existing=points((1, 0)))
    (leeway,) = siteline.solve(scenario, 1, leeway=1).leeway
    shape = shapely.from_wkt(leeway.wkt)
    assert leeway.facility == 1 and shape.area == pytest.approx(np.pi, rel=0.1)
    assert shapely.Point(5000, 0).buffer(1.001).contains(shape)


@pytest.mark.parametrize("objective", ["median", "center", "fair", "attendance", "cover"])
def test_inside_passes_and_outside_fails(objective):
    random = np.random.default_rng(4)
    xy, weights = random.uniform(0, 10, (40, 2)), random.integers(1, 9, 40)
    plan = siteline.solve(planar(xy, weights), 2, objective=objective, radius=4, leeway=4)
    trial, sites = np.mgrid[0:10:90j, 0:10:90j].reshape(2, -1).T, sites_of(plan)
    scale = weights.sum() - plan.objective_value if objective in ("cover", "attendance") else plan.objective_value
    for leeway in plan.leeway:
        other = np.hypot(*(xy - sites[1 - leeway.facility]).T)
        values = np.array([value_of(objective, np.minimum(other, np.hypot(*(xy - at).T)), weights, 4) for at in trial])
        passes, shaded = (
            values <= plan.objective_value + 0.04 * scale,
            shapely.contains_xy(shapely.from_wkt(leeway.wkt), *trial.T),
        )
        assert (shaded & ~passes).sum() <= 0.02 * passes.sum() and (passes & ~shaded).sum() <= 0.15 * passes.sum()


def test_it_keeps_out_of_water_and_no_build_zones_and_holds_with_capacities():
    xy, lake, zone = np.random.default_rng(1).uniform(0, 10, (30, 2)), shapely.box(2, 4, 3, 6), shapely.box(6, 0, 7, 10)
    scenario = planar(xy, 1, [lake], no_build=shapes(zone))
    plan = siteline.solve(scenario, 2, capacity=[10, 20], leeway=10)
    for leeway in plan.leeway:
        shape, sites = shapely.from_wkt(leeway.wkt), sites_of(plan)
        assert shape.area > 0.1 and shape.intersection(lake | zone).area < 1e-9
        for corner in shapely.get_coordinates(shape)[::40]:
            sites[leeway.facility] = corner
            assert (
                siteline.score(scenario.replace(existing=points(sites)), capacity=[10, 20]).cost <= plan.cost * 1.1001
            )


def test_on_streets_it_is_a_stretch_of_them():
    """Between two equal towns any place is as good, and beyond either each step costs both."""
    street = shapes(shapely.LineString([(-50, 0), (0, 0), (100, 0), (150, 0)]))
    plan = siteline.solve(planar([(0, 0), (100, 0)], streets=street), 1, distance="streets", leeway=10)
    assert shapely.from_wkt(plan.leeway[0].wkt).bounds == pytest.approx((-5, 0, 105, 0), abs=0.5)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("direction", ["to", "from"])
def test_on_one_way_streets_a_search_beside_the_others_gives_the_trips_of_a_whole_search(seed, direction):
    random = np.random.default_rng(seed)
    blocks = [shapely.LineString(np.array(ends) * 100) for ends in nx.grid_2d_graph(9, 9).edges]
    streets = shapes(*blocks, oneway=random.choice(["yes", "no", "-1"], len(blocks), p=[0.2, 0.6, 0.2]))
    scenario = planar(random.uniform(0, 800, (60, 2)), streets=streets)
    distance = prepare(scenario, Travel("streets", mode="drive", direction=direction)).distance
    others, rows = np.vstack([random.uniform(0, 800, (3, 2)), distance.points[:1]]), np.arange(0, 60, 2)
    places = np.vstack([random.uniform(0, 800, (40, 2)), others, distance.points[:5]])
    held, whole = distance.matrix(others, rows).min(axis=0), distance.matrix(places, rows)
    assert min((whole < held).sum(), (whole > held).sum()) > 20
    assert np.minimum(distance.matrix_beside(places, others, rows), held) == pytest.approx(np.minimum(whole, held))


@pytest.mark.parametrize("objective", ["median", "center", "fair"])
def test_the_runners_up_among_candidates(objective):
    scenario, weights, trips = small_case(2, candidates=9)
    plan = siteline.solve(scenario, 2, objective=objective, leeway=5)
    chosen = [int(site.name.split()[1]) - 1 for site in plan.facilities]
    for leeway in plan.leeway:
        kept = trips[chosen[1 - leeway.facility]]
        values = sorted(
            value_of(objective, np.minimum(kept, trips[other]), weights, 0) for other in set(range(9)) - set(chosen)
        )
        assert [one.objective_value for one in leeway.runners_up] == pytest.approx(values[: len(leeway.runners_up)])
        assert leeway.runners_up[0].worse_percent == pytest.approx(
            100 * (values[0] / plan.objective_value - 1), abs=1e-6
        )
    assert {"leeway", "runners_up"} <= siteline.layers(scenario, plan).keys()
