"""Places worth trying when the user leaves the placement free."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from siteline.geometry.rings import parts_of
from siteline.model.arrays import Floats
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand

_INSIDE = 1 - 1e-7  # of a radius, so that rounding leaves a point on the circle within it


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
    if problem.ground.is_everywhere or not len(xy):
        return xy
    return _found(problem.ground.nearest(xy, np.unique(problem.geography.pieces).tolist()))


def _found(xy: Floats) -> Floats:
    return xy[~np.isnan(xy[:, 0])]
