"""Private: the distances. A new one is a module with a `Distance` subclass and a line in `DISTANCES`."""

from collections.abc import Mapping

from siteline.distances.base import Distance
from siteline.distances.bug import ShorterSide, WholeOutline
from siteline.distances.euclidean import Euclidean
from siteline.distances.spd import ShortestPath
from siteline.model.errors import InputError

DISTANCES: Mapping[str, type[Distance]] = {
    "spd": ShortestPath,
    "p2d": ShorterSide,
    "pd": WholeOutline,
    "euclidean": Euclidean,
}
TRUE_DISTANCE = "spd"  # the ruler for true cost


def distance_named(name: str) -> type[Distance]:
    if name not in DISTANCES:
        raise InputError(f"There is no distance called '{name}'. Choose one of: {', '.join(DISTANCES)}.")
    return DISTANCES[name]
