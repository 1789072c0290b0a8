"""Mohammadkhanloo and Bashiri's annealing k-means. It maximises V = lambda / (OFV / OFVmax).

OFV is the transport cost plus the fixed costs, and OFVmax that of the start. lambda is the share of the spread
that lies between clusters, SSb / (SSb + SSw). A change in V is scaled to cost units, which the temperatures are in.
"""

import math
from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints, sums
from siteline.model.control import Control
from siteline.model.plan import UNSERVED, Solution
from siteline.model.request import Request
from siteline.runtime.compiled import kernel
from siteline.scenarios.problem import Problem
from siteline.solvers.base import Option, Solver
from siteline.solvers.capacitated.packing import SLACK
from siteline.solvers.papers.evaluation import Evaluation, Evaluator
from siteline.solvers.papers.kmeans import move_to_means
from siteline.solvers.papers.regret import topped_up
from siteline.solvers.seeding import starting_sites
from siteline.solvers.site_sums import cost_of, own_trips

# The search ends after this many temperatures in a row at which no move is accepted.
_FROZEN = 25
_LARGE = 350  # points; Table 3 has one setting for 30 to 200, and one for 500


def run(problem: Problem, request: Request, control: Control) -> Solution:
    """Centres stand still during a chain of moves, and go to their points' means between two temperatures."""
    random, options = np.random.default_rng(request.seed), request.options
    # Their Table 3: the first temperature, the moves tried at each, and the most accepted. The cooling is theirs too.
    table = (1000, 270, 265) if len(problem.points) > _LARGE else (15_000, 400, 400)
    temperature, chain, most_accepted = (
        options[name] or default for name, default in zip(("temperature", "chain", "accepted"), table, strict=True)
    )
    state = _State(Evaluator(problem, request, control), random, control)
    best, best_v = state.evaluation(), state.v()
    first_ofv, first_v = state.ofv(), state.v()
    state.evaluator.show(best, "The start.")
    iterations_without_gain = level = 0
    while (
        iterations_without_gain < _FROZEN
        and temperature > 1e-9 * first_ofv / len(problem.points)
        and first_v > 0
        and not control.stop_reason
    ):
        accepted = state.chain(temperature * first_v / first_ofv, random.random((chain, 4)), most_accepted)
        if accepted:
            state.recentre()
        iterations_without_gain, level, temperature = (
            0 if accepted else iterations_without_gain + 1,
            level + 1,
            temperature * options["cooling"],
        )
        if state.v() > best_v:
            best, best_v = state.evaluation(), state.v()
        if level % 25 == 0 and accepted:
            state.evaluator.show(
                state.evaluation(), f"Temperature {temperature:.3g}: {accepted} of {chain} moves were accepted."
            )

    if not state.evaluator.capacities.bind:  # people go to their nearest facility, whatever cluster they were in
        best = state.evaluator.evaluate(best.sites[state.evaluator.fixed :], best.trips)
    solution = state.evaluator.solution(
        best, control.stop_reason or "frozen", "The best plan by the paper's measure V."
    )
    state.sites, state.trips, state.assignment = best.sites, best.trips, solution.assignment
    return replace(solution, figures={"lambda": state.separation(), "ofv": state.ofv(), "v": state.v() * first_ofv})


class _State:
    def __init__(self, evaluator: Evaluator, random: np.random.Generator, control: Control) -> None:
        self.evaluator, problem = evaluator, evaluator.problem
        self._weights, self._columns = problem.weights, np.arange(len(problem.points))
        self._offsets = problem.points - np.average(problem.points, axis=0, weights=self._weights)
        self._spread = float((self._weights * np.square(self._offsets).sum(axis=1)).sum()) or 1.0
        new, _ = starting_sites(problem, evaluator.request.k or 0, random)
        at_random = evaluator.request.options["start"] == "random"
        for _ in range(1 if at_random else 100):
            evaluation = evaluator.evaluate(new, evaluator.measure(new))
            self.sites, self.trips, self.assignment = evaluation.sites, evaluation.trips, evaluation.assignment
            new = move_to_means(problem, self.sites, self.assignment, self._own_trips())[0]
            if np.array_equal(new, self.sites[evaluator.fixed :]) or control.stop_reason:
                break
        self.assignment = topped_up(self.trips, self._weights, self._capacities(self.sites), self.assignment)
        if at_random:
            self.chain(np.inf, random.random((5 * len(self._columns), 4)), 5 * len(self._columns))
            self.recentre()

    def evaluation(self) -> Evaluation:
        cost = self._cost()
        return Evaluation(self.sites, self.trips, self.assignment.copy(), cost, cost)

    def separation(self) -> float:
        held, moments = self._moments()
        return float((np.square(moments).sum(axis=1)[held > 0] / held[held > 0]).sum() / self._spread)

    def ofv(self) -> float:
        problem, request = self.evaluator.problem, self.evaluator.request
        chosen = problem.candidates_at(self.sites[self.evaluator.fixed :])
        return self._cost() * request.price_per_unit + float(
            np.nansum(problem.site_values("fixed_cost", request.fixed_cost, len(chosen))[chosen])
        )

    def v(self) -> float:
        """Without the constant factor OFVmax."""
        return self.separation() / (self.ofv() or np.inf)

    def chain(self, temperature: float, draws: Floats, most_accepted: int) -> int:
        held, moments = self._moments()
        costs, capacities = self.trips * self.evaluator.request.price_per_unit, self._capacities(self.sites) * SLACK
        return _chain(
            costs, self._weights, self._offsets, capacities, held, moments, self._spread, self.ofv(),
            float(temperature), draws, most_accepted, self.assignment,
        )  # fmt: skip

    def recentre(self) -> None:
        evaluator = self.evaluator
        new = move_to_means(evaluator.problem, self.sites, self.assignment, self._own_trips())[0]
        sites, trips = np.vstack([evaluator.problem.existing, new]), evaluator.measure(new)
        served = self.assignment != UNSERVED
        if (self._moments()[0] <= self._capacities(sites) * SLACK).all() and np.isfinite(
            trips[self.assignment, self._columns][served]
        ).all():
            self.sites, self.trips = sites, trips

    def _capacities(self, sites: Floats) -> Floats:
        return self.evaluator.capacities.of(self.evaluator.problem.candidates_at(sites[self.evaluator.fixed :]))

    def _own_trips(self) -> Floats:
        return own_trips(self.trips, self.assignment)

    def _cost(self) -> float:
        return cost_of(self._weights, self._own_trips())

    def _moments(self) -> tuple[Floats, Floats]:
        held, x, y = (
            sums(self.assignment + 1, self._weights * values, len(self.sites) + 1)[1:]
            for values in (1, *self._offsets.T)
        )
        return held, np.column_stack([x, y])


@kernel
def _chain(
    trips: Floats, weights: Floats, offsets: Floats, capacities: Floats, held: Floats, moments: Floats, spread: float,
    ofv: float, temperature: float, draws: Floats, most_accepted: int, assignment: Ints,
) -> int:  # fmt: skip
    """Send a random point to a random cluster; if that is full, trade places with a random point."""
    count, points = trips.shape
    between, accepted = 0.0, 0
    for site in range(count):
        between += (moments[site, 0] ** 2 + moments[site, 1] ** 2) / max(held[site], 1e-300)
    for move in range(len(draws)):
        point, there, other = int(draws[move, 0] * points), int(draws[move, 1] * count), int(draws[move, 2] * points)
        here, back = assignment[point], 0.0
        if held[there] + weights[point] > capacities[there]:
            there, back = assignment[other], weights[other]
        load = weights[point] - back
        if here < 0 or there < 0 or here == there or weights[point] == 0 or accepted >= most_accepted:
            continue
        after = ofv + weights[point] * (trips[there, point] - trips[here, point])
        after += back * (trips[here, other] - trips[there, other]) if back else 0.0
        left, right = held[here] - load, held[there] + load
        if not 0 < after < np.inf or left <= 1e-9 * held[here] or left > capacities[here] or right > capacities[there]:
            continue
        dx, dy = (
            weights[point] * offsets[point, 0] - back * offsets[other, 0],
            weights[point] * offsets[point, 1] - back * offsets[other, 1],
        )
        apart = between
        for site, sign in ((here, -1), (there, 1)):
            apart -= (moments[site, 0] ** 2 + moments[site, 1] ** 2) / max(held[site], 1e-300)
            apart += ((moments[site, 0] + sign * dx) ** 2 + (moments[site, 1] + sign * dy) ** 2) / (
                held[site] + sign * load
            )
        change = (apart / after - between / ofv) / spread
        # Metropolis's rule.
        if change > 0 or draws[move, 3] < math.exp(change / temperature):
            for site, sign in ((here, -1), (there, 1)):
                held[site] += sign * load
                moments[site, 0] += sign * dx
                moments[site, 1] += sign * dy
            if back:
                assignment[other] = here
            assignment[point], ofv, between = there, after, apart
            accepted += 1
    return accepted


ANNEALING = Solver(
    title="Annealing (Mohammadkhanloo and Bashiri)",
    explanation="Points hop between clusters, freely at first and less as it cools, for tight clusters at low cost.",
    run=run,
    honours=frozenset({"capacities", "fixed costs"}),
    options={
        "start": Option("Start from", "kmeans", choices=("kmeans", "random")),
        "temperature": Option("First temperature, in cost units (0: the paper's)", 0.0),
        "cooling": Option("Cooling factor", 0.99, least=0.01, most=0.9999),
        "chain": Option("Moves tried at each temperature (0: the paper's)", 0, most=10_000_000),
        "accepted": Option("Most moves accepted at each (0: the paper's)", 0, most=10_000_000),
    },
)
