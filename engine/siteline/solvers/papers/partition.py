"""The baseline that Javadi and Shahrabi compare with: each bank is solved alone, as if there were no bridges."""

import numpy as np
import shapely

from siteline.geometry.rings import parts_of
from siteline.model.arrays import Floats, Ints, sums
from siteline.model.errors import InputError
from siteline.model.plan import UNSERVED
from siteline.scenarios.problem import Problem


class LandPartition:
    """A bank is a piece of the demand's convex hull that water cuts off, so going round a river's end joins none."""

    def __init__(self, problem: Problem, k: int, random: np.random.Generator) -> None:
        if problem.candidates is not None or len(problem.starts):
            raise InputError("Solving each bank alone cannot honour candidate sites or starting centres. Remove them.")
        self._problem, terrain = problem, problem.geography.terrain
        hull = shapely.convex_hull(shapely.multipoints(np.vstack([problem.points, problem.existing])))
        self._tree = shapely.STRtree(parts_of(hull.buffer(2 * terrain.margin).difference(terrain.uncut)))
        self._of_point = self._at(problem.points)
        weights = sums(self._of_point, problem.weights, len(self._tree))
        had = np.bincount(self._at(problem.existing), minlength=len(weights))
        needy = np.flatnonzero((weights > 0) & (had == 0))
        if k < len(needy):
            raise InputError(
                f"The demand lies on {len(needy)} banks that each need a facility. Raise k to {len(needy)}."
            )
        rows, counts = [], had.copy()
        left = np.where(problem.weights > 0, problem.weights, 1e-300)
        for bank in [*needy, *[None] * (k - len(needy))]:  # one each, then to the most demand for each facility
            if bank is None:
                bank = (
                    weights / (counts + 1) + 1e-300 - 1e300 * (sums(self._of_point, left, len(weights)) == 0)
                ).argmax()
            odds = left * (self._of_point == bank)
            rows.append(random.choice(len(odds), p=odds / odds.sum()))
            left[rows[-1]], counts[bank] = 0, counts[bank] + 1
        self._of_site = np.append(self._at(problem.existing), self._of_point[rows])
        self.start = problem.place(problem.points[rows], np.array(rows))
        if np.isnan(self.start).any():
            raise InputError(
                "One bank has nowhere to build. Make the no-build zones smaller, or solve all banks together."
            )

    def nearest(self, sites: Floats) -> tuple[Ints, Floats]:
        """Each point's nearest site among those of its own bank."""
        distance = self._problem.distance
        assignment, trips = distance.nearest(sites)
        for bank in np.unique(self._of_site):
            rows, own = np.flatnonzero(self._of_point == bank), np.flatnonzero(self._of_site == bank)
            nearest, lengths = distance.nearest(sites[own], rows)
            found = nearest != UNSERVED
            assignment[rows[found]], trips[rows[found]] = own[nearest[found]], lengths[found]
        return assignment, trips

    def _at(self, xy: Floats) -> Ints:
        return self._tree.nearest(shapely.points(xy))
