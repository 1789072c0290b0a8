"""The longest trip and the fewest facilities over large demand, where every single point must be reached.

Aggregation would hide the outlying points that decide these objectives. So the problem is solved for some real points,
those that the plan misses are added, and it is solved again (the relaxation method for p-center; see Chen and Chen,
2009). With free sites and a smooth distance, `minimax.py` moves the sites for all the points instead.
"""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.plan import Bound
from siteline.model.request import Request
from siteline.objectives import Center, Kind
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand, aggregate
from siteline.solvers.candidates import CandidateSet, Found
from siteline.solvers.continuous import generation
from siteline.solvers.continuous.alternating import locate_allocate
from siteline.solvers.discrete.choosing import choose
from siteline.solvers.discrete.task import Choice, Effort, Run
from siteline.solvers.large.minimax import longest_trip, minimise_p_norm, on_a_lattice
from siteline.solvers.quick_cover import reaching_everyone


def farthest_first(problem: Problem, count: int) -> AggregatedDemand:
    """Points that leave no other far from them: each is the farthest from those before it (Gonzalez, 1985)."""
    rows = np.flatnonzero(problem.weights > 0)
    if len(rows) > 60_000:  # one for each cell of a fine grid
        cells = np.round(problem.points[rows] / (np.ptp(problem.points, axis=0).max() / 240 or 1))
        rows = rows[
            np.unique(cells[:, 0] + 1j * cells[:, 1] + 1e4 * problem.distance.regions[rows], return_index=True)[1]
        ]
    (x, y), gaps = problem.points[rows].T.copy(), np.full(len(rows), np.inf)
    taken = np.unique(problem.distance.regions[rows], return_index=True)[1].tolist()
    for number in range(count):
        if number == len(taken):
            if not gaps.any():
                break
            taken.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.square(x - x[taken[number]]) + np.square(y - y[taken[number]]))
    return AggregatedDemand(rows[taken], problem.weights[rows[taken]], is_complete=False)


def generate_constraints(candidates: CandidateSet, choice: Choice, run: Run, *, free: bool) -> Found:
    """`choice` is for some of the points. A bound for some holds for all."""
    problem, rows = candidates.problem, aggregate(candidates.problem).rows
    fewest, smooth = candidates.objective.kind is Kind.COUNT, free and problem.distance.smooth
    if smooth and len(choice.sites):
        new = candidates.xy[choice.sites]
        moved = _fewest(candidates, new, rows, run) if fewest else _shortest(problem, [new], rows, run, thorough=True)
        if moved is not None:
            return Found(moved)
    bound, (choice, value) = choice.bound, _with_the_missed(candidates, choice, rows, run, free=free)
    if not free:
        unserved = rows[
            problem.distance.nearest(np.vstack([problem.existing, candidates.xy[choice.sites]]), rows)[0] < 0
        ]
        if (problem.distance.nearest(candidates.xy, unserved)[0] >= 0).any():
            bound = None  # the best plan may serve other points than those that the bound is for
        told = None if bound is None else Bound(bound, len(candidates.xy), bound >= value * (1 - 1e-9))
        return Found(candidates.xy[choice.sites], choice.sites, told)
    new, objective = candidates.xy[choice.sites], candidates.objective
    return Found(
        new if fewest else locate_allocate(problem, aggregate(problem), new, run.control, 15, objective=objective)
    )


def _with_the_missed(
    candidates: CandidateSet, choice: Choice, rows: Ints, run: Run, *, free: bool
) -> tuple[Choice, float]:
    """Points that the plan misses join the search, until it misses none. Gives the value on all the demand too."""
    problem, radius = candidates.problem, candidates.objective.reach
    fewest, best = candidates.objective.kind is Kind.COUNT, (choice, np.inf)
    for done in range(10_000):
        assignment, trips = problem.distance.nearest(np.vstack([problem.existing, candidates.xy[choice.sites]]), rows)
        missed = np.flatnonzero(
            (trips > (radius if fewest else choice.value) * (1 + 1e-12)) & (fewest | (assignment >= 0))
        )
        if fewest and not len(missed):
            return choice, len(choice.sites)
        if fewest and run.control.stop_reason:
            new = reaching_everyone(problem, candidates.xy[choice.sites], candidates.objective.reach)
            if new is not None:
                return replace(choice, sites=candidates.add(new)), len(new)
        best = min(best, (choice, float(trips[assignment >= 0].max(initial=0))), key=lambda state: state[1])
        if not fewest and (not len(missed) or done > (6 if free else 25) or run.control.stop_reason):
            break
        missed = missed[np.argsort(-trips[missed], kind="stable")]
        worst = missed[np.unique(assignment[missed], return_index=True)[1]]
        # Each facility's worst point joins, and a sample that grows by the round, so that the rounds stay few.
        more = rows[np.union1d(worst, run.random.permutation(missed)[: 60 + 20 * done])]
        candidates.also_serve(more)
        if free:
            candidates.add(generation.at_demand(problem, AggregatedDemand(more, problem.weights[more], False)))
        choice = choose(candidates.task(), choice.sites, replace(run, effort=Effort.QUICK if free else Effort.SEARCH))
    return best


def _shortest(problem: Problem, starts: list[Floats], rows: Ints, run: Run, *, thorough: bool) -> Floats:
    """The best that moving the sites makes of these starts, and of one for evenly spread demand."""
    center = Center(Request())
    demand = AggregatedDemand(rows, problem.weights[rows], is_complete=True)
    found = [*starts, *(minimise_p_norm(problem, start, rows, run.control, 1 + thorough) for start in starts)]
    lattice = on_a_lattice(problem, rows, len(starts[0]))
    if (
        lattice is not None
        and longest_trip(problem, lattice, rows)[1] < 1.6 * longest_trip(problem, starts[0], rows)[1]
    ):
        found.append(minimise_p_norm(problem, lattice, rows, run.control))
    if thorough and len(starts[0]) * len(rows) < 2e5:
        found.append(minimise_p_norm(problem, starts[0], rows, run.control))
    best = min(found, key=lambda new: longest_trip(problem, new, rows))
    return locate_allocate(problem, demand, best, run.control, 10, objective=center, gain=1e-4)


def _fewest(candidates: CandidateSet, new: Floats, rows: Ints, run: Run) -> Floats | None:
    """Try counts, each for its shortest longest trip. In an area, that falls with the root of the count."""
    problem, radius, best, too_few = candidates.problem, candidates.objective.radius, None, 0
    for _ in range(7):
        new = _shortest(problem, [new], rows, run, thorough=False)
        lost, longest = longest_trip(problem, new, rows)
        if not lost and longest <= radius:
            best = new
        else:
            too_few = len(new)
        count = round(len(new) * (longest / radius) ** 2) if not lost else len(new) + 1
        count = int(np.clip(count, too_few + 1, 2 * len(new) if best is None else len(best) - 1))
        if count <= too_few or run.control.stop_reason:
            break
        new = _of_count(problem, new, rows, count)
    return best


def _of_count(problem: Problem, new: Floats, rows: Ints, count: int) -> Floats:
    """Without the sites that have the fewest points, or with more at the farthest points."""
    assignment, trips = problem.distance.nearest(np.vstack([problem.existing, new]), rows)
    if count <= len(new):
        sizes = np.bincount(assignment + 1, minlength=1 + len(problem.existing) + len(new))[-len(new) :]
        return new[np.sort(np.argsort(-sizes, kind="stable")[:count])]
    for _ in range(count - len(new)):
        row = rows[[trips.argmax()]]
        site = problem.place(problem.points[row], row)
        new, trips = np.vstack([new, site]), np.minimum(trips, problem.distance.matrix(site, rows)[0])
    return new
