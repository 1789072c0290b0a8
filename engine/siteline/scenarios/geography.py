"""Demand on its terrain. This is the dear part of preparing, so what-ifs that leave it alone share it."""

from __future__ import annotations

import copy
import threading
import time
from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from siteline.distances import Distance, bind_distance
from siteline.distances.base import Extras, PoorAccess
from siteline.geometry.projection import Projection
from siteline.geometry.regions import brought_ashore, centroids_outside, main_pieces, region_points, scattered
from siteline.geometry.terrain import local_shapes, prepare_terrain
from siteline.model.arrays import Floats, Ints, Mask, Shapes
from siteline.model.elevation import Elevation
from siteline.model.errors import counted, listing
from siteline.model.figures import weight_text
from siteline.model.layer import Layer
from siteline.model.notices import Notice, note, warning
from siteline.model.settings import Settings
from siteline.model.timetable import Timetable
from siteline.model.travel import Travel
from siteline.runtime.caches import sized_cache

Places = tuple[tuple[float, float], ...]
_MINOR_SHARE = 0.01  # of the people: every city has a few who live far from a street, and they are served all the same


class Geography:
    def __init__(
        self, demand: Layer, obstacles: Layer, bridges: Layer, streets: Layer, planar: bool, settings: Settings,
        elevation: Elevation | None, keep: Places, timetable: Timetable = (),
    ) -> None:  # fmt: skip
        """All bridges are open here. Thinning leaves the local places in `keep` on their own bank."""
        began = time.perf_counter()
        notes: list[Notice] = []
        self.demand = demand
        self.weights = demand.numbers("weight")
        self.projection = Projection.around(shapely.get_coordinates(demand.geometry), planar=planar)
        if shapely.get_type_id(shapes := demand.geometry).any():
            shapes = local_shapes(demand, self.projection, notes)
            self._given = region_points(shapes, settings.regions)
        else:  # of plain points only the kind of shape is asked again
            self._given = self.projection.to_local(shapely.get_coordinates(shapes))
        protected = np.vstack([self._given, np.reshape(keep, (-1, 2))])
        self.terrain = prepare_terrain(
            obstacles, bridges, self.projection, points=protected, simplify=settings.simplify
        )
        self.points = brought_ashore(self._given, shapes, self.weights, self.terrain)
        self.extras = Extras(
            Travel(),
            self.projection,
            streets,
            settings.cell_size,
            settings.power,
            timetable=timetable,
            elevation=elevation,
        )
        notes += self._outside_note(shapes, settings) + self._main_part_note(shapes, settings)
        self._first_notes = (*notes, *self.terrain.notes)
        self._settle()
        self.seconds = time.perf_counter() - began

    def blocking(self, rows: frozenset[int], closures: Layer, ferries: frozenset[int]) -> Geography:
        """The same people in the same places, with these bridges, areas and ferries blocked, by their layers' rows."""
        began, blocked = time.perf_counter(), copy.copy(self)
        blocked.terrain = self.terrain.blocking(rows, local_shapes(closures, self.projection, []))
        blocked.extras = replace(self.extras, streets=self.extras.streets.with_blocked(ferries))
        blocked.points = self.points.copy()
        on_deck = blocked.terrain.in_obstacle(self.points)
        if on_deck.any():
            land = range(len(blocked.terrain.land.pieces))
            blocked.points[on_deck] = blocked.terrain.dry.nearest(self.points[on_deck], land)
        blocked._settle()
        blocked.seconds += time.perf_counter() - began
        return blocked

    def _settle(self) -> None:
        self.pieces = self.terrain.land.piece_of(self.points)
        self.main_pieces = main_pieces(self.pieces, self.weights)
        self.notes = (*self._first_notes, *self._notes(self._given, (self.points != self._given).any(axis=1)))
        self._distances: dict[Travel, tuple[Distance, float]] = {}
        self._lock = threading.Lock()

    def distance(self, travel: Travel) -> tuple[Distance, float]:
        """A distance bound to the demand, and the seconds that preparing it took."""
        with self._lock:
            if travel not in self._distances:
                began = time.perf_counter()
                self._distances[travel] = self.bind(travel, self.points), time.perf_counter() - began
            return self._distances[travel]

    def bind(self, travel: Travel, points: Floats) -> Distance:
        """A distance on this terrain, from any local points."""
        return bind_distance(self.terrain, points, replace(self.extras, travel=travel))

    def nearest_rows(self, xy: Floats) -> Ints:
        """The demand point nearest each place, in a straight line."""
        if len(xy) * len(self.points) > 50_000_000:
            return KDTree(self.points, balanced_tree=False).query(xy)[1]
        return np.array([cdist(place[None], self.points, "sqeuclidean").argmin() for place in xy], dtype=np.int64)

    def distance_notes(self, travel: Travel) -> list[Notice]:
        distance = self.distance(travel)[0]
        return [*map(self._access_note, distance.poor_access), *distance.notes]

    def _access_note(self, poor: PoorAccess) -> Notice:
        who = f"({counted(len(poor.rows), 'point')}): {listing(self.demand.labels(poor.rows))}"
        is_minor = not poor.cut_off and self.weights[poor.rows].sum() <= _MINOR_SHARE * self.weights.sum()
        told = (note if is_minor else warning)(
            poor.code, lambda units: f"{poor.words('Demand', 'needs a facility of its own', units)} {who}."
        )
        return self.demand.concerning(poor.rows, told)

    def _outside_note(self, shapes: Shapes, settings: Settings) -> list[Notice]:
        outside = np.flatnonzero(centroids_outside(shapes))
        if not len(outside):
            return []
        mend = "It is used all the same." if settings.regions == "centroid" else "A point inside is used instead."
        return [
            self.demand.concerning(
                outside,
                note(
                    "centroid_outside",
                    f"The centroid of {counted(len(outside), 'region')} lies outside the region: "
                    f"{listing(self.demand.labels(outside))}. {mend}",
                ),
            )
        ]

    def _main_part_note(self, shapes: Shapes, settings: Settings) -> list[Notice]:
        if settings.regions == "centroid" or not len(rows := np.flatnonzero(scattered(shapes))):
            return []
        told = note(
            "main_part",
            f"{counted(len(rows), 'region has', 'regions have')} parts that lie apart, such as islands: "
            f"{listing(self.demand.labels(rows))}. All the people of such a region stand on its largest part.",
        )
        return [self.demand.concerning(rows, told)]

    def moved_note(self, layer: Layer, noun: str, given: Floats, placed: Floats, moved: Mask) -> Notice:
        farthest = partial(self.projection.length_in_words, np.hypot(*(placed - given)[moved].T).max())
        return layer.concerning(
            np.flatnonzero(moved),
            warning(
                "moved_ashore",
                lambda units: (
                    f"Moved {counted(int(moved.sum()), noun)} out of an obstacle to the nearest land that "
                    f"can be reached, by at most {farthest(units)}: "
                    f"{listing(layer.labels(np.flatnonzero(moved)))}."
                ),
            ),
        )

    def _notes(self, given: Floats, moved: Mask) -> list[Notice]:
        notes = []
        if moved.any():
            notes.append(self.moved_note(self.demand, "demand point", given, self.points, moved))
        if (error := self.projection.worst_error(self.points)) > 0.01:
            notes.append(
                warning(
                    "projection_stretch",
                    f"The area is so large that the map projection stretches distances by up to {error:.1%}. "
                    "Split it into smaller areas for exact figures.",
                )
            )
        apart = (self.pieces != np.bincount(self.pieces, self.weights).argmax()) & (self.weights > 0)
        if apart.any():
            notes.append(
                self.demand.concerning(
                    np.flatnonzero(apart),
                    warning(
                        "cut_off_land",
                        f"{counted(int(apart.sum()), 'demand point')} "
                        f"({weight_text(self.weights[apart].sum(), self.demand)}) "
                        f"{'is' if apart.sum() == 1 else 'are'} cut off from the rest, on an island or a bank with no "
                        f"bridge: {listing(self.demand.labels(np.flatnonzero(apart)))}. Such land needs a facility of "
                        "its own, or a bridge.",
                    ),
                )
            )
        return notes


# Layers never change, so their identity is the key.
cached_geography = sized_cache(6)(Geography)
cached_blocking = sized_cache(4)(Geography.blocking)
