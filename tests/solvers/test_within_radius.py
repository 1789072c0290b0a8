"""Free sites within a radius on streets and meshes, against enumeration over places all along and off the streets."""

import threading

import numpy as np
import pytest
import shapely

import siteline
from siteline.model import Control, Request
from siteline.networks import covering
from siteline.objectives import objective_of
from siteline.scenarios.preparing import prepare
from siteline.solvers import SOLVERS, within_radius
from tests.helpers import planar, points, shapes

SIDE = 1_200.0  # metres
RADII = {None: (150, 600), "walk": (2, 7), "bike": (1, 3.5), "drive": (1, 3)}


def town(seed, count=11):
    """A crooked grid with some streets missing and some one-way; perhaps a facility, a zone and a pond too."""
    random = np.random.default_rng(seed)
    at = np.mgrid[0:4, 0:4].transpose(1, 2, 0) * SIDE / 3 + random.uniform(-90, 90, (4, 4, 2))
    ends = [(at[i, j], at[i + 1, j]) for i in range(3) for j in range(4)]
    ends += [(at[i, j], at[i, j + 1]) for i in range(4) for j in range(3) if i in (0, 3) or random.random() < 0.7]
    lines = [shapely.LineString([a, (a + b) / 2 + random.uniform(-40, 40, 2), b]) for a, b in ends]
    one_way = np.where(random.random(len(lines)) < 0.2, "yes", "no")
    layers = {"streets": shapes(*lines, oneway=one_way, maxspeed=random.choice([20, 30, 50], len(lines)))}
    if random.random() < 0.4:
        layers["existing"] = points(random.uniform(0, SIDE, (1, 2)))
    if random.random() < 0.4:
        layers["no_build"] = shapes(shapely.Point(random.uniform(0, SIDE, 2)).buffer(random.uniform(60, 330), 2))
    ponds = [shapely.box(560, 560, 640, 640)] if random.random() < 0.3 else []
    return planar(random.uniform(0, SIDE, (count, 2)), random.integers(1, 50, count), ponds, **layers), lines


def question(seed):
    random = np.random.default_rng([seed, 1])
    mode = list(RADII)[seed % 4]
    asked = {"distance": "streets", "mode": mode, "radius": random.uniform(*RADII[mode])}
    if mode:
        asked["direction"] = str(random.choice(["to", "from"]))
    elif seed % 8:
        asked["distance"] = "mesh"
    return asked


def shares_of_all_places(scenario, lines, request):
    """A row for each of many allowed places, and the row of the existing facilities."""
    problem = prepare(scenario, request.travel)
    along = shapely.line_interpolate_point(np.array(lines)[:, None], np.linspace(0, 1, 41), normalized=True)
    grid = np.mgrid[-100:1300:21j, -100:1300:21j].reshape(2, -1).T
    xy = problem.geography.projection.to_local(np.vstack([shapely.get_coordinates(along), grid]))
    xy = np.vstack([xy, problem.points])
    trips = problem.distance.matrix(xy[problem.ground.holds(xy)])
    objective = objective_of(request)
    costs = objective.costs if request.objective == "attendance" else lambda trips: trips > request.radius
    today = 1.0 - costs(problem.distance.nearest(problem.existing)[1])
    return np.unique(np.maximum(1.0 - costs(trips), today), axis=0), today, problem.weights


def check(seed, objective):
    (scenario, lines), asked = town(seed), question(seed) | {"objective": objective}
    scenario = scenario.replace(cell_size=60) if asked["distance"] == "mesh" else scenario
    shares, today, weights = shares_of_all_places(scenario, lines, Request(**asked))
    if objective == "fewest":
        if not shares.max(axis=0).all():
            return None
        masks, reached, best = (shares @ 2 ** np.arange(len(weights))).astype(int), int(today @ 2 ** np.arange(11)), 0
        reached = np.array([reached])
        while reached.max() < 2 ** len(weights) - 1:
            reached, best = np.unique(reached[:, None] | masks), best + 1
        plan = siteline.solve(scenario, **asked)
    else:
        best = weights.sum() - max((np.maximum(row, shares) @ weights).max() for row in shares)
        plan = siteline.solve(scenario, 2, **asked)
    assert plan.lower_bound is None or plan.lower_bound <= best + 1e-4
    return plan, best, prepare(scenario, Request(**asked).travel).ground.is_everywhere


@pytest.mark.parametrize("objective", ["cover", "fewest", "attendance"])
def test_plans_and_bounds_agree_with_enumeration(objective):
    proved = 0
    for seed in range(12):
        if objective == "attendance" and question(seed)["distance"] == "mesh":
            continue
        plan, best, is_open_land = check(seed, objective) or (None, 0, False)
        if is_open_land:
            assert plan.objective_value <= best + 1e-4, seed
            assert plan.stop_reason == "proved", seed
            proved += 1
    assert proved >= 3


@pytest.mark.parametrize(
    ("seed", "objective"), [(59, "cover"), (59, "fewest"), (102, "cover")], ids=["edge", "edge for fewest", "door"]
)
def test_the_best_site_may_walk_to_a_street_in_a_zone(seed, objective):
    plan, best, _ = check(seed, objective)
    assert plan.objective_value <= best


def one_street(**layers):
    """Only a site between 480 and 520 m has both 100 and 900 within 420."""
    street = shapes(shapely.LineString([(0, 0), (1000, 0)]))
    return planar([(100, 0), (900, 0), (0, 0)], [5, 5, 1], streets=street, **layers)


def test_the_best_site_may_stand_in_the_middle_of_a_street():
    plan = siteline.solve(one_street(), 1, objective="cover", radius=420, distance="streets")
    assert (plan.objective_value, plan.lower_bound) == (1, 1)
    assert "wherever" in plan.bound


def test_a_site_beside_a_narrow_zone_still_uses_the_street_in_it():
    scenario = one_street(no_build=shapes(shapely.box(300, -10, 700, 10)))
    assert siteline.solve(scenario, 1, objective="cover", radius=420, distance="streets").objective_value == 1


def test_a_street_deep_in_a_zone_does_not_weaken_the_bound():
    streets = shapes(*(shapely.LineString([(x, 0), (x + 50, 0)]) for x in range(0, 1000, 50)))
    scenario = one_street(no_build=shapes(shapely.box(300, -200, 700, 200))).replace(streets=streets)
    plan = siteline.solve(scenario, 1, objective="cover", radius=420, distance="streets")
    assert (plan.objective_value, plan.lower_bound) == (5, 5)


def test_people_far_from_the_streets_are_reached_at_their_door():
    scenario = planar([(0, 0), (50, 0), (500, 300), (500, 300)], streets=shapes(shapely.LineString([(0, 0), (999, 0)])))
    plan = siteline.solve(scenario, objective="fewest", radius=100, distance="streets")
    assert (plan.objective_value, plan.lower_bound) == (2, 2)


def test_spare_sites_shorten_trips():
    plan = siteline.solve(one_street(), 3, objective="cover", radius=2_000, distance="streets")
    assert (plan.objective_value, plan.cost) == (0, 0)


def test_attendance_that_falls_by_a_step_claims_no_bound():
    asked = {"objective": "attendance", "decay": "exponential", "radius": 420, "distance": "streets"}
    assert siteline.solve(one_street(), 1, **asked).lower_bound is None


def test_the_bound_holds_where_each_street_is_given_one_set(monkeypatch):
    monkeypatch.setattr(covering, "_MOST_MEMBERS", 0)
    for seed in range(4):
        assert check(seed, "cover")[0].lower_bound is not None


@pytest.mark.parametrize(("objective", "k"), [("cover", 3), ("fewest", None)])
def test_large_demand_is_near_the_best_and_claims_no_more_than_is_true(monkeypatch, objective, k):
    scenario = town(1, count=300)[0].replace(no_build=None, existing=None)
    asked = {"objective": objective, "radius": 7, "mode": "walk"}
    whole = siteline.solve(scenario, k, **asked)
    for name, value in {"_ALWAYS_WHOLE": 80, "_FIRST": 10, "_SAMPLE": 20, "_MOST_ENTRIES": 1, "_ROUNDS": 3}.items():
        monkeypatch.setattr(within_radius, name, value)
    plan = siteline.solve(scenario, k, **asked)
    if k:
        assert plan.lower_bound is None
        assert plan.covered_weight >= 0.97 * whole.covered_weight
    else:
        assert plan.lower_bound <= whole.objective_value
        assert plan.objective_value <= whole.objective_value + 3


@pytest.mark.parametrize("reports", [1, 3, 6])
def test_stop_at_any_stage_gives_a_plan(reports):
    problem, cancel, heard = prepare(town(1, count=500)[0], Request(distance="streets").travel), threading.Event(), []

    def report(message):
        heard.append(message)
        if len(heard) > reports:
            cancel.set()

    request = Request(k=4, objective="cover", radius=300, distance="streets")
    solution = SOLVERS["auto"].run(problem, request, Control(cancel, report))
    assert (len(solution.sites) - len(problem.existing), solution.stop_reason) == (4, "cancelled")


def stopped_at_once(scenario, **asked):
    cancel = threading.Event()
    return siteline.solve(scenario, **asked, cancel=cancel, progress=lambda text: text == "Solving." and cancel.set())


def test_stopped_at_once_cover_is_a_greedy_plan():
    corner = points(np.arange(8.0).reshape(4, 2))
    scenario = town(1, count=100)[0].replace(starts=corner)
    asked = {"k": 4, "objective": "cover", "radius": 350, "distance": "streets"}
    plan = stopped_at_once(scenario, **asked)
    assert plan.stop_reason == "cancelled"
    assert plan.objective_value <= 1.2 * siteline.solve(scenario, **asked).objective_value


@pytest.mark.parametrize("seed", range(4))
def test_stopped_at_once_fewest_reaches_everyone(seed):
    plan = stopped_at_once(town(seed, count=100)[0], objective="fewest", radius=500, distance="streets")
    assert plan.stop_reason == "cancelled" and plan.max_distance <= 500 and not plan.unserved_weight


def test_fewest_is_not_refused_where_a_site_along_the_street_would_do():
    """The nearest allowed place, 160 m south, joins a far lane. But the zone ends 200 m along the street."""
    streets = shapes(shapely.LineString([(0, 0), (1000, 0)]), shapely.LineString([(0, 0), (0, -170), (500, -170)]))
    scenario = planar([(500, 10), (850, 0)], streets=streets, no_build=shapes(shapely.box(300, -150, 700, 400)))
    plan = siteline.solve(scenario, objective="fewest", radius=220, distance="streets")
    assert plan.objective_value == 1
