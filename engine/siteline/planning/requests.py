"""Refusing, by name, what cannot be done: no constraint is ever ignored."""

from functools import partial

import numpy as np

from siteline.distances import distance_named
from siteline.model.errors import InputError, counted, in_a_row
from siteline.model.modes.transit import TRANSIT
from siteline.model.notices import Remedy
from siteline.model.request import Request
from siteline.model.shown_units import Units
from siteline.model.travel import MATRIX
from siteline.model.values import Measured
from siteline.objectives import Share, objective_named, objective_of
from siteline.planning.constraints import constraints_of
from siteline.scenarios.crossings import open_crossings
from siteline.scenarios.no_coordinates import require_coordinates, without_coordinates
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario, layer_of, length_unit, unit_of
from siteline.solvers import SOLVERS, Solver, solver_named


def check_names(request: Request) -> None:
    """Refuse an objective, a solver, an option or a distance that does not exist."""
    objective_named(request.objective)
    solver_named(request.solver).settle(request.options)
    distance_named(request.distance)


def check_request(scenario: Scenario, request: Request, solver: Solver) -> None:
    own_costs = not np.isnan(layer_of(scenario, "candidates").numbers("fixed_cost")).all()
    priced = own_costs or request.fixed_cost is not None
    objective = objective_of(request)
    needs = {} if objective.linear else {"any objective": f"the objective '{request.objective}'"}
    if constraints := constraints_of(request):
        needs = {"constraints": in_a_row(constraints.values()), **needs}
    if own_costs:
        needs["fixed costs"] = "the candidates' fixed costs"
    if priced and request.k is None and objective.linear:
        needs["any count"] = "a number of facilities that is left open"
    if has_capacities(scenario, request):
        needs["capacities"] = "capacities"
    if request.close:
        needs["closing"] = "closing facilities"
    if request.survive:
        needs["bad days"] = "planning for a bad day (--survive)"
    check_survival(scenario, request)
    if request.split:
        needs["split points"] = "points that are split"
    check_capacities(scenario, request)
    for need, words in needs.items():
        if need not in solver.honours:
            able = [name for name, other in SOLVERS.items() if other.honours >= needs.keys()]
            raise InputError(
                f"The solver '{request.solver}' cannot honour {words}. Choose one of: {', '.join(able)} (--solver)."
            )

    objective.check(has_capacities=has_capacities(scenario, request))
    if isinstance(objective, Share) and not len(layer_of(scenario, "competitors")):
        raise InputError(
            "The objective 'share' wins people from competitors, and there are none. Give their facilities.",
            Remedy("competitors"),
            code="no_competitors",
        )
    _check_closing(scenario, request)
    if request.k is not None and len(request.pinned) > request.k:
        raise InputError(
            f"k is {request.k}, and counts the {len(request.pinned)} pinned sites too. Raise k (-k), or unpin some."
        )
    if (request.k == 0 and not request.close) or (request.k is None and not chooses_count(scenario, request)):
        other = ", or a fixed cost for each (--fixed-cost)" if objective.linear else ""
        raise InputError(f"Say how many facilities to place: give k as 1 or more (-k){other}.")


def check_units(scenario: Scenario, request: Request) -> None:
    """A length is never taken for a time, nor the other way round, and planar data has a unit of its own."""
    trips, radius, spacing = unit_of(scenario, request.travel), request.radius, request.spacing
    if isinstance(radius, Measured) and radius.unit != trips:
        raise InputError(partial(_in_another_unit, radius, trips))
    if isinstance(spacing, Measured) and spacing.unit != length_unit(scenario):
        mend = "a plain number, in the data's own unit" if scenario.planar else "a length, such as 800m or 2mi"
        raise InputError(
            lambda units: (
                f"The spacing (--spacing) cannot be in {units.label(spacing.unit)}. It is a straight line: give {mend}."
            )
        )


def _in_another_unit(radius: Measured, trips: str, units: Units) -> str:
    mend = {
        "min": f"Give it in minutes, or measure trips in {units.value} (--distance).",
        "km": "Give it as a length, or say how people travel (--mode).",
    }.get(trips, "Give a plain number.")
    measured = {"min": "minutes", "km": units.value}.get(trips, "the data's own unit")
    return f"The radius (--radius) is {units.typed(radius, radius.unit)}, but trips are in {measured}. {mend}"


def chooses_count(scenario: Scenario, request: Request) -> bool:
    """Whether, with no k, the question itself settles how many are built."""
    own_costs = not np.isnan(layer_of(scenario, "candidates").numbers("fixed_cost")).all()
    objective = objective_of(request)
    if request.k_is_the_most:
        return True
    return objective.counts_facilities or (objective.linear and (own_costs or request.fixed_cost is not None))


def _check_closing(scenario: Scenario, request: Request) -> None:
    existing = layer_of(scenario, "existing")
    count, locked = len(existing), int((existing.numbers("locked") > 0).sum())
    if request.close and not count:
        raise InputError("There are no existing facilities to close or move. Give some (--existing), or draw them.")
    if request.close > count:
        raise InputError(
            f"{request.close} facilities cannot close, since only {counted(count, 'exists', 'exist')}. "
            "Close fewer (--close)."
        )
    if request.close > count - locked:
        raise InputError(
            f"{counted(request.close, 'facility', 'facilities')} cannot close, since {locked} of the {count} "
            f"{'is' if locked == 1 else 'are'} locked. Close fewer (--close), or unlock some."
        )
    if request.close == count > 0 and request.k == 0:
        raise InputError("Closing every facility would leave nobody served. Close fewer (--close), or open some (-k).")


def check_survival(scenario: Scenario, request: Request) -> None:
    if not request.survive:
        return
    objective = objective_of(request)
    if objective.counts_facilities:
        raise InputError(
            f"Planning for a bad day (--survive) does not go with the objective '{request.objective}', whose count of "
            "facilities is the same on every day. Choose 'cover' or 'center' (--objective), and give k (-k)."
        )
    others = {
        "capacities (--capacity, or the files' column)": has_capacities(scenario, request),
        "closing or moving facilities (--close)": request.close,
        "leeway (--leeway)": request.leeway,
        "a target (--target)": request.target,
    }
    for words, is_asked in others.items():
        if is_asked:
            raise InputError(f"Planning for a bad day (--survive) does not go with {words}. Leave one out.")
    if request.k is None and request.budget is None:
        raise InputError(
            "Planning for a bad day (--survive) needs to know how many to build. Give k (-k), or a budget (--budget)."
        )
    if request.survive == "facility" and request.k is not None and request.k + len(layer_of(scenario, "existing")) < 2:
        raise InputError(
            "No plan with one facility can survive its loss (--survive facility). Give k as 2 or more (-k)."
        )
    if request.survive == "bridge" and request.mode == TRANSIT:
        raise InputError(
            "The loss of a bridge (--survive bridge) cannot be weighed by public transport, since a timetable does not "
            "say where its vehicles would go instead. Choose another mode (--mode)."
        )


def check_bad_days(problem: Problem, request: Request) -> None:
    if request.survive != "bridge":
        return
    if problem.travel.distance == MATRIX:
        raise InputError(
            "A travel matrix does not say which trips cross a bridge, so none can be blocked (--survive bridge). "
            "Choose another distance (--distance), or plan for a facility that is out (--survive facility)."
        )
    if not problem.distance.avoids_obstacles:
        raise InputError(
            f"The distance '{request.distance}' ignores bridges, so losing one changes nothing (--survive bridge). "
            "Choose one that respects obstacles (--distance)."
        )
    if not open_crossings(problem):
        raise InputError(
            "There is no open bridge or ferry to lose (--survive bridge). Give the obstacles and their bridges "
            "(--obstacles, --bridges), or plan for a facility that is out (--survive facility)."
        )


def check_count(problem: Problem, request: Request) -> None:
    if problem.travel.distance == MATRIX and problem.candidates is None and request.k != 0:
        raise InputError("The matrix names no site to build at. Give candidate sites with its names (--candidates).")
    if problem.candidates is not None and not request.pinned:
        regions = problem.distance.region_of(np.vstack([problem.existing, problem.candidates]))
        if not np.isin(problem.distance.regions[problem.weights > 0], regions).any():
            raise InputError("No demand can reach a place where a facility may be built. Add a bridge or a candidate.")
    if request.k is None or request.k_is_the_most:
        return
    if problem.candidates is not None and request.k - len(request.pinned) > len(problem.candidates):
        raise InputError(
            f"k is {request.k}, but only {counted(len(problem.candidates), 'candidate site')} can be used. "
            "Lower k, or add candidates."
        )
    # Anywhere, a facility on each point is enough, unless one point can fill several.
    if request.k > problem.distinct_points and problem.candidates is None and not request.split:
        raise InputError(
            f"k is {request.k}, but the demand has only {counted(problem.distinct_points, 'distinct point')}. "
            f"Lower k to {problem.distinct_points} or less, or add demand."
        )


def solvers_for(scenario: Scenario) -> list[str]:
    """The papers' solvers move centres about a map, and so need one."""
    has_map = not without_coordinates(scenario)
    return [name for name, solver in SOLVERS.items() if has_map or "no coordinates" in solver.honours]


def check_map(problem: Problem, request: Request) -> None:
    if request.solver not in (able := solvers_for(problem.scenario)):
        instead = f"choose {' or '.join(able)} (--solver)"
        require_coordinates(problem.scenario, f"The solver '{request.solver}'", instead=instead)
    if request.pinned:
        require_coordinates(problem.scenario, "Pinning a site", instead="list it among the existing facilities")


def has_capacities(scenario: Scenario, request: Request) -> bool:
    columns = [layer_of(scenario, role).numbers("capacity") for role in ("existing", "candidates")]
    return request.capacity is not None or not np.isnan(np.concatenate(columns)).all()


def check_capacities(scenario: Scenario, request: Request) -> None:
    if not objective_of(request).takes_capacities and has_capacities(scenario, request):
        raise InputError(
            f"The objective '{request.objective}' takes no capacities. Leave them out (--capacity, or the files' "
            "column), or choose another objective (--objective)."
        )
    if not isinstance(request.capacity, tuple):
        return
    if request.k is None:
        raise InputError("A list of capacities fixes how many facilities there are. Give one for all (--capacity).")
    existing = len(layer_of(scenario, "existing"))
    if len(request.capacity) not in (request.k, request.k + existing):
        facilities = counted(request.k or existing, "facility", "facilities")
        raise InputError(
            f"There are {len(request.capacity)} capacities for {facilities}. "
            "Give one for all, or one for each (--capacity)."
        )
    if request.k and not np.isnan(layer_of(scenario, "candidates").numbers("capacity")).all():
        raise InputError("The candidate sites have their own capacities. Leave the list out (--capacity).")
