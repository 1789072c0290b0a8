"""Free placement: good plans suggest new candidates, and the swap search puts the best of them together."""

from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.solvers import candidates
from siteline.solvers.discrete.objectives import choose, median_table
from siteline.solvers.discrete.search import Search
from siteline.solvers.discrete.task import Choice, Effort, Run
from siteline.solvers.pool import Pool
from siteline.solvers.relocation import Clusters, polish

_VARIANTS = 4  # other plans that are polished in each round
_MOST_JOLTS = 12  # and shaken copies of the best, where measuring is cheap
_RIM_POINTS = 7  # of each facility, whose circles are crossed
_MOST_SUGGESTED = 1500
_MOST_WORK = 6e7  # in trips measured, or steps like them


def refine(pool: Pool, choice: Choice, run: Run) -> Choice:
    """Rounds of suggesting and choosing, until they gain nothing more."""
    request, first = pool.request, len(pool.xy)
    patience = 2 + min(len(choice.sites) // 14, 5)
    if pool.problem.distance.site_work(len(pool.crowd.rows)) < 200:  # rounds are cheap then
        patience = max(patience, 5)
    idle = work = 0.0
    for _ in range(40):
        if idle >= patience or work > _MOST_WORK or run.control.stop_reason or not len(choice.sites):
            break
        best = pool.xy[choice.sites]
        if request.objective in ("median", "center"):
            best = polish(pool.problem, pool.crowd, best, run.control, 30, longest=request.objective == "center")
        suggested = (_polished_variants if request.objective == "median" else _rim_crossings)(pool, choice, run)
        suggested = suggested[run.random.permutation(len(suggested))[:_MOST_SUGGESTED]]
        site_work = pool.problem.distance.site_work  # polishing searches round the obstacles many times over
        work += len(suggested) * (8 * site_work(len(pool.crowd.rows)) + 24 * site_work(0)) + pool.trips.size / 2
        recent = np.arange(max(first, len(pool.xy) - _MOST_SUGGESTED + len(suggested)), len(pool.xy))
        pool.keep(np.append(np.arange(first), recent))
        pool.add(suggested)
        start = pool.add(best)
        run.show(start, "Facilities slide to the best spot for their own people.")
        found = choose(pool.task(), start, replace(run, effort=Effort.GLANCE))
        idle = 0 if found.value < choice.value * (1 - 2e-5) else idle + 1
        choice = found
    return choice


def _polished_variants(pool: Pool, choice: Choice, run: Run) -> Floats:
    """The sites of other good plans, some with a few facilities more or fewer, so that sizes of cluster vary."""
    table, _ = median_table(pool.task())
    count, found = len(choice.sites), [np.empty((0, 2))]
    quiet = Run(Effort.GLANCE, run.random, run.control)
    for _ in range(_VARIANTS):
        size = int(np.clip(round(count * run.random.uniform(0.85, 1.15)), 1, len(pool.xy)))
        kept = run.random.permutation(choice.sites)[: int(min(size, count) * run.random.uniform(0.2, 0.9))]
        search = Search(table, size, quiet, kept)
        if run.random.random() < 0.7:
            search.offer(search.best.copy(), "")
        found.append(polish(pool.problem, pool.crowd, pool.xy[search.best], run.control, 5, gain=1e-4))
    stride = pool.trips[choice.sites].min(axis=0)
    stride = np.median(stride[np.isfinite(stride)]) / pool.problem.distance.scale
    for _ in range(int(min(_MOST_JOLTS, 5e4 / count / pool.problem.distance.site_work(len(pool.crowd.rows))))):
        shaken = pool.xy[choice.sites] + run.random.normal(0, stride * run.random.uniform(0.1, 1), (count, 2))
        found.append(
            polish(pool.problem, pool.crowd, candidates.allowed(pool.problem, shaken), run.control, 8, gain=1e-5)
        )
    return np.vstack(found)


def _rim_crossings(pool: Pool, choice: Choice, run: Run) -> Floats:
    """Near each facility, the places that have two of the points about its rim exactly on the rim."""
    problem, crowd, random = pool.problem, pool.crowd, run.random
    radius = pool.request.radius if pool.request.objective != "center" else None
    radius = radius or choice.value * random.uniform(0.95, 0.999)
    sites = pool.xy[choice.sites]
    rims = np.argsort(
        np.abs(pool.trips[choice.sites] - radius) * random.uniform(0.05, 1, (len(sites), len(crowd.rows)))
    )
    rims = rims[:, : max(_RIM_POINTS, int(np.sqrt(600 / len(sites))))]
    owners = np.repeat(np.arange(len(sites)), rims.shape[1])
    trips, anchors = problem.distance.trips(sites, owners, crowd.rows[rims.ravel()])
    left = np.nan_to_num((radius - trips) / problem.distance.scale + np.hypot(*(anchors - sites[owners]).T), neginf=0)
    first, second = (
        np.add.outer(np.arange(len(sites)) * rims.shape[1], side).ravel() for side in np.triu_indices(rims.shape[1], 1)
    )
    return candidates.allowed(problem, candidates.where_circles_cross(anchors, np.maximum(left, 0), (first, second)))


def finish(pool: Pool, sites: Ints, value: float, run: Run) -> Floats:
    """A last polish of free sites, which gives up nothing of the objective."""
    problem, crowd, request = pool.problem, pool.crowd, pool.request
    new, control = pool.xy[sites], run.control
    if request.objective == "center":
        new = polish(problem, crowd, new, control, 30, longest=True)
        trips = problem.distance.nearest(np.vstack([problem.existing, new]), crowd.rows)[1]
        value = trips[np.isfinite(trips)].max(initial=0)
    limit = {"median": np.inf, "center": value}.get(request.objective, request.radius or np.inf)
    new = polish(problem, crowd, new, control, 30, limit=limit)
    if len(new) * problem.distance.site_work(0) < _MOST_WORK / 200:
        every = np.vstack([problem.existing, new])
        assignment = problem.distance.nearest(every, crowd.rows)[0]
        new = Clusters(problem, crowd, every, assignment, limit=limit).feel_about(control)[len(problem.existing) :]
    return new
