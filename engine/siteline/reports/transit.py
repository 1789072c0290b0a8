"""Public transport for a map or a page: the lines, the stops, and one home's trip."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from siteline.distances import ByTransit
from siteline.model.arrays import Shape
from siteline.model.plan import UNSERVED, Plan
from siteline.model.timetable import Leg, Line, Timetable
from siteline.scenarios.preparing import local_sites
from siteline.scenarios.problem import Problem


@dataclass(frozen=True)
class Stop:
    name: str
    x: float
    y: float
    lines: tuple[Line, ...]


def line_shapes(timetable: Timetable) -> list[tuple[Line, Shape]]:
    """Each line, straight from stop to stop in longitude and latitude, with every stretch once."""
    found = []
    for feed in timetable:
        for number, line in enumerate(feed.lines):
            rounds = (
                feed.call_stops[feed.pattern_firsts[pattern] : feed.pattern_firsts[pattern + 1]].tolist()
                for pattern in np.unique(feed.trip_patterns[feed.trip_lines == number])
            )
            hops = sorted({tuple(sorted(hop)) for stops in set(map(tuple, rounds)) for hop in pairwise(stops)})
            if hops:
                found.append((line, shapely.line_merge(shapely.multilinestrings(feed.stop_places[np.array(hops)]))))
    return found


def stops_of(timetable: Timetable) -> list[Stop]:
    """Each stop that is served on any day, with the lines that call there."""
    found = []
    for feed in timetable:
        calling: list[set[int]] = [set() for _ in feed.stop_names]
        for pattern, line in np.unique(np.column_stack([feed.trip_patterns, feed.trip_lines]), axis=0).tolist():
            for stop in feed.call_stops[feed.pattern_firsts[pattern] : feed.pattern_firsts[pattern + 1]].tolist():
                calling[stop].add(line)
        found += [
            Stop(name, x, y, tuple(feed.lines[line] for line in sorted(lines)))
            for name, (x, y), lines in zip(feed.stop_names, feed.stop_places.tolist(), calling, strict=True)
        ]
    return found


def trip_legs(problem: Problem, plan: Plan, row: int) -> list[Leg]:
    """A demand point's median trip, whose minutes add up to the plan's. Empty if it is unserved, or by another mode."""
    if not isinstance(problem.distance, ByTransit) or plan.assignment[row] == UNSERVED:
        return []
    return problem.distance.legs(local_sites(problem, plan)[plan.assignment[row]], row)
