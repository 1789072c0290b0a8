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
from siteline.solvers.continuous.alternating import Clusters, has_true_anchors, locate_allocate, locate_allocate_each
from siteline.solvers.continuous.anchored import relocated
from siteline.solvers.continuous.interchange import Interchange
from siteline.solvers.discrete.choosing import choose, median_table
from siteline.solvers.discrete.iterated_local_search import IteratedLocalSearch
from siteline.solvers.discrete.task import Choice, Effort, Run
from siteline.solvers.site_sums import cost_of

# Each round's new candidates come from this many other plans, and from up to so many perturbed copies of the best,
# where measuring is cheap. More of either makes a round slower, and likelier to gain.
_VARIANTS = 4
_SAMPLED, _SAMPLED_EACH = 100, 12  # candidates that those plans choose among, and more for each facility
_MOST_PERTURBED = 12  # copies
_RIM_POINTS = 7  # of each facility, whose circles are crossed
_MOST_SUGGESTED = 1500  # candidates kept beside the first ones; the oldest go, so that the table stays small
_KEPT_EACH = 40  # of those for each facility, for a sum
_MOST_WORK = 6e7  # in trips measured, or steps like them


def refine(candidates: CandidateSet, choice: Choice, run: Run) -> Choice:
    """Rounds of suggesting and choosing, until they gain nothing more."""
    objective, first, site_work = candidates.objective, len(candidates.xy), candidates.problem.distance.site_work
    # Where only the radius or the longest trip counts, the best places lie on circles about the demand.
    suggest = _on_circles
    if not objective.only_reach_counts:
        suggest = partial(_other_local_optima, Interchange.of(candidates, len(choice.sites), run.control))
    patience = _patience(candidates, len(choice.sites))
    most_kept = _MOST_SUGGESTED if objective.only_reach_counts else min(_KEPT_EACH * len(choice.sites), _MOST_SUGGESTED)
    iterations_without_gain = work = 0.0
    for _ in range(40):
        if iterations_without_gain >= patience or work > _MOST_WORK or run.control.stop_reason or not len(choice.sites):
            break
        starts, suggested = suggest(candidates, choice, run)
        suggested = suggested[run.random.permutation(len(suggested))[:_MOST_SUGGESTED]]
        # Each move searches round the obstacles again.
        work += len(suggested) * (8 * site_work(len(candidates.demand.rows)) + 24 * site_work(0))
        work += candidates.trips.size / 2
        recent = np.arange(max(first, len(candidates.xy) - most_kept + len(suggested)), len(candidates.xy))
        candidates.keep(np.unique(np.concatenate([np.arange(first), recent, choice.sites])))
        candidates.add(np.vstack([suggested, *starts]))
        start = min(map(candidates.add, starts), key=partial(_rank, candidates))
        run.show(start, "Facilities slide to the best spot for their own people.")
        found = choose(candidates.task(), start, replace(run, effort=Effort.QUICK))
        iterations_without_gain = 0 if found.value < choice.value * (1 - 2e-5) else iterations_without_gain + 1
        choice = found
    return choice


def _patience(candidates: CandidateSet, facilities: int) -> int:
    """Rounds without gain before the search stops. More facilities leave more corners in which one may yet gain."""
    distance, patience = candidates.problem.distance, 2 + min(facilities // 14, 5)
    if distance.smooth and not has_true_anchors(distance):  # trips jump, which leaves many narrow optima
        patience += facilities > 4
    if distance.site_work(len(candidates.demand.rows)) < 200:  # rounds are cheap then
        return max(patience, 5 if candidates.objective.only_reach_counts else min(facilities // 2, 5))
    return patience


def _rank(candidates: CandidateSet, sites: Ints) -> tuple[float, float]:
    """Among plans of as many sites, for a sum."""
    trips, weights = np.minimum(candidates.trips[sites].min(axis=0), candidates.today), candidates.demand.weights
    costs = candidates.objective.costs(trips)
    return float(weights[np.isinf(costs)].sum()), cost_of(weights, costs)


def refine_briefly(candidates: CandidateSet, earlier: Floats, start: Ints, run: Run) -> Floats:
    """After a small change: the earlier sites and a fresh choice both move, and the best mix of the two is kept."""
    relocate, quick = partial(locate_allocate, candidates.problem, candidates.demand), replace(run, effort=Effort.QUICK)
    fresh = candidates.xy[choose(candidates.task(), start, quick).sites]
    starts = [candidates.add(relocate(sites, run.control, 30, gain=1e-5)) for sites in (earlier, fresh)]
    best = min((choose(candidates.task(), own, quick) for own in starts), key=lambda choice: choice.value)
    return relocate(candidates.xy[best.sites], run.control, 30)


def _other_local_optima(
    interchange: Interchange | None, candidates: CandidateSet, choice: Choice, run: Run
) -> tuple[list[Floats], Floats]:
    """Plans to go on from, and new candidates: the sites of other good plans, each moved towards a local optimum."""
    problem, objective, best = candidates.problem, candidates.objective, candidates.xy[choice.sites]
    variants, distance = _variants(candidates, choice, run), problem.distance
    if interchange:
        plans = [interchange.suggestions(choice.sites, rounds=1, each=3)]
        plans += [interchange.suggestions(sites, rounds=2, each=1) for sites in variants]
    else:
        others = [*(candidates.xy[sites] for sites in variants), *_perturbed(candidates, choice, run)]
        if has_true_anchors(distance):
            plans = relocated(candidates, [best, *others])
        else:
            plans = locate_allocate_each(problem, candidates.demand, [best, *others], run.control, 6)
    if not objective.linear:  # the moves above shorten the total travel
        best = locate_allocate(problem, candidates.demand, best, run.control, 30, objective=objective, gain=1e-5)
    return [best, *(sites for sites in plans if len(sites) == len(best))], np.vstack(plans)


def _variants(candidates: CandidateSet, choice: Choice, run: Run) -> list[Ints]:
    """Other good choices, some with a few facilities more or fewer, so that sizes of cluster vary."""
    task, count, found = candidates.task(), len(choice.sites), []
    # Their sites are yet to move, so a sample of the candidates will do, and its table is soon sorted.
    sample = np.union1d(choice.sites, run.random.permutation(len(candidates.xy))[: _SAMPLED + _SAMPLED_EACH * count])
    table, _ = median_table(replace(task, trips=task.trips[sample], opening=task.opening[sample]))
    quiet, own = Run(Effort.QUICK, run.random, run.control), np.searchsorted(sample, choice.sites)
    for _ in range(_VARIANTS):
        size = int(np.clip(round(count * run.random.uniform(0.85, 1.15)), 1, len(sample)))
        kept = run.random.permutation(own)[: int(min(size, count) * run.random.uniform(0.2, 0.9))]
        search = IteratedLocalSearch(table, size, quiet, kept)
        if run.random.random() < 0.7:
            search.local_search(search.best.copy(), "")
        found.append(sample[search.best])
    return found


def _perturbed(candidates: CandidateSet, choice: Choice, run: Run) -> list[Floats]:
    """Copies of the plan in which each site has moved at random, by up to about a typical trip."""
    distance, best = candidates.problem.distance, candidates.xy[choice.sites]
    trips = candidates.trips[choice.sites].min(axis=0)
    typical_trip = np.median(trips[np.isfinite(trips)]) / distance.scale
    count = int(min(_MOST_PERTURBED, 5e4 / len(best) / distance.site_work(len(candidates.demand.rows))))
    if not count:
        return []
    moved = best + run.random.normal(0, typical_trip * run.random.uniform(0.1, 1, (count, 1, 1)), (count, *best.shape))
    placed = generation.nearest_allowed(candidates.problem, moved.reshape(-1, 2)).reshape(moved.shape)
    return list(np.where(np.isnan(placed), best, placed))


def _on_circles(candidates: CandidateSet, choice: Choice, run: Run) -> tuple[list[Floats], Floats]:
    objective, best = candidates.objective, candidates.xy[choice.sites]
    if objective.kind is Kind.WORST:
        best = locate_allocate(candidates.problem, candidates.demand, best, run.control, 30, objective=objective)
    radius = candidates.request.radius if objective.uses_radius else None
    radius = radius or choice.value * run.random.uniform(0.95, 0.999)
    return [best], circle_crossings(candidates, choice.sites, radius, run.random)


def circle_crossings(candidates: CandidateSet, chosen: Ints, radius: float, random: np.random.Generator) -> Floats:
    """Near each facility, the places that have two of the points about its rim exactly on the rim."""
    problem, demand = candidates.problem, candidates.demand
    sites = candidates.xy[chosen]
    rims = np.argsort(
        np.abs(candidates.trips[chosen] - radius) * random.uniform(0.05, 1, (len(sites), len(demand.rows)))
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
