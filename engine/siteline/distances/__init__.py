"""Private: the distances. A new one is a module with a `Distance` subclass and a line in `DISTANCES`."""

from collections.abc import Mapping

from siteline.distances.base import Distance
from siteline.distances.bug import ShorterSide, WholeOutline
from siteline.distances.euclidean import Euclidean
from siteline.distances.lp import Manhattan, Power
from siteline.distances.mesh import Mesh, MeshSteps
from siteline.distances.spd import ShortestPath
from siteline.distances.streets import AlongStreets
from siteline.model.errors import InputError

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
}


def distance_named(name: str) -> type[Distance]:
    if name not in DISTANCES:
        raise InputError(f"There is no distance called '{name}'. Choose one of: {', '.join(DISTANCES)}.")
    return DISTANCES[name]
