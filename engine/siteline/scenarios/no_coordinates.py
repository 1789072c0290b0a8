"""Planning from a travel matrix alone, when the demand or the sites have no coordinates.

Solvers know a site by its place, and group large demand by nearness. So each row gets a stand-in place, which is laid
out from the matrix: rows with like trips lie close together. Every trip still comes from the matrix. The only way from
a local place to the user is `StandIns.to_user`, which gives the row's own coordinates or NaN, and never the stand-in.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from siteline.geometry.projection import Projection
from siteline.model.arrays import Floats
from siteline.model.errors import InputError, in_a_row
from siteline.model.layer import Layer
from siteline.model.notices import Notice, Remedy, warning
from siteline.model.plan import Plan
from siteline.model.roles import GIVEN_ROLES, MATRIX_ROLES, ROLES
from siteline.model.settings import Settings
from siteline.runtime.caches import sized_cache
from siteline.scenarios.geography import Geography
from siteline.scenarios.scenario import Scenario, layer_of, matrix_of, with_layers

_LANDMARKS = 64  # sites whose trips lay the demand out; two axes need only a few
_WIDTH = 1_000  # of the layout, in whole steps


def without_coordinates(scenario: Scenario, plan: Plan | None = None) -> str:
    """What keeps a scenario or its plan off the map: a file's name, or nothing."""
    for role in MATRIX_ROLES:
        if (layer := layer_of(scenario, role)).lacks_coordinates:
            return layer.source or ROLES[role].title
    if plan and any(site.x is None for site in plan.facilities):  # they are known only from the matrix
        return matrix.source if (matrix := matrix_of(scenario)) is not None else "The plan"
    return ""


def require_coordinates(scenario: Scenario, subject: str, plan: Plan | None = None, *, instead: str = "") -> None:
    if source := without_coordinates(scenario, plan):
        raise InputError(
            f"{subject} needs a map, and {source} has no coordinates. Give the demand and the sites columns lon and "
            f"lat{instead and ', or ' + instead}.",
            code="needs_coordinates",
        )


def check_measured_by_matrix(scenario: Scenario, *, by_matrix: bool) -> None:
    if matrix_of(scenario) is None and (source := without_coordinates(scenario)):
        raise InputError(
            f"{source} has no coordinates. Give it columns lon and lat, or give a travel matrix, which needs none.",
            Remedy("matrix"),
            code="no_coordinates",
        )
    if not by_matrix:
        require_coordinates(scenario, "Any other distance or mode", instead="measure by the matrix")


def off_the_map(scenario: Scenario) -> tuple[Scenario, list[Notice]]:
    """Without the layers that act through their place, and with names that tell the candidates apart."""
    unused = [role for role in GIVEN_ROLES if role not in MATRIX_ROLES and len(layer_of(scenario, role))]
    titles = [ROLES[role].title.lower() for role in unused]
    said = unused and f"Not used, since {without_coordinates(scenario)} has no coordinates: the {in_a_row(titles)}."
    layers = [*map(Layer.of_shapes, unused), _named_apart(layer_of(scenario, "candidates"))]
    return with_layers(scenario, *layers), [warning("layers_unused", said)] if said else []


@sized_cache(4)
def _named_apart(layer: Layer) -> Layer:
    """With no coordinates a plan knows its sites by name, so a second "Clinic" becomes "Clinic (2)"."""
    names, copies = layer.labels(), Counter[str]()
    taken = set(names)
    if len(taken) == len(names):
        return layer
    for row, name in enumerate(names):
        copies[name] += 1
        if copies[name] > 1:
            while (free := f"{name} ({copies[name]})") in taken:
                copies[name] += 1
            names[row] = free
    return replace(layer, fields=layer.fields.assign(name=pd.Series(names, dtype=object)))


@dataclass(frozen=True, eq=False)
class StandIns(Projection):
    """In place of a projection: the stand-ins, and the coordinates that the user gave for each, if any."""

    tree: KDTree = field(repr=False)
    given: Floats = field(repr=False)

    def to_user(self, xy: Floats) -> Floats:
        gaps, rows = self.tree.query(xy)
        return np.where(gaps[:, None] == 0, self.given[rows], np.nan)

    def to_local(self, xy: Floats) -> Floats:
        raise InputError("A place on the map means nothing to a scenario with no coordinates. Give it coordinates.")


def stand_ins(demand: Layer, layers: Mapping[str, Layer], trips: Floats) -> tuple[Geography, dict[str, Floats]]:
    """The demand on empty land, and the sites' local places by role. `trips` has a row for each site in `layers`."""
    places = _layout(trips)
    # No two may share a place: a site stands half a step from its nearest demand, and repeats are a fraction apart.
    places = np.vstack([places, places[trips.argmin(axis=1)] + (0, 0.5)])
    is_site = np.arange(len(places)) >= len(demand)
    repeats = pd.DataFrame(places).groupby([0, 1]).cumcount().to_numpy()
    places[:, 0] += repeats / np.where(is_site, len(trips), len(demand))
    laid_out = replace(demand, geometry=shapely.points(places[~is_site]))
    empty = (Layer.of_shapes(role) for role in ("obstacles", "bridges", "streets"))
    geography = Geography(laid_out, next(empty), next(empty), next(empty), True, Settings(), None, ())
    sites = geography.projection.to_local(places[is_site])
    given = shapely.bounds(shapely.centroid(np.concatenate([one.geometry for one in (demand, *layers.values())])))
    geography.demand = demand
    geography.projection = StandIns((0.0, 0.0), True, KDTree(np.vstack([geography.points, sites])), given[:, :2])
    by_layer = np.split(sites, np.cumsum([len(layer) for layer in layers.values()])[:-1])
    return geography, dict(zip(layers, by_layer, strict=True)) | {"starts": sites[:0]}


def _layout(trips: Floats) -> Floats:
    """Each demand row's trips to some sites, reduced to their two principal components and rounded to whole steps."""
    some = trips[:: len(trips) // _LANDMARKS + 1].T
    is_known = np.isfinite(some)
    some = np.where(is_known, some, 2 * some[is_known].max(initial=1.0))  # no way is farther than any trip
    some = np.pad(some - some.mean(axis=0), ((0, 0), (0, 1)))  # one site alone would give only one axis
    places = some @ np.linalg.eigh(some.T @ some)[1][:, -2:]
    return np.round(places * _WIDTH / (np.ptp(places, axis=0).max() or 1.0))
