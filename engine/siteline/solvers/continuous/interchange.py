"""On streets: the best junction for each facility of a plan, with the others held.

One pass over the trips prices every swap of a facility for a junction, as in Whitaker's (1983) fast interchange.
"""

from contextlib import suppress

import numpy as np

from siteline.distances import AlongStreets
from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.runtime.compiled import kernel
from siteline.solvers.candidates import CandidateSet
from siteline.solvers.continuous import generation
from siteline.solvers.junctions import FEW_TRIPS, Junctions, trip_count

_MOST_FACILITIES = 200  # each has a row of gains, with a column for every junction


def has_few_junctions(candidates: CandidateSet, facilities: int) -> bool:
    distance = candidates.problem.distance
    if not isinstance(distance, AlongStreets) or facilities > _MOST_FACILITIES:
        return False
    return trip_count(distance, len(candidates.demand.rows)) <= FEW_TRIPS


class Interchange:
    def __init__(self, candidates: CandidateSet, junctions: Junctions) -> None:
        self._candidates, self._junctions, self._xy = candidates, junctions, junctions.xy
        self._is_barred = candidates.problem.ground.is_unbuildable(self._xy)

    @classmethod
    def of(cls, candidates: CandidateSet, facilities: int, control: Control) -> "Interchange | None":
        """None off the streets, with too many junctions, or if the work is stopped before they are measured."""
        distance = candidates.problem.distance
        if isinstance(distance, AlongStreets) and has_few_junctions(candidates, facilities):
            with suppress(TimeoutError):
                return cls(candidates, Junctions(distance, candidates.demand.rows, control))
        return None

    def suggestions(self, sites: Ints, *, rounds: int, each: int) -> Floats:
        """All facilities move at once, so many times. Returns the `each` best places for each, the best ones first."""
        trips = self._candidates.trips[sites]
        for _ in range(rounds):
            gains = self._gains(trips)
            trips = self._junctions.trips(gains.argmax(axis=1)).astype(float)
        places = []
        for _ in range(each):
            places.append(gains.argmax(axis=1))
            gains[np.arange(len(sites)), places[-1]] = -np.inf
        return generation.allowed(self._candidates.problem, self._xy[np.concatenate(places)])

    def _gains(self, trips: Floats) -> Floats:
        """For each facility, what each junction would save once that facility has gone."""
        count = len(trips)
        trips = np.vstack([trips, self._candidates.today])
        weights = self._candidates.demand.weights * np.isfinite(trips).any(axis=0)
        # No way counts as a very long one, so that a facility does not leave those who have no other.
        trips = np.minimum(trips, 1e3 * (trips[np.isfinite(trips)].max(initial=0) + 1))
        own, (nearest, second) = trips.argmin(axis=0), np.partition(trips, 1, axis=0)[:2]
        for_all, for_each = np.zeros(len(self._xy)), np.zeros((count + 1, len(self._xy)))
        for part, block in self._junctions.blocks():
            _add_savings(block, weights[part], nearest[part], second[part], own[part], for_all, for_each)
        return np.where(self._is_barred, -np.inf, for_all + for_each[:count])


@kernel
def _add_savings(
    trips: Floats, weights: Floats, nearest: Floats, second: Floats, own: Ints, for_all: Floats, for_each: Floats
) -> None:
    """`for_all` gets what a place saves whichever facility goes, and `for_each` what more if it is the point's own."""
    for point in range(len(trips)):
        row, more, weight, near, far = trips[point], for_each[own[point]], weights[point], nearest[point], second[point]
        for place in range(len(row)):
            kept = near - row[place] if row[place] < near else 0.0
            gone = far - row[place] if row[place] < far else 0.0
            for_all[place] += weight * kept
            more[place] += weight * (gone - kept)
