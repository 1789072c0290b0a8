"""The fewest facilities that bring a share of the people, and the curve that leads there."""

import math
from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.control import Control
from siteline.model.errors import InputError, counted
from siteline.model.figures import people
from siteline.model.limits import LIMITS
from siteline.model.notices import Remedy, warning
from siteline.model.plan import Solution, Step
from siteline.model.request import Request
from siteline.objectives import Backup, objective_of
from siteline.planning.attempts import Attempts, Solved, step_of
from siteline.planning.constraints import limits_in_words
from siteline.solvers.ranking import rank_of_solution
from siteline.solvers.recorder import show_solution

# Every number of facilities up to this is tried, for a curve with no gaps, unless free sites make that dear.
_EACH_UP_TO, _FEW_POINTS = 12, 300
_FEW_FREE = 60  # sites, up to which one on every point is tried before a target is given up
_ROUNDING = 1e-9  # of a percent
_NEARLY_ALL = 99.9


class TargetSearch:
    """The same question for more and more facilities, until it brings the target.

    Each facility mostly gains less than the one before, so a line through the last two tries seldom overshoots.
    Only the tries that decide are solved in full, and the others are sketched.
    """

    def __init__(self, attempts: Attempts, request: Request, control: Control) -> None:
        asked = self._asked = attempts.asked
        self._attempts, self._request, self._control = attempts, request, control
        self._target = (request.target or 0.0) - _ROUNDING
        self._tried: dict[int, tuple[Step, Solved]] = {}
        self._in_full: set[int] = set()
        self._least = max(len(request.pinned), int(len(asked.existing) == request.close))
        places = asked.distinct_points if asked.candidates is None else len(asked.candidates)
        self._most = max(min(places, LIMITS["facilities"].most), self._least)

    def solve(self) -> tuple[Solved, tuple[Step, ...]]:
        """The plan, and the curve that leads to it."""
        self._climb()
        count = self._narrowed()
        solved = self._short_of_it() if count is None else self._with_its_claim(count)
        last = (self._best() if count is None else self._tried[count])[0]
        steps = {step.facilities: step for step, _ in sorted(self._tried.values(), key=lambda one: one[0].percent or 0)}
        return solved, (*(steps[own] for own in sorted(steps) if own < last.facilities), last)

    def _try(self, count: int, *, in_full: bool = False) -> None:
        control, is_first = self._control, not self._tried
        control.report(f"Trying {counted(count, 'new facility', 'new facilities')}.")
        sketch, own = self._attempts.can_sketch and not in_full, control if is_first else control.showing(None)
        solved = self._attempts.solve(replace(self._request, k=count), own, sketch=sketch)
        step = step_of(solved.scored(self._request))
        if not sketch:
            self._in_full.add(count)
        if count not in self._tried:
            text = f"With {counted(step.facilities, 'new facility', 'new facilities')}: {step.percent:.1f}%."
            show_solution(solved.problem.closing(solved.solution.closed), solved.solution, control, text)
        elif (step.percent or 0) < self._percent(
            count
        ) - _ROUNDING:  # the sketch was better, and the bound holds for it
            bound, (step, earlier) = solved.solution.bound, self._tried[count]
            solved = replace(earlier, solution=replace(earlier.solution, bound=bound and replace(bound, proved=False)))
        self._tried[count] = step, solved

    def _percent(self, count: int) -> float:
        return self._tried[count][0].percent or 0.0

    def _best(self) -> tuple[Step, Solved]:
        return max(self._tried.values(), key=lambda one: (one[0].percent, -one[0].facilities))

    def _climb(self) -> None:
        asked, count = self._asked, self._least
        request, objective = self._request, objective_of(self._request)
        # Enough facilities would bring the chance that all are busy below rounding, and so seem to reach everyone.
        never = request.target == 100 and isinstance(objective, Backup) and request.busy > 0
        if never and asked.candidates is None:
            raise self._out_of_reach(_NEARLY_ALL, "All may be busy at once, though enough facilities would reach")
        ceiling = 100.0 if asked.candidates is None else self._ceiling(asked.candidates)
        if (ceiling := min(ceiling, _NEARLY_ALL) if never else ceiling) < self._target:
            if not (request.close or request.budget is not None or request.spacing or asked.capacities(request).bind):
                raise self._out_of_reach(ceiling, "With every candidate site open it would be")
            count = self._most
        is_cheap = asked.candidates is not None or len(asked.points) <= _FEW_POINTS
        while True:
            before = max(self._tried, default=None)
            self._try(count)
            lacking = self._target - self._percent(count)
            if lacking <= 0 or count == self._most or self._control.stop_reason:
                return
            gain = np.inf if before is None else (self._percent(count) - self._percent(before)) / (count - before)
            wanted = count + lacking / gain if gain > _ROUNDING else np.inf
            if wanted <= self._most:
                count = (
                    count + 1 if is_cheap and count < _EACH_UP_TO else max(math.ceil(wanted), count + 1 + count // 5)
                )
                count = min(count, self._most)
            elif asked.candidates is not None or self._most <= _FEW_FREE:
                count = self._most
            elif count < _EACH_UP_TO or (before is not None and 2 * before > count):  # one poor try proves nothing
                count = min(2 * count, self._most)
            else:
                return

    def _ceiling(self, candidates: Floats) -> float:
        """The percent with all these open, and no limit of any kind. A pin may stand elsewhere, and so win more."""
        asked = self._asked
        if self._request.pinned:
            return 100.0
        sites = np.vstack([asked.existing, candidates])
        every = Solution(sites, asked.distance.nearest(sites)[0], "given", chosen=np.arange(len(candidates)))
        return self._percent_with(rank_of_solution(asked, self._request, every).value)

    def _percent_with(self, missed: float) -> float:
        """Those who have no say in the search are part of the whole."""
        return float(100 * (self._asked.weights.sum() - missed) / self._asked.geography.weights.sum())

    def _narrowed(self) -> int | None:
        """The fewest that were found to do, once they and one fewer are solved in full. None if no number did."""
        while True:
            count = min((own for own in self._tried if self._percent(own) >= self._target), default=None)
            fewer = max((own for own in self._tried if count is None or own < count), default=self._least - 1)
            if self._control.stop_reason:
                return count
            if count is not None and count - fewer > 1:
                self._try((count + fewer) // 2)
            elif waiting := [own for own in (fewer, count) if own in self._tried and own not in self._in_full]:
                self._try(waiting[0], in_full=True)
            else:
                return count

    def _with_its_claim(self, count: int) -> Solved:
        """A plan is proved only if no fewer can do, which the bound for one fewer must show."""
        solved, stop_reason = self._tried[count][1], self._control.stop_reason
        below = self._tried[count - 1][1].solution.bound if count - 1 in self._tried else None
        is_fewest = count == self._least or (below is not None and self._percent_with(below.value) < self._target)
        bound = solved.solution.bound
        bound = bound and replace(bound, has_fewest=is_fewest)
        reason = "proved" if bound and bound.proved and is_fewest else stop_reason or "no_gain"
        return replace(solved, solution=replace(solved.solution, bound=bound, stop_reason=reason))

    def _short_of_it(self) -> Solved:
        step, solved = self._best()
        if not (reason := self._control.stop_reason):
            sites = counted(step.facilities, "new facility", "new facilities")
            raise self._out_of_reach(step.percent or 0.0, f"The most that was found, with {sites}, is")
        told = warning(
            "target_missed",
            f"The search was stopped before it reached the target of {self._request.target:g}%. This plan has "
            f"{_rounded_down(step.percent or 0.0):g}%.",
        )
        notes = (*solved.solution.notes, told)
        return replace(solved, solution=replace(solved.solution, bound=None, stop_reason=reason, notes=notes))

    def _out_of_reach(self, percent: float, words: str) -> InputError:
        request, most = self._request, _rounded_down(percent)
        return InputError(
            f"The target of {request.target:g}% is out of reach{limits_in_words(request)}. {words} {most:g}% of "
            f"all {people(self._asked.geography.demand)}. Lower the target.",
            Remedy("target", most or None, f"Aim for {most:g}%"),
            code="target_out_of_reach",
        )


def _rounded_down(percent: float) -> float:
    return math.floor(10 * (percent + _ROUNDING / 2)) / 10
