"""Making one obstacle of shapes that overlap, touch or nearly touch."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from siteline.geometry.rings import Rings, parts_of, repaired
from siteline.model.arrays import Floats, Ints, Shape, Shapes


def groups(count: int, first: Ints, second: Ints) -> Ints:
    """A label for each of `count` items, the same for items that a chain of pairs links."""
    links = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def dissolve(polygons: Shapes, epsilon: float) -> Shape:
    """The union, in which shapes that touch but for rounding error share their vertices exactly."""
    epsilon *= 4  # so that no edge is left whose two ends a sight test takes for one place
    merged = shapely.union_all(_welded(parts_of(polygons), epsilon))
    # The union computes new crossing points, which bring rounding error of their own.
    return shapely.multipolygons(parts_of(shapely.union_all(_welded(parts_of(merged), epsilon))))


def seal_gaps(water: Shape, gap: float) -> Shape:
    """Fill every strip of land that is narrower than `gap`, and leave all other banks as they are."""
    rings = Rings.of(water)
    edges = rings.edges()
    a, b = shapely.STRtree(edges).query(_boxes(rings.xy, rings.xy[rings.following], gap))
    a, b = a[a < b], b[a < b]
    length, start, perimeter = rings.arcs()
    along = np.minimum(start[b] - start[a] - length[a], perimeter[a] - start[b] - length[b] + start[a])
    apart = (rings.ring[a] != rings.ring[b]) | (along > 4 * gap)  # neighbours along a bank are no gap
    a, b = edges[a[apart]], edges[b[apart]]
    near = shapely.distance(a, b) < gap
    a, b = a[near], b[near]
    if not len(a):
        return water
    facing = [shapely.intersection(p, shapely.buffer(q, gap, quad_segs=4)) for p, q in ((a, b), (b, a))]
    hulls = shapely.convex_hull(shapely.geometrycollections(np.column_stack([*facing, shapely.shortest_line(a, b)])))
    shapely.prepare(water)
    hulls = hulls[~shapely.covers(water, hulls)]  # the two banks of a thin stream are no gap either
    plugs = shapely.buffer(hulls, gap / 100, cap_style="square", join_style="bevel")
    return _without_slivers(shapely.union(water, shapely.union_all(plugs)), gap)


def _without_slivers(water: Shape, gap: float) -> Shape:
    """Fill the islands that are nowhere `gap` wide."""
    rings = Rings.of(water)
    outlines = shapely.polygons(shapely.get_rings(parts_of(water)))
    sliver = (np.diff(rings.polygon, prepend=-1) == 0) & (shapely.area(outlines) < gap * shapely.length(outlines))
    sliver[sliver] = shapely.is_empty(shapely.buffer(outlines[sliver], -gap / 2))
    kept = ~sliver[rings.ring]
    return shapely.union_all(Rings(rings.xy[kept], rings.ring[kept], rings.polygon).polygons())


def _boxes(first: Floats, second: Floats, margin: float) -> Shapes:
    return shapely.box(*(np.minimum(first, second) - margin).T, *(np.maximum(first, second) + margin).T)


def _welded(polygons: Shapes, epsilon: float) -> Shapes:
    """Merge vertices that lie within `epsilon`, and put each into any edge that passes as near."""
    if not len(polygons):
        return polygons
    rings = Rings.of(polygons)
    label = groups(len(rings.xy), *KDTree(rings.xy).query_pairs(epsilon, output_type="ndarray").T)
    places = rings.xy[np.unique(label, return_index=True)[1]]
    xy, following = places[label], rings.following
    edge, place = shapely.STRtree(shapely.points(places)).query(_boxes(xy, xy[following], epsilon))
    foreign = (place != label[edge]) & (place != label[following[edge]])
    edge, place = edge[foreign], place[foreign]
    step, offset = xy[following[edge]] - xy[edge], places[place] - xy[edge]
    length = np.hypot(*step.T)
    along = (step * offset).sum(axis=1)
    aside = np.abs(step[:, 0] * offset[:, 1] - step[:, 1] * offset[:, 0])
    on = (aside <= epsilon * length) & (along > 0) & (along < length**2)
    if not on.any() and (xy == rings.xy).all():
        return polygons
    after = np.concatenate([np.arange(len(xy)), edge[on]])
    order = np.lexsort((np.concatenate([np.zeros(len(xy)), along[on]]), after))
    vertices = np.concatenate([xy, places[place[on]]])[order]
    return parts_of(repaired(Rings(vertices, rings.ring[after[order]], rings.polygon).polygons()))
