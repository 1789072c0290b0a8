"""Colliding bodies optimisation, as Kaveh et al. use it (their section 3, equations 3 to 11).

The 20 bodies and 200 iterations are those of their case study.
"""

import numpy as np

from siteline.model.arrays import Floats
from siteline.model.control import Control
from siteline.model.plan import Solution
from siteline.model.request import Request
from siteline.scenarios.problem import Problem
from siteline.solvers.base import Option, Solver
from siteline.solvers.papers.evaluation import Evaluator
from siteline.solvers.papers.search_space import SearchSpace


def run(problem: Problem, request: Request, control: Control) -> Solution:
    """A body is the coordinates of k sites; it is judged at the nearest places of the search space."""
    random, rounds = np.random.default_rng(request.seed), request.options["iterations"]
    evaluator = Evaluator(problem, request, control)
    space = SearchSpace(evaluator, random)
    low, high = space.xy.min(axis=0), space.xy.max(axis=0)
    bodies = random.uniform(low, high, (request.options["bodies"] // 2 * 2, request.k or 0, 2))
    bodies[0], best = space.xy[space.start], space.start
    evaluator.show(space.evaluation(best), "The starting centres.")
    for done in range(rounds):
        chosen = [space.nearest(body) for body in bodies]
        fitness = np.array([space.fitness(sites) for sites in chosen])
        if fitness.min() < space.fitness(best):
            best = chosen[fitness.argmin()]
            evaluator.show(space.evaluation(best), f"Collision {done + 1}: a body lands on better sites.")
        if control.stop_reason:
            break
        draws = random.uniform(-1, 1, bodies.shape)
        bodies = np.clip(collide(bodies, fitness, 1 - (done + 1) / rounds, draws), low, high)
    return evaluator.solution(
        space.evaluation(best), control.stop_reason or "iteration_limit", "The best body's sites."
    )


def collide(bodies: Floats, fitness: Floats, restitution: float, draws: Floats) -> Floats:
    """The better half is stationary, and the worse half runs into it. Both then start from the stationary body.

    A body's mass is 1 / its cost. With m the moving mass, M the stationary one, v the velocity and e the restitution:

        stationary body:  v' = m (1 + e) v / (m + M)        moving body:  v' = (m - e M) v / (m + M)

    Each moves by v' times a random draw from -1 to 1. e falls from 1 to 0 over the run, so the search narrows.
    """
    order = np.argsort(fitness, kind="stable")
    stationary, moving = np.split(bodies[order], 2)
    stationary_mass, moving_mass = np.split(1 / np.maximum(fitness[order], 1e-300)[:, None, None], 2)
    velocity = stationary - moving
    after = [moving_mass * (1 + restitution) * velocity, (moving_mass - restitution * stationary_mass) * velocity]
    return np.concatenate([stationary, stationary]) + draws * np.concatenate(
        [each / (stationary_mass + moving_mass) for each in after]
    )


CBO = Solver(
    title="Colliding bodies (Kaveh et al.)",
    explanation="Poor sets of sites crash into good ones, and both rebound less and less.",
    run=run,
    honours=frozenset({"capacities", "fixed costs"}),
    options={
        "bodies": Option("Bodies, taken in pairs", 20, least=2, most=2_000),
        "iterations": Option("Collisions", 200, least=1, most=100_000),
    },
)
