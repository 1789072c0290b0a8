"""What the papers' solvers share: evaluating a set of sites, keeping the best, and recording frames."""

from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.limits import check_limit
from siteline.model.plan import Solution
from siteline.model.request import Request
from siteline.scenarios.problem import Problem
from siteline.solvers.papers.regret import by_priority, topped_up
from siteline.solvers.recorder import FrameRecorder
from siteline.solvers.site_sums import cost_of, own_trips

# Up to this many facilities, all pairings of sites and capacities are tried (6! = 720). More swap in pairs only.
EXHAUSTIVE = 6
_REMEMBERED = 30_000_000  # trips kept for sites that come up again: 240 MB


@dataclass(frozen=True, eq=False)
class Evaluation:
    sites: Floats  # existing, then new; the new ones in the order of the user's capacities
    trips: Floats
    assignment: Ints
    cost: float
    fitness: float  # the less, the better: cost, fixed costs, and a charge for the unserved


class Evaluator:
    def __init__(self, problem: Problem, request: Request, control: Control) -> None:
        self.problem, self.request, self.control = problem, request, control
        self.recorder = FrameRecorder(problem, control)
        self.capacities = problem.capacities(request)
        self.fixed = len(problem.existing)
        check_limit("trips", (self.fixed + (request.k or 0)) * len(problem.points), "Demand times facilities")
        self.existing_trips = problem.distance.matrix(problem.existing)
        # Dearer than any trip, so that dropping people never pays.
        self._unserved_penalty = 2 * float(np.hypot(*np.ptp(problem.points, axis=0))) * problem.distance.scale + 1e-9
        self._opening = np.nan_to_num(problem.site_values("fixed_cost", None, 1)) / (request.price_per_unit or 1e-9)
        self._known: dict[bytes, Floats] = {}

    def measure(self, new: Floats, *, remember: bool = False) -> Floats:
        """Trips from the existing sites and these."""
        if not remember:
            trips = self.problem.distance.matrix(new)
            return np.vstack([self.existing_trips, trips]) if self.fixed else trips
        if len(self._known) * len(self.problem.points) > _REMEMBERED:
            self._known.clear()
        missing = [site for site in new if site.tobytes() not in self._known]
        if missing:
            self._known.update(
                zip([site.tobytes() for site in missing], self.problem.distance.matrix(np.array(missing)), strict=True)
            )
        return np.vstack([self.existing_trips, *(self._known[site.tobytes()] for site in new)])

    def evaluate(self, new: Floats, trips: Floats, capacity_factor: float = 1.0) -> Evaluation:
        """Allocate, with every capacity multiplied by `capacity_factor`."""
        problem, chosen = self.problem, self.problem.candidates_at(new)
        assignment, cost, unserved = by_priority(trips, problem.weights, self.capacities.of(chosen) * capacity_factor)
        fitness = cost + self._opening[chosen % len(self._opening)].sum() + self._unserved_penalty * unserved
        if unserved:  # land that no facility can reach weighs more than anything else
            cut_off = problem.weights[np.isinf(trips.min(axis=0))].sum() / problem.weights[problem.weights > 0].min()
            fitness += cut_off * (10 * self._unserved_penalty * problem.weights.sum() + self._opening.sum())
        return Evaluation(np.vstack([problem.existing, new]), trips, assignment, cost, float(fitness))

    def swaps(self) -> list[Ints]:
        """The other ways to pair the new sites with the capacities, as orders of the sites."""
        sizes = self.capacities.sizes
        if sizes is None:
            return []
        same = np.arange(len(sizes))
        if len(sizes) <= EXHAUSTIVE:
            orders = [np.array(order) for order in permutations(same)]
        else:
            orders = [same, *(np.where(same == a, b, np.where(same == b, a, same)) for a, b in combinations(same, 2))]
        distinct: dict[bytes, Ints] = {}
        for order in orders:
            distinct.setdefault(sizes[np.argsort(order)].tobytes(), order)
        return list(distinct.values())[1:]

    def show(self, evaluation: Evaluation, note: str) -> None:
        self.recorder.record(evaluation.sites, evaluation.assignment, evaluation.cost, note)

    def solution(self, best: Evaluation, reason: str, note: str) -> Solution:
        weights = self.problem.weights
        capacities = self.capacities.of(self.problem.candidates_at(best.sites[self.fixed :]))
        assignment = topped_up(best.trips, weights, capacities, best.assignment)
        cost = cost_of(weights, own_trips(best.trips, assignment))
        self.recorder.record(best.sites, assignment, cost, note, is_last=True)
        return Solution(best.sites, assignment, reason)
