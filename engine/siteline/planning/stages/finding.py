"""A plan's stages: its new facilities in the order of opening, each with the figures once it is open."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from siteline.model.arrays import Ints
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.notices import Notice, note
from siteline.model.plan import Plan, Stage, request_of
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.planning.stages.openings import Openings
from siteline.planning.stages.ordering import MOST_EXACT, best_order
from siteline.scenarios.preparing import problem_of
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario

STAGE_CODES = NOT_PROVED, _METHOD = "stages_not_proved", "stages_method"


def check_stageable(request: Request) -> None:
    if request.close:
        raise InputError(
            "Stages do not go with closing or moving facilities (--close), since nothing says when each would close. "
            "Take those that close out of the existing facilities, and plan the new ones alone."
        )


def with_stages(scenario: Scenario, plan: Plan, control: Control) -> Plan:
    request, problem = request_of(plan), problem_of(scenario, plan)
    check_stageable(request)
    if len(plan.facilities) == len(problem.existing):
        raise InputError("This plan has no new facility, so there is nothing to put in stages. Ask for some (-k).")
    control.stage("Measuring the trips to each facility.")
    openings = searched = Openings(problem, plan)
    if problem.missing_trip(request) is not None:  # the order is chosen as the sites were
        searched = Openings(problem.as_asked(request), plan)
    order, objective, stages = best_order(searched, control), objective_of(request), []
    for count, site in enumerate(order, start=1):
        control.stage(f"Measuring stage {count} of {len(order)}.")
        figures = plan.objective_value, plan.mean_distance, plan.unserved_weight, plan.covered_weight
        if count < len(order):
            made = openings.outcome(order[:count], openings.allocation(order[:count]))
            served = float(made.weights.sum())
            covered = None if request.radius is None else float(made.weights[made.trips <= objective.reach].sum())
            mean = float(made.weights @ made.trips) / served if served else None
            figures = objective.value(made), mean, made.unserved, covered
        own = plan.facilities[number := len(problem.existing) + site]
        stages.append(Stage(number, own.name, own.x, own.y, *figures))
    others = (notice for notice in plan.notices if notice.code not in STAGE_CODES)
    return replace(plan, stages=tuple(stages), notices=(*others, *_notes(problem, request, searched)))


def _notes(problem: Problem, request: Request, openings: Openings) -> Iterator[Notice]:
    if openings.count == 1:
        return
    if openings.count > MOST_EXACT:
        yield note(NOT_PROVED, f"The order of opening is good, but not proved best: that ends at {MOST_EXACT} stages.")
    elif openings.is_searched:
        yield note(
            NOT_PROVED,
            "The order of opening is good, but not proved best: under these capacities a search decides who goes "
            "where at each stage.",
        )
    if objective_of(request).counts_facilities:
        by = "who is within the radius" if request.radius else "the average trip"
        yield note(_METHOD, f"Every order of opening has the same number of facilities, so stages go by {by}.")
    if request.survive:
        yield note(_METHOD, "The order of opening and its figures are for ordinary days.")
    if (longest := problem.missing_trip(request)) is not None:
        yield note(
            _METHOD,
            lambda units: (
                f"In choosing the order of opening, a person who reaches no open facility counted as a trip of "
                f"{units.text(longest, problem.unit)}, the longest in the matrix."
            ),
        )


def stage_assignments(scenario: Scenario, plan: Plan, control: Control) -> Iterator[Ints]:
    """Who goes to which of the plan's facilities at each stage."""
    problem = problem_of(scenario, plan)
    openings, fixed = Openings(problem, plan), len(problem.existing)
    numbers = np.array([*range(fixed), *(stage.facility for stage in plan.stages)])
    for count in range(1, len(plan.stages)):
        control.stage(f"Drawing stage {count} of {len(plan.stages)}.")
        opened = tuple((numbers[fixed : fixed + count] - fixed).tolist())
        yield openings.allocation(opened).renumbered(numbers).assignment
    yield plan.assignment
