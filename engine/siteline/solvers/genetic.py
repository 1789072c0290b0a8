"""Liao and Guo's genetic algorithm (their section 3.3): a chromosome is k distinct demand locations."""

import numpy as np

from siteline.model.arrays import Ints
from siteline.model.control import Control
from siteline.model.plan import Draft
from siteline.model.request import Request
from siteline.problem import Problem
from siteline.solvers.base import Option, Solver
from siteline.solvers.nodes import Nodes
from siteline.solvers.trials import Trials


def run(problem: Problem, request: Request, control: Control) -> Draft:
    """A gene's position says which capacity it gets, so pairings evolve too.

    The paper tries every pairing for every chromosome; here only each new champion does.
    """
    random, options, k = np.random.default_rng(request.seed), request.options, request.k or 0
    trials = Trials(problem, request, control)
    nodes, swaps = Nodes(trials, random), trials.swaps()
    population = [
        nodes.start,
        *(random.choice(len(nodes.xy), k, replace=False) for _ in range(options["population"] - 1)),
    ]
    champion = None
    for generation in range(options["generations"] + 1):
        population = sorted(population[:1] if control.stop_reason else population, key=nodes.fitness)
        if champion is None or nodes.fitness(population[0]) < nodes.fitness(champion):
            champion = population[0] = min(
                [population[0], *(population[0][order] for order in swaps)], key=nodes.fitness
            )
            trials.show(nodes.trial(champion), f"Generation {generation}: a fitter set of sites.")
        if control.stop_reason:
            break
        parents = random.integers(len(population), size=(options["population"] - 1, 2, 2)).min(
            axis=2
        )  # tournaments of two
        population = [
            champion,
            *(_child(population[a], population[b], len(nodes.xy), request, random) for a, b in parents),
        ]
    assert champion is not None
    return trials.draft(nodes.trial(champion), control.stop_reason or "iteration_limit", "The fittest set of sites.")


def _child(mother: Ints, father: Ints, count: int, request: Request, random: np.random.Generator) -> Ints:
    cut = random.integers(len(mother) + 1) if random.random() < request.options["crossover"] else len(mother)
    genes: list[int] = []
    for gene, mutates in zip(
        [*mother[:cut], *father[cut:]], random.random(len(mother)) < request.options["mutation"], strict=True
    ):
        while mutates or gene in genes:
            gene, mutates = random.integers(count), False
        genes.append(gene)
    return np.array(genes)


GENETIC = Solver(
    title="Genetic algorithm (Liao and Guo)",
    explanation="Sets of sites breed and mutate, and those with the shortest trips survive.",
    run=run,
    honours=frozenset({"median", "capacities", "fixed costs"}),
    options={
        "generations": Option("Generations", 100, least=1, most=100_000),
        "population": Option("Sets of sites in a generation", 50, least=2, most=2_000),
        "crossover": Option("Chance that two parents are crossed", 0.8, most=1),
        "mutation": Option("Chance that a site mutates", 0.1, most=1),
    },
)
