"""A scenario made ready for solvers, in local metres, with a distance bound to its demand."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from siteline.distances import Distance
from siteline.distances.matrix import OwnMatrix
from siteline.geometry.land import Ground
from siteline.geometry.regions import main_pieces
from siteline.model.arrays import Floats, Ints, Mask, Shape, sums
from siteline.model.capacities import Capacities
from siteline.model.errors import InputError, listing
from siteline.model.layer import Layer
from siteline.model.notices import Notice
from siteline.model.request import Request
from siteline.model.travel import Travel
from siteline.objectives import objective_of
from siteline.scenarios.geography import Geography
from siteline.scenarios.no_coordinates import StandIns
from siteline.scenarios.scenario import Scenario, layer_of, matrix_of, unit_of, with_layers

_SMALL_SHARE = 0.1  # of an average facility's demand: a cut-off piece with less is too small for one of its own


@dataclass(frozen=True, eq=False)
class Competitors:
    xy: Floats
    attraction: Floats
    measured: dict[Hashable, Floats] = field(default_factory=dict)  # their pull, by the way in which it was measured


@dataclass(frozen=True, eq=False)
class Problem:
    """All that a solver may know. Coordinates are local; `distance` gives the reported unit."""

    scenario: Scenario
    geography: Geography
    travel: Travel
    distance: Distance
    ground: Ground  # where a new facility may stand
    zones: Shape | None  # the no-build zones, as one
    existing: Floats
    existing_rows: Ints  # in their layer; -1 for a site that only a search holds fixed
    existing_sizes: Floats  # their own capacities, or NaN
    existing_attraction: Floats
    closable: Mask
    competitors: Competitors
    starts: Floats
    candidates: Floats | None  # None leaves the placement free
    candidate_rows: Ints  # their rows in the user's file
    notes: tuple[Notice, ...]
    prepare_seconds: float
    ignored: Mask | None = None  # demand that is to have no say in where facilities go
    earlier: Floats | None = None  # the new sites of a good plan for nearly the same question

    @property
    def unit(self) -> str:
        return unit_of(self.scenario, self.travel)

    @property
    def has_map(self) -> bool:
        """If not, local places are stand-ins, which tell rows apart and mean nothing to the user."""
        return not isinstance(self.geography.projection, StandIns)

    def coordinates(self, sites: Floats) -> list[tuple[float | None, float | None]]:
        """The user's, for local sites; None for one that has none."""
        return [(None, None) if np.isnan(x) else (x, y) for x, y in self.geography.projection.to_user(sites).tolist()]

    def candidates_named(self, names: Sequence[str]) -> Floats:
        """Their local places. This is how a plan's sites are found again where there are no coordinates."""
        labels = layer_of(self.scenario, "candidates").labels(self.candidate_rows)
        numbers = {label: number for number, label in enumerate(labels)}
        if unknown := [name for name in names if name not in numbers]:
            raise InputError(
                f"With no coordinates a site is known by its name, and no candidate is called {listing(unknown)}. "
                "Solve again."
            )
        return self.existing[:0] if self.candidates is None else self.candidates[[numbers[name] for name in names]]

    @property
    def points(self) -> Floats:
        return self.geography.points

    @cached_property
    def weights(self) -> Floats:
        return self.geography.weights if self.ignored is None else np.where(self.ignored, 0.0, self.geography.weights)

    @cached_property
    def cut_off(self) -> Mask:
        """Demand that can reach no existing facility, and no main part of the rest."""
        regions, region = np.unique(self.distance.regions, return_inverse=True)
        main = np.isin(region, main_pieces(region, self.geography.weights))
        return ~main & ~np.isin(regions, self.distance.region_of(self.existing))[region]

    def small_pieces(self, request: Request) -> Mask:
        """Cut-off demand whose piece of land, or of the network, is too small for a facility of its own."""
        regions, region = np.unique(self.distance.regions, return_inverse=True)
        held = sums(region, self.geography.weights)
        new = request.k
        if new is None:  # the count is yet to be chosen, so take the least that serves every piece
            new = int(((held > 0) & ~np.isin(regions, self.distance.region_of(self.existing))).sum())
        facilities = max(len(self.existing) - request.close + new, 1)
        # The margin keeps a piece that holds just that share from failing by rounding.
        return self.cut_off & (held * (1 + 1e-12) < _SMALL_SHARE * held.sum() / facilities)[region]

    def left_out(self, request: Request) -> Mask:
        """Demand that the request's `cut_off` gives no say in where facilities go. It is always whole pieces."""
        if request.cut_off == "serve" or self.missing_trip(request) is not None:
            return np.zeros(len(self.points), dtype=bool)
        left = self.cut_off if request.cut_off == "leave" else self.small_pieces(request)
        if not objective_of(request).counts_facilities:
            return left
        # Everyone else must be reached, so a piece on which nothing can be built is left whatever its size.
        regions, rows, region = np.unique(self.distance.regions, return_index=True, return_inverse=True)
        has_no_site = np.isnan(self.place(self.points[rows], rows)[:, 0])
        return left | (has_no_site & ~np.isin(regions, self.distance.region_of(self.existing)))[region]

    @cached_property
    def distinct_points(self) -> int:
        return len(np.unique(self.points[:, 0] + 1j * self.points[:, 1]))

    @cached_property
    def _candidate_regions(self) -> Ints:
        return self.distance.region_of(self.existing[:0] if self.candidates is None else self.candidates)

    def site_values(self, name: str, default: float | None, count: int) -> Floats:
        """A field for each of the user's candidates, or for `count` free sites; else `default`, or NaN."""
        values = np.full(count, np.nan)
        if self.candidates is not None:
            values = layer_of(self.scenario, "candidates").numbers(name)[self.candidate_rows]
        return np.where(np.isnan(values), np.nan if default is None else default, values)

    def capacities(self, request: Request) -> Capacities:
        """A site's own column comes first. One number is for all the rest, and a list for the new facilities."""
        existing = self.existing_sizes
        listed = request.capacity if isinstance(request.capacity, tuple) else None
        each = np.inf if isinstance(request.capacity, tuple) or request.capacity is None else request.capacity
        sizes, defaults = None, np.full(len(existing), each)
        if listed is not None:  # a longer list starts with the existing facilities
            extra = len(listed) - (request.k or 0)
            sizes = np.array(listed[extra:])
            defaults = np.array(listed)[self.existing_rows] if extra else defaults
        return Capacities(
            np.where(np.isnan(existing), defaults, existing),
            sizes,
            self.site_values("capacity", each, 1),
            float(self.weights.sum()),
        )

    def attractions(self, sites: Floats, chosen: Ints | None = None) -> Floats:
        """Of a plan's sites, the existing ones first. `chosen` tells apart candidates that share a place."""
        new = sites[len(self.existing) :]
        offered = np.append(self.site_values("attraction", 1.0, len(new)), 1.0)  # the last is for -1, no candidate
        return np.append(self.existing_attraction, offered[self.candidates_at(new) if chosen is None else chosen])

    def closing(self, rows: Iterable[int]) -> Problem:
        """Without the existing facilities in these rows of their layer."""
        kept = ~np.isin(self.existing_rows, list(rows))
        if kept.all():
            return self
        own = ("existing", "existing_rows", "existing_sizes", "existing_attraction", "closable")
        return replace(self, **{name: getattr(self, name)[kept] for name in own})

    def unlocked(self) -> Problem:
        """With every existing facility free to close."""
        return replace(self, closable=np.ones_like(self.closable))

    def as_asked(self, request: Request) -> Problem:
        """As a search is to see it. Cut-off demand has no say if the request leaves it."""
        if isinstance(self.distance, OwnMatrix) and (longest := self.missing_trip(request)) is not None:
            return replace(self, distance=self.distance.filled(longest))
        return replace(self, ignored=left) if (left := self.left_out(request)).any() else self

    def missing_trip(self, request: Request) -> float | None:
        """What a pair that a matrix lacks counts for in a search; None if it stays no way.

        Routers cut a matrix at a longest time, so a missing pair often means "far". If reaching everyone came first, a
        plan would go to the fringe for a handful of people. An objective with a radius has its own rule for them.
        """
        matrix, distance, objective = matrix_of(self.scenario), self.distance, objective_of(request)
        if request.cut_off == "serve" or objective.uses_radius or objective.within_radius or matrix is None:
            return None
        return float(matrix.costs.max()) if isinstance(distance, OwnMatrix) and distance.has_gaps else None

    def holding(self, sites: Floats, sizes: Floats) -> Problem:
        """With more facilities that stay where they are."""
        return replace(
            self,
            existing=np.vstack([self.existing, sites]),
            existing_rows=np.append(self.existing_rows, np.full(len(sites), -1)),
            existing_sizes=np.append(self.existing_sizes, sizes),
            existing_attraction=self.attractions(np.vstack([self.existing, sites])),
            closable=np.append(self.closable, np.zeros(len(sites), dtype=bool)),
        )

    def offering(self, sites: Floats, **fields: Any) -> Problem:
        """With these candidates in place of the user's."""
        layer = Layer.of_shapes("candidates", shapely.points(self.geography.projection.to_user(sites)), **fields)
        scenario = with_layers(self.scenario, layer)
        return replace(
            self, scenario=scenario, candidates=sites, candidate_rows=np.arange(len(sites)), starts=sites[:0]
        )

    def with_sizes_settled(self, request: Request) -> tuple[Problem, Request]:
        """Each existing facility has its own capacity, and the request's is for the new ones alone."""
        capacities = self.capacities(request)
        if capacities.sizes is not None:
            request = replace(request, capacity=tuple(capacities.sizes) or None)
        return replace(self, existing_sizes=capacities.existing), request

    def candidates_at(self, new: Floats) -> Ints:
        """Which candidate each site is, none twice (-1 if there is none); with free placement, just its number."""
        if self.candidates is None:
            return np.arange(len(new))
        chosen: list[int] = []
        for site in new.tolist():
            chosen.append(next((one for one in self._by_place.get(tuple(site), ()) if one not in chosen), -1))
        return np.array(chosen, dtype=np.int64)

    @cached_property
    def _by_place(self) -> dict[tuple[float, ...], list[int]]:
        found: dict[tuple[float, ...], list[int]] = {}
        for number, place in enumerate([] if self.candidates is None else self.candidates.tolist()):
            found.setdefault(tuple(place), []).append(number)
        return found

    def place(self, wanted: Floats, rows: Ints) -> Floats:
        """For each wanted spot, the nearest allowed site that the demand point in `rows` can reach.

        No candidate is given out twice. A site is NaN where there is no such place.
        """
        if self.candidates is not None:
            return self._nearest_candidates(self.candidates, wanted, rows)
        if self.distance.smooth or not self.distance.avoids_obstacles:
            return self._on_ground(wanted, rows)
        own = self.points[rows]
        sites = self._on_ground(wanted, rows)
        roaming = np.flatnonzero((wanted != own).any(axis=1) & ~np.isnan(sites[:, 0]))
        sites[roaming] = self._on_ground(self.distance.snapped(sites[roaming]), rows[roaming])
        found = np.flatnonzero(~np.isnan(sites[:, 0]))
        astray = found[self.distance.region_of(sites[found]) != self.distance.regions[rows[found]]]
        sites[astray] = self._on_ground(own[astray], rows[astray])
        return sites

    def _on_ground(self, wanted: Floats, rows: Ints) -> Floats:
        if self.ground.is_everywhere:
            return wanted.copy()
        sites = np.empty_like(wanted)
        for piece in np.unique(self.geography.pieces[rows]):
            here = self.geography.pieces[rows] == piece
            if self.distance.avoids_obstacles:
                sites[here] = self.ground.nearest(wanted[here], [piece])
            else:
                sites[here] = self.ground.nearest(wanted[here], {piece, *self.geography.main_pieces})
        return sites

    def _nearest_candidates(self, candidates: Floats, wanted: Floats, rows: Ints) -> Floats:
        sites = np.full_like(wanted, np.nan)
        free = np.ones(len(candidates), dtype=bool)
        for site, (spot, region) in enumerate(zip(wanted, self.distance.regions[rows], strict=True)):
            open_to = np.flatnonzero(free & (self._candidate_regions == region))
            if len(open_to):
                chosen = open_to[np.hypot(*(candidates[open_to] - spot).T).argmin()]
                sites[site], free[chosen] = candidates[chosen], False
        return sites
