"""Thinning detailed banks without changing what lies on which side of them.

This is Douglas-Peucker with one more test: a shortcut is taken only if the strip that it sweeps holds no
other vertex and no protected point. Then no two banks can come to cross, and no point changes sides.
"""

import numpy as np
import shapely
from scipy.spatial import KDTree

from siteline.geometry.rings import Rings
from siteline.model.arrays import Floats, Ints, Mask, Shape, Shapes

_CLEARANCE = 0.01  # of the tolerance: how far a shortcut stays from all that it must not pass


def thin(water: Shape, tolerance: float, *, points: Floats, decks: Shapes) -> Shape:
    """The water with fewer vertices. Banks under `decks` stay exact, and `points` keep their side."""
    rings = Rings.of(water)
    if tolerance <= 0 or not len(rings.xy):
        return water
    fixed = np.zeros(len(rings.xy), dtype=bool)
    under = shapely.STRtree(rings.edges()).query(decks, predicate="intersects")[1]
    fixed[under] = fixed[rings.following[under]] = True

    # Each ring gets its first vertex again at its end, so that every span is a plain slice.
    first = np.flatnonzero(np.diff(rings.ring, prepend=-1))
    vertex = np.insert(np.arange(len(rings.xy)), np.append(first[1:], len(rings.xy)), first)
    kept = fixed[vertex] | np.isin(vertex, first)
    if len(points) > 20_000:  # only those by a bank can end up on its other side
        step = max(4 * tolerance, water.length / 200_000)
        banks = KDTree(shapely.get_coordinates(shapely.segmentize(water, step)))
        points = points[np.isfinite(banks.query(points, distance_upper_bound=step + tolerance)[0])]
    others = shapely.STRtree(shapely.points(np.vstack([rings.xy, points, shapely.get_coordinates(decks)])))
    settled = np.zeros(len(vertex), dtype=bool)  # by a span's first position
    while _split_spans(rings.xy[vertex], vertex, kept, settled, others, tolerance):
        pass
    chosen = np.unique(vertex[kept])
    return shapely.multipolygons(Rings(rings.xy[chosen], rings.ring[chosen], rings.polygon).polygons())


def _split_spans(
    xy: Floats, vertex: Ints, kept: Mask, settled: Mask, others: shapely.STRtree, tolerance: float
) -> bool:
    """Keep the farthest vertex of each span that cannot be one edge. False when none is left."""
    ends = np.flatnonzero(kept)
    unsettled = (np.diff(ends) > 1) & ~settled[ends[:-1]]
    start, stop = ends[:-1][unsettled], ends[1:][unsettled]
    if not len(start):
        return False
    size = stop - start + 1
    begins = np.cumsum(size) - size
    span = np.repeat(np.arange(len(start)), size)
    member = np.arange(size.sum()) - begins[span] + start[span]

    chord = xy[stop] - xy[start]
    length = np.hypot(*chord.T)
    forward = np.where(length[:, None] > 0, chord / np.maximum(length, 1e-300)[:, None], [1.0, 0.0])
    left = forward[:, ::-1] * [-1, 1]
    offset = xy[member] - xy[start][span]
    along, aside = (offset * forward[span]).sum(axis=1), (offset * left[span]).sum(axis=1)
    error = np.hypot(aside, along - np.clip(along, 0, length[span]))
    error[begins] = error[begins + size - 1] = -1
    farthest = np.lexsort((-error, span))[begins]
    split = (error[farthest] > tolerance) | (length == 0)

    margin = _CLEARANCE * tolerance
    u0, v0 = (np.minimum.reduceat(values, begins)[:, None] - margin for values in (along, aside))
    u1, v1 = (np.maximum.reduceat(values, begins)[:, None] + margin for values in (along, aside))
    corners = [xy[start] + u * forward + v * left for u, v in ((u0, v0), (u1, v0), (u1, v1), (u0, v1))]
    tried = np.flatnonzero(~split)
    strip, found = others.query(shapely.polygons(np.stack(corners, axis=1)[tried]), predicate="intersects")
    strip = tried[strip]
    own = ((found >= vertex[start[strip]]) & (found <= vertex[stop[strip] - 1])) | (found == vertex[stop[strip]])
    split[strip[~own]] = True

    kept[member[farthest[split]]] = True
    settled[start[~split]] = True
    return True
