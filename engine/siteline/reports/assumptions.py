"""What a plan takes for granted, and what was guessed about its files."""

import numpy as np

from siteline.distances import DISTANCES, travel_title
from siteline.model.errors import amount, listing
from siteline.model.figures import cost_text, price_text, radius_text, spacing_text
from siteline.model.modes.transit import TRANSIT
from siteline.model.plan import Plan, request_of, units_of
from siteline.model.request import CUT_OFF
from siteline.model.rounding import about
from siteline.model.shown_units import KM, Units
from siteline.model.travel import DIRECTIONS, MATRIX, MODES
from siteline.networks.hills import STEP_M
from siteline.objectives import OBJECTIVES, objective_of
from siteline.reports.certainty import how_it_ended, how_sure
from siteline.reports.checking import how_read, title_of
from siteline.scenarios.examples import bundled_examples
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario, elevation_of, layer_of, timetable_of, true_travel
from siteline.solvers import SOLVERS
from siteline.transit.calendar import departure_of


def assumptions(problem: Problem, plan: Plan) -> list[tuple[str, str]]:
    request, scenario, objective = request_of(plan), problem.scenario, OBJECTIVES[plan.objective]
    units = units_of(plan)
    found = [("Goal", objective.titled(counts_people=plan.counts_people)), ("Distance", _measured_by(problem, units))]
    ruler = travel_title(true_travel(scenario, problem.travel), units)
    found.append(("True cost", f"All trips added up: {cost_text(plan.true_cost, plan)}. Measured by: {ruler}"))
    if plan.stop_reason != "given":
        found.append(("Solver", f"{SOLVERS[plan.solver].title}, seed {request.seed}"))
    found.append(("How sure", f"{how_sure(plan)} {how_it_ended(plan)}".strip()))
    sizes = np.atleast_1d(request.capacity or [])
    each = "person" if plan.counts_people else "unit of weight"
    optional = {
        "Timetable": _timetable(problem),
        "Hills": _hills(problem, units),
        "Price": (plan.price_per_km != 1 or plan.fixed_cost)
        and f"{price_text(plan)} for each {each}. With any fixed costs, the plan comes to {about(plan.total_cost)}",
        "Radius": plan.radius and radius_text(plan),
        "Target": request.target and f"{request.target:g}% of all the demand, with the fewest new facilities",
        "Budget": request.budget is not None and f"{amount(request.budget)} for the new facilities' fixed costs",
        "Spacing": request.spacing and f"{spacing_text(plan)} in a straight line, from each new facility",
        "Capacity": listing(map(amount, sizes), 20),
        "Sharing": request.split and "A point's people may go to several facilities",
        "Cut-off demand": request.cut_off != "serve" and CUT_OFF[request.cut_off],
        **objective_of(request).assumptions(),
        "Locked": plan.closed and listing(layer_of(scenario, "existing").labels(np.flatnonzero(~problem.closable)), 20),
        "Fixed costs": plan.fixed_cost and f"{amount(plan.fixed_cost)} in all",
        "Banks": plan.thinned_to_m and f"Simplified, by up to {units.typed(plan.thinned_to_m, 'm')}",
    }
    optional["Example"] = next((one.about for one in bundled_examples().values() if one.title == scenario.name), "")
    return found + [(name, str(text)) for name, text in optional.items() if text]


def files_read(scenario: Scenario, units: Units = KM) -> list[tuple[str, str]]:
    return [(title_of(role), text) for role, text in how_read(scenario, units).items()]


def _timetable(problem: Problem) -> str:
    if problem.travel.mode != TRANSIT or not (timetable := timetable_of(problem.scenario)):
        return ""
    feeds = listing((feed.source for feed in timetable), 20)
    return f"{feeds}, on {departure_of(timetable, problem.travel):%A %Y-%m-%d from %H:%M}."


def _hills(problem: Problem, units: Units) -> str:
    elevation, travel = elevation_of(problem.scenario), problem.travel
    if elevation is None or not travel.mode or not travel.feels_hills:
        return ""
    return (
        f"Heights are from {elevation.source}, taken at most {units.text(STEP_M, 'm')} apart along each street. "
        f"{MODES[travel.mode].on_hills} Bridges, tunnels and ferries are flat."
    )


def _measured_by(problem: Problem, units: Units) -> str:
    travel = problem.travel
    if not travel.mode or not travel.is_routed:
        way = f" {DIRECTIONS[travel.direction]}." if travel.distance == MATRIX else ""
        return f"{travel_title(travel, units)}. {DISTANCES[travel.distance].explanation}{way}"
    return (
        f"{travel_title(travel, units)}, {MODES[travel.mode].in_words(travel, units)} {DIRECTIONS[travel.direction]}."
    )
