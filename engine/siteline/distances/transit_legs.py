"""A trip by public transport as lines on the map, and as legs that can be put into words."""

from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import shapely

from siteline.distances.streets import AlongStreets
from siteline.distances.transit_network import TransitNetwork
from siteline.model.arrays import Floats, Ints, Shape
from siteline.model.timetable import Leg
from siteline.transit.router import SLACK


def lines_of(walk: AlongStreets, network: TransitNetwork, site: Floats, rows: Ints, rides: Ints) -> list[list[Any]]:
    """For each trip its local lines, as it is made: a walk, and for each ride the ride and the walk after it."""
    stops, calls, is_mirrored = network.stops, network.router.calls, network.router.is_mirrored
    ridden = [[(boards, alights) for _, boards, alights in own if boards >= 0] for own in rides.tolist()]
    places = np.vstack([stops, site])  # of the walks' ends
    first_goals = np.array([calls.stops[own[0][0]] if own else len(stops) for own in ridden], dtype=np.int64)
    onward = [
        [(int(calls.stops[alights]), int(goal)) for (_, alights), goal in zip(own, goals, strict=False)]
        for own in ridden
        for goals in [[*(calls.stops[boards] for boards, _ in own[1:]), len(stops)]]
    ]
    first_walks = _walks(walk, rows, first_goals, places)
    pairs = np.array(sorted({pair for own in onward for pair in own}), dtype=np.int64).reshape(-1, 2)
    used, starts = np.unique(pairs[:, 0], return_inverse=True)
    later_walks = {}
    if len(pairs):
        from_stops = AlongStreets(walk.terrain, stops[used], walk.scale, walk.extras)
        later_walks = dict(
            zip(map(tuple, pairs.tolist()), _walks(from_stops, starts, pairs[:, 1], places), strict=True)
        )
    step, found = -1 if is_mirrored else 1, []
    for first_walk, own, walks in zip(first_walks, ridden, onward, strict=True):
        lines = [first_walk]
        for (boards, alights), pair in zip(own, walks, strict=True):
            # A change that only the feed knows of, as inside a station, has no route along the streets.
            on_foot = later_walks[pair] or shapely.linestrings(places[list(pair)][::step])
            lines += [shapely.linestrings(stops[calls.stops[boards : alights + 1]][::step]), on_foot]
        found.append(lines[::step])
    return found


def _walks(walk: AlongStreets, rows: Ints, goals: Ints, places: Floats) -> list[Shape | None]:
    lines = np.empty(len(rows), dtype=object)
    for goal in np.unique(goals):
        lines[goals == goal] = walk.routes(places[goal], rows[goals == goal])
    return list(lines)


def legs_of(
    network: TransitNetwork, rides: Ints, lines: list[Shape], leaves: int, first_walk: int, seconds: float
) -> list[Leg]:
    """`lines` are the trip's, from `lines_of`. It `leaves` so long into the window; all times are in seconds."""
    schedule, router = network.schedule, network.router
    calls, names, zone = schedule.calls, schedule.stop_names, ZoneInfo(schedule.timezone)
    legs: list[Leg] = []
    now = float(leaves)

    def add(until: float, shape: Shape | None, **said: Any) -> None:
        nonlocal now
        clock = f"{datetime.fromtimestamp(schedule.opens + now, zone):%H:%M}"
        if shape is not None:
            said |= {"km": shape.length / 1000, "shape": network.projection.shapes_to_user(np.array([shape]))[0]}
        legs.append(Leg(clock=clock, minutes=float(until - now) / 60, **said))
        now = float(until)

    changes = [max(int(router.changes.seconds[way]) - SLACK, 0) for way in rides[1:, 0]]
    ends, at = rides[:, 1:], ""
    if router.is_mirrored:
        ends, changes = len(calls.stops) - 1 - ends[::-1, ::-1], changes[::-1]
    for number, ((boards, alights), on_foot) in enumerate(zip(ends, [first_walk, *changes], strict=False)):
        line, stop = schedule.lines[np.searchsorted(calls.firsts, boards, "right") - 1], names[calls.stops[boards]]
        add(now + on_foot, lines[2 * number], kind="change" if number else "walk", start=at, end=stop)
        add(calls.departures[boards], None, kind="wait", start=stop, end=stop, line=line)
        at = names[calls.stops[alights]]
        add(calls.arrivals[alights], lines[2 * number + 1], kind="ride", start=stop, end=at, line=line)
    add(leaves + seconds, lines[-1], kind="walk", start=at)
    return legs
