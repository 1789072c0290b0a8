"""Slow, plain distances in shapely and networkx, which share nothing with the engine."""

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import shapely


def generated_shapes(random, size=8):
    """Boxes, frames and triangles on a small grid, so that many touch, overlap and line up."""
    found = []
    for _ in range(random.integers(4, 11)):
        x, y = random.integers(0, size, 2)
        w, h = random.integers(1, 3, 2)
        kind = random.random()
        if kind < 0.15:
            found.append(shapely.box(x, y, x + w + 2, y + 3).difference(shapely.box(x + 1, y + 1, x + w + 1, y + 2)))
        elif kind < 0.45:
            corners = [(x, y), (x + w, y), (x + w, y + h), (x, y + h)]
            del corners[random.integers(4)]
            found.append(shapely.Polygon(corners))
        else:
            found.append(shapely.box(x, y, x + w, y + h))
    return found


def touch_points(union):
    rings = shapely.get_rings(shapely.get_parts(union))
    seen = Counter(point for ring in rings for point in ring.coords[:-1])
    return [point for point, times in seen.items() if times > 1]


def plugged(shapes):
    """The union, with a speck over each point where shapes touch."""
    union = shapely.union_all(shapes)
    return shapely.union_all([union, *(shapely.Point(p).buffer(1e-6, quad_segs=2) for p in touch_points(union))])


def shortest_paths(shapes, places):
    solid = plugged(shapes)
    inside = solid.buffer(-1e-9, join_style="mitre")
    shapely.prepare(inside)
    nodes = np.vstack([places, np.unique(shapely.get_coordinates(solid), axis=0)])
    pairs = np.array(list(combinations(range(len(nodes)), 2)))
    lines = shapely.linestrings(nodes[pairs])
    clear = ~shapely.intersects(inside, lines)
    graph = nx.Graph()
    graph.add_nodes_from(range(len(nodes)))
    graph.add_weighted_edges_from(zip(*pairs[clear].T.tolist(), shapely.length(lines[clear]), strict=True))
    found = [nx.single_source_dijkstra_path_length(graph, start) for start in range(len(places))]
    return np.array([[lengths.get(end, np.inf) for end in range(len(places))] for lengths in found])


def bug_walk(shapes, start, end, whole_outline):
    """For a line in general position: one that passes through no vertex."""
    line = shapely.LineString([start, end])
    crossings = sorted(
        (line.project(point), number, ring.project(point), ring.length)
        for number, ring in enumerate(shapely.get_rings(shapely.get_parts(plugged(shapes))))
        for point in shapely.get_parts(line.intersection(ring))
        if not point.is_empty
    )
    total = line.length
    while crossings:
        hit, ring, hit_at, outline = crossings[0]
        same = [crossing for crossing in crossings if crossing[1] == ring]
        if len(same) % 2:
            return np.inf
        leave, _, leave_at, _ = same[-1]
        arc = abs(leave_at - hit_at)
        total += (outline if whole_outline else min(arc, outline - arc)) - (leave - hit)
        crossings = [crossing for crossing in crossings if crossing[0] > leave]
    return total
