"""The scorer's view of `survive`: a plan's worst day, measured again, and what the guarantee says about it."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from siteline.model.control import Control
from siteline.model.errors import InputError, in_a_row
from siteline.model.figures import people
from siteline.model.notices import Notice, note
from siteline.model.plan import Bound, Cheapest, Closed, DayFigures, OpenSites, Plan, Solution, request_of, travel_of
from siteline.model.soundness import UNSOUND_BOUND, is_sound
from siteline.objectives import objective_of
from siteline.planning.evaluation import evaluate_sites, own_candidates, with_only
from siteline.planning.requests import check_bad_days, check_survival
from siteline.planning.verdict import NO_BOUND, bound_in_words, judge
from siteline.runtime.caches import sized_cache
from siteline.scenarios.crossings import open_crossings, with_crossing_blocked
from siteline.scenarios.preparing import local_sites, prepare
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario
from siteline.solvers.ranking import new_candidates
from siteline.solvers.survival.days import Day, days_of, open_sites


def with_insurance(problem: Problem, plan: Plan, solution: Solution, control: Control) -> Plan:
    """A solved plan with its worst day, the cheapest plan's days, and its bound, which is on the worst day."""
    request = request_of(plan)
    if request.survive == "facility" and len(plan.facilities) < 2:  # any other way to so few is refused beforehand
        raise InputError(
            "The budget buys only one facility that is of any use, and no plan with one can survive its loss "
            "(--survive facility). Raise the budget (--budget)."
        )
    control.report("Checking the worst day.")
    sites = open_sites(problem, request, solution.sites, new_candidates(problem, solution))
    days = days_of(problem, request, sites, control)
    worst = _figures(problem, plan, days[1][0], [site.name for site in plan.facilities])
    cheapest = Cheapest(_figures(problem, plan, days[0]), worst)
    if solution.cheapest:
        ordinary, bad = days_of(problem, request, solution.cheapest, control)
        cheapest = Cheapest(_figures(problem, plan, ordinary), _figures(problem, plan, bad[0]))
    plan = replace(plan, worst_case=worst, cheapest=cheapest, notices=(*plan.notices, *_side_by_side(plan)))
    return plan if solution.bound is None else _with_bound(problem, plan, sites, solution.bound, control)


def with_worst_case(scenario: Scenario, plan: Plan, control: Control) -> Plan:
    """For a plan whose sites were given: its worst day, if its request asks about bad days."""
    request = request_of(plan)
    if not request.survive:
        return plan
    problem = prepare(scenario, travel_of(plan))
    check_survival(scenario, request)
    check_bad_days(problem, request)
    xy, fixed = local_sites(problem, plan), len(problem.existing)
    rows = own_candidates(problem, plan.facilities[fixed:], xy[fixed:])
    own = (
        with_only(problem, xy[fixed:], [site.name for site in plan.facilities[fixed:]], rows) if len(rows) else problem
    )
    worst = days_of(own, request, open_sites(own, request, xy, np.arange(len(rows))), control)[1][0]
    return replace(plan, worst_case=_figures(problem, plan, worst, [site.name for site in plan.facilities]))


@sized_cache(4)
def on_worst_day(scenario: Scenario, plan: Plan) -> tuple[Scenario, Plan]:
    """That day as a scenario, and as a plan of its own for maps and tables. A facility that is out is not in it."""
    assert plan.worst_case is not None and plan.worst_case.lost is not None
    request, lost, sites, closed = request_of(plan), plan.worst_case.lost, list(plan.facilities), []
    if request.survive == "bridge":
        scenario = with_crossing_blocked(scenario, open_crossings(prepare(scenario, travel_of(plan)))[lost])
    elif (site := sites.pop(lost)).existing:
        closed.append(Closed(name=site.name, x=site.x, y=site.y, address=site.address, row=lost))
    ordinary = replace(request, survive=None, pinned=())
    return scenario, evaluate_sites(scenario, ordinary, Control(), sites=sites, closed=closed)


def _figures(problem: Problem, plan: Plan, day: Day, sites: list[str] | None = None) -> DayFigures:
    """`sites` are the facilities' names. The cheapest plan's have none, since nobody is shown that plan."""
    name = ""
    if day.lost is not None and request_of(plan).survive == "bridge":
        name = open_crossings(problem)[day.lost].name
    elif day.lost is not None and sites:
        name = sites[day.lost]
    return DayFigures(
        name=name,
        objective_value=day.rank.value,
        unserved_weight=day.unserved_weight,
        mean_distance=day.mean_distance,
        lost=day.lost,
    )


def _with_bound(problem: Problem, plan: Plan, sites: OpenSites, bound: Bound, control: Control) -> Plan:
    assert plan.worst_case is not None
    request, value, nobody = request_of(plan), plan.worst_case.objective_value, np.empty(0)
    objective, asked = objective_of(request), problem.as_asked(request)
    unit = judge(problem, request, sites.xy, nobody, nobody, nobody).unit
    slack = 1e-9 * float(problem.weights.sum()) * (objective.within_radius or not request.price_per_unit)
    unclaimed = replace(plan, stop_reason="no_gain" if plan.stop_reason == "proved" else plan.stop_reason)
    if asked is not problem:
        # The search left some people out. Its bound holds if they make no difference but for being missed.
        searched = days_of(asked, request, sites, control)[1][0].rank.value
        missed = float(problem.weights.sum() - asked.weights.sum()) * objective.within_radius
        if not np.isclose(searched + missed, value, rtol=1e-9, atol=slack):
            return unclaimed
        bound = replace(bound, value=bound.value + missed)
    if objective.linear and not request.price_per_unit:  # travel is free, but a search breaks ties by a tiny price
        slack += unit * (plan.worst_case.mean_distance or 0) * float(problem.weights.sum())
    if not is_sound(bound.value * unit, value, proved=bound.proved, slack=slack):
        return replace(unclaimed, notices=(*plan.notices, UNSOUND_BOUND))
    lower, words = bound_in_words(objective, value, unit, bound, people(plan))
    if words != NO_BOUND:
        words = f"{words.removesuffix('.')}, {'by' if lower == value else 'on'} its worst day."
    return replace(plan, lower_bound=lower, bound=words)


def _side_by_side(plan: Plan) -> list[Notice]:
    """Two facilities in one place look like one on a map, and like a fault."""
    at = defaultdict(list)
    for site in plan.facilities:
        at[site.x, site.y].append(site.name)
    together = [in_a_row(names) for (x, _), names in at.items() if len(names) > 1 and x is not None]
    if not together or request_of(plan).survive != "facility":
        return []
    return [note("spare_facility", f"These stand in one place, each as the other's spare: {'; '.join(together)}.")]
