"""Javadi and Shahrabi's k-means (their Fig. 4): assign by the chosen distance, move to the weighted mean."""

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.plan import Solution
from siteline.model.request import Request
from siteline.scenarios.problem import Problem
from siteline.solvers.base import Option, Solver
from siteline.solvers.papers.partition import LandPartition
from siteline.solvers.recorder import FrameRecorder
from siteline.solvers.seeding import starting_sites
from siteline.solvers.site_sums import cost_of, heaviest_members, weighted_means


def run(problem: Problem, request: Request, control: Control) -> Solution:
    random = np.random.default_rng(request.seed)
    partition = LandPartition(problem, request.k or 0, random) if request.options["banks_alone"] else None
    new = partition.start if partition else starting_sites(problem, request.k or 0, random)[0]
    threshold = request.options["threshold"] * float(np.ptp(problem.points, axis=0).max())
    recorder, seen = FrameRecorder(problem, control), set()
    best: tuple[float, Floats, Ints] = (np.inf, new, np.empty(0, dtype=np.int64))
    note = "The starting centres."
    for done in range(request.options["max_iterations"] + 1):
        sites = np.vstack([problem.existing, new])
        assignment, trips = (partition or problem.distance).nearest(sites)
        cost = cost_of(problem.weights, trips)
        recorder.record(sites, assignment, cost, note)
        best = min(best, (cost, sites, assignment), key=lambda state: state[0])
        seen.add(new.tobytes())
        moved, note = move_to_means(problem, sites, assignment, trips)
        if np.hypot(*(moved - new).T).max(initial=0) <= threshold:
            return Solution(sites, assignment, "converged")
        new, note = moved, f"Round {done + 1}: {note}"
        if reason := "cycle" if new.tobytes() in seen else control.stop_reason:
            break
    if best[0] < cost:
        recorder.record(best[1], best[2], best[0], "Back to the best round.", is_last=True)
    return Solution(best[1], best[2], reason or "iteration_limit")


def move_to_means(problem: Problem, sites: Floats, assignment: Ints, trips: Floats) -> tuple[Floats, str]:
    """Where the new centres go next, and a sentence on why.

    The paper overlooks two cases: a mean where nothing can be built goes to the nearest land that its points
    can reach, and a centre with no points starts again at the point whose trip costs the most.
    """
    fixed = len(problem.existing)
    wanted = weighted_means(problem.points, problem.weights, assignment, len(sites))[fixed:]
    rows = heaviest_members(assignment, problem.weights, len(sites))[fixed:]
    empty = np.flatnonzero(rows < 0)
    if len(empty):
        burden = problem.weights * np.where(np.isfinite(trips), trips, 0.0)
        rows[empty] = np.argsort(-burden, kind="stable")[: len(empty)]
        wanted[empty] = np.where(burden[rows[empty], None] > 0, problem.points[rows[empty]], sites[fixed:][empty])
    moved = np.empty_like(wanted)
    order = np.argsort(np.isin(np.arange(len(rows)), empty), kind="stable")  # busy centres choose first
    moved[order] = problem.place(wanted[order], rows[order])
    for lost in np.flatnonzero(np.isnan(moved[:, 0])):
        # No room there: take back one of the places that the others have left.
        left = [site for site in sites[fixed:] if not (moved == site).all(axis=1).any()]
        moved[lost] = min(left, key=lambda site: np.hypot(*(site - sites[fixed + lost])), default=sites[fixed + lost])

    note = "each centre moves to the weighted mean of its points."
    if problem.candidates is not None:
        note = "each centre moves to the candidate nearest the weighted mean of its points."
    elif (moved != wanted).any():
        note += " A mean fell where nothing can be built, so that centre took the nearest land."
    if len(empty):
        note += " A centre with no points started again at the costliest point."
    return moved, note


KMEANS = Solver(
    title="K-means (Javadi and Shahrabi)",
    explanation="Points join their nearest centre, centres move to the middle of their points, and so on.",
    run=run,
    compiles=False,
    options={
        "banks_alone": Option("Solve each bank alone (the paper's baseline)", False),
        "max_iterations": Option("Most rounds", 100, least=1, most=10_000),
        "threshold": Option("Stop when no centre moves more than this share of the area's width", 1e-6, most=1),
    },
)
