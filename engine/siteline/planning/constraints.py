"""A target, a budget and a spacing: what they do not go with, and whether a plan keeps them."""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.errors import InputError, amount, in_a_row, listing
from siteline.model.notices import Notice, Remedy, warning
from siteline.model.request import Request
from siteline.objectives import OBJECTIVES, objective_of
from siteline.scenarios.no_coordinates import require_coordinates
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import layer_of, length_unit
from siteline.scenarios.site_limits import crowded, most_spent


def constraints_of(request: Request) -> dict[str, str]:
    """Those that are given, in words."""
    names = ("target", "budget", "spacing")
    return {name: f"a {name} (--{name})" for name in names if getattr(request, name) is not None}


def limits_in_words(request: Request) -> str:
    """What follows "no plan": " that keeps to the budget", say, or nothing."""
    names = [f"the {name}" for name in constraints_of(request) if name != "target"]
    return f" that keeps to {in_a_row(names)}" if names else ""


def refuse_constraints(request: Request, subject: str, *names: str) -> None:
    """For work that cannot honour those with these names."""
    if given := [words for name, words in constraints_of(request).items() if name in names]:
        raise InputError(f"{subject} does not go with {in_a_row(given)}. Leave one out.", code="not_built")


def check_constraints(request: Request) -> None:
    objective = objective_of(request)
    if request.target is not None and not objective.takes_target:
        able = [name for name, other in OBJECTIVES.items() if other.takes_target]
        raise InputError(
            f"A target (--target) is a share of the people, which the objective '{request.objective}' does not count. "
            f"Choose one of: {', '.join(able)} (--objective)."
        )
    if request.target is not None and request.k is not None:
        raise InputError("A target (--target) chooses how many facilities there are. Leave k out (-k).")
    if objective.counts_facilities:
        refuse_constraints(request, f"The objective '{request.objective}', which must reach everyone,", "budget")
    if isinstance(request.capacity, tuple):
        refuse_constraints(
            request, "A list of capacities (--capacity), which fixes how many are built,", "target", "budget"
        )
    if request.leeway:
        check_leeway(request)


def check_leeway(request: Request) -> None:
    """Another place for a facility could miss the target, cost more, or be too near its neighbour."""
    refuse_constraints(request, "Leeway (--leeway)", "target", "budget", "spacing")


def check_sites_suit(problem: Problem, request: Request) -> None:
    if request.spacing is not None:
        require_coordinates(problem.scenario, "A spacing (--spacing)", instead="leave it out")
    costs = problem.site_values("fixed_cost", request.fixed_cost, 1)
    if request.budget is not None and np.isnan(costs).any():
        lacking = "the new facilities"
        if not np.isnan(costs).all():
            lacking = listing(layer_of(problem.scenario, "candidates").labels(problem.candidate_rows[np.isnan(costs)]))
        raise InputError(
            f"A budget (--budget) needs the cost of each site, and there is none for {lacking}. Give candidate sites "
            "a column fixed_cost, or give one cost for all that lack it.",
            Remedy("fixed_cost"),
            code="no_costs",
        )
    if problem.capacities(request).bind:
        capacities = "A capacity (--capacity, or the files' column)"
        refuse_constraints(request, capacities, "spacing")
        if len(np.unique(costs)) > 1:
            refuse_constraints(request, f"{capacities}, where sites differ in cost,", "budget")


def beside_pins(pinned: Problem, request: Request) -> Request:
    """What is left of the budget for the other sites. The candidates of `pinned` are the pins, which must keep it."""
    assert pinned.candidates is not None
    if (too_near := crowded(pinned, request, pinned.candidates)).any():
        names = listing(layer_of(pinned.scenario, "candidates").labels(np.flatnonzero(too_near)))
        raise InputError(
            f"Pinned nearer to another facility than the spacing: {names}. Lower it (--spacing), or unpin."
        )
    if request.budget is None:
        return request
    check_sites_suit(pinned, replace(request, capacity=None))
    spent = float(pinned.site_values("fixed_cost", request.fixed_cost, 0).sum())
    if spent > most_spent(request):
        raise InputError(f"The pinned sites cost {amount(spent)}, more than the budget. Raise it (--budget), or unpin.")
    return replace(request, budget=max(request.budget - spent, 0.0))


def broken(problem: Problem, request: Request, new: Floats, spent: float) -> list[Notice]:
    """What these new sites do not keep. A solver's plan is rejected for it, and sites that were given get a warning."""
    found = []
    if spent > most_spent(request) * (1 + 1e-9):
        over = f"The new facilities cost {amount(spent)}, which is over the budget of {amount(request.budget or 0)}."
        found.append(warning("over_budget", over))
    if problem.has_map and (count := int(crowded(problem, request, new).sum())):
        spacing, unit = request.spacing or 0.0, length_unit(problem.scenario)
        near = f"is not kept by {count} of the {len(new)} new facilities"
        found.append(warning("spacing_broken", lambda units: f"The spacing of {units.typed(spacing, unit)} {near}."))
    return found
