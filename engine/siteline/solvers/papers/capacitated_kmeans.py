"""Liao and Guo's k-means with capacities (their sections 3.1 and 3.2).

Capacities are first raised to 20% over the demand, so that centres can find their places; if capacity is short they
then shrink by steps ("capacity annealing"). Last, the sites try each other's capacities. The 20% and the limit of 3,000
rounds are the paper's.
"""

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.control import Control
from siteline.model.plan import Solution
from siteline.model.request import Request
from siteline.scenarios.problem import Problem
from siteline.solvers.base import Option, Solver
from siteline.solvers.papers.evaluation import EXHAUSTIVE, Evaluation, Evaluator
from siteline.solvers.papers.kmeans import move_to_means
from siteline.solvers.seeding import starting_sites
from siteline.solvers.site_sums import own_trips

_PATIENCE = 4  # rounds without a better plan: greedy allocation can keep centres moving to and fro for ever


def run(problem: Problem, request: Request, control: Control) -> Solution:
    evaluator, options = Evaluator(problem, request, control), request.options
    threshold = options["threshold"] * float(np.ptp(problem.points, axis=0).max())

    def alternate(new: Floats, capacity_factor: float, note: str = "") -> Evaluation:
        """Their Table 1: allocate, move to the centroids, and so on."""
        best, iterations_without_gain = None, 0
        for _ in range(options["max_iterations"]):
            evaluation = evaluator.evaluate(new, evaluator.measure(new), capacity_factor)
            if note:
                evaluator.show(evaluation, note)
            best, iterations_without_gain = (
                (evaluation, 0)
                if best is None or evaluation.fitness < best.fitness
                else (best, iterations_without_gain + 1)
            )
            trips = own_trips(evaluation.trips, evaluation.assignment)
            new = move_to_means(problem, evaluation.sites, evaluation.assignment, trips)[0]
            if (
                np.abs(new - evaluation.sites[evaluator.fixed :]).max() <= threshold
                or iterations_without_gain >= _PATIENCE
                or control.stop_reason
            ):
                break
        assert best is not None
        return best

    new, _ = starting_sites(problem, request.k or 0, np.random.default_rng(request.seed))
    share = evaluator.capacities.of(problem.candidates_at(new)).sum() / problem.weights.sum()
    capacity_factor = max(1.0, options["headroom"] / share) if share else 1.0
    note = (
        f"With capacities raised to {options['headroom']:.0%} of demand, "
        if capacity_factor > 1
        else "With room for all, "
    )
    best = alternate(new, capacity_factor, note + "the centres find their places.")
    steps = options["annealing_steps"] if share < 1 else 1
    for factor in np.linspace(capacity_factor, 1, steps + 1)[1:] if capacity_factor > 1 else ():
        best = alternate(best.sites[evaluator.fixed :], factor)
        evaluator.show(best, f"Capacities shrink to {factor:.0%} of their true size.")

    swaps, base = evaluator.swaps(), best
    while True:
        for order in swaps:
            if control.stop_reason:
                break
            evaluation = alternate((base if len(order) <= EXHAUSTIVE else best).sites[evaluator.fixed :][order], 1.0)
            if evaluation.fitness < best.fitness * (1 - 1e-9):
                best = evaluation
                evaluator.show(best, "Sites swap their capacities, and that is better.")
        if len(new) <= EXHAUSTIVE or best.fitness >= base.fitness * (1 - 1e-4):
            return evaluator.solution(
                best, control.stop_reason or "converged", "The best pairing of sites and capacities."
            )
        base = best


CAPACITATED_KMEANS = Solver(
    title="K-means with capacities (Liao and Guo)",
    explanation="K-means in which those with most to lose choose first, and sites then try each other's capacities.",
    run=run,
    honours=frozenset({"capacities"}),
    options={
        "headroom": Option("Capacity at first, as a multiple of demand", 1.2, least=1, most=10),
        "annealing_steps": Option("Steps in which short capacity shrinks to its true size", 10, least=1, most=1000),
        "max_iterations": Option("Most rounds each time", 3000, least=1, most=10_000),
        "threshold": Option("Stop when no centre moves more than this share of the area's width", 1e-3, most=1),
    },
)
