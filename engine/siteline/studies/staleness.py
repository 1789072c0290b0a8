"""Plans on streets that an earlier release saved. They keep their figures, and are marked if today's would differ."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from siteline.model.errors import InputError, counted
from siteline.model.figures import trip
from siteline.model.notices import Notice, warning
from siteline.model.plan import UNSERVED, Plan, shown_in, travel_of
from siteline.model.shown_units import Units
from siteline.model.travel import STREETS
from siteline.scenarios.preparing import local_sites, problem_of
from siteline.scenarios.saved_file import Case, Project, plans_in, with_plans
from siteline.scenarios.scenario import Scenario

_STALE = "stale"
_ROUNDING = 1e-4  # of a trip: a site's coordinates are rounded when it is saved


def stale_notices(value: Any) -> list[Notice]:
    """Of a plan, or of the plans of a study."""
    return [notice for plan in plans_in(value) for notice in plan.notices if notice.code == _STALE]


def measured_again(saved: Plan) -> list[Notice]:
    """What to say beside today's figures for a saved plan's sites, if that plan is stale."""

    def said(units: Units) -> str:
        return (
            f"The saved plan is stale: its average trip was {trip(saved.mean_distance, shown_in(saved, units))}, by an "
            "earlier Siteline's rules for streets. These figures are for the same sites by today's rules."
        )

    return [warning("was_stale", said)] if stale_notices(saved) else []


def with_stale_marked(project: Project) -> Project:
    def case(one: Case) -> Case:
        return replace(one, plan=one.plan and _marked(one.scenario, one.plan))

    studies = tuple(
        replace(own, value=with_plans(own.value, partial(_marked, own.scenario))) for own in project.studies
    )
    solved, kept = project.solved and case(project.solved), tuple(map(case, project.kept))
    return replace(project, current=case(project.current), solved=solved, kept=kept, studies=studies)


def _marked(scenario: Scenario, plan: Plan) -> Plan:
    if travel_of(plan).distance != STREETS or not (changed := _changed_trips(scenario, plan)):
        return plan
    said = (
        "This plan is stale. It keeps the figures that an earlier Siteline saved, but today's rules for streets give "
        f"other trips to {counted(changed, 'demand point')}. Solve or score it again."
    )
    return replace(plan, notices=(warning(_STALE, said), *plan.notices))


def _changed_trips(scenario: Scenario, plan: Plan) -> int:
    try:
        problem = problem_of(scenario, plan)
    except InputError:  # today's rules leave no street to measure on
        return len(plan.assignment)
    sites, served = local_sites(problem, plan), plan.assignment != UNSERVED
    own, nearest = problem.distance.trips(sites, plan.assignment)[0], problem.distance.nearest(sites)[1]
    saved = np.where(served, plan.distances, np.inf)
    changed = ~np.isclose(own, saved, rtol=_ROUNDING, atol=_ROUNDING)
    if all(site.capacity is None for site in plan.facilities):  # everyone then went to the nearest that they reached
        changed |= ~np.isclose(nearest, saved, rtol=_ROUNDING, atol=_ROUNDING) & (problem.weights > 0)
    return int(changed.sum())
