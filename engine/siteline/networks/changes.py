"""What a scenario changes in its streets: bridges that were drawn, bridges that are blocked, and blocked areas."""

import numpy as np
import shapely

from siteline.geometry.bridges import REACH
from siteline.geometry.rings import parts_of
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Ints, Mask
from siteline.networks.segments import Segments


def with_drawn_bridges(segments: Segments, terrain: Terrain, landings: Ints, row: int) -> Segments:
    """Each open one becomes a street of this row, from the nearest of the vertices `landings` on either side."""
    blocked = {own for bridge in terrain.bridges if bridge.blocked for own in bridge.rows}
    for line in parts_of([line for own, line in terrain.drawn_bridges.items() if own not in blocked], 1):
        xy = shapely.get_coordinates(line)
        to_start, to_end = (np.hypot(*(segments.xy[landings] - end).T) for end in (xy[0], xy[-1]))
        first = landings[np.where(to_start <= to_end, to_start, np.inf).argmin()]
        last = landings[np.where(to_end <= to_start, to_end, np.inf).argmin()]
        segments, added = segments.with_vertices(xy)
        path = np.concatenate([[first], added, [last]])
        pairs = np.vstack([segments.pairs, np.column_stack([path[:-1], path[1:]])])
        segments = Segments(segments.xy, pairs, np.append(segments.rows, np.full(len(path) - 1, row)))
    return segments


def on_blocked_bridges(segments: Segments, terrain: Terrain) -> Mask:
    """Those over water that are on a blocked bridge, or pass mid-river nearer to it than to any other.

    A second carriageway often runs beside the deck, and a quay road under its end; this takes the one only.
    """
    on_one = np.zeros(len(segments), dtype=bool)
    blocked = [bridge for bridge in terrain.bridges if bridge.blocked and bridge.joins]
    others = shapely.union_all(terrain.decks) if blocked else None
    for bridge in blocked:
        near = segments.near(np.add(bridge.deck.bounds, np.repeat([-2 * REACH, 2 * REACH], 2)))
        lines = segments.lines(near)
        for span in parts_of(bridge.deck.intersection(terrain.true_water)):
            middle, half = span.point_on_surface(), span.area / span.length
            passing = shapely.get_point(shapely.shortest_line(middle, lines), 1)
            beside = shapely.distance(middle, passing) <= half + min(REACH, span.length / 4)
            passing = np.where(beside, passing, shapely.centroid(lines))
            ours = np.flatnonzero(beside | shapely.contains(span, passing))
            ours = ours[~(shapely.distance(passing[ours], others) < shapely.distance(passing[ours], bridge.deck))]
            on_one[near[ours[shapely.contains(terrain.true_water, passing[ours])]]] = True
    return on_one


def outside_closures(segments: Segments, terrain: Terrain) -> Segments:
    """A street that runs into a blocked area stays open up to its edge."""
    area = terrain.blocked_area
    if area.is_empty:
        return segments
    near = segments.near(np.array(area.bounds))
    spots, which = shapely.get_coordinates(shapely.intersection(segments.lines(near), area.boundary), return_index=True)
    segments, added = segments.with_vertices(spots)
    segments = segments.through(near[which], added)
    middles = segments.xy[segments.pairs].mean(axis=1)
    return segments.only(~shapely.intersects_xy(area, *middles.T))
