"""Choices compared by the objective's own value, and all of them where they are few."""

from collections.abc import Sequence

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.objectives import Kind
from siteline.solvers.constrained.rules import SiteRules
from siteline.solvers.discrete.task import Choice, Task
from siteline.solvers.ranking import TIE, Ranks

MOST_TRIED = 1e7  # trips over all choices, up to which each is valued: about a tenth of a second


def every_choice(rules: SiteRules, points: int) -> list[Ints] | None:
    """For each number of sites, the choices that keep the rules, one a row. None if they are too many."""
    count, work = len(rules.xy), 0.0
    choices, found = np.empty((1, 0), dtype=np.int64), []
    while len(choices):
        size = choices.shape[1]
        if size >= rules.least:
            found.append(choices)
        if size == rules.most:
            break
        if (work := work + len(choices) * (size + 1) * count) > MOST_TRIED:
            return None
        may_join = np.arange(count) > choices.max(axis=1, initial=-1)[:, None]
        may_join &= rules.costs <= rules.budget - rules.costs[choices].sum(axis=1)[:, None]
        if rules.gap and size:
            may_join &= ~rules.conflicts(np.arange(count))[choices].any(axis=1)
        if (work := work + may_join.sum() * (size + 1) * points) > MOST_TRIED:
            return None
        rows, joining = np.nonzero(may_join)
        choices = np.column_stack([choices[rows], joining])
    return found


def best_of(task: Task, choices: Sequence[Ints]) -> Choice:
    """Each entry is one choice, or rows of choices that are as large as each other. The first of equals wins."""
    groups = [np.atleast_2d(own) for own in choices]
    unserved, values, unreached, travel = np.hstack([_figures(task, own) for own in groups])
    is_best = unserved <= unserved.min() * (1 + TIE)
    is_best &= values <= values[is_best].min() * (1 + TIE)
    best = int(np.lexsort((travel, unreached, ~is_best))[0])
    ends = np.cumsum([len(own) for own in groups])
    group = int(np.searchsorted(ends, best, side="right"))
    return Choice(np.sort(groups[group][best - ends[group]]), float(values[best]))


def trips_with(task: Task, choices: Ints) -> Floats:
    """To the nearest facility, for one choice or for rows of them."""
    return np.minimum(task.trips[choices].min(axis=-2, initial=np.inf), task.today)


def _figures(task: Task, choices: Ints) -> Floats:
    trips, objective, weights = trips_with(task, choices), task.objective, task.weights
    unserved, values = Ranks.of(objective, trips, weights)
    if objective.kind is Kind.COUNT:
        unserved, values = values, np.full(len(choices), float(choices.shape[1]))
    elif objective.linear:
        values = values + task.opening[choices].sum(axis=1)
    return np.array([unserved, values, np.isinf(trips) @ weights, np.where(np.isinf(trips), 0, trips) @ weights])
