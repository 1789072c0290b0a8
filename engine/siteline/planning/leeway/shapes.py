"""From a test of single places to the land or the streets that pass it. Tests crowd where the answer changes."""

from collections.abc import Callable

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from siteline.distances import AlongStreets
from siteline.model.arrays import Floats, Mask, Shape

Test = Callable[[Floats], Mask]

_ROUNDS = 6
_PIECES = 400  # streets are cut to this fraction of the demand's width


def rays_from(site: Floats, width: float) -> Floats:
    """Places on rings of many sizes, since a leeway may be a few metres wide or half the city."""
    turns = np.exp(2j * np.pi * (np.arange(10) + 0.5 * np.arange(12)[:, None]) / 10)
    places = (turns * width / 3 / 1.8 ** np.arange(12)[:, None]).ravel()
    return site + np.column_stack([places.real, places.imag])


def passing_land(xy: Floats, passes: Mask, test: Test, most: int) -> Shape:
    """The triangles whose corners all pass, after up to `most` more tests."""
    for _ in range(_ROUNDS):
        edges = np.unique(np.sort(Delaunay(xy).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
        edges = edges[passes[edges].any(axis=1)]
        # A long edge between two places that pass may still cross land that does not.
        doubt = np.hypot(*(xy[edges[:, 0]] - xy[edges[:, 1]]).T) / np.where(passes[edges].all(axis=1), 3, 1)
        fresh = xy[edges[np.argsort(-doubt)[: most // _ROUNDS]]].mean(axis=1)
        xy, passes = np.vstack([xy, fresh]), np.append(passes, test(fresh))
    triangles = Delaunay(xy).simplices
    inside = shapely.polygons(xy[triangles[passes[triangles].all(axis=1)]])
    return shapely.union_all(inside[shapely.is_valid(inside)])


def street_pieces(distance: AlongStreets, width: float) -> Floats:
    """Both ends of each short piece of the streets that a place may join."""
    segments = distance.streets.segments
    ends = segments.xy[segments.pairs[distance.streets.snappable]]
    counts = np.ceil(np.hypot(*(ends[:, 1] - ends[:, 0]).T) * _PIECES / width).clip(1, _PIECES).astype(np.int64)
    own = np.repeat(np.arange(len(ends)), counts)
    part = np.arange(len(own)) - np.repeat(np.cumsum(counts) - counts, counts)
    shares = np.column_stack([part, part + 1])[:, :, None] / counts[own, None, None]
    return ends[own, :1] * (1 - shares) + ends[own, 1:] * shares


def passing_streets(pieces: Floats, xy: Floats, passes: Mask, test: Test, most: int) -> Shape:
    """Each piece is tested at its middle. Where there are more than `most`, the rest go by their tested neighbours."""
    middles, random = pieces.mean(axis=1), np.random.default_rng(0)
    if not passes.any():
        return shapely.MultiLineString()
    reach = 2 * KDTree(xy).query(xy[passes], k=min(6, len(xy)))[0].max()
    near = ((middles >= xy[passes].min(axis=0) - reach) & (middles <= xy[passes].max(axis=0) + reach)).all(axis=1)
    if not near.any():
        return shapely.MultiLineString()
    pieces, middles = pieces[near], middles[near]
    tested, verdicts = np.zeros(len(pieces), dtype=bool), np.zeros(len(pieces), dtype=bool)
    for rounds_left in range(_ROUNDS, -1, -1):
        around = passes[KDTree(xy).query(middles, k=min(3, len(xy)))[1].reshape(len(middles), -1)]
        waiting = np.flatnonzero(~tested & around.any(axis=1))
        if not rounds_left or not len(waiting):
            break
        unsure_first = np.argsort(random.random(len(waiting)) + 0.5 * around[waiting].all(axis=1))
        fresh = waiting[unsure_first[: (most - tested.sum()) // rounds_left]]
        tested[fresh], verdicts[fresh] = True, test(middles[fresh])
        xy, passes = np.vstack([xy, middles[fresh]]), np.append(passes, verdicts[fresh])
    kept = np.where(tested, verdicts, around[:, :2].all(axis=1))
    return shapely.line_merge(shapely.multilinestrings(shapely.linestrings(pieces[kept])))
