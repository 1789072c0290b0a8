"""Streets and the mesh against networkx and hand-worked cases, and the l_p family."""

from itertools import pairwise, product

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely

import siteline
from siteline.scenarios.preparing import prepare
from siteline.solvers import SOLVERS
from tests.helpers import LAKE_WITH_ISLAND, command_json, measure, planar, points, shapes, warned

Line = shapely.LineString


def graph_of(lines):
    graph = nx.Graph()
    for line in shapely.get_parts(lines):
        graph.add_weighted_edges_from((a, b, np.hypot(*np.subtract(a, b))) for a, b in pairwise(line.coords))
    return graph


@pytest.mark.parametrize("seed", range(4))
def test_streets_equal_networkx_and_routes_are_as_long_as_trips(seed):
    random = np.random.default_rng(seed)
    corner = {place: tuple(10 * np.array(place) + random.uniform(-3, 3, 2)) for place in product(range(6), repeat=2)}
    blocks = nx.grid_2d_graph(6, 6)
    pairs = {*nx.random_spanning_tree(blocks, seed=seed).edges, *(e for e in blocks.edges if random.random() < 0.3)}
    lines = np.array([Line([corner[a], corner[b]]) for a, b in pairs])
    xy = random.uniform(0, 50, (16, 2))
    graph, doors = graph_of(lines), {}
    for place in shapely.points(xy):
        line = min(lines, key=place.distance)
        graph.add_edge(place, (place, "door"), weight=place.distance(line))
        along = line.project(place)
        for other, at in [*doors.setdefault(line, []), (line.coords[0], 0), (line.coords[1], line.length)]:
            graph.add_edge((place, "door"), other, weight=abs(along - at))
        doors[line].append(((place, "door"), along))
    expected = [[nx.dijkstra_path_length(graph, a, b) for a in shapely.points(xy)] for b in shapely.points(xy)]
    problem = prepare(planar(xy, streets=shapes(*lines)), "streets")
    assert problem.distance.matrix(problem.points) == pytest.approx(np.array(expected))
    assert shapely.length(problem.distance.routes(problem.points[0], np.arange(16))) == pytest.approx(expected[0])


def test_pittsburghs_streets_equal_networkx(data):
    streets = gpd.read_file(data / "cities" / "pittsburgh" / "streets.geojson")
    vertices = np.array(sorted(max(nx.connected_components(graph_of(streets.geometry.to_numpy())), key=len)))
    xy = vertices[np.random.default_rng(0).choice(len(vertices), 40)]
    problem = prepare(siteline.Scenario(points(xy), streets=streets), "streets")
    graph = graph_of(shapely.transform(streets.geometry.to_numpy(), problem.geography.projection.to_local))
    for site in problem.points[:3]:
        reach = nx.single_source_dijkstra_path_length(graph, tuple(site))
        expected = [reach[tuple(point)] / 1000 for point in problem.points]
        assert problem.distance.matrix(site[None])[0] == pytest.approx(expected, abs=1e-5)
    assert any("stray pieces" in note.text for note in problem.notes)


def test_an_overpass_is_no_junction():
    across, round_about = Line([(0, 5), (10, 5)]), Line([(10, 5), (10, 10), (5, 10)])
    for upright in (Line([(5, 0), (5, 10)]), Line([(5, 0), (5, 5), (5, 10)])):
        assert measure([], (0, 5), (5, 0), "streets", streets=shapes(across, upright, round_about)) == [30]
    joined = shapes(Line([(0, 5), (5, 5), (10, 5)]), Line([(5, 0), (5, 5), (5, 10)]))
    assert measure([], (0, 5), (5, 0), "streets", streets=joined) == [10]


def test_the_walk_to_a_street_crosses_no_obstacle():
    streets = shapes(Line([(0, 0), (20, 0), (20, 30), (0, 30)]))
    # The near street is behind the wall, so the walk goes 15 east; then 10 south and 20 west.
    assert measure([shapely.box(-50, 4, 19, 6)], (5, 10), (0, 0), "streets", streets=streets) == pytest.approx([45])
    # With no street in sight it goes round the wall's corner: 5, then 2 along its end and 4 to the street.
    streets = shapes(Line([(-4, 0), (4, 0)]))
    assert measure([shapely.box(-4, 4, 4, 6)], (0, 9), (0, 0), "streets", streets=streets) == pytest.approx([15])


def test_fragments_and_far_demand_are_reported_and_streets_give_the_true_cost():
    streets = shapes(Line([(0, 0), (100, 0), (100, 100)]), Line([(50, 39), (51, 39)]))
    plan = siteline.score(planar([(50, 40)], 2, streets=streets, existing=points([(0, 0)])), distance="manhattan")
    assert (plan.cost, plan.true_cost) == pytest.approx((180, 180))
    assert warned(plan, "1 stray piece") and warned(plan, "from any street")
    with pytest.raises(siteline.InputError, match="--streets"):
        siteline.solve(planar([(0, 0)]), 1, distance="streets")


@pytest.mark.parametrize("distance", ["streets", "mesh", "mesh-steps", "manhattan", "lp"])
@pytest.mark.parametrize("solver", list(SOLVERS))
def test_every_solver_serves_two_towns_with_every_distance(solver, distance):
    xy = [(0, 0), (0, 5), (5, 0), (100, 0), (100, 5), (95, 0)]
    streets = shapes(Line([(0, 5), (0, 0), (9, 0)]), Line([(100, 5), (100, 0), (91, 0)]))  # which do not meet
    scenario = planar(xy, 1, [LAKE_WITH_ISLAND], streets=streets, cell_size=2.5)
    plan = siteline.solve(scenario, 2, solver=solver, distance=distance)
    assert [facility.load for facility in plan.facilities] == [3, 3] and 15 <= plan.cost <= 32


def test_compare_tells_how_near_each_distance_comes_to_the_streets(capsys, tmp_path):
    (tmp_path / "d.csv").write_text("x,y,weight\n0,0,9\n30,40,1\n")
    (tmp_path / "s.csv").write_text('wkt\n"LINESTRING (0 0, 30 0, 30 40)"\n')
    given = ("--demand", tmp_path / "d.csv", "--streets", tmp_path / "s.csv", "--crs", "planar", "-k", 1)
    found = command_json(capsys, "compare", *given)
    assert found["runs"][-1]["distance"] == "streets" and all(run["true_cost"] >= 70 - 1e-6 for run in found["runs"])
    assert (found["street_ratios"]["spd"], found["street_ratios"]["manhattan"]) == pytest.approx((1.4, 1))


@pytest.mark.parametrize("distance", ["mesh", "mesh-steps"])
@pytest.mark.parametrize("in_the_open", [False, True])
def test_the_mesh_equals_networkx(distance, in_the_open):
    water = shapely.union(shapely.box(2.6, -99, 4.4, 6.4), shapely.box(6.3, 3.6, 6.7, 99))  # the second is thin
    water = shapely.Polygon() if in_the_open else water
    cells = [cell for cell in product(range(-2, 13), repeat=2) if not shapely.intersects_xy(water, *cell)]
    graph = nx.Graph()
    for a, b in product(cells, repeat=2):
        if np.abs(np.subtract(a, b)).max() == 1 and not water.intersects(Line([a, b])):
            graph.add_edge(a, b, weight=Line([a, b]).length if distance == "mesh" else 1)
    inner = [cell for cell in cells if min(cell) >= 0 and max(cell) <= 10]
    reach = nx.single_source_dijkstra_path_length(graph, (0, 0))
    assert measure(
        [] if in_the_open else [water], inner, [(0, 0)] * len(inner), distance, cell_size=1
    ) == pytest.approx([reach[c] for c in inner])


def test_a_bridge_narrower_than_a_cell_stays_passable_and_an_island_does_not():
    river, bridge = shapely.box(-9000, -10, 9000, 10), Line([(333, -11), (333, 11)])
    around, by_mesh = (measure([river], (0, 500), (0, -500), d, [bridge], cell_size=50)[0] for d in ("spd", "mesh"))
    assert around <= by_mesh <= 1.083 * around + 2 * 50  # eight directions, and a cell at each end of the bridge
    assert measure([LAKE_WITH_ISLAND], (0, 0), (50, 0), "mesh", cell_size=30) == [np.inf]
    with pytest.raises(siteline.InputError, match="250,000 cells"):
        measure([], (0, 0), (50, 50), "mesh", cell_size=0.001)


def test_the_lp_family():
    lengths = [measure([LAKE_WITH_ISLAND], (0, 0), (90, 120), "lp", power=p)[0] for p in (1, 2, 3, 100)]
    assert lengths == pytest.approx([210, 150, (90**3 + 120**3) ** (1 / 3), 120])
    # Manhattan's best site is the median of each axis.
    plan = siteline.solve(planar([(0, 7), (3, 0), (10, 2)]), 1, distance="manhattan")
    assert plan.cost == pytest.approx(17, rel=1e-4)
