"""From a plan for aggregated demand to one for all of it, where the objective is a sum.

Among the user's candidates, the search runs again on all the points (`sums.py`). Free sites are moved for finer and
finer demand. With a radius, small moves change who is covered by jumps, so new candidates are tried instead.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from siteline.model.arrays import Floats
from siteline.model.plan import Bound
from siteline.solvers.aggregation import aggregate
from siteline.solvers.candidates import CandidateSet, Found
from siteline.solvers.continuous import circles, generation
from siteline.solvers.continuous.alternating import locate_allocate
from siteline.solvers.continuous.refinement import finish
from siteline.solvers.discrete.task import Choice, Effort, Run
from siteline.solvers.large.minimax import minimise_p_norm, on_a_lattice
from siteline.solvers.large.sums import MOST_WORK, least_sum
from siteline.solvers.recorder import SearchRecorder

# With fewer aggregated points than this for each facility, the choice itself is too coarse, and is made again.
_FEW_EACH = 40
_MOST_CROSSED = 400_000  # pairs of circles, up to which all their crossings become candidates


def finish_sum(candidates: CandidateSet, choice: Choice, run: Run, recorder: SearchRecorder, *, free: bool) -> Found:
    problem, objective, xy = candidates.problem, candidates.objective, candidates.xy
    if not free:
        opening = candidates.task().opening if objective.linear else np.zeros(len(xy))
        found, is_complete = least_sum(
            problem, objective, xy, opening, choice.sites, replace(run, work_factor=5, proof_size=25)
        )
        bound = Bound(found.bound, len(xy), found.proved) if is_complete and found.bound is not None else None
        return Found(xy[found.sites], found.sites, bound)

    new = xy[choice.sites]
    if objective.within_radius:
        for nearby in (False, True, True):
            new = _chosen_again(candidates, new, _within_radius(candidates, new, run, nearby=nearby), run)
            recorder.note(new, "The plan is fitted to the demand in full detail.")
        return Found(
            finish(
                problem,
                aggregate(problem, 50_000) if not objective.all_or_nothing else aggregate(problem),
                objective,
                new,
                run.control,
            )
        )
    if len(candidates.demand.rows) < _FEW_EACH * len(new):
        new = locate_allocate(problem, aggregate(problem, 20_000), new, run.control, 10, objective=objective, gain=2e-5)
        most = MOST_WORK / 4 / problem.distance.site_work(min(len(problem.points), 20_000))
        new = _chosen_again(candidates, new, generation.at_demand(problem, aggregate(problem, min(most, 6_000))), run)
    for size, rounds in ((20_000, 40), (np.inf, 5)):
        new = locate_allocate(
            problem, aggregate(problem, size), new, run.control, rounds, objective=objective, gain=2e-5
        )
        recorder.note(new, "The plan is fitted to the demand in full detail.")
    return Found(new)


def _chosen_again(candidates: CandidateSet, new: Floats, more: Floats, run: Run) -> Floats:
    if run.control.stop_reason or not len(new):
        return new
    xy, objective = np.vstack([new, more]), candidates.objective
    opening = np.full(len(xy), candidates.task().opening[0] if objective.linear else 0.0)
    quiet = Run(Effort.BOUND, run.random, run.control, work_factor=0.3, proof_size=0)
    return xy[least_sum(candidates.problem, objective, xy, opening, np.arange(len(new)), quiet)[0].sites]


def _within_radius(candidates: CandidateSet, new: Floats, run: Run, *, nearby: bool) -> Floats:
    """More candidates: at first all over the demand, and then close to the sites."""
    problem, distance = candidates.problem, candidates.problem.distance
    radius, everyone = candidates.objective.radius / distance.scale, aggregate(problem)
    affordable = int(np.clip(MOST_WORK / 8 / (distance.site_work(0) + 1), 300, 10_000))
    if nearby:
        count = max(min(affordable, 3_000) // len(new), 4)
        perturbed = np.repeat(new, count, axis=0)
        perturbed += run.random.normal(0, radius, perturbed.shape) * run.random.choice(
            [0.02, 0.06, 0.2], (len(perturbed), 1)
        )
        return generation.allowed(problem, perturbed if distance.smooth else distance.snapped(perturbed))
    xy = problem.points[everyone.rows]
    sample = KDTree(xy[:: len(xy) // 2_000 + 1])
    pairs = sample.count_neighbors(sample, 2 * radius) * (len(xy) / sample.n) ** 2
    affordable = min(affordable, max(1_500, int(4e7 * len(xy) / pairs)))
    places = [generation.at_demand(problem, aggregate(problem, affordable))]
    if distance.is_straight and pairs < _MOST_CROSSED:
        places.append(generation.allowed(problem, circles.crossings(xy, radius * (1 - 1e-9))))
    if distance.smooth and (lattice := on_a_lattice(problem, everyone.rows, len(new))) is not None:
        places.append(minimise_p_norm(problem, lattice, everyone.rows, run.control))
    return np.vstack(places)
