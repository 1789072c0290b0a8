"""Turning a search's better and better plans into frames in which each centre keeps its colour."""

import numpy as np
import scipy
from scipy.spatial.distance import cdist

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.plan import Frame
from siteline.model.request import Request
from siteline.scenarios.problem import Problem
from siteline.solvers.allocation import WholePoints

_MOST_FRAMES = 24
_MOST_WORK = 1.5e7  # in trips measured


class SearchRecorder:
    """Noting a plan costs nothing; the few that are shown are measured at the end."""

    def __init__(self, problem: Problem, request: Request, control: Control) -> None:
        self._problem, self._request, self._control = problem, request, control
        self._moments: list[tuple[Floats, float, str]] = []

    def note(self, new: Floats, text: str) -> None:
        if not self._moments or not np.array_equal(np.sort(new, axis=0), np.sort(self._moments[-1][0], axis=0)):
            self._moments.append((new.copy(), self._control.seconds, text))
            self._control.report(text)

    def frames(self, new: Floats, assignment: Ints, cost: float) -> tuple[Frame, ...]:
        """The frames that lead to the final plan, which is the last of them."""
        problem = self._problem
        self.note(new, "The last small moves.")
        *earlier, (_, seconds, text) = self._moments
        frames = [Frame(np.vstack([problem.existing, new]), assignment.astype(np.int16), cost, seconds, text)]
        each = (len(frames[0].sites) + 1) * problem.distance.site_work(len(problem.points))
        capacities = problem.capacities(self._request)
        each *= 20 if capacities.bind else 1
        count = min(len(earlier), _MOST_FRAMES, int(_MOST_WORK / (4 if self._control.stop_reason else 1) / each))
        for moment in np.unique(np.linspace(0, len(earlier) - 1, count).round().astype(int))[::-1]:
            before, seconds, text = earlier[moment]
            sizes = capacities.of(problem.candidates_at(before))
            order = _lined_up(before, new)
            new, sites = before[order], np.vstack([problem.existing, before[order]])
            sizes = np.append(capacities.existing, sizes[len(problem.existing) :][order])
            # A frame colours each point by one facility, so it shows whole points whatever the plan's rule is.
            shown = WholePoints(problem, self._request, sizes).allocate(sites, steps=20)
            frame = Frame(sites, shown.assignment.astype(np.int16), shown.cost, seconds, text)
            # Moves too small to see are left out.
            if len(sites) and (moment == 0 or abs(frame.cost - frames[0].cost) > 1e-5 * cost):
                frames.insert(0, frame)
        return tuple(frames)


def _lined_up(sites: Floats, after: Floats) -> Ints:
    """The order of the sites in which they move least to `after`."""
    if len(sites) * len(after) > 250_000:
        return np.arange(len(sites))
    mine, theirs = scipy.optimize.linear_sum_assignment(cdist(sites, after))
    return np.append(mine[np.argsort(theirs)], np.setdiff1d(np.arange(len(sites)), mine))
