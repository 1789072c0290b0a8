"""Tying a travel matrix to the rows of a scenario's layers."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from siteline.files.matrices.names import end_named, names_a_role
from siteline.files.tables.keys import match_ids
from siteline.model.arrays import Floats, Ints
from siteline.model.errors import InputError, counted, listing
from siteline.model.layer import Layer, no_places
from siteline.model.limits import check_limit
from siteline.model.notices import Notice, note, reading, warning
from siteline.model.roles import ROLES
from siteline.model.trip_table import TripTable
from siteline.runtime.caches import sized_cache
from siteline.scenarios.matrix_checks import doubts, sample_pairs, unlike_sites
from siteline.scenarios.matrix_ids import Match, match_layer, match_notices

_CLEARLY_BETTER = 0.02  # in shares of the rows that are matched: a zone or two may be missing at one end
_NEARLY_ALL = 0.9


@dataclass(frozen=True, eq=False)
class OwnTrips:
    candidates: Layer  # the user's, or else the matrix's own sites
    trips: Floats  # a row for each existing facility, then each candidate, then each competitor
    notes: tuple[Notice, ...]


class _Reading(NamedTuple):
    """A matrix taken one way round, with the layers' rows in it."""

    matrix: TripTable
    demand: Match
    existing: Match
    candidates: Match
    competitors: Match

    @classmethod
    def of(cls, matrix: TripTable, demand: Layer, *layers: Layer) -> "_Reading":
        sites = (match_layer(layer, matrix.site_names, matrix.site_naming) for layer in layers)
        return cls(matrix, match_layer(demand, matrix.demand_names, matrix.demand_naming), *sites)

    @property
    def sites(self) -> Ints:
        return np.concatenate([self.existing.places, self.candidates.places, self.competitors.places])

    @property
    def fit(self) -> float:
        """The shares of the demand and of the sites that are found."""
        return sum(float((places >= 0).mean()) for places in (self.demand.places, self.sites) if len(places))


@sized_cache(2)
def own_trips(
    matrix: TripTable, demand: Layer, existing: Layer, candidates: Layer, competitors: Layer, direction: str,
    planar: bool,
) -> OwnTrips:  # fmt: skip
    notes = list(matrix.notes)
    found = _right_way_round(matrix, (demand, existing, candidates, competitors), direction, notes)
    _check_found(found, demand, existing, candidates, competitors)
    for match, layer in zip(found[1:], (demand, existing, candidates, competitors), strict=True):
        notes += match_notices(match, layer, matrix.source)
    matrix, points, offered = found.matrix, found.demand.places, found.candidates.places
    notes += _shared_ids(matrix, (found.existing, existing), (found.candidates, candidates))
    for own in ((found.existing, existing), (found.candidates, candidates)):
        notes += _shared_ids(matrix, own, (found.competitors, competitors))
    homes = _sites_at_demand(found)
    are_sites = not len(candidates)
    if are_sites:
        candidates, offered = _as_candidates(found, homes, demand, existing)
    sites = np.concatenate([found.existing.places, offered, found.competitors.places])
    trips = _grid(matrix, sites, points)
    site, point = _same_places(found, homes, sites, trips, taken_as_same=are_sites and not candidates.lacks_coordinates)
    if (unlisted := np.isinf(trips[site, point])).any():
        trips[site[unlisted], point[unlisted]] = 0
        places = counted(len(set(point[unlisted])), "place")
        told = f"{matrix.source} lists no trip from a place to itself for {places}; such a trip costs 0."
        notes.append(note("own_place_free", told).for_role("matrix"))

    notes += _unmatched(matrix, ("demand point", demand, points), ("candidate site", candidates, offered))
    notes += _unused(matrix, points, sites)
    if are_sites and not matrix.site_naming.column:  # every column of a wide matrix became a site
        notes += unlike_sites(
            candidates.labels(), trips[len(existing) :][: len(offered)], list(demand.table), matrix.source
        )
    known = trips if min(sites.min(), points.min()) >= 0 else trips[np.ix_(sites >= 0, points >= 0)]
    of_sites = np.concatenate([layer.geometry for layer in (existing, candidates, competitors)])
    shapes = of_sites[sites >= 0], demand.geometry[points >= 0]
    notes += doubts(matrix, known, sample_pairs(known, *shapes, planar=planar), planar=planar)
    return OwnTrips(candidates, trips, tuple(notes))


def _right_way_round(matrix: TripTable, layers: tuple[Layer, ...], direction: str, notes: list[Notice]) -> _Reading:
    """The ids settle which end has the facilities. Where they fit both ways, the columns' names or the direction do."""
    columns = matrix.demand_naming.column, matrix.site_naming.column
    by_name = [end_named(column) != end for end, column in enumerate(columns) if names_a_role(column)]
    is_turned = by_name[0] if by_name else direction == "from"
    ways = (matrix.turned(), matrix) if is_turned else (matrix, matrix.turned())
    found = _Reading.of(ways[0], *layers)
    if (found.demand.places < 0).any() or (found.sites < 0).any():
        other = _Reading.of(ways[1], *layers)
        if other.fit > found.fit + _CLEARLY_BETTER and other.demand.count:
            found, is_turned = other, not is_turned
    told = f"In {matrix.source} the facilities are the {'origins' if is_turned else 'destinations'}"
    if is_turned != (direction == "from"):
        told += ", as its names show. It has no trips the other way, so these stand for them"
    if is_turned or direction == "from":
        notes.append(note("matrix_direction", f"{told}.").for_role("matrix"))
    return found


def _check_found(found: _Reading, demand: Layer, existing: Layer, candidates: Layer, competitors: Layer) -> None:
    matrix, source = found.matrix, found.matrix.source
    if not found.demand.count:
        raise InputError(
            f"No name in {source} ({listing(matrix.demand_names, 3)}; {listing(matrix.site_names, 3)}) is that of a "
            f"demand point ({listing(demand.labels(), 3)}). One end of its trips must have the demand's names or ids; "
            "if another column has them, say which.",
            reading("origin", role="matrix"),
            code="demand_not_in_matrix",
        )
    for kind, match, layer in (("existing", found.existing, existing), ("competitors", found.competitors, competitors)):
        if len(rows := np.flatnonzero(match.places < 0)):
            raise InputError(
                f"{source} has no trips to the {kind} {listing(layer.labels(rows))}. Add them, or give those "
                f"facilities the names that it uses ({listing(matrix.site_names, 3)})."
            )
    if len(candidates) and not found.candidates.count:
        raise InputError(
            f"The sites in {source} ({listing(matrix.site_names, 3)}) are none of the candidates. Give candidate "
            "sites with those names (--candidates), or none at all."
        )


def _shared_ids(matrix: TripTable, first: tuple[Match, Layer], second: tuple[Match, Layer]) -> list[Notice]:
    """Two files that each number their rows from 1 cannot both be right about the matrix's site 1."""
    (match, layer), (other_match, other) = first, second
    _, own, theirs = np.intersect1d(match.places, other_match.places, return_indices=True)
    if not (match.is_counter or other_match.is_counter):
        return []
    rows = theirs[shapely.distance(layer.geometry[own], other.geometry[theirs]) != 0]
    told = (
        f"In {matrix.source}, {listing(other.labels(rows))} would have the trips of {ROLES[layer.role].title.lower()} "
        "with the same numbers. Give every site an id of its own."
    )
    return [other.concerning(rows, warning("shared_site_ids", told))] if len(rows) else []


def _sites_at_demand(found: _Reading) -> Ints:
    """For each demand row, the matrix's site that has its id, or -1."""
    matrix, ids, best = found.matrix, found.demand.ids, np.full(len(found.demand.ids), -1)
    for names in (matrix.site_names, *matrix.site_naming.others.values()):
        sites = match_ids(ids, names)
        rows = np.flatnonzero(sites >= 0)
        # R puts an X before every zone's number in a header; but a few sites 'S1', 'S2' are not the zones 1 and 2.
        has_prefix = len(rows) and _has_letters(ids[rows[0]]) != _has_letters(names[sites[rows[0]]])
        if len(rows) > (best >= 0).sum() and not (has_prefix and len(rows) < _NEARLY_ALL * len(ids)):
            best = sites
    return best


def _has_letters(text: str) -> bool:
    return any(map(str.isalpha, text))


def _as_candidates(found: _Reading, homes: Ints, demand: Layer, existing: Layer) -> tuple[Layer, Ints]:
    """With no candidates given: the demand points that the matrix names as sites, and which sites those are.

    Where there would be no map anyway, or no site at all, they are all of its sites, with no coordinates.
    """
    matrix, taken = found.matrix, np.append(found.existing.places, found.competitors.places)
    rows = np.flatnonzero((homes >= 0) & ~np.isin(homes, taken))
    if demand.lacks_coordinates or existing.lacks_coordinates or not (len(rows) or len(existing)):
        sites = np.setdiff1d(np.arange(len(matrix.site_names)), taken)
        layer = Layer.of_shapes("candidates", no_places(len(sites)), name=[matrix.site_names[site] for site in sites])
        return replace(layer, source=matrix.source), sites
    layer = Layer.of_shapes("candidates", demand.geometry[rows], name=found.demand.ids[rows])
    return replace(layer, source=f"The demand that {matrix.source} names as sites"), homes[rows]


def _grid(matrix: TripTable, sites: Ints, points: Ints) -> Floats:
    """Only for the places that are used: a matrix of a whole region may have far more."""
    check_limit("trips", len(sites) * len(points), matrix.source)
    (used_sites, rows), (used_points, columns) = (np.unique(own, return_inverse=True) for own in (sites, points))
    trips = np.full((len(used_sites) + 1, len(used_points) + 1), np.inf)  # the last takes the trips that are not used
    row_of = pd.Index(used_sites).get_indexer(pd.RangeIndex(len(matrix.site_names))).astype(np.int32)
    column_of = pd.Index(used_points).get_indexer(pd.RangeIndex(len(matrix.demand_names))).astype(np.int32)
    trips[row_of[matrix.sites], column_of[matrix.demand]] = matrix.costs
    return trips[np.ix_(rows, columns)]


def _same_places(found: _Reading, homes: Ints, sites: Ints, trips: Floats, *, taken_as_same: bool) -> tuple[Ints, Ints]:
    """The rows and columns of `trips` in which the site is the demand point itself.

    Zone 3 and clinic 3 are not one place. So plain numbers count only if such trips cost 0 wherever they are listed,
    or, with none listed, if the two ends have the same numbers.
    """
    ends = (pd.DataFrame({"place": own, "at": np.arange(len(own))})[own >= 0] for own in (sites, homes))
    site, point = next(ends).merge(next(ends), on="place")[["at_x", "at_y"]].to_numpy().T
    listed, matrix = trips[site, point][np.isfinite(trips[site, point])], found.matrix
    sizes = len(matrix.demand_names), len(matrix.site_names)
    by_costs = not listed.any() if len(listed) else min(sizes) >= _NEARLY_ALL * max(sizes)
    if taken_as_same or by_costs or not all(map(str.isdecimal, found.demand.ids[point])):
        return site, point
    return site[:0], point[:0]


def _unmatched(matrix: TripTable, *ends: tuple[str, Layer, Ints]) -> list[Notice]:
    notes = []
    for noun, layer, places in ends:
        if len(rows := np.flatnonzero(places < 0)):
            told = f"{matrix.source} has no trips for {counted(len(rows), noun)}: {listing(layer.labels(rows))}."
            notes.append(layer.concerning(rows, warning("not_in_matrix", told)))
    return notes


def _unused(matrix: TripTable, points: Ints, sites: Ints) -> list[Notice]:
    notes = []
    for noun, names, used in (("demand name", matrix.demand_names, points), ("site", matrix.site_names, sites)):
        if unused := [names[at] for at in np.setdiff1d(np.arange(len(names)), used)]:
            told = f"{matrix.source}: passed over {counted(len(unused), noun)} not in the scenario: {listing(unused)}."
            notes.append(note("only_in_matrix", told).for_role("matrix"))
    return notes
