"""A timetable's stops on the streets. It does not depend on the demand, so all distances on a terrain share it."""

import threading
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from siteline.distances.streets import AlongStreets
from siteline.geometry.merging import groups
from siteline.model.arrays import Floats, Ints
from siteline.model.errors import counted
from siteline.model.modes.transit import GTFS
from siteline.model.notices import Remedy, note
from siteline.model.timetable import Timetable
from siteline.model.travel import STREETS, Travel
from siteline.networks.nearby import Nearby, nearby
from siteline.networks.snapping import Snaps
from siteline.networks.streets import StreetGraph
from siteline.transit.router import Router
from siteline.transit.schedule import schedule

LONGEST_CHANGE = 1_000.0  # metres on foot between two vehicles, as in R5
# Of the even pace: how long such a change can take on steps, and on steps up the steepest hill.
_SLOWEST, _SLOWEST_ON_HILLS = 0.5, 0.23
_HALF_A_SECOND = 1 / 120  # in minutes. Walks are rounded to seconds
_BUILT: WeakKeyDictionary[StreetGraph, dict[tuple[Timetable, Travel], "TransitNetwork"]] = WeakKeyDictionary()
_KEPT_FOR_THE_STREETS = 3
_lock = threading.Lock()


def on_foot(travel: Travel) -> Travel:
    """The walks of a trip by public transport."""
    usual = Travel()
    own = {name: getattr(usual, name) for name in ("depart", "window", "max_walk", "max_rides")}
    return replace(travel, distance=STREETS, mode="walk", **own)


def transit_network(walk: AlongStreets, timetable: Timetable, travel: Travel) -> "TransitNetwork":
    with _lock:
        built = _BUILT.setdefault(walk.streets, {})
    if (found := built.get((timetable, travel))) is None:
        found = TransitNetwork(walk, timetable, travel)
        if len(built) >= _KEPT_FOR_THE_STREETS:
            built.clear()
        built[timetable, travel] = found
    return found


class TransitNetwork:
    """It must not hold `walk`, or the streets that it is cached by would never be freed."""

    def __init__(self, walk: AlongStreets, timetable: Timetable, travel: Travel) -> None:
        self.schedule, self.projection = schedule(timetable, travel), walk.extras.projection
        self.longest_walk = travel.max_walk + _HALF_A_SECOND
        self.stops = _ashore(walk, self.projection.to_local(self.schedule.stop_places))
        metres_a_minute = 1000 / walk.extras.travel.per_km
        self.snaps = _snaps(walk, self.stops, max(LONGEST_CHANGE, travel.max_walk * metres_a_minute))
        slowest = _SLOWEST_ON_HILLS if walk.extras.elevation else _SLOWEST
        walks = nearby(walk.graph, self.snaps, self.snaps, LONGEST_CHANGE / metres_a_minute / slowest)
        short = np.rint(walks.lengths) <= LONGEST_CHANGE
        self.router = Router(self.schedule, self.stops, Nearby(*(own[short] for own in walks)), travel)
        self._regions = self._joined_parts(walk.streets.parts)
        self.main_region = self._regions[np.bincount(walk.streets.parts).argmax()]
        self.notes = self.schedule.notes
        if count := int((self.snaps.link < 0).sum()):
            said = (
                f"{counted(count, 'stop lies', 'stops lie')} beyond a walk from the streets. People can ride through "
                "such a stop or change at it, but not walk to or from it."
            )
            self.notes += (note("stops_off_the_streets", said).for_role(GTFS),)
        if walk.streets.ferries.any():
            said = "The extract's ferries count as part of a walk, with no wait. The plan can be made without ferries."
            self.notes += (note("ferries_on_foot", said, Remedy("ferries", False, "Use no ferries")),)

    def _joined_parts(self, parts: Ints) -> Ints:
        """For each part of the streets, a label that it shares with those that vehicles lead to or from."""
        calls, count = self.schedule.calls, int(parts.max()) + 1
        reached = np.flatnonzero(self.snaps.walk <= self.longest_walk)
        vehicles = np.repeat(np.arange(len(calls.firsts) - 1), np.diff(calls.firsts))
        served = calls.may_board | calls.may_alight
        stops = count + np.append(reached, calls.stops[served])
        others = np.append(parts[self.snaps.first[reached]], count + len(self.stops) + vehicles[served])
        return groups(count + len(self.stops) + len(calls.firsts), stops, others)[:count].astype(np.int64)

    def joined(self, regions: Ints) -> Ints:
        """From the regions on foot. A place with no street has a label of its own, which stays."""
        on_streets = regions < len(self._regions)
        return np.where(on_streets, self._regions[np.where(on_streets, regions, 0)], regions)

    def busiest_stops(self, count: int) -> Floats:
        """Up to so many, spread out: the busiest of each square of a grid, and of those the busiest."""
        calls = np.bincount(self.schedule.calls.stops, minlength=len(self.stops))
        order = np.argsort(-calls, kind="stable")
        order = order[self.snaps.walk[order] <= self.longest_walk]
        if len(order) > count:
            side = np.ptp(self.stops[order], axis=0).max() / np.sqrt(8 * max(count, 1)) + 1
            order = order[np.sort(np.unique(self.stops[order] // side, axis=0, return_index=True)[1])]
        return self.stops[order[:count]]


def _ashore(walk: AlongStreets, stops: Floats) -> Floats:
    """A pier, or a station under a river, is reached from the nearest land."""
    terrain, stops = walk.terrain, stops.copy()
    if (wet := terrain.in_obstacle(stops)).any():
        stops[wet] = terrain.dry.nearest(stops[wet], range(len(terrain.land.pieces)))
    return stops


def _snaps(walk: AlongStreets, stops: Floats, reach: float) -> Snaps:
    """A stop beyond `reach` of all streets has no way to them. Finding its way round obstacles would take long."""
    streets = walk.streets
    nearest = streets.segments.lines(streets.snappable[streets.nearest(stops)])
    is_far = shapely.distance(shapely.points(stops), nearest) > reach
    snaps = walk.snaps(np.where(is_far[:, None], walk.graph.nodes[0], stops))
    snaps.xy[:], snaps.link[is_far], snaps.walk[is_far], snaps.walk_length[is_far] = stops, -1, np.inf, np.inf
    return snaps
