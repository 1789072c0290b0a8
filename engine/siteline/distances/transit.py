"""By public transport: the median, over a window of departures, of the quickest trip by the timetable or on foot.

Such trips break the triangle inequality, and a best site need not stand at a junction. So this is no `NetworkDistance`,
and the bounds for free placement, which lean on those facts, do not take it.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from siteline.distances.base import Distance, Extras, PoorAccess
from siteline.distances.streets import AlongStreets
from siteline.distances.transit_legs import legs_of, lines_of
from siteline.distances.transit_network import on_foot, transit_network
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats, Ints, Mask, Shape
from siteline.model.errors import InputError
from siteline.model.modes.transit import GTFS, TRANSIT
from siteline.model.notices import Notice, Remedy, warning
from siteline.model.timetable import Leg
from siteline.networks.nearby import Nearby, nearby
from siteline.transit.router import Labels, in_seconds
from siteline.transit.transfers import Walks


class Journeys(NamedTuple):
    """How each of some trips is made."""

    minutes: Floats
    metres: Floats
    leaves: Ints  # the minute of the window
    rides: Ints  # as `Router.rides` gives them

    @property
    def by_vehicle(self) -> Mask:
        return self.rides[:, 0, 1] >= 0


class ByTransit(Distance):
    title = "By public transport"
    short = "Transit"
    explanation = "The trips of --mode transit: by your timetable (--gtfs), with the walks along your streets."
    never_below_straight = smooth = False

    def __init__(self, terrain: Terrain, points: Floats, scale: float, extras: Extras | None = None) -> None:
        if extras is None or extras.travel.mode != TRANSIT:
            raise InputError("The distance 'transit' is that of a mode. Choose the mode.", Remedy("mode", TRANSIT))
        if not extras.timetable:
            raise InputError("Public transport needs a timetable. Give a GTFS feed.", Remedy(GTFS))
        if not len(extras.streets):
            raise InputError(
                "Public transport needs streets, for the walks to the stops. Give them (--osm or --streets)."
            )
        self.walk = AlongStreets(terrain, points, scale, replace(extras, travel=on_foot(extras.travel)))
        self.network = transit_network(self.walk, extras.timetable, extras.travel)
        super().__init__(terrain, self.walk.points, scale, extras)
        self.poor_access = tuple(self._still_poor(poor) for poor in self.walk.poor_access)
        self.poor_access = tuple(poor for poor in self.poor_access if len(poor.rows))
        self.notes = (*self.walk.notes, *self.network.notes, *self._doubts())

    def _still_poor(self, poor: PoorAccess) -> PoorAccess:
        """Streets that join no others are not cut off if a line leads there."""
        if not poor.cut_off:
            return poor
        return replace(poor, rows=poor.rows[self.regions[poor.rows] != self.network.main_region])

    def _doubts(self) -> list[Notice]:
        notes, places = [], self.extras.projection.to_user(self.points)
        for feed in self.extras.timetable:
            if feed.area and not ((places >= feed.area[:2]) & (places <= feed.area[2:])).all():
                said = f"{feed.source} was cut to a smaller area than is now asked about. Give the feed again."
                notes.append(warning("timetable_too_small", said, Remedy(GTFS)))
        if len(self.network.stops) and not len(self.walks.stops):
            said = (
                f"No stop is within {self.extras.travel.max_walk:g} minutes' walk of anyone, so all trips are on foot. "
                "Check that the timetable is this area's, or allow a longer walk."
            )
            notes.append(warning("no_stop_in_reach", said, Remedy("max_walk")))
        return notes

    @cached_property
    def walks(self) -> Walks:
        """Between each demand point and the stops that it can use."""
        network = self.network
        found = nearby(self.walk.graph, self.walk.demand_snaps, network.snaps, network.longest_walk)
        return Walks.of(len(self.points), found.places, found.goals, in_seconds(found.costs), found.lengths)

    def region_of(self, xy: Floats) -> Ints:
        """Within a region, too, a pair may have no way, where only a line joins two networks of streets."""
        return self.network.joined(self.walk.region_of(xy))

    def snapped(self, xy: Floats) -> Floats:
        return self.walk.snapped(xy)

    def hubs(self, count: int) -> Floats:
        return self.network.busiest_stops(count)

    def why_cut_off(self, row: int) -> str:
        if self.walk.demand_snaps.link[row] < 0:
            return self.walk.why_cut_off(row)
        return "No facility can be reached on foot, nor by public transport at that time."

    def site_work(self, points: int) -> float:
        # A step of the search, or one walk to a stop, takes about a tenth of the time of a plain trip.
        return (
            self.walk.site_work(points)
            + (self.network.router.steps + points * len(self.walks.stops) / len(self.points)) / 10
        )

    def route_lengths(self, sites: Floats, assignment: Ints, rows: Ints | None = None) -> Floats:
        return self.journeys(sites, assignment, rows).metres

    def journeys(self, sites: Floats, assignment: Ints, rows: Ints | None = None) -> Journeys:
        """Each point's trip to its own site. It is made on foot unless a vehicle is quicker."""
        rows, router = np.arange(len(self.points)) if rows is None else rows, self.network.router
        found = Journeys(
            self.walk.trips(sites, assignment, rows)[0],
            np.empty(len(rows)),
            np.zeros(len(rows), np.int32),
            np.full((len(rows), self.extras.travel.max_rides, 3), -1, np.int32),
        )
        order = np.argsort(assignment, kind="stable")
        cuts = np.searchsorted(assignment[order], np.arange(len(sites) + 1))

        def trace(labels: Labels) -> None:
            some = labels.sites
            own = order[cuts[some.start] : cuts[some.stop]]
            distinct, column = np.unique(rows[own], return_inverse=True)
            site = assignment[own] - some.start
            minutes, leaves = (values[site, column] for values in router.medians(labels, self.walks, distinct))
            quicker = minutes < found.minutes[own]
            own, site, minutes, leaves = own[quicker], site[quicker], minutes[quicker], leaves[quicker]
            rides = router.rides(labels, self.walks, site, rows[own], minutes, leaves)
            found.minutes[own], found.leaves[own], found.rides[own] = minutes, leaves, rides
            found.metres[own] = router.metres(labels, self.walks, site, rides)

        self._search(sites, trace, traced=True)
        walking = ~found.by_vehicle
        found.metres[walking] = self.walk.route_lengths(sites, assignment[walking], rows[walking])
        return found

    def routes(self, site: Floats, rows: Ints) -> list[Shape | None]:
        """Along the streets on foot, and straight from stop to stop aboard."""
        rides = self.journeys(site[None], np.zeros(len(rows), dtype=np.int64), rows).rides
        return [
            None if parts[0] is None else shapely.linestrings(shapely.get_coordinates(parts))
            for parts in lines_of(self.walk, self.network, site, rows, rides)
        ]

    def legs(self, site: Floats, row: int) -> list[Leg]:
        """Of a point's median trip, in the order in which they are made. There are none if there is no way."""
        minutes, _, (leaves,), rides = self.journeys(site[None], np.zeros(1, dtype=np.int64), np.array([row]))
        if np.isinf(minutes[0]):
            return []
        (lines,) = lines_of(self.walk, self.network, site, np.array([row]), rides)
        ridden, network, first_walk = rides[0][rides[0, :, 1] >= 0], self.network, 0
        if len(ridden) and network.router.is_mirrored:
            near = self._to_sites(site[None])
            (first_walk,) = in_seconds(near.costs[near.places == network.router.calls.stops[ridden[-1, 2]]])
        elif len(ridden):
            first_walk = self.walks.seconds[ridden[0, 0]]
        return legs_of(network, ridden, lines, 60 * int(leaves), int(first_walk), 60 * float(minutes[0]))

    def _run(self, sites: Floats, spans: Ints, rows: Ints, lengths: Floats, anchors: Floats) -> None:
        self.walk._run(sites, spans, rows, lengths, anchors)

        def read_off(labels: Labels) -> None:
            own = spans[labels.sites.start : labels.sites.stop]
            first = own[:, 0].min()
            distinct, column = np.unique(rows[first : own[:, 1].max()], return_inverse=True)
            minutes = self.network.router.medians(labels, self.walks, distinct)[0]
            # Walking takes as long at every minute, so the median of the quicker way is the lesser of two medians.
            for riding, (start, stop, out) in zip(minutes, own, strict=True):
                walking = lengths[out : out + stop - start]
                np.minimum(walking, riding[column[start - first : stop - first]], out=walking)

        self._search(sites, read_off)

    def _search(self, sites: Floats, use: Callable[[Labels], None], *, traced: bool = False) -> None:
        if len(sites) and len(self.walks.stops):
            self.network.router.search(self._to_sites(sites), len(sites), use, traced=traced)

    def _to_sites(self, sites: Floats) -> Nearby:
        return nearby(self.walk.graph, self.network.snaps, self.walk.snaps(sites), self.network.longest_walk)
