"""Liao and Guo's genetic algorithm (their section 3.3): a chromosome is k distinct demand locations.

The population of 50 is the paper's, and 100 generations its shortest run. It leaves the operators to a library, so
these are common ones: tournaments of two, one-point crossover, and the best chromosome (the elite) kept as it is.
"""

import numpy as np

from siteline.model.arrays import Ints, sums
from siteline.model.control import Control
from siteline.model.plan import Solution
from siteline.model.request import Request
from siteline.scenarios.problem import Problem
from siteline.solvers.base import Option, Solver
from siteline.solvers.papers.evaluation import Evaluator
from siteline.solvers.papers.search_space import SearchSpace
from siteline.solvers.site_sums import largest_to_busiest


def run(problem: Problem, request: Request, control: Control) -> Solution:
    """A gene's position says which capacity it gets.

    The paper tries every pairing for every chromosome. Here each tries its own and the likeliest, and a new elite all.
    """
    random, options, k = np.random.default_rng(request.seed), request.options, request.k or 0
    evaluator = Evaluator(problem, request, control)
    space, swaps = SearchSpace(evaluator, random), evaluator.swaps()
    population = [
        space.start,
        *(random.choice(len(space.xy), k, replace=False) for _ in range(options["population"] - 1)),
    ]
    elite = None
    evaluator.show(space.evaluation(space.start), "The starting centres.")
    for generation in range(options["generations"] + 1):
        if swaps:
            population = [
                genes if control.stop_reason else min(genes, _by_load(genes, evaluator, space), key=space.fitness)
                for genes in population
            ]
        population = sorted(population, key=space.fitness)
        if elite is None or space.fitness(population[0]) < space.fitness(elite):
            elite = population[0] = min([population[0], *(population[0][order] for order in swaps)], key=space.fitness)
            evaluator.show(space.evaluation(elite), f"Generation {generation}: a fitter set of sites.")
        if control.stop_reason:
            break
        parents = random.integers(len(population), size=(options["population"] - 1, 2, 2)).min(
            axis=2
        )  # tournaments of two
        population = [elite, *(_child(population[a], population[b], space, request, random) for a, b in parents)]
    assert elite is not None
    return evaluator.solution(
        space.evaluation(elite), control.stop_reason or "iteration_limit", "The fittest set of sites."
    )


def _by_load(genes: Ints, evaluator: Evaluator, space: SearchSpace) -> Ints:
    """The same sites, with the largest capacity at the one that is nearest to most people, and so on down."""
    sizes, trips = evaluator.capacities.sizes, evaluator.measure(space.xy[genes], remember=True)
    assert sizes is not None
    loads = sums(trips.argmin(axis=0), evaluator.problem.weights, len(trips))[evaluator.fixed :]
    return genes[largest_to_busiest(loads, sizes)]


def _child(mother: Ints, father: Ints, space: SearchSpace, request: Request, random: np.random.Generator) -> Ints:
    cut = random.integers(len(mother) + 1) if random.random() < request.options["crossover"] else len(mother)
    genes: list[int] = []
    for gene, mutates in zip(
        [*mother[:cut], *father[cut:]], random.random(len(mother)) < request.options["mutation"], strict=True
    ):
        # Once the sites are in the right towns, a jump to anywhere hardly ever gains, so half the mutations stay near.
        if mutates and random.random() < 0.5:
            gene, mutates = space.beside(gene, random), False
        while mutates or gene in genes:
            gene, mutates = random.integers(len(space.xy)), False
        genes.append(gene)
    return np.array(genes)


GENETIC = Solver(
    title="Genetic algorithm (Liao and Guo)",
    explanation="Sets of sites breed and mutate, and those with the shortest trips survive.",
    run=run,
    honours=frozenset({"capacities", "fixed costs"}),
    options={
        "generations": Option("Generations", 100, least=1, most=100_000),
        "population": Option("Sets of sites in a generation", 50, least=2, most=2_000),
        "crossover": Option("Chance that two parents are crossed", 0.8, most=1),
        "mutation": Option("Chance that a site mutates", 0.1, most=1),
    },
)
