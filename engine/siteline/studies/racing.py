"""The same question put to several solvers, each with several seeds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from siteline.model.arrays import Floats, sums
from siteline.model.control import Control
from siteline.model.errors import CancelledError, InputError
from siteline.model.frame import OnPartFrame
from siteline.model.notices import Notice, texts
from siteline.model.plan import UNSERVED, Plan, capacities_of, request_of
from siteline.model.request import Request
from siteline.model.rounding import percent
from siteline.planning.cut_off import rank_as_asked
from siteline.planning.running import run_solver
from siteline.scenarios.preparing import prepare
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario, layer_of
from siteline.solvers import SOLVERS, solver_named
from siteline.solvers.ranking import Rank, rank_of_plan


@dataclass(frozen=True, eq=False)
class Race:
    plans: dict[str, list[Plan]]  # by solver, the winner first; each one's own best first
    refusals: tuple[str, ...]
    bound: float | None

    @property
    def winner(self) -> Plan:
        return next(iter(self.plans.values()))[0]

    def gap(self, plan: Plan) -> float | None:
        """The share by which a plan is above the bound, or with none the winner. None if it leaves more unserved."""
        plan, winner = _as_judged(plan), _as_judged(self.winner)
        if rank_of_plan(plan).unserved > rank_of_plan(winner).unserved:
            return None
        least = self.bound or winner.objective_value
        return plan.objective_value / least - 1 if least else 0.0


def _as_judged(plan: Plan) -> Plan:
    """A plan for a bad day competes by its worst day, which is also what its bound is about."""
    if not (day := plan.worst_case):
        return plan
    served = plan.served_weight + plan.unserved_weight - day.unserved_weight
    return replace(plan, objective_value=day.objective_value, served_weight=served, unserved_weight=day.unserved_weight)


def _rank(problem: Problem, plan: Plan) -> tuple[int, Rank]:
    """As the solvers were asked to rank it. With a target, fewer facilities come first."""
    count = 0 if request_of(plan).target is None else len(plan.facilities)
    return count, rank_of_plan(_as_judged(plan)) if plan.worst_case else rank_as_asked(problem, plan)


def race(
    scenario: Scenario,
    request: Request,
    control: Control,
    on_frame: OnPartFrame | None = None,
    *,
    solvers: Sequence[str],
    seeds: int,
) -> Race:
    """The runs follow each other, so their frames are all of one part."""
    show = partial(on_frame, "") if on_frame else None
    plans: dict[str, list[Plan]] = {}
    refusals: list[Notice] = []
    for name in solvers:
        title, options = solver_named(name).title, request.options if name == request.solver else {}
        try:
            for seed in range(request.seed, request.seed + seeds):
                asked = replace(request, solver=name, seed=seed, options=options)
                plan = run_solver(scenario, asked, control.titled(f"{title}, seed {seed}").showing(show))
                plans.setdefault(name, []).append(plan)
        except InputError as error:
            refusals += error.notices
        except CancelledError:
            if not plans:
                raise
            break
    if not plans:
        raise InputError.of(dict.fromkeys(refusals)) if refusals else InputError("Choose at least one solver to race.")
    rank = partial(_rank, prepare(scenario, request.travel))
    for own in plans.values():
        own.sort(key=rank)
    ranked = sorted(plans.items(), key=lambda entry: rank(entry[1][0]))
    bounds = [plan.lower_bound for own in plans.values() for plan in own if plan.lower_bound is not None]
    bound = max(bounds, default=None)
    return Race(dict(ranked), tuple(dict.fromkeys(texts(refusals))), bound)


def best_so_far(scenario: Scenario, plan: Plan) -> tuple[Floats, Floats]:
    """Seconds, and the least cost by then, among the frames that fit the capacities and serve as many as the plan."""
    weights = layer_of(scenario, "demand").numbers("weight")
    room = np.sort(capacities_of(plan))
    moments = [(plan.seconds, plan.cost)]
    for frame in plan.frames:
        loads = np.sort(sums(frame.assignment + 1, weights, len(frame.sites) + 1)[1:])
        fits = len(loads) == len(room) and (loads <= room * (1 + 1e-9)).all()
        served = weights[frame.assignment != UNSERVED].sum() >= plan.served_weight * 0.999
        if fits and served and frame.cost >= plan.cost:
            moments.append((frame.seconds, frame.cost))
    seconds, costs = np.transpose(sorted(moments))
    return seconds, np.minimum.accumulate(costs)


def who_won(result: Race) -> str:
    (name, (best, *_)), *others = result.plans.items()
    title = SOLVERS[name].title
    if not others:
        return f"{title} took {best.seconds:.2f} s. Choose more solvers to race it."
    last, (worst, *_) = others[-1]
    best, worst = _as_judged(best), _as_judged(worst)
    if rank_of_plan(worst).unserved < rank_of_plan(best).unserved:
        return f"{title} wins; {SOLVERS[last].title} serves more, but only where demand may be left unserved."
    if worst.unserved_weight > best.unserved_weight:
        return f"{title} wins; {SOLVERS[last].title} leaves more unserved."
    behind = worst.objective_value / best.objective_value - 1 if best.objective_value else 0.0
    if behind < 5e-5:
        return "Every solver finds an equally good plan here."
    return f"{title} wins; the last, {SOLVERS[last].title}, is {percent(behind)} behind."
