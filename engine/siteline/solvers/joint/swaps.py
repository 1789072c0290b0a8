"""Greedy additions and swaps (Teitz and Bart's interchange), repeated from perturbed copies of the best plan."""

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.solvers.discrete.task import Run
from siteline.solvers.joint.task import JointTask

CALL_WORK = 30_000  # the time that a step takes however small it is, counted in pulls read


class SwapSearch:
    """`best` always keeps the task's limits. `work` counts the pulls that were read."""

    def __init__(self, task: JointTask, start: Ints, run: Run) -> None:
        self.task, self.run, self.work = task, run, 0.0
        self.best = self._filled(task.feasible_part(start))
        self.rank = task.rank(self.best)

    def gains(self, sites: Ints) -> Floats:
        """What each candidate would add to these; minus infinity if it may not open beside them."""
        task = self.task
        gains = task.objective.gains(task.pull_of(sites), task.pulls, task.weights)
        self.work += task.pulls.size + CALL_WORK
        return np.where(task.addable(sites), gains, -np.inf)

    def offer(self, sites: Ints, note: str) -> bool:
        """Keep these if they are better than the best so far."""
        short, value = self.task.rank(sites)
        if (short, value) >= (self.rank[0], self.task.cutoff(self.rank[1])):
            return False
        self.best, self.rank = sites, (short, value)
        self.run.show(sites, note)
        return True

    def descend(self, sites: Ints, note: str = "Sites are swapped while that gains.") -> bool:
        """Fill these up, and swap one at a time until no swap gains. Whether that gave a better plan."""
        task, sites = self.task, self._filled(sites)
        is_better, value, unchanged = self.offer(sites, note), task.value(sites), 0
        while unchanged < len(sites) and not self.run.control.stop_reason:
            others = sites[1:]  # the site that has been open longest has its turn
            swapped = np.append(others, self.gains(others).argmax())
            if task.value(swapped) < task.cutoff(value):
                sites = self._filled(swapped)
                value, unchanged = task.value(sites), int(len(sites) == len(swapped))
                is_better |= self.offer(sites, note)
            else:
                sites, unchanged = np.roll(sites, -1), unchanged + 1
        return is_better

    def iterate(self, patience: int, most_work: float) -> None:
        """Until so many perturbations in a row have gained nothing, or the work is spent."""
        without_gain, limit = 0, self.work + most_work
        while without_gain < patience and self.work < limit and not self.run.control.stop_reason:
            gained = self.descend(self._perturbed(), "A few sites are moved at random, and the swaps go on from there.")
            without_gain = 0 if gained else without_gain + 1

    def _perturbed(self) -> Ints:
        """A few random sites come in first, so that they push out whichever they conflict with."""
        random, count = self.run.random, int(self.run.random.integers(1, 4))
        kept = random.permutation(self.best)[: max(len(self.best) - count, 0)]
        new = random.permutation(self.task.count)[:count]
        return self.task.feasible_part(np.append(new, kept))[::-1]

    def _filled(self, sites: Ints) -> Ints:
        """With a budget, the best for its price comes first, and nothing is bought that gains nothing."""
        task = self.task
        while task.addable(sites).any():
            gains = self.gains(sites)
            if task.costs is not None:
                if gains.max() <= 0:
                    break
                gains = gains / np.maximum(task.costs, 1e-12 * task.budget or 1.0)
            sites = np.append(sites, gains.argmax())
        return sites
