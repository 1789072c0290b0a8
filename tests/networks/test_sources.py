"""Streets from line files and from graphs."""

from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.stats import spearmanr

import siteline
from siteline.model.travel import Travel
from siteline.scenarios.preparing import prepare
from siteline.studies.pairs import pair_distances
from tests.extracts import trip
from tests.helpers import CASES, measure, on_earth, planar, points, shapes

Line = shapely.LineString
A, B = (0, 0), (1000, 0)
BLOCK = (Line([A, B]), Line([A, (0, 1000), (1000, 1000), B]))


def block(**columns):
    return siteline.Scenario(streets=shapes(*BLOCK, **columns), crs="planar")


def test_an_end_that_touches_a_line_joins_it():
    assert measure([], (400, 0), (500, 100), "streets", streets=CASES / "files" / "side-street.csv") == pytest.approx(
        [200]
    )
    for gap, expected in ((0.4, 200), (0.7, 2000)):
        lines = [Line([A, B, (1000, 500), (500, 500)]), Line([(500, gap), (500, 500)])]
        streets = shapes(*map(on_earth, lines))
        assert measure([], (400, 0), (500, 100), "streets", streets=streets, earth=True) == pytest.approx(
            [expected], 0.01
        )


def test_a_street_that_ends_below_a_bridge_does_not_join_it():
    lines = [Line([A, B]), Line([B, (1000, 500), (500, 500)]), Line([(500, 0), (500, 500)])]
    assert measure([], A, (500, 100), "streets", streets=shapes(*lines, bridge=["yes", "no", "no"])) == pytest.approx(
        [2400]
    )


def test_a_grid_that_marks_no_crossing_is_joined_with_a_note():
    scenario = siteline.Scenario(streets=CASES / "files" / "unjoined-grid.csv", crs="planar")
    found = pair_distances(scenario, np.array([[0.0, 100]]), np.array([[300.0, 400]]), "streets")
    assert found.distances == pytest.approx([600]) and any("all 9 crossings" in text for text in found.warnings)


@pytest.mark.parametrize(
    ("values", "there", "back"),
    [([True, False], 1000, 3000), (["F", "B"], 1000, 3000), (["T", "B"], 3000, 1000), ([-1, 0], 3000, 1000),
     (["FT", None], 1000, 3000), (["T", "F"], 1000, 3000), (["sometimes", "no"], 1000, 1000)],
)  # fmt: skip
def test_one_way_columns(values, there, back):
    scenario = block(ONE_WAY=values)
    assert [trip(scenario, *ends, "drive")[1] for ends in ((A, B), (B, A))] == pytest.approx([there, back])
    assert trip(scenario, B, A, "walk")[1] == pytest.approx(1000)


@pytest.mark.parametrize(
    ("columns", "minutes", "words"),
    [
        ({}, 2.4, "at 25 km/h"),
        ({"fclass": ["tertiary", "footway"]}, 1.5, "'fclass' gives the class"),
        ({"speed": [60, 10]}, 1, "'speed', read as km/h"),
        ({"speed_mph": [30, 10]}, 60 / 48.28032, "read as mph"),
        ({"maxspeed": ["50", ""]}, 1.5, "'maxspeed' gives the speed limit"),
        ({"travel_time": [300, 120]}, 2, "read as seconds"),
        ({"minutes": [3, 5]}, 3, "read as minutes"),
    ],
)
def test_class_speed_and_time_columns_are_used_and_told(columns, minutes, words):
    found = pair_distances(block(**columns), np.array([A], float), np.array([B], float), Travel("streets", "drive"))
    assert found.distances == pytest.approx([minutes]) and any(words in text for text in found.warnings)


def test_a_cars_times_are_not_taken_for_a_walker():
    assert trip(block(travel_time=[60, 180]), A, B, "walk")[0] == pytest.approx(12)


def random_city(seed):
    """As OSMnx makes them. Some streets are one-way, and each direction has its own time."""
    random, graph = np.random.default_rng(seed), nx.MultiDiGraph(crs="EPSG:4326")
    for node in product(range(7), repeat=2):
        ((x, y),) = on_earth(200 * np.array(node) + random.uniform(-50, 50, 2))
        graph.add_node(node, x=x, y=y)
    for a, b in nx.grid_2d_graph(7, 7).edges:
        for start, end in [[(a, b)], [(b, a)], [(a, b), (b, a)]][min(random.integers(5), 2)]:
            tags = {"highway": ["residential", "tertiary"], "osmid": [1, 2]}
            graph.add_edge(start, end, travel_time=random.uniform(10, 90), length=random.uniform(200, 300), **tags)
    return graph


@pytest.mark.parametrize("direction", ["to", "from"])
@pytest.mark.parametrize("seed", range(5))
def test_a_graphs_trips_equal_networkx(seed, direction):
    graph = random_city(seed)
    nodes = sorted(max(nx.strongly_connected_components(graph), key=len))
    xy = np.array([(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in nodes])
    seconds = dict(nx.all_pairs_dijkstra_path_length(graph, weight="travel_time"))
    expected = np.array([[seconds[a][b] / 60 for a in nodes] for b in nodes])  # a row for each site
    expected = expected if direction == "to" else expected.T
    problem = prepare(siteline.Scenario(points(xy), streets=graph), Travel("streets", "drive", direction))
    assert problem.distance.matrix(problem.points) == pytest.approx(expected, abs=1e-6)
    assert problem.distance.nearest(problem.points[[0, 9, 20]])[1] == pytest.approx(expected[[0, 9, 20]].min(axis=0))
    plan = siteline.solve(problem.scenario.replace(candidates=points(xy)), 1, mode="drive", direction=direction)
    assert plan.cost == pytest.approx(expected.sum(axis=1).min()) and "OpenStreetMap" in plan.credit


@pytest.mark.parametrize("seed", range(6))
def test_nearest_routes_and_lengths_agree_with_the_matrix_between_junctions_too(seed):
    random = np.random.default_rng(seed)
    ring = [(0, 0), (400, 0), (400, 400), (0, 400), (0, 0)]
    lines = [Line(ring), Line([(400, 400), (700, 700), (400, 900), (400, 400)]), Line([(0, 0), (400, 400)])]
    scenario = planar(random.uniform(0, 800, (40, 2)), streets=shapes(*lines, oneway=random.integers(-1, 2, 3)))
    distance = prepare(scenario, Travel("streets", "bike", speed=5)).distance  # as quick as the walk to the street
    sites = distance.points[:6] + random.uniform(-9, 9, (6, 2))
    trips = distance.matrix(sites)
    chosen, least = distance.nearest(sites)
    assert least == pytest.approx(trips.min(axis=0)) and trips[chosen, np.arange(40)] == pytest.approx(least)
    assert distance.route_lengths(sites, chosen) * 0.012 == pytest.approx(least)
    assert shapely.length(distance.routes(sites[0], np.arange(40))) * 0.012 == pytest.approx(trips[0])


def test_a_graph_without_places_is_refused():
    with pytest.raises(siteline.InputError, match="'x' and a 'y'"):
        siteline.Scenario(streets=nx.path_graph(3))


@pytest.mark.parametrize("city", ["monaco", "baltimore"])
def test_real_trips_are_near_osrms(data, city):
    scenario, trips = (
        siteline.Scenario(osm=data / "osm" / f"{city}.osm.pbf"),
        pd.read_csv(data / "osm" / f"{city}.trips.csv"),
    )
    for mode, theirs, most in (
        ("walk", "foot", (0.005, 0.03)),
        ("bike", "bike", (0.04, 0.25)),
        ("drive", "car", (0.01, 0.1)),
    ):
        own = trips[trips["mode"] == theirs]
        found = pair_distances(
            scenario, own[["sx", "sy"]].to_numpy(), own[["tx", "ty"]].to_numpy(), Travel("streets", mode)
        )
        assert (np.quantile(np.abs(found.km / own.osrm_km - 1), [0.5, 0.9]) <= most).all()
        assert spearmanr(found.distances, own.osrm_minutes)[0] >= 0.98
        assert np.median(found.distances / own.osrm_minutes) == pytest.approx(1, abs=0.2)
