"""The quick moves of free placement, against answers that are known by hand or by trying every choice."""

from itertools import combinations

import numpy as np
import pytest
import shapely

import siteline
from siteline.model.control import Control
from siteline.model.request import Request
from siteline.scenarios.preparing import prepare
from siteline.solvers.aggregation import aggregate
from siteline.solvers.candidates import CandidateSet
from siteline.solvers.continuous.alternating import locate_allocate_each
from siteline.solvers.continuous.anchored import relocated
from siteline.solvers.discrete.dominance import undominated
from tests.helpers import planar, points, shapes

TRIANGLE = np.array([(0, 0), (2, 0), (1, 3**0.5)])


@pytest.mark.parametrize("on_anchors", [True, False])
def test_several_plans_move_at_once_each_to_its_own_optimum(on_anchors):
    """The best place for the corners of a regular triangle is its middle. One triangle has a facility already."""
    corners = np.vstack([TRIANGLE + np.array([east, 0]) for east in (0, 50, 100)])
    problem = prepare(planar(corners, existing=points([(101, 1)])), "euclidean")
    demand, local = aggregate(problem), problem.points
    middles = local.reshape(3, 3, 2).mean(axis=1)
    plans = [local[[0, 3]] + 0.3, local[[4, 1]] - 0.2]
    if on_anchors:
        moved = relocated(CandidateSet(problem, Request(k=2), demand), plans)
    else:
        moved = locate_allocate_each(problem, demand, plans, Control(), 2)
    assert np.vstack(moved) == pytest.approx(middles[[0, 1, 1, 0]], abs=2e-3)


@pytest.mark.parametrize("seed", range(4))
def test_on_streets_no_choice_of_junctions_beats_the_plan(seed):
    """Demand stands at junctions, so some best plan does too (Hakimi, 1964). Odd seeds bar the middle of the town."""
    random = np.random.default_rng(seed)
    across, along = np.cumsum(random.uniform(0.5, 2, (2, 12)), axis=1)
    grid = np.stack(np.meshgrid(across, along), axis=-1)
    streets, junctions = shapes(*map(shapely.LineString, [*grid, *grid.swapaxes(0, 1)])), grid.reshape(-1, 2)
    homes, weights = random.permutation(junctions)[:25], random.integers(1, 9, 25)
    zone = shapely.box(across[3] - 0.1, along[3] - 0.1, across[8] + 0.1, along[8] + 0.1)
    scenario = planar(homes, weights, streets=streets, no_build=shapes(zone) if seed % 2 else None)
    allowed = junctions[~shapely.contains_xy(zone, *junctions.T)] if seed % 2 else junctions
    trips = np.abs(allowed[:, None] - homes).sum(axis=2)
    best = (trips[np.array(list(combinations(range(len(allowed)), 2)))].min(axis=1) @ weights).min()

    plan = siteline.solve(scenario, 2, distance="streets")
    assert plan.cost <= best * (1 + 1e-9)
    if seed % 2:
        assert not any(zone.contains(shapely.Point(site.x, site.y)) for site in plan.facilities)
    else:
        assert plan.cost == pytest.approx(best)


@pytest.mark.parametrize("width", [5, 64, 130])
def test_a_candidate_is_dropped_only_if_another_reaches_all_its_points(width):
    random = np.random.default_rng(width)
    covers = random.random((20, width)) < 0.4
    covers = np.vstack([covers, covers & (random.random(covers.shape) < 0.7), covers[:3]])
    sets = [frozenset(np.flatnonzero(row).tolist()) for row in covers]
    kept = [sets[row] for row in undominated(covers)]
    assert len(kept) == len(set(kept)) and set(kept) == {own for own in sets if not any(own < other for other in sets)}
