"""Turn restrictions: cases worked by hand, and random towns against a plain search over edges."""

import heapq
import itertools
import math

import numpy as np
import osmium
import pandas as pd
import pytest
import shapely

import siteline
from siteline.model.travel import Travel
from siteline.scenarios.preparing import prepare
from siteline.scenarios.scenario import layer_of
from siteline.studies.pairs import pair_distances
from siteline.studies.whatif import with_bridge
from tests.extracts import Town, trip
from tests.helpers import CASES, on_earth, points, shapes

ANSWERS = pd.read_csv(CASES / "turns" / "answers.csv")
SOUTH, WEST = (0, -300), (-300, 0)


@pytest.mark.parametrize("case", ANSWERS["case"].unique())
def test_the_worked_cases_hold_in_both_directions_and_formats(case, tmp_path):
    with osmium.SimpleWriter(tmp_path / "case.pbf") as writer:
        for thing in osmium.FileProcessor(CASES / "turns" / f"{case}.osm"):
            writer.add(thing)
    for file, direction in ((CASES / "turns" / f"{case}.osm", "to"), (tmp_path / "case.pbf", "from")):
        scenario = siteline.Scenario(osm=file)
        for asked in ANSWERS[ANSWERS["case"] == case].itertuples():
            ends = np.array([[[asked.sx, asked.sy]], [[asked.tx, asked.ty]]])[:: 1 if direction == "to" else -1]
            found = pair_distances(scenario, *ends, Travel("streets", asked.mode, direction))
            assert found.km[0] == pytest.approx(asked.km, abs=0.002), asked.working
            waits = 0.08 if asked.mode == "drive" else 0.01  # the answers leave out a car's second at each junction
            assert found.distances[0] == pytest.approx(asked.minutes, abs=waits), asked.working


def crossroads(**tags):
    """From SOUTH to WEST is 600 m by the left turn, and 1,400 m by turning round at the end of the street east."""
    town = Town()
    for end in ((0, -500), (-500, 0), (400, 0), (0, 700)):
        town.street((0, 0), end)
    return town.restriction(1, (0, 0), 2, **tags)


def codes(scenario):
    return {notice.code for notice in layer_of(scenario, "streets").notes}


@pytest.mark.parametrize(
    ("tags", "by_car", "by_bike", "noted"),
    [
        ({"restriction": "no_left_turn"}, 1400, 1400, set()),
        ({"restriction": "no_left_turn", "except": "psv; motorcar"}, 600, 1400, set()),
        ({"restriction__motor_vehicle": "no_left_turn"}, 1400, 600, set()),
        ({"restriction__bicycle": "no_left_turn"}, 600, 1400, set()),
        ({"restriction__hgv": "no_left_turn"}, 600, 600, set()),
        ({"type": "restriction:bus", "restriction": "no_left_turn"}, 600, 600, set()),
        ({"restriction": "no_right_turn_on_red"}, 600, 600, set()),
        ({"restriction__conditional": "no_left_turn @ (Mo-Fr 07:00-09:00)"}, 600, 600, {"timed_turns"}),
        ({"restriction": "no_left_turn", "hour_on": "7", "hour_off": "9"}, 600, 600, {"timed_turns"}),
    ],
)
def test_the_tags_say_whom_a_restriction_binds(tags, by_car, by_bike, noted):
    scenario = crossroads(**tags).scenario()
    metres = [trip(scenario, SOUTH, WEST, mode)[1] for mode in ("drive", "bike", "walk")]
    assert metres == pytest.approx([by_car, by_bike, 600], abs=0.1)
    assert codes(scenario) == noted


def test_broken_restrictions_are_counted_and_the_rest_hold():
    town = crossroads(restriction="no_left_turn")
    town.restriction(1, (0, 0), 99, restriction="only_straight_on").restriction(1, (400, 0), 3, restriction="no_u_turn")
    (told,) = layer_of(town.scenario(), "streets").notes
    assert (told.code, "2 turn restrictions" in told.text) == ("broken_turns", True)
    assert town.trip(SOUTH, WEST, "drive")[1] == pytest.approx(1400, abs=0.1)


def test_a_place_right_at_the_junction_is_not_bound():
    scenario = crossroads(restriction="no_left_turn").scenario()
    assert [trip(scenario, *ends, "drive")[1] for ends in ((SOUTH, (0, 0)), ((0, 0), WEST))] == pytest.approx(
        [300] * 2, abs=0.1
    )


def test_restrictions_hold_after_saving_and_with_changed_streets(tmp_path):
    town = crossroads(restriction="no_left_turn")
    scenario = town.scenario(demand=points(on_earth(SOUTH)), existing=points(on_earth(WEST)))
    siteline.export(scenario, siteline.score(scenario, mode="drive"), tmp_path / "saved.siteline")
    scenario = siteline.load(tmp_path / "saved.siteline")
    assert trip(scenario, SOUTH, WEST, "drive")[1] == pytest.approx(1400, abs=0.1)
    shut = shapes(shapely.Polygon(on_earth([(250, -50), (450, -50), (450, 50), (250, 50)]))).set_crs(4326)
    assert trip(scenario.replace(closures=shut), SOUTH, WEST, "drive")[1] == pytest.approx(1100, abs=0.1)
    drawn = with_bridge(scenario, shapely.LineString(on_earth([(0, -500), (-500, 0)])))
    assert trip(drawn, (0, -450), (-450, 0), "bike")[1] == pytest.approx(100 + 500 * math.sqrt(2), abs=0.1)


def test_no_home_joins_a_street_that_restrictions_leave_no_way_into():
    town = Town().street((0, 0), (900, 0)).street((0, 0), (0, 40)).street((0, 0), (-900, 0))
    for first in (1, 3):
        town.restriction(first, (0, 0), 2, restriction="no_left_turn")
    plan = siteline.score(
        town.scenario(demand=points(on_earth((0, 30))), existing=points(on_earth((600, 0)))),
        mode="bike",
        direction="from",
    )
    assert plan.distances[0] == pytest.approx(600 / 250 + 30 * 0.012, abs=0.001)
    assert "0.04 km" in next(notice.text for notice in plan.notices if notice.code == "turn_restrictions")


class RandomTown:
    """A grid with one way for each edge, some of them one-way and some cut in two, and many restrictions."""

    def __init__(self, seed):
        self.random, self.town, self.edges, self.rules = np.random.default_rng(seed), Town(), {}, []
        place = {
            cell: tuple((np.add(cell, self.random.uniform(-0.2, 0.2, 2)) * 300).tolist()) for cell in np.ndindex(5, 5)
        }
        ways = 0
        for (x, y), (dx, dy) in itertools.product(place, ((1, 0), (0, 1))):
            if (x + dx, y + dy) in place:
                line = [place[x, y], place[x + dx, y + dy]][:: self.random.choice([1, -1])]
                one_way = dy and 0 < x < 4 and self.random.random() < 0.5
                if self.random.random() < 0.3:
                    line.insert(1, tuple(np.mean(line, axis=0).tolist()))
                for start, end in itertools.pairwise(line):
                    self.town.street(start, end, oneway="yes" if one_way else "no")
                    ways += 1
                    self.edges |= {(start, end): ways} | ({} if one_way else {(end, start): ways})
        for first in self.random.permutation(len(self.edges))[:30]:
            self._restrict(list(self.edges)[first])

    def _restrict(self, edge):
        path, size = [edge], self.random.choice([2, 2, 3, 4])
        while len(path) < size:
            used = {node for own in path for node in own}
            onward = [own for own in self.edges if own[0] == path[-1][1] and (size == 2 or own[1] not in used)]
            if not onward:
                return
            path.append(onward[self.random.integers(len(onward))])
        is_only = self.random.random() < 0.3
        if is_only and any(only for only, other in self.rules if set(other[:-1]) & set(path[:-1])):
            return  # they could contradict each other
        ways = [self.edges[own] for own in path]
        self.town.restriction(
            ways[0], ways[1:-1] or edge[1], ways[-1], restriction="only_left_turn" if is_only else "no_left_turn"
        )
        self.rules.append((is_only, tuple(path)))

    def places(self, count):
        """Edges, and a spot on each."""
        edges = [list(self.edges)[own] for own in self.random.permutation(len(self.edges))[:count]]
        return edges, np.array([np.average(edge, 0, self.random.uniform(1, 4, 2)) for edge in edges])

    def may_not_turn_back(self, start, end):
        """Up to and at the first junction after a restriction, if there is another way on."""
        if not any(own[0] == end and own[1] != start for own in self.edges):
            return False
        restricted = {edge[1] for _, path in self.rules for edge in path[:-1]}
        while start not in restricted:
            others = {node for own in self.edges if start in own for node in own} - {start, end}
            if len(others) != 1:
                return False
            start, end = others.pop(), start
        return True

    def allows(self, driven, edge):
        if edge == driven[-1][::-1] and self.may_not_turn_back(*driven[-1]):
            return False
        for is_only, path in self.rules:
            for size in range(1, len(path)) if is_only else [len(path) - 1]:
                if driven[-size:] == path[:size] and (edge == path[size]) != is_only:
                    return False
        return True

    def metres(self, edge, start, goals):
        """A search whose state is the last three edges."""
        own = [way for way in (edge, edge[::-1]) if way in self.edges]
        queue, settled = [(math.dist(start, way[1]), (way,)) for way in own], set()
        entered = {way: -math.dist(way[0], start) for way in own}  # as if the trip had begun at the edge's start
        reached = {}
        heapq.heapify(queue)
        while queue:
            length, driven = heapq.heappop(queue)
            if driven not in settled:
                settled.add(driven)
                for way in self.edges:
                    if way[0] == driven[-1][1] and self.allows(driven, way):
                        reached.setdefault(way, length)
                        heapq.heappush(queue, (length + math.dist(*way), (*driven[-2:], way)))
        return [
            min(
                (
                    length
                    for way, lengths in itertools.product((goal, goal[::-1]), (entered, reached))
                    if way in lengths and (length := lengths[way] + math.dist(way[0], end)) >= 0
                ),
                default=math.inf,
            )
            for goal, end in goals
        ]


@pytest.mark.parametrize("seed", range(4))
def test_random_towns_agree_with_a_search_over_edges(seed):
    town = RandomTown(seed)
    edges, xy = town.places(14)
    expected = np.array(
        [town.metres(*start, list(zip(edges, xy, strict=True))) for start in zip(edges, xy, strict=True)]
    )
    scenario = town.town.scenario(demand=points(on_earth(xy)))
    for direction, metres in (("to", expected.T), ("from", expected)):
        distance = prepare(scenario, Travel("streets", "bike", direction)).distance
        joined = np.flatnonzero(
            (distance.demand_snaps.walk_length < 0.1) & (distance.regions == np.median(distance.regions))
        )
        assert len(joined) >= 10
        sites, metres = distance.points[joined], metres[np.ix_(joined, joined)]
        assert distance.matrix(sites, joined) * 250 == pytest.approx(metres, abs=0.2)
        assert distance.nearest(sites[:3], joined)[1] * 250 == pytest.approx(metres[:3].min(axis=0), abs=0.2)
        assert shapely.length(distance.routes(sites[0], joined)) == pytest.approx(metres[0], abs=0.2)


@pytest.mark.parametrize("direction", ["to", "from"])
@pytest.mark.parametrize("asked", [{}, {"objective": "cover", "radius": 2.5}])
def test_no_site_on_any_street_beats_the_bound_for_free_placement(direction, asked):
    town = RandomTown(7)
    scenario = town.town.scenario(demand=points(on_earth(town.places(25)[1])))
    plan = siteline.solve(scenario, 2, mode="bike", direction=direction, prove=True, **asked)
    problem = prepare(scenario, Travel("streets", "bike", direction))
    spots = np.unique([np.average(edge, 0, (own, 8 - own)) for edge in town.edges for own in range(8)], axis=0)
    trips = problem.distance.matrix(problem.geography.projection.to_local(on_earth(spots)))
    costs = trips > asked["radius"] if asked else trips
    best = min(np.minimum(own, costs).sum(axis=1).min() for own in costs)
    assert plan.lower_bound <= plan.objective_value <= best * 1.005 + 1e-6
    assert plan.lower_bound <= best + 1e-3
