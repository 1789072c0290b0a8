"""The places among which the genetic algorithm and CBO choose, with every choice's fitness remembered."""

import numpy as np
from scipy.spatial import KDTree

from siteline.model.arrays import Floats, Ints
from siteline.model.errors import InputError
from siteline.solvers.papers.evaluation import Evaluation, Evaluator
from siteline.solvers.seeding import starting_sites


class SearchSpace:
    """The user's candidates, or else the demand points."""

    def __init__(self, evaluator: Evaluator, random: np.random.Generator) -> None:
        problem, k = evaluator.problem, evaluator.request.k or 0
        self._evaluator = evaluator
        seeds = starting_sites(problem, k, random, any_candidate=True)[0]
        if problem.candidates is None:
            everywhere = problem.place(problem.points, np.arange(len(problem.points)))
            self.xy = np.unique(np.vstack([everywhere[~np.isnan(everywhere[:, 0])], seeds]), axis=0)
        else:
            self.xy = problem.candidates
        if len(self.xy) < k:
            raise InputError(f"k is {k}, but there are only {len(self.xy)} places to build. Lower k.")
        self._tree = KDTree(self.xy)
        self._fitness: dict[bytes, float] = {}
        self.start = self.nearest(seeds)  # one member that reaches as much land as any plan can

    def nearest(self, xy: Floats) -> Ints:
        """A different member for each place."""
        chosen = self._tree.query(xy)[1]
        if len(set(chosen.tolist())) < len(chosen):
            for site, ranked in enumerate(self._tree.query(xy, k=len(xy))[1]):
                chosen[site] = next(member for member in ranked if member not in chosen[:site])
        return chosen

    def beside(self, member: int, random: np.random.Generator) -> int:
        """One of the 20 members nearest to this one."""
        rank = int(random.integers(min(21, len(self.xy)))) + 1
        return int(self._tree.query(self.xy[member], k=[rank])[1][0])

    def evaluation(self, chosen: Ints) -> Evaluation:
        return self._evaluator.evaluate(self.xy[chosen], self._evaluator.measure(self.xy[chosen], remember=True))

    def fitness(self, chosen: Ints) -> float:
        """Once the time is up, a choice that has not been judged counts as the worst."""
        key = chosen.tobytes()
        if key not in self._fitness:
            if self._fitness and self._evaluator.control.stop_reason:
                return np.inf
            self._fitness[key] = self.evaluation(chosen).fitness
        return self._fitness[key]
