"""Compiled sight tests: where a straight line meets the banks.

A fan sorts the edges by their direction from one origin, so that a line from there meets only the few edges
in its own sector. Anything within `epsilon` of a line counts as on it: a line may run along a bank or graze
a corner, wherever the data lies and however it is turned.
"""

import math

import numpy as np

from siteline.geometry.visibility.outlines import AX, AY, BX, BY, LENGTH, PX, PY
from siteline.model.arrays import Floats, Ints
from siteline.runtime.compiled import kernel, leaf

# What happens where a line meets an edge. The last two are for a line that starts on a vertex.
NOTHING, HIT, LEAVE, STARTS_CLEAR, STARTS_BLOCKED = range(5)
_AHEAD, _LEFT, _BEHIND, _RIGHT = range(4)


@leaf
def bearing(dx: float, dy: float) -> float:
    """A cheap stand-in for the angle: it rises from 0 to 4 in one turn."""
    share = dy / (abs(dx) + abs(dy) + 1e-300)
    if dx < 0:
        return 2 - share
    return share if dy >= 0 else 4 + share


@kernel
def fan(edges: Floats, x: float, y: float, epsilon: float, lines: int) -> tuple[Ints, Ints]:
    """Sector `s` holds the edges `members[starts[s]:starts[s + 1]]`; the count is a power of two.

    It is finer if many `lines` will be asked, since each is then tested against fewer edges that it misses.
    """
    count = len(edges)
    sectors = 8
    while sectors < max(count // 2, min(lines // 3, 4 * count)) and sectors < 8192:
        sectors *= 2
    low, high = np.empty(count, np.int32), np.empty(count, np.int32)
    starts = np.zeros(sectors + 2, np.int32)
    for edge in range(count):
        ax, ay, bx, by = edges[edge, AX] - x, edges[edge, AY] - y, edges[edge, BX] - x, edges[edge, BY] - y
        first, last = bearing(ax, ay), bearing(bx, by)
        if ax * by < ay * bx:
            first, last = last, first
        if last < first - 1:
            last += 4
        slack = 4 * epsilon / (min(abs(ax) + abs(ay), abs(bx) + abs(by)) + 1e-300) + 1e-9
        on_it = abs(ax * by - ay * bx) <= 2 * epsilon * edges[edge, LENGTH] and ax * bx + ay * by <= 0
        if on_it or slack > 0.1:
            low[edge], high[edge] = 0, sectors
        else:
            low[edge] = int((first - slack + 4) * sectors / 4)
            high[edge] = min(int((last + slack + 4) * sectors / 4) + 1, low[edge] + sectors)
        for sector in range(low[edge], high[edge]):
            starts[(sector & (sectors - 1)) + 2] += 1
    for sector in range(sectors):
        starts[sector + 2] += starts[sector + 1]
    members = np.empty(starts[sectors + 1], np.int32)
    for edge in range(count):
        for sector in range(low[edge], high[edge]):
            slot = (sector & (sectors - 1)) + 1
            members[starts[slot]] = edge
            starts[slot] += 1
    return starts[: sectors + 1], members


@leaf
def sector_of(dx: float, dy: float, sectors: int) -> int:
    return int(bearing(dx, dy) * sectors / 4) & (sectors - 1)


@leaf
def _quarter(dx: float, dy: float, ux: float, uy: float, aside: float, epsilon: float) -> int:
    if aside > epsilon:
        return _LEFT
    if aside < -epsilon:
        return _RIGHT
    return _AHEAD if dx * ux + dy * uy > 0 else _BEHIND


@leaf
def _in_wedge(way: int, start: int, stop: int, wide: bool) -> bool:
    """Whether a direction lies in the wedge of land that runs anticlockwise from `start` to `stop`."""
    if start == stop and way != start:
        return wide
    return (way - start) & 3 <= (stop - start) & 3


@leaf
def meet(
    edges: Floats, edge: int, x: float, y: float, ux: float, uy: float, length: float, epsilon: float
) -> tuple[int, float, float]:
    """What the line from (x, y) along the unit vector does at an edge or at its first vertex.

    Returns the kind of event, how far along the line it is, and how far along the edge.
    """
    ax, ay, bx, by = edges[edge, AX] - x, edges[edge, AY] - y, edges[edge, BX] - x, edges[edge, BY] - y
    side_a, side_b = ux * ay - uy * ax, ux * by - uy * bx
    if abs(side_a) > epsilon:
        if abs(side_b) <= epsilon or (side_a > 0) == (side_b > 0):
            return NOTHING, 0.0, 0.0
        size = edges[edge, LENGTH]
        inland = ax * by - ay * bx  # how far the start is on the edge's land side, times its size
        starts_wet = inland < -epsilon * size
        ends_wet = inland + length * (side_a - side_b) < -epsilon * size
        if starts_wet == ends_wet:
            return NOTHING, 0.0, 0.0
        along = min(max(inland / (side_b - side_a), 0.0), length)
        return (HIT if ends_wet else LEAVE), along, size * side_a / (side_a - side_b)

    along = ax * ux + ay * uy
    if along < -epsilon or along > length + epsilon:
        return NOTHING, 0.0, 0.0
    px, py = edges[edge, PX] - x, edges[edge, PY] - y
    start = _quarter(bx - ax, by - ay, ux, uy, side_b, epsilon)
    stop = _quarter(px - ax, py - ay, ux, uy, ux * py - uy * px, epsilon)
    wide = (ax - px) * (by - ay) < (ay - py) * (bx - ax)
    ahead, behind = _in_wedge(_AHEAD, start, stop, wide), _in_wedge(_BEHIND, start, stop, wide)
    if along <= epsilon:
        return (STARTS_CLEAR if ahead else STARTS_BLOCKED), 0.0, 0.0
    if along >= length - epsilon:
        return (NOTHING if behind else LEAVE), length, 0.0
    if ahead == behind:
        return NOTHING, 0.0, 0.0
    return (HIT if behind else LEAVE), along, 0.0


@leaf
def sees(edges: Floats, starts: Ints, members: Ints, x: float, y: float, dx: float, dy: float, epsilon: float) -> bool:
    """Whether the line from a fan's origin (x, y), which is on land, to (x + dx, y + dy) stays on land."""
    length = math.sqrt(dx * dx + dy * dy)
    if length <= epsilon:
        return True
    ux, uy = dx / length, dy / length
    sector = sector_of(dx, dy, len(starts) - 1)
    clear = blocked = False
    for slot in range(starts[sector], starts[sector + 1]):
        kind = meet(edges, members[slot], x, y, ux, uy, length, epsilon)[0]
        if kind == HIT:
            return False
        clear |= kind == STARTS_CLEAR
        blocked |= kind == STARTS_BLOCKED
    return clear or not blocked  # a point where shapes touch belongs to each wedge around it
