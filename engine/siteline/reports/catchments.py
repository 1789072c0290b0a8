"""Each facility's catchment: the land in the study area that goes to it.

Regions of demand are catchments themselves. For points, samples on a grid, along the banks and at the demand are
labelled, more are put between neighbours that differ, and their Voronoi cells are merged. With capacities a place goes
where its nearest demand point goes.
"""

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from siteline.geometry.grid import Grid
from siteline.geometry.land import WATER
from siteline.geometry.rings import parts_of, repaired
from siteline.geometry.terrain import local_shapes
from siteline.model.arrays import Floats, Ints, Shape, Shapes
from siteline.model.plan import Plan
from siteline.model.travel import MATRIX
from siteline.scenarios.preparing import local_sites
from siteline.scenarios.problem import Problem

_ACROSS = 50  # samples
_MOST_DEMAND = 3_000
_HALVINGS = 4


def plan_catchments(problem: Problem, plan: Plan) -> Shapes:
    """One area for each facility, in the user's coordinates; empty if it has none."""
    geography = problem.geography
    if (shapely.get_dimensions(geography.demand.geometry) == 2).all():
        cells, labels = local_shapes(geography.demand, geography.projection, []), plan.assignment
        land = shapely.box(*shapely.total_bounds(cells)).difference(geography.terrain.wet)
    else:
        cells, labels, land = _sampled(problem, plan)
    own = [shapely.union_all(cells[labels == site]).intersection(land) for site in range(len(plan.facilities))]
    areas = [shapely.MultiPolygon(list(parts_of(shape))) for shape in own]
    return geography.projection.shapes_to_user(np.array(areas, dtype=object))


def _study_area(problem: Problem, sites: Floats, step: float) -> Shape:
    """The outline of the demand, which follows its bays and has a hole where it has a wide gap."""
    places = np.vstack([problem.points, sites])
    squares = np.unique(np.round(places / (step / 2)), axis=0, return_index=True)[1]
    xy = places[squares]
    shapes = [shapely.multipoints(xy)]
    if len(xy) > 3:
        spacing = np.quantile(KDTree(xy).query(xy, k=4)[0][:, -1], 0.9)
        triangles = shapely.get_parts(shapely.delaunay_triangles(shapes[0]))
        shapes.append(shapely.union_all(triangles[shapely.length(triangles) <= 3 * max(2 * spacing, 2 * step)]))
    return shapely.union_all(shapely.buffer(shapes, step, quad_segs=3))


def _sampled(problem: Problem, plan: Plan) -> tuple[Shapes, Ints, Shape]:
    """Cells, the facility of each, and the land that they are cut to."""
    terrain, sites = problem.geography.terrain, local_sites(problem, plan)
    places = np.vstack([problem.points[:: len(problem.points) // _MOST_DEMAND + 1], sites])
    least = terrain.land.frame.length / 4000  # a lone point has no width
    step = max(float(np.ptp(places, axis=0).max()), least) / _ACROSS
    area = _study_area(problem, sites, step)
    grid = Grid.over(np.array(area.bounds[:2]), np.array(area.bounds[2:]), step, places[0]).centres()
    shore = terrain.water.intersection(area).buffer(step / 100, join_style="bevel").boundary
    banks = shapely.get_coordinates(shapely.segmentize(shore, step / 3)) if shore else grid[:0]
    xy, labels = np.empty((0, 2)), np.empty(0, dtype=np.int64)
    fresh = np.vstack([places, grid, banks[:: len(banks) // (6_000 if problem.distance.smooth else 1_500) + 1]])
    for _ in range((_HALVINGS if problem.distance.smooth else 2) + 1):
        fresh = fresh[terrain.land.piece_of(fresh) != WATER]
        keys = np.round(np.vstack([xy, fresh]) / (step / 200))
        first = np.unique(keys, axis=0, return_index=True)[1]
        fresh = fresh[first[first >= len(xy)] - len(xy)]
        if not len(fresh):
            break
        xy, labels = np.vstack([xy, fresh]), np.append(labels, _labels(problem, plan, sites, fresh, places))
        pairs = Delaunay(xy).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
        fresh = xy[pairs[labels[pairs[:, 0]] != labels[pairs[:, 1]]]].mean(axis=1)
        if len(fresh) > 40_000:
            break
    cells = repaired(shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(xy), extend_to=area, ordered=True)))
    return cells, labels, area.difference(terrain.wet)


def _labels(problem: Problem, plan: Plan, sites: Floats, xy: Floats, places: Floats) -> Ints:
    is_matrix = problem.travel.distance == MATRIX
    if all(facility.capacity is None for facility in plan.facilities) and not is_matrix:
        bound = problem.geography.bind(problem.travel, xy if problem.distance.smooth else np.vstack([xy, places]))
        return bound.nearest(sites, np.arange(len(xy)))[0]
    if is_matrix:
        return plan.assignment[KDTree(problem.points).query(xy)[1]]
    labels, regions = np.full(len(xy), -1), problem.distance.region_of(xy)
    for region in np.intersect1d(regions, problem.distance.regions):
        rows = np.flatnonzero(problem.distance.regions == region)
        labels[regions == region] = plan.assignment[rows[KDTree(problem.points[rows]).query(xy[regions == region])[1]]]
    return labels
