"""K-means taken apart for a class: each round becomes an "assign" and a "move", with its reason."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.errors import counted
from siteline.model.frame import Frame
from siteline.model.plan import Plan
from siteline.model.request import Request
from siteline.planning.running import run_solver
from siteline.scenarios.preparing import prepare
from siteline.scenarios.scenario import Scenario, layer_of
from siteline.solvers.site_sums import cost_of, weighted_means

NOT_YET = -2  # as an assignment: the point has not chosen a centre yet


def kmeans_steps(scenario: Scenario) -> Plan:
    """The plan from the scenario's starting centres, with a frame for every half round."""
    request = Request(k=len(layer_of(scenario, "starts")), solver="kmeans")
    plan, problem = run_solver(scenario, request, Control()), prepare(scenario, request.travel)
    projection, steps = problem.geography.projection, list[Frame]()

    def step(sites: Floats, assignment: Ints, cost: float, note: str) -> None:
        steps.append(Frame(sites, assignment, cost, 0.0, note))

    first = plan.frames[0]
    step(first.sites, np.full_like(first.assignment, NOT_YET), first.cost, "Start. The centres are placed by a guess.")
    step(first.sites, first.assignment, first.cost, "Assign. Every point joins the centre that it can reach soonest.")
    for before, after in pairwise(plan.frames):
        means = weighted_means(problem.points, problem.weights, before.assignment, len(before.sites))
        note = "Move. Each centre goes to the weighted mean of its points, the middle of its people."
        if not np.isnan(means).any() and problem.ground.is_unbuildable(means).any():
            step(projection.to_user(means), before.assignment, before.cost, note + " But one mean is in the river!")
            note = "Mend. Nothing can be built on water, so that centre takes the nearest land. The paper misses this."
        trips = problem.distance.trips(projection.to_local(after.sites), before.assignment)[0]
        step(after.sites, before.assignment, cost_of(problem.weights, trips), note)
        changed = int((after.assignment != before.assignment).sum())
        note = f"Assign. {counted(changed, 'point is', 'points are')} now nearer another centre, and so change colour."
        if not changed:
            note = "Assign. No point changes its centre, so no mean would move: k-means stops here."
        step(after.sites, after.assignment, after.cost, note)
    return replace(plan, frames=tuple(steps))
