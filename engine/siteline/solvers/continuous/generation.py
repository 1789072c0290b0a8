"""Places worth trying when the user leaves the placement free."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from siteline.distances import AlongStreets
from siteline.geometry.rings import parts_of
from siteline.model.arrays import Floats
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand, aggregate
from siteline.solvers.continuous.alternating import has_true_anchors

_INSIDE = 1 - 1e-7  # of a radius, so that rounding leaves a point on the circle within it
_MOST_AT_DEMAND = 1_500
# Grid candidates for tiny demand. With more points, which are candidates themselves, it thins to a third.
_GRID = 600
# Where sites can slide to the best spot nearby, a coarse start will do: so many at the demand, and more for each site.
_COARSE, _COARSE_EACH = 60, 15
# The most work, in trips, for measuring those.
_COARSE_WORK = 2.5e6


def first_candidates(problem: Problem, demand: AggregatedDemand, request: Request) -> Floats:
    """Where a free search begins: at the demand, at bridge ends, where many routes meet, and on a grid between."""
    k, objective = request.k, objective_of(request)
    most, grid_size = max(_MOST_AT_DEMAND, 2 * (k or 0)), max(_GRID - len(demand.rows) // 2, _GRID // 3)
    bridge_ends, distance = at_bridge_ends(problem), problem.distance
    if k and objective.is_smooth_sum:
        most = min(most, max(int(_COARSE_WORK / (distance.site_work(0) + 1)), 4 * k))
        if has_true_anchors(distance) or isinstance(distance, AlongStreets):
            coarse = _COARSE + _COARSE_EACH * k
            if problem.capacities(request).bind:  # full facilities slide less freely
                coarse *= 2
            # On streets each point gives two: itself, and the spot where it joins them.
            most = min(most, coarse if distance.smooth else coarse // 2)
            grid_size, bridge_ends = min(grid_size, most // 2), bridge_ends[:: 2 * len(bridge_ends) // most + 1]
    few = aggregate(problem, most) if most < len(demand.rows) else demand
    grid = on_a_grid(problem, demand, grid_size)
    if not distance.smooth:
        grid = np.vstack([on_the_network(problem, few, grid), allowed(problem, distance.hubs(grid_size))])
    return np.unique(np.vstack([at_demand(problem, few), bridge_ends, grid]), axis=0)


def at_demand(problem: Problem, demand: AggregatedDemand) -> Floats:
    return _found(problem.place(problem.points[demand.rows], demand.rows))


def at_bridge_ends(problem: Problem) -> Floats:
    """All who cross a bridge pass its ends, so a best site often stands exactly there, where no grid would find it."""
    terrain = problem.geography.terrain
    decks = shapely.union_all(terrain.decks)
    banks = parts_of(shapely.intersection(decks, shapely.boundary(terrain.uncut)), 1)
    return allowed(problem, shapely.get_coordinates(shapely.centroid(banks)))


def on_a_grid(problem: Problem, demand: AggregatedDemand, count: int) -> Floats:
    """About `count` places over the demand's convex hull."""
    hull = shapely.convex_hull(shapely.multipoints(problem.points[demand.rows]))
    west, south, east, north = hull.bounds
    if not hull.area:
        return np.empty((0, 2))
    step = max(np.sqrt(hull.area / count), np.hypot(east - west, north - south) / 200)
    xy = np.stack(np.meshgrid(np.arange(west, east, step), np.arange(south, north, step)), axis=-1).reshape(-1, 2)
    return allowed(problem, xy[shapely.contains_xy(hull, *xy.T)])


def on_the_network(problem: Problem, demand: AggregatedDemand, grid: Floats) -> Floats:
    """The grid and the demand, moved onto streets or cells; but none that is no trip from a demand point."""
    xy = np.unique(problem.distance.snapped(np.vstack([problem.points[demand.rows], grid])), axis=0)
    nearest = demand.rows[KDTree(problem.points[demand.rows]).query(xy)[1]]
    return allowed(problem, xy[problem.distance.trips(xy, np.arange(len(xy)), nearest)[0] > 0])


def where_circles_cross(centres: Floats, radii: Floats, pairs: tuple[np.ndarray, np.ndarray]) -> Floats:
    """A site that covers a set of points can slide until two of them are on its rim: these are such places."""
    first, second = pairs
    step = centres[second] - centres[first]
    near, far, gap = radii[first] * _INSIDE, radii[second] * _INSIDE, np.hypot(*step.T)
    cross = (gap > np.abs(near - far)) & (gap <= (near + far) / _INSIDE)
    step, near, far, gap = step[cross], near[cross], far[cross], gap[cross]
    along = (near**2 - far**2 + gap**2) / (2 * gap)
    aside = np.sqrt(np.maximum(near**2 - along**2, 0))
    middle = centres[first[cross]] + step * (along / gap)[:, None]
    across = step[:, ::-1] * [-1, 1] * (aside / gap)[:, None]
    return np.vstack([middle + across, middle - across])


def allowed(problem: Problem, xy: Floats) -> Floats:
    """The nearest places to build, on land that has demand."""
    return _found(nearest_allowed(problem, xy))


def nearest_allowed(problem: Problem, xy: Floats) -> Floats:
    """As `allowed`, but with a row for each place: NaN if there is none."""
    if problem.ground.is_everywhere or not len(xy):
        return xy
    return problem.ground.nearest(xy, np.unique(problem.geography.pieces).tolist())


def _found(xy: Floats) -> Floats:
    return xy[~np.isnan(xy[:, 0])]
