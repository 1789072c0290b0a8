"""`siteline.Scenario`, and access to its layers for the rest of Siteline."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from functools import cache
from typing import Any

from siteline.files.crs import MIXED, PLANAR, checked_crs
from siteline.files.elevation import read_elevation
from siteline.files.extracts import EXTRACT_ROLES, extract_layers
from siteline.files.gtfs.feed import Feeds, read_timetable
from siteline.files.read import read_layer
from siteline.files.source import Choices, Input
from siteline.files.tables.groups import group_columns
from siteline.files.tables.joins import Join
from siteline.files.trip_table import read_trip_table
from siteline.geometry.spreading import spread_regions
from siteline.model.answer import Answer
from siteline.model.elevation import ELEVATION, Elevation
from siteline.model.errors import InputError, amount
from siteline.model.layer import OSM, Layer
from siteline.model.modes.transit import GTFS, TRANSIT
from siteline.model.notebook import html_summary
from siteline.model.notices import Notice, Remedy
from siteline.model.roles import GIVEN_ROLES, MATRIX_ROLES, ROLES
from siteline.model.settings import SETTINGS, Settings
from siteline.model.timetable import Timetable
from siteline.model.travel import DEFAULT_DISTANCE, MATRIX, MODES, STREETS, Travel
from siteline.model.trip_table import TripTable

OSM_CREDIT = (
    "Map data © OpenStreetMap contributors, under the Open Database Licence (ODbL): openstreetmap.org/copyright"
)


class Scenario:
    """What the user gave: demand, what is in the way, and where facilities are or may be.

    Each layer is a path, a GeoDataFrame, or a DataFrame with coordinate columns. All are read and checked
    at once, and a scenario never changes: `replace` makes a copy.

    `streets` may also be a networkx graph as OSMnx makes it. `osm` is an OpenStreetMap extract, which gives the
    obstacles, bridges and streets that are not given otherwise. `closures` are areas whose streets and crossings are
    shut. `matrix` is a table of the user's own trips: rows of a demand name, a site name and a cost. With it, the
    demand and the sites need no coordinates. `gtfs` is a public transport timetable, as a zip or a folder, or a list of
    them. `elevation` is a GeoTIFF of the ground's heights, by which walking and cycling along the streets feel hills.

    A `Source` in place of a path says what to read from it. `table` is joined to the demand's shapes, by a key that is
    found from the values or by `join`: "A=B", the shapes' column and the table's. A few rows that cannot be used are
    left out with a warning, or with `strict` refused.

    `competitors` are others' facilities, for the objective "share". They, `existing` and `candidates` may have a
    column "attraction".

    `groups` names columns of the demand that count people, such as those over 65; plans report on each.

    `weight` names the demand's weight column. `crs` is the coordinate system of sources that do not state
    their own, or "planar" to take all coordinates as plain x and y. `simplify` is how far, in metres, banks
    may be thinned: 0 for not at all, None for a default of at most 5.

    `regions` is the point that stands for a demand polygon: "centre", "median" or "centroid". `spread` splits
    each polygon that weighs more than it into parts of equal area. `cell_size` (km) is for the mesh distance,
    and `power` for the lp distance.
    """

    def __init__(
        self,
        demand: Input | Layer | None = None,
        obstacles: Input | Layer | None = None,
        bridges: Input | Layer | None = None,
        *,
        existing: Input | Layer | None = None,
        candidates: Input | Layer | None = None,
        competitors: Input | Layer | None = None,
        no_build: Input | Layer | None = None,
        starts: Input | Layer | None = None,
        streets: Input | Layer | None = None,
        closures: Input | Layer | None = None,
        osm: Input | None = None,
        matrix: Input | TripTable | None = None,
        gtfs: Feeds | None = None,
        elevation: Input | Elevation | None = None,
        table: Input | None = None,
        join: str | tuple[str, str] | None = None,
        strict: bool = False,
        groups: str | Sequence[str] | None = None,
        weight: str | None = None,
        crs: str | None = None,
        simplify: float | None = None,
        regions: str = "centre",
        spread: float | None = None,
        cell_size: float | None = None,
        power: float = 1.5,
        name: str = "",
        **layers: Input | Layer | None,
    ) -> None:
        if unknown := layers.keys() - GIVEN_ROLES.keys():
            raise TypeError(f"Scenario() got an unexpected keyword argument '{min(unknown)}'")
        self._settings = Settings(**{name: value for name, value in locals().items() if name in SETTINGS})
        self._crs, self._name = checked_crs(crs), name
        self._answers: tuple[Answer, ...] = ()
        sources = {
            "demand": demand, "obstacles": obstacles, "bridges": bridges, "existing": existing,
            "candidates": candidates, "no_build": no_build, "starts": starts, "streets": streets,
            "closures": closures, "competitors": competitors, **layers,
        }  # fmt: skip
        self._layers: dict[str, Layer] = {role: _empty(role) for role in ROLES}
        self._matrix = matrix if isinstance(matrix, TripTable) else None
        faults: list[Notice] = []
        if (table is not None and (demand is None or isinstance(demand, Layer))) or (join and table is None):
            raise InputError("A join needs the demand's shapes (--demand) and a table (--table), given together.")
        joins = {} if table is None else {"demand": Join(table, join)}
        for role, source in sources.items():
            try:
                self._layers[role] = _layer(
                    source,
                    role,
                    Choices(crs=self._crs, weight=weight, strict=strict),
                    joins.get(role),
                    beside_matrix=matrix is not None,
                )
            except InputError as error:
                faults += error.notices
        try:
            if matrix is not None and not isinstance(matrix, TripTable):
                self._matrix = read_trip_table(matrix)
            if osm is not None:
                self._take_extract(osm, [role for role in EXTRACT_ROLES if sources.get(role) is None])
        except InputError as error:
            faults += error.notices
        try:
            self._timetable = self._read_timetable(gtfs, strict=strict)
        except InputError as error:
            faults += error.notices
        try:
            self._elevation = self._read_elevation(elevation)
        except InputError as error:
            faults += error.notices
        fresh = [self._layers[role] for role, source in sources.items() if not isinstance(source, Layer)]
        if any(layer.read_in and (layer.read_in == PLANAR) != self.planar for layer in fresh):
            faults.append(MIXED)
        if faults:
            raise InputError.of(faults)
        if spread is not None:
            self._layers["demand"] = spread_regions(self._layers["demand"], spread)
        self._groups = group_columns(self._layers["demand"], groups)

    def _take_extract(self, osm: Input, roles: list[str]) -> None:
        if self.planar:
            raise InputError("OpenStreetMap is in longitude and latitude, not plain x and y. Leave out --crs planar.")
        around = [self._layers[role] for role in MATRIX_ROLES]
        if lacking := [layer.source for layer in around if layer.lacks_coordinates]:
            raise InputError(f"{lacking[0]} has no coordinates, so OpenStreetMap is of no use. Leave it out (--osm).")
        layers = extract_layers(osm, around, None if "obstacles" in roles else self._layers["obstacles"])
        self._layers |= {role: layers[role] for role in roles}

    def _read_timetable(self, gtfs: Feeds | None, *, strict: bool) -> Timetable:
        if self.planar and gtfs is not None and gtfs != ():
            raise InputError("A timetable is in longitude and latitude, not plain x and y. Leave out --crs planar.")
        around = [layer for role in MATRIX_ROLES if len(layer := self._layers[role])]
        return read_timetable(gtfs, around or [self._layers["streets"]], strict=strict)

    def _read_elevation(self, elevation: Input | Elevation | None) -> Elevation | None:
        if isinstance(elevation, Elevation) and bool(elevation.crs) == self.planar:
            raise InputError("Planar and geographic layers cannot be mixed. Give the heights again.", Remedy(ELEVATION))
        if elevation is None or isinstance(elevation, Elevation):
            return elevation
        places = [self._layers[role] for role in MATRIX_ROLES]
        return read_elevation(elevation, places, self._layers["streets"], self._crs)

    @property
    def name(self) -> str:
        return self._name

    @property
    def planar(self) -> bool:
        """Whether coordinates are plain x and y, not longitude and latitude."""
        return self._crs == PLANAR

    def replace(self, **changes: Any) -> Scenario:
        """A copy with some of the constructor's arguments changed; None removes a layer."""
        anew = EXTRACT_ROLES if changes.get("osm") is not None else ()
        arguments: dict[str, Any] = {role: self._layers[role] for role in GIVEN_ROLES if role not in anew}
        arguments |= {**asdict(self._settings), "matrix": self._matrix, "crs": self._crs, "name": self._name}
        arguments |= {GTFS: self._timetable, ELEVATION: self._elevation}
        if "weight" in changes and "demand" not in changes:
            raise InputError("A new weight column needs the demand to be given again with it.")
        changed = Scenario(**(arguments | changes))
        changed._answers = self._answers
        if "groups" not in changes:
            changed._groups = self._groups
        if not anew and "streets" not in changes:
            changed._layers["places"] = self._layers["places"]
        kept = [role for role in ROLES if role not in changes and len(self._layers[role])]
        if changed.planar != self.planar and kept:
            raise InputError("Planar and geographic layers cannot be mixed. Make a new scenario instead.")
        return changed

    def __repr__(self) -> str:
        sizes = ", ".join(f"{role}: {len(layer):,}" for role, layer in self._layers.items() if len(layer))
        return f"<Scenario {self._name!r} {sizes or 'empty'}>"

    def _repr_html_(self) -> str:
        rows = [
            (ROLES[role].title, f"{len(layer):,}", layer.source) for role, layer in self._layers.items() if len(layer)
        ]
        weight = amount(self._layers["demand"].numbers("weight").sum())
        return html_summary(f"{self._name or 'Scenario'}: total weight {weight}", ("Layer", "Rows", "From"), rows)


def layer_of(scenario: Scenario, role: str) -> Layer:
    """For Siteline's own modules: layers are no part of the public class."""
    return scenario._layers[role]


def crs_of(scenario: Scenario) -> str | None:
    """For sources that state none."""
    return scenario._crs


def settings_of(scenario: Scenario) -> Settings:
    return scenario._settings


def groups_of(scenario: Scenario) -> tuple[str, ...]:
    """Those that the demand has, since it may have been replaced."""
    return tuple(name for name in scenario._groups if name in scenario._layers["demand"].table)


def with_groups(scenario: Scenario, names: str | Sequence[str] | None) -> Scenario:
    changed = copy.copy(scenario)
    changed._groups = group_columns(scenario._layers["demand"], names)
    return changed


def answers_of(scenario: Scenario) -> tuple[Answer, ...]:
    return scenario._answers


def with_answers(scenario: Scenario, answers: Iterable[Answer]) -> Scenario:
    changed = copy.copy(scenario)
    changed._answers = tuple(dict.fromkeys(answers))
    return changed


def matrix_of(scenario: Scenario) -> TripTable | None:
    return scenario._matrix


def timetable_of(scenario: Scenario) -> Timetable:
    return scenario._timetable


def elevation_of(scenario: Scenario) -> Elevation | None:
    return scenario._elevation


def with_layers(scenario: Scenario, *layers: Layer) -> Scenario:
    """A copy with these layers in their roles, also those that no argument of the constructor gives."""
    changed = copy.copy(scenario)
    changed._layers = scenario._layers | {layer.role: layer for layer in layers}
    return changed


def possible_modes(scenario: Scenario) -> list[str]:
    """Those that have the inputs that they need."""
    given = {role for role, layer in scenario._layers.items() if len(layer)} | (
        {GTFS} if scenario._timetable else set()
    )
    return [name for name, mode in MODES.items() if given.issuperset(mode.needs)]


def true_distance(scenario: Scenario, mode: str | None = None) -> str:
    if mode == TRANSIT or mode in possible_modes(scenario):  # with no timetable, its router says what is missing
        return MODES[mode].distance
    return STREETS if len(scenario._layers["streets"]) else DEFAULT_DISTANCE


def true_travel(scenario: Scenario, travel: Travel) -> Travel:
    """The ruler for the true cost of a plan that was made this way. The user's own trips are their own ruler."""
    return travel if travel.distance == MATRIX else travel.along(true_distance(scenario, travel.mode))


def unit_of(scenario: Scenario, travel: Travel) -> str:
    if travel.distance == MATRIX and scenario._matrix is not None:
        return scenario._matrix.unit
    return "min" if travel.mode else length_unit(scenario)


def length_unit(scenario: Scenario) -> str:
    """Of a straight distance on the map."""
    return "units" if scenario.planar else "km"


def credit_of(scenario: Scenario) -> str:
    """What must go with anything made from these layers. Files cut from OpenStreetMap are known by their columns."""
    marks = {"osm_id", "osmid", "osm_way_id", "@id", "highway"}
    layers = [layer for layer in scenario._layers.values() if len(layer)]
    from_osm = any(one.origin == OSM or not marks.isdisjoint(one.table) for one in layers)
    return ". ".join(dict.fromkeys(filter(None, [*(layer.credit for layer in layers), OSM_CREDIT if from_osm else ""])))


def _layer(
    source: Input | Layer | None, role: str, choices: Choices, join: Join | None, *, beside_matrix: bool
) -> Layer:
    if source is None:
        return _empty(role)
    return source if isinstance(source, Layer) else read_layer(source, role, choices, join, beside_matrix=beside_matrix)


@cache
def _empty(role: str) -> Layer:
    """One for all scenarios, so that it never defeats a cache."""
    return Layer.of_shapes(role)
