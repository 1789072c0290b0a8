"""Private: the distances. A new one is a module with a `Distance` subclass and a line in `DISTANCES`."""

from collections.abc import Mapping

from siteline.distances.base import Distance, Extras
from siteline.distances.bug import ShorterSide, WholeOutline
from siteline.distances.euclidean import Euclidean
from siteline.distances.lp import Manhattan, Power
from siteline.distances.matrix import OwnMatrix
from siteline.distances.mesh import Mesh, MeshSteps
from siteline.distances.spd import ShortestPath
from siteline.distances.streets import AlongStreets
from siteline.distances.transit import ByTransit
from siteline.geometry.terrain import Terrain
from siteline.model.arrays import Floats
from siteline.model.errors import InputError
from siteline.model.shown_units import KM, Units
from siteline.model.travel import MODES, Travel

__all__ = ["DISTANCES", "AlongStreets", "ByTransit", "Distance", "bind_distance", "distance_named", "travel_title"]

DISTANCES: Mapping[str, type[Distance]] = {
    "spd": ShortestPath,
    "p2d": ShorterSide,
    "pd": WholeOutline,
    "euclidean": Euclidean,
    "manhattan": Manhattan,
    "lp": Power,
    "mesh": Mesh,
    "mesh-steps": MeshSteps,
    "streets": AlongStreets,
    "transit": ByTransit,
    "matrix": OwnMatrix,
}


def distance_named(name: str) -> type[Distance]:
    if name not in DISTANCES:
        raise InputError(f"There is no distance called '{name}'. Choose one of: {', '.join(DISTANCES)}.")
    return DISTANCES[name]


def bind_distance(terrain: Terrain, points: Floats, extras: Extras) -> Distance:
    """The distance that `extras.travel` names, from these local points. With a mode, a planar unit is a metre."""
    travel = extras.travel
    scale = travel.per_km / 1000 if travel.mode else extras.projection.scale
    return distance_named(travel.distance)(terrain, points, scale, extras)


def travel_title(travel: Travel, units: Units = KM, *, short: bool = False) -> str:
    kind = distance_named(travel.distance)
    if travel.mode and travel.is_routed:
        return MODES[travel.mode].title + ("" if short else ", in minutes")
    return kind.short if short else kind.title + (f" at {units.typed(travel.kmh, 'km/h')}" if travel.mode else "")
