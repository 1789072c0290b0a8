"""The same question put to each distance."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from siteline.distances import travel_title
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.frame import OnPartFrame
from siteline.model.layer import Layer
from siteline.model.plan import Plan, travel_of
from siteline.model.request import Request
from siteline.model.rounding import percent
from siteline.model.travel import MATRIX, MODES
from siteline.planning.running import run_solver
from siteline.planning.warmup import prepared
from siteline.scenarios.no_coordinates import require_coordinates
from siteline.scenarios.preparing import local_sites, prepare
from siteline.scenarios.scenario import Scenario, true_distance
from siteline.solvers.seeding import starting_sites

COMPARED = ("spd", "p2d", "pd", "euclidean")
# What straight lines leave out, beside each ruler. The truest comes first.
_IGNORED = {"transit": "the timetable and the streets", "streets": "the obstacles and streets", "spd": "the obstacles"}
_NOTICEABLE = 0.0005  # of a cost; a smaller difference is called none


def compared(scenario: Scenario, mode: str | None = None) -> tuple[str, ...]:
    """The paper's four distances, and the ruler: the mode's own routes, or the streets where there are any."""
    return tuple(dict.fromkeys((*COMPARED, true_distance(scenario, mode))))


def compare_distances(
    scenario: Scenario, request: Request, control: Control, on_frame: OnPartFrame | None = None
) -> list[Plan]:
    """One plan for each distance, all from the same starting centres."""
    require_coordinates(scenario, "Comparing distances")
    if request.distance == MATRIX:
        raise InputError(
            "A matrix cannot be set beside the other distances. Leave it out (--matrix), or choose one of them."
        )
    if request.survive == "bridge":
        raise InputError(
            "Comparing distances does not go with the loss of a bridge (--survive bridge), since straight lines ignore "
            "bridges. Leave it out, or solve by one distance."
        )
    own = MODES[request.mode].distance if request.mode else "spd"
    problem = prepared(scenario, replace(request, distance=own, solver="none"), control)
    if request.k and len(problem.starts) <= request.k <= problem.distinct_points and problem.candidates is None:
        sites, _ = starting_sites(problem, request.k, np.random.default_rng(request.seed), any_candidate=True)
        starts = Layer.of_shapes("starts", shapely.points(problem.geography.projection.to_user(sites)))
        scenario = scenario.replace(starts=starts)
    plans: list[Plan] = []
    for name in compared(scenario, request.mode):
        part = control.titled(travel_title(request.travel.along(name), short=True))
        part = part.showing(partial(on_frame, name) if on_frame else None)
        # After a stop the others get their first plan, or those already made would be lost.
        plans.append(run_solver(scenario, replace(request, distance=name), part.insisting() if plans else part))
    return plans


def street_ratios(scenario: Scenario, plans: Sequence[Plan]) -> dict[str, float]:
    """For each other distance: how many times as long the same trips are by street. Empty with no streets."""
    plan = next((plan for plan in plans if plan.distance == "streets" and plan.cost), None)
    if plan is None:
        return {}
    problem, ratios = prepare(scenario, travel_of(plan)), {}
    for name in ("spd", "p2d", "pd", "euclidean", "manhattan", "mesh"):
        trips = problem.geography.distance(problem.travel.along(name))[0].trips(
            local_sites(problem, plan), plan.assignment
        )[0]
        both = np.isfinite(trips)
        if theirs := problem.weights[both] @ trips[both]:
            ratios[name] = float(problem.weights[both] @ plan.distances[both] / theirs)
    return ratios


def extra_travel(plans: Sequence[Plan]) -> list[float]:
    """By what share each plan's true cost lies above the least; 0 for one that serves fewer, and so travels less."""
    most = max((plan.served_weight for plan in plans if plan.true_cost is not None), default=0.0)
    costs = [plan.true_cost if np.isclose(plan.served_weight, most, rtol=1e-9) else None for plan in plans]
    least = min((cost for cost in costs if cost is not None), default=0.0)
    extras = [cost / least - 1 if cost and least else 0.0 for cost in costs]
    return [extra if extra >= _NOTICEABLE else 0.0 for extra in extras]


def cost_of_ignoring(plans: Sequence[Plan]) -> str:
    """One sentence on what planning with straight lines costs here."""
    if any(plan.stop_reason == "cancelled" for plan in plans):
        return "The comparison was stopped. These are the best plans so far, so they cannot be compared fairly."
    by_distance = {plan.distance: plan for plan in plans}
    ruler = next(name for name in _IGNORED if name in by_distance)
    straight, around, ignoring = by_distance["euclidean"], by_distance[ruler], f"Ignoring {_IGNORED[ruler]}"
    if straight.true_cost is None or straight.served_weight > around.served_weight:
        return f"{ignoring} gives a plan that sends some to facilities that they have no way to reach."
    if not around.true_cost or not straight.true_cost:
        return f"{ignoring} costs nothing here: every facility stands at its demand."
    extra = straight.true_cost / around.true_cost - 1
    hidden = 1 - straight.cost / straight.true_cost
    looks = f" makes trips look {percent(hidden)} shorter than they are" if hidden >= _NOTICEABLE else ""
    if extra >= _NOTICEABLE:
        return f"{ignoring} adds {percent(extra)} to real travel{looks and ', and'}{looks}."
    outcome = f"saves {percent(-extra)} of real travel here, by luck" if extra <= -_NOTICEABLE else "costs nothing here"
    return f"{ignoring} {outcome}{looks and ', but'}{looks}."
