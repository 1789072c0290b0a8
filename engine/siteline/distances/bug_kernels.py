"""Compiled walks along a straight line with detours round the outlines that it meets.

Fans belong to the sites, so events are found from the site's end and then read from the demand point's.
"""

import math

import numpy as np

from siteline.geometry.visibility.outlines import OUTLINE, PERIMETER, POSITION
from siteline.geometry.visibility.sight import HIT, LEAVE, NOTHING, STARTS_BLOCKED, STARTS_CLEAR, fan, meet, sector_of
from siteline.model.arrays import Floats, Ints
from siteline.runtime.compiled import kernel, leaf, whole

# The columns of an event, and of a detour.
_KIND, _ALONG, _EDGE, _AT = range(4)
DETOUR_OUTLINE, HIT_ALONG, HIT_AT, LEAVE_ALONG, LEAVE_AT = range(5)


@leaf
def _walk(
    edges: Floats, events: Floats, count: int, hit: int, length: float, all_round: bool, epsilon: float,
    detours: Floats,
) -> tuple[float, int]:  # fmt: skip
    """Follow the line, from the event `hit` or else (-1) from a clear start. Returns length and detours."""
    total, done, made = length, -1.0, 0
    while True:
        if hit < 0:
            for event in range(count):
                ahead = events[event, _KIND] == HIT and events[event, _ALONG] > done
                if ahead and (hit < 0 or events[event, _ALONG] < events[hit, _ALONG]):
                    hit = event
            if hit < 0:
                return total, made
        edge = int(events[hit, _EDGE])
        outline, perimeter = edges[edge, OUTLINE], edges[edge, PERIMETER]
        leave, last, way = -1, events[hit, _ALONG] - epsilon, np.inf
        for event in range(count):
            if events[event, _KIND] == LEAVE and edges[int(events[event, _EDGE]), OUTLINE] == outline:
                arc = abs(events[event, _AT] - events[hit, _AT])
                arc = min(arc, perimeter - arc)
                if events[event, _ALONG] > last or (events[event, _ALONG] == last and arc < way):
                    leave, last, way = event, events[event, _ALONG], arc
        if leave < 0:
            return np.inf, 0
        done = max(last, events[hit, _ALONG])
        total += (perimeter if all_round else way) - (done - events[hit, _ALONG])
        detours[made, DETOUR_OUTLINE] = outline
        detours[made, HIT_ALONG], detours[made, HIT_AT] = events[hit, _ALONG], events[hit, _AT]
        detours[made, LEAVE_ALONG], detours[made, LEAVE_AT] = done, events[leave, _AT]
        made += 1
        hit = -1


@leaf
def trip(
    edges: Floats, starts: Ints, members: Ints, x: float, y: float, dx: float, dy: float, all_round: bool,
    epsilon: float, events: Floats, detours: Floats,
) -> tuple[float, int]:  # fmt: skip
    """The trip from the point (x + dx, y + dy) to the fan's origin. Returns its length and its detours."""
    length = math.sqrt(dx * dx + dy * dy)
    if length <= epsilon:
        return length, 0
    ux, uy = -dx / length, -dy / length
    sector = sector_of(dx, dy, len(starts) - 1)
    count = whole(0)
    clear = blocked = False
    for slot in range(starts[sector], starts[sector + 1]):
        edge = members[slot]
        kind, along, at = meet(edges, edge, x + dx, y + dy, ux, uy, length, epsilon)
        if kind != NOTHING:
            events[count, _KIND], events[count, _ALONG] = kind, along
            events[count, _EDGE], events[count, _AT] = edge, edges[edge, POSITION] + at
            count += 1
            clear |= kind == STARTS_CLEAR
            blocked |= kind == STARTS_BLOCKED
    if count == 0:
        return length, 0
    # A start where shapes touch belongs to each wedge there: the first that leads anywhere is taken.
    for hit in range(-1, count):
        if (clear or not blocked) if hit < 0 else events[hit, _KIND] == STARTS_BLOCKED:
            total, made = _walk(edges, events, count, hit, length, all_round, epsilon, detours)
            if total < np.inf:
                return total, made
    return np.inf, 0


@kernel
def count_detours(
    edges: Floats, starts: Ints, members: Ints, x: float, y: float, dx: float, dy: float, epsilon: float,
    events: Floats, detours: Floats,
) -> int:  # fmt: skip
    """`trip` for a caller in Python, who finds that many rows filled in `detours`."""
    return trip(edges, starts, members, x, y, dx, dy, False, epsilon, events, detours)[1]


@kernel
def measure(
    edges: Floats, points: Floats, sites: Floats, spans: Ints, rows: Ints, all_round: bool, epsilon: float,
    lengths: Floats, anchors: Floats,
) -> None:  # fmt: skip
    """Fill `lengths`, and `anchors` unless it is empty, for a batch of trips: see `Distance._run`."""
    events, detours = np.empty((len(edges), 4)), np.empty((len(edges), 5))
    for site in range(len(sites)):
        x, y = sites[site, 0], sites[site, 1]
        starts, members = fan(edges, x, y, epsilon, spans[site, 1] - spans[site, 0])
        for slot in range(spans[site, 0], spans[site, 1]):
            out = spans[site, 2] + slot - spans[site, 0]
            dx, dy = points[rows[slot], 0] - x, points[rows[slot], 1] - y
            lengths[out], made = trip(edges, starts, members, x, y, dx, dy, all_round, epsilon, events, detours)
            if made and len(anchors):
                share = 1 - detours[made - 1, LEAVE_ALONG] / math.sqrt(dx * dx + dy * dy)
                anchors[out, 0], anchors[out, 1] = x + share * dx, y + share * dy
