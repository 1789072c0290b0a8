"""The search for market share and backup cover, on its own: its cuts, and its proof under a budget and conflicts."""

from itertools import combinations

import numpy as np
import pytest

from siteline.model import Control, Request
from siteline.objectives import Backup, Share
from siteline.solvers.discrete.task import Effort, Run
from siteline.solvers.joint.branching import BranchAndBound
from siteline.solvers.joint.choosing import choose_jointly
from siteline.solvers.joint.swaps import SwapSearch
from siteline.solvers.joint.task import JointTask


def drawn(seed):
    random = np.random.default_rng(seed)
    count, points = random.integers(2, 11), random.integers(1, 25)
    objective = Backup(Request(radius=4, busy=random.choice([0, 0.3, 0.8])))
    if seed % 2:
        objective = Share(Request(radius=random.choice([None, 5])))
    rivalry = np.where(random.random(points) < 0.2, -np.inf, random.normal(-2, 1, points))
    pulls = objective.pulls(random.uniform(0, 10, (count + 1, points)), random.uniform(0.5, 2, count + 1), rivalry)
    limits, pairs = {}, np.triu(random.random((count, count)) < 0.4, 1)
    if random.random() < 0.5:
        limits |= {"costs": random.integers(0, 6, count) * 1.0, "budget": float(random.integers(0, 10))}
    if random.random() < 0.5:
        limits |= {"conflicts": pairs | pairs.T}
    return JointTask(
        objective=objective, pulls=pulls[1:], held=pulls[0] * (seed % 3 == 0), weights=random.uniform(0, 3, points),
        k=int(random.integers(1, min(count, 4) + 1)), **limits,
    )  # fmt: skip


def allowed(task):
    for size in range(task.k if task.costs is None else 0, task.k + 1):
        for sites in map(list, combinations(range(len(task.pulls)), size)):
            is_paid = task.costs is None or task.costs[sites].sum() <= task.budget
            if is_paid and (task.conflicts is None or not task.conflicts[np.ix_(sites, sites)].any()):
                yield sites


def value(task, sites):
    return task.weights @ task.objective.missed(task.held + task.pulls[sites].sum(axis=0))


def test_no_plan_is_below_a_cut_and_a_plan_lies_on_its_own():
    for seed in range(40):
        task, random = drawn(seed), np.random.default_rng(seed)
        opened = random.random(len(task.pulls)) * (random.random(len(task.pulls)) < 0.6)
        constant, credits = task.objective.cut(task.held, task.pulls, opened, task.weights)
        assert all(constant - credits[sites].sum() <= value(task, sites) + 1e-9 for sites in allowed(task))
        constant, credits = task.objective.cut(task.held, task.pulls, (opened > 0) * 1.0, task.weights)
        assert constant - credits[opened > 0].sum() == pytest.approx(value(task, opened > 0), abs=1e-9)


@pytest.mark.parametrize("with_swaps", [True, False])
def test_the_proof_ends_at_the_best_plan_or_shows_that_there_is_none(monkeypatch, with_swaps):
    if not with_swaps:  # they would find the best plan at once, and hide a branch that is wrongly cut off
        monkeypatch.setattr(SwapSearch, "descend", lambda *_: False)
    for seed in range(60):
        task, random = drawn(seed), np.random.default_rng(seed)
        plans, run = list(allowed(task)), Run(Effort.PROVE, random, Control())
        choice = choose_jointly(task, random.permutation(len(task.pulls)), run)[0]
        assert choice.bound == pytest.approx(min((value(task, sites) for sites in plans), default=np.inf), abs=1e-8)
        assert not plans or (choice.sites.tolist() in plans and choice.proved)


def test_a_proof_that_is_cut_short_leaves_a_true_bound():
    random, objective = np.random.default_rng(0), Share(Request())
    pulls = objective.pulls(random.uniform(0, 10, (16, 60)), np.ones(16), np.full(60, -1.0))
    task = JointTask(objective=objective, pulls=pulls, held=np.zeros(60), weights=np.ones(60), k=3)
    least = min(value(task, sites) for sites in allowed(task))
    tree = BranchAndBound(SwapSearch(task, np.arange(3), Run(Effort.BOUND, random, Control())))
    assert not tree.run(most_work=1)
    assert 0 < tree.bound < least
