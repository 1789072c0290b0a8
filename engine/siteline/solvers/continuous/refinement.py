"""Free placement: good plans suggest new candidates, and the swap search puts the best of them together.

Alternating location-allocation only moves sites a little, and swaps only reach candidates. Taking turns lets each
escape the other's local optima, as in the reformulation local search of Brimberg, Drezner, Mladenović and Salhi (2014).
"""

from dataclasses import replace
from functools import partial

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.objectives import Kind, Objective
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand
from siteline.solvers.candidates import CandidateSet
from siteline.solvers.continuous import generation
from siteline.solvers.continuous.alternating import Clusters, locate_allocate
from siteline.solvers.discrete.choosing import choose, median_table
from siteline.solvers.discrete.iterated_local_search import IteratedLocalSearch
from siteline.solvers.discrete.task import Choice, Effort, Run

# Each round's new candidates come from this many other plans, and from up to so many perturbed copies of the best,
# where measuring is cheap. More of either makes a round slower, and likelier to gain.
_VARIANTS = 4
_MOST_PERTURBED = 12  # copies
_RIM_POINTS = 7  # of each facility, whose circles are crossed
_MOST_SUGGESTED = 1500  # candidates kept beside the first ones; the oldest go, so that the table stays small
_MOST_WORK = 6e7  # in trips measured, or steps like them


def refine(candidates: CandidateSet, choice: Choice, run: Run) -> Choice:
    """Rounds of suggesting and choosing, until they gain nothing more."""
    objective, first = candidates.objective, len(candidates.xy)
    # Rounds without gain before it stops. More facilities leave more corners in which a round may yet gain.
    patience = 2 + min(len(choice.sites) // 14, 5)
    if candidates.problem.distance.site_work(len(candidates.demand.rows)) < 200:  # rounds are cheap then
        patience = max(patience, 5)
    iterations_without_gain = work = 0.0
    for _ in range(40):
        if iterations_without_gain >= patience or work > _MOST_WORK or run.control.stop_reason or not len(choice.sites):
            break
        best = candidates.xy[choice.sites]
        if objective.kind is not Kind.COUNT and not objective.all_or_nothing:
            best = locate_allocate(candidates.problem, candidates.demand, best, run.control, 30, objective=objective)
        # Where only the radius or the longest trip counts, the best places lie on circles about the demand.
        on_circles = objective.only_reach_counts
        suggested = (_circle_crossings if on_circles else _other_local_optima)(candidates, choice, run)
        suggested = suggested[run.random.permutation(len(suggested))[:_MOST_SUGGESTED]]
        site_work = candidates.problem.distance.site_work  # each move searches round the obstacles again
        work += (
            len(suggested) * (8 * site_work(len(candidates.demand.rows)) + 24 * site_work(0))
            + candidates.trips.size / 2
        )
        recent = np.arange(max(first, len(candidates.xy) - _MOST_SUGGESTED + len(suggested)), len(candidates.xy))
        candidates.keep(np.append(np.arange(first), recent))
        candidates.add(suggested)
        start = candidates.add(best)
        run.show(start, "Facilities slide to the best spot for their own people.")
        found = choose(candidates.task(), start, replace(run, effort=Effort.QUICK))
        iterations_without_gain = 0 if found.value < choice.value * (1 - 2e-5) else iterations_without_gain + 1
        choice = found
    return choice


def refine_briefly(candidates: CandidateSet, earlier: Floats, start: Ints, run: Run) -> Floats:
    """After a small change: the earlier sites and a fresh choice both move, and the best mix of the two is kept."""
    relocate, quick = partial(locate_allocate, candidates.problem, candidates.demand), replace(run, effort=Effort.QUICK)
    fresh = candidates.xy[choose(candidates.task(), start, quick).sites]
    starts = [candidates.add(relocate(sites, run.control, 30, gain=1e-5)) for sites in (earlier, fresh)]
    best = min((choose(candidates.task(), own, quick) for own in starts), key=lambda choice: choice.value)
    return relocate(candidates.xy[best.sites], run.control, 30)


def _other_local_optima(candidates: CandidateSet, choice: Choice, run: Run) -> Floats:
    """The sites of other good plans, some with a few facilities more or fewer, so that sizes of cluster vary."""
    table, _ = median_table(candidates.task())
    count, found = len(choice.sites), [np.empty((0, 2))]
    quiet = Run(Effort.QUICK, run.random, run.control)
    for _ in range(_VARIANTS):
        size = int(np.clip(round(count * run.random.uniform(0.85, 1.15)), 1, len(candidates.xy)))
        kept = run.random.permutation(choice.sites)[: int(min(size, count) * run.random.uniform(0.2, 0.9))]
        search = IteratedLocalSearch(table, size, quiet, kept)
        if run.random.random() < 0.7:
            search.local_search(search.best.copy(), "")
        found.append(
            locate_allocate(
                candidates.problem, candidates.demand, candidates.xy[search.best], run.control, 5, gain=1e-4
            )
        )
    typical_trip = candidates.trips[choice.sites].min(axis=0)
    typical_trip = np.median(typical_trip[np.isfinite(typical_trip)]) / candidates.problem.distance.scale
    for _ in range(
        int(min(_MOST_PERTURBED, 5e4 / count / candidates.problem.distance.site_work(len(candidates.demand.rows))))
    ):
        perturbed = candidates.xy[choice.sites] + run.random.normal(
            0, typical_trip * run.random.uniform(0.1, 1), (count, 2)
        )
        found.append(
            locate_allocate(
                candidates.problem,
                candidates.demand,
                generation.allowed(candidates.problem, perturbed),
                run.control,
                8,
                gain=1e-5,
            )
        )
    return np.vstack(found)


def _circle_crossings(candidates: CandidateSet, choice: Choice, run: Run) -> Floats:
    """Near each facility, the places that have two of the points about its rim exactly on the rim."""
    problem, demand, random = candidates.problem, candidates.demand, run.random
    radius = candidates.request.radius if candidates.objective.uses_radius else None
    radius = radius or choice.value * random.uniform(0.95, 0.999)
    sites = candidates.xy[choice.sites]
    rims = np.argsort(
        np.abs(candidates.trips[choice.sites] - radius) * random.uniform(0.05, 1, (len(sites), len(demand.rows)))
    )
    rims = rims[:, : max(_RIM_POINTS, int(np.sqrt(600 / len(sites))))]
    owners = np.repeat(np.arange(len(sites)), rims.shape[1])
    trips, anchors = problem.distance.trips(sites, owners, demand.rows[rims.ravel()])
    left = np.nan_to_num((radius - trips) / problem.distance.scale + np.hypot(*(anchors - sites[owners]).T), neginf=0)
    first, second = (
        np.add.outer(np.arange(len(sites)) * rims.shape[1], side).ravel() for side in np.triu_indices(rims.shape[1], 1)
    )
    return generation.allowed(problem, generation.where_circles_cross(anchors, np.maximum(left, 0), (first, second)))


def finish(problem: Problem, demand: AggregatedDemand, objective: Objective, new: Floats, control: Control) -> Floats:
    """The last small moves of free sites, which give up nothing of the objective."""
    if objective.all_or_nothing:  # those beyond the radius have no say
        trips = problem.distance.nearest(np.vstack([problem.existing, new]), demand.rows)[1]
        if (near := trips <= objective.radius * (1 + 1e-9)).any():
            demand = AggregatedDemand(demand.rows[near], demand.weights[near], is_complete=False)
    limit, measure = objective.radius * (1 + 5e-10), None
    if objective.kind is Kind.WORST:
        new = locate_allocate(problem, demand, new, control, 30, objective=objective)
        trips = problem.distance.nearest(np.vstack([problem.existing, new]), demand.rows)[1]
        limit = trips[np.isfinite(trips)].max(initial=0)
    elif not objective.only_reach_counts:
        limit, measure = np.inf, objective
    new = locate_allocate(problem, demand, new, control, 30, limit=limit, objective=measure)
    if len(new) * problem.distance.site_work(0) + len(demand.rows) * 10 < _MOST_WORK / 200 and not control.stop_reason:
        every = np.vstack([problem.existing, new])
        assignment = problem.distance.nearest(every, demand.rows)[0]
        clusters = Clusters(problem, demand, every, assignment, limit=limit, objective=measure)
        new = clusters.compass_search(control)[len(problem.existing) :]
    return new
