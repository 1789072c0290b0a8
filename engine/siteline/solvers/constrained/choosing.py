"""Each kind of objective, put to the search that keeps the rules. Serving more people comes first, as everywhere.

    a sum            one table: search, bound, proof                                           bounding.least_on
    center           bisection on a radius, asking at each whether everyone can be within it   _center
    fewest           set covering                                                              _fewest
    fair             sums in rounds, as in `linearisation`, and then swaps by its own value    _in_rounds

Where the rules leave few choices, all are tried instead.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from siteline.model.arrays import Floats, Ints, Mask, sums
from siteline.objectives import Kind, Median, objective_of
from siteline.solvers.constrained import enumeration
from siteline.solvers.constrained.bounding import affords, least_on, nodes_for, solve_exactly
from siteline.solvers.constrained.enumeration import best_of, every_choice, trips_with
from siteline.solvers.constrained.local_search import LocalSearch
from siteline.solvers.constrained.rules import SiteRules
from siteline.solvers.discrete.choosing import median_table
from siteline.solvers.discrete.table import Table, penalties
from siteline.solvers.discrete.task import Choice, Effort, Run, Task
from siteline.solvers.ranking import TIE

_ROUNDS = 3  # for an objective whose costs are tuned to the plan before
_MOST_SWAPS = 10  # by such an objective's own value
_ROWS_AT_ONCE = 15  # points that join a covering model in each round; with few of them, each round is quick
_MOST_MODELS = 40  # that `auto` solves for one question
_NEAR_ENOUGH = 2e-4  # a search alone ends its bisection at radii this share apart


def choose_within(task: Task, rules: SiteRules, starts: Sequence[Ints], run: Run) -> Choice:
    """The best choice that the run's effort finds. One of the starts must keep the rules.

    For `fewest` it may leave people beyond the radius; its bound is then infinite if every choice does.
    """
    usable = np.flatnonzero(~rules.barred)
    number, show = np.cumsum(~rules.barred) - 1, run.show
    starts = [number[own[~rules.barred[own]]] for own in starts]
    task, rules = replace(task, trips=task.trips[usable], opening=task.opening[usable]), rules.among(usable)
    run = replace(run, show=lambda sites, note: show(usable[sites], note))
    if (run.effort > Effort.QUICK or not len(usable)) and (choices := every_choice(rules, len(task.weights))):
        choice = best_of(task, choices)
        fails = task.objective.kind is Kind.COUNT and (trips_with(task, choice.sites) > task.radius).any()
        choice = replace(choice, bound=np.inf if fails else choice.value)
    else:
        choice = (_in_rounds if task.objective.in_rounds else _SEARCHES[task.objective.kind])(task, rules, starts, run)
    return replace(choice, sites=usable[np.sort(choice.sites)])


def _quiet(run: Run, effort: Effort = Effort.PROVE) -> Run:
    """With no more than this effort, and showing nothing."""
    return Run(min(effort, run.effort), run.random, run.control, work_factor=run.work_factor)


def _least_sum(task: Task, rules: SiteRules, starts: Sequence[Ints], run: Run) -> Choice:
    objective = task.objective
    opening = task.opening * objective.linear
    costs, today = (objective.costs(trips) * task.weights for trips in (task.trips, task.today))
    if objective.within_radius:
        choice = least_on(Table.of(costs, today, opening), rules, starts, run)
        return _shortened(task, rules, choice, task.radius, run) if objective.all_or_nothing else choice
    table = Table.of(costs, np.minimum(today, penalties(np.vstack([costs, today]), task.weights, opening)), opening)
    sites = LocalSearch(table, rules, run, starts).sites
    if not _missed(task, sites):
        return least_on(table, rules, [sites], run)
    most = _serving_most(task, rules, sites, run)
    if not most.value:
        return least_on(table, rules, [most.sites], run)
    # Penalties rank who is served only roughly, so they guide the search and give no bound.
    found = least_on(table, rules, [sites, most.sites], replace(run, effort=min(run.effort, Effort.SEARCH)))
    best = best_of(task, [found.sites, most.sites])
    if not (most.proved and affords(run, rules, len(table.sites))):
        return best
    shares = np.where(np.isinf(task.today) & (table.fallback > 0), task.weights, 0) / _missed(task, best.sites)
    better, bound = solve_exactly(table, rules, best.value, run, shares)
    best = best_of(task, [best.sites, *better])
    return replace(best, bound=min(bound, best.value)) if np.isfinite(bound) else best


def _reachable(task: Task) -> Mask:
    """The points that have a way only if some candidate opens."""
    return np.isinf(task.today) & np.isfinite(task.trips).any(axis=0)


def _missed(task: Task, sites: Ints) -> float:
    """The weight that other sites could serve, and these do not."""
    return float(task.weights[_reachable(task) & ~task.served_by(sites)].sum())


def _covering_table(reaches: Mask, weights: Floats, each: float = 0.0) -> Table:
    """A point costs its weight if no open candidate reaches it, and a candidate costs `each`."""
    sites, points = np.nonzero(reaches)
    return Table.of_entries(points, sites, np.zeros(len(sites)), weights, np.full(len(reaches), each))


def _serving_most(task: Task, rules: SiteRules, start: Ints, run: Run) -> Choice:
    """Its value is the weight that is missed. Points that the same candidates reach, as on an island, count as one."""
    waiting = _reachable(task)
    reaches = np.isfinite(task.trips[:, waiting])
    _, first, group = np.unique(np.packbits(reaches, axis=0).T, axis=0, return_index=True, return_inverse=True)
    table = _covering_table(reaches[:, first], sums(group.ravel(), task.weights[waiting]))
    return least_on(table, rules, [start], _quiet(run))


def _shortened(task: Task, rules: SiteRules, choice: Choice, limit: float, run: Run) -> Choice:
    """Shorter trips, with none that was within the limit taken beyond it."""
    within = trips_with(task, choice.sites) <= limit
    if run.effort < Effort.BOUND or not within.any():
        return choice
    near = task.for_points(within)
    trips, today = (np.where(lengths <= limit, lengths, np.inf) for lengths in (near.trips, near.today))
    table, _ = median_table(replace(near, trips=trips, today=today, opening=np.zeros(len(trips))))
    search = LocalSearch(table, rules, _quiet(run, Effort.QUICK), [choice.sites])
    search.iterate()
    return replace(best_of(task, [choice.sites, search.sites]), bound=choice.bound)


class _SetCovering:
    """Exact models on only the points that earlier answers left out (constraint generation), which are few."""

    def __init__(self, rules: SiteRules, run: Run, points: int) -> None:
        self._rules, self._run, self._rows, self._models = rules, run, np.zeros(points, dtype=bool), 0

    def solve(self, reaches: Mask, needy: Mask, start: Ints, *, fewest: bool = False) -> tuple[list[Ints], float]:
        """A choice that reaches all the needy, if one is found; and a bound on its size, infinite if there is none."""
        rules, run, found, bound = self._rules, self._run, [start], 0.0
        while found:
            missed = np.flatnonzero(needy & ~reaches[found[0]].any(axis=0))
            if not len(missed):
                break
            self._rows[run.random.permutation(missed)[:_ROWS_AT_ONCE]] = True
            rows = self._rows & needy
            sites, points = np.nonzero(reaches[:, rows])
            self._models += 1
            # Such a model has no variable for each entry, and is about ten times as quick as one that has.
            if not affords(run, rules, len(sites) / 10) or (self._models > _MOST_MODELS and run.effort < Effort.PROVE):
                return [], bound
            model, opened = rules.model(np.full(len(reaches), float(fewest)))
            model.require(int(rows.sum()), (points, opened[sites], 1), least=1)
            outcome = model.solve(run.control, nodes=nodes_for(run))
            found, bound = rules.sites_in(outcome.values, opened), max(bound, outcome.bound)
        return found, bound


def _fewest(task: Task, rules: SiteRules, starts: Sequence[Ints], run: Run) -> Choice:
    reaches, needy = task.trips <= task.radius, task.today > task.radius
    if not needy.any():
        return Choice(np.arange(0), 0.0, 0.0)
    table = _covering_table(reaches[:, needy], np.full(needy.sum(), 2.0 * len(reaches)), each=1)
    search = LocalSearch(table, rules, run, starts)
    search.iterate()
    found, bound = _SetCovering(rules, run, len(needy)).solve(reaches, needy, np.arange(0), fewest=True)
    choice = replace(best_of(task, [search.sites, *found]), bound=float(np.ceil(bound - 1e-6)) or None)
    return _shortened(task, replace(rules, most=len(choice.sites)), choice, task.radius, run)


def _center(task: Task, rules: SiteRules, starts: Sequence[Ints], run: Run) -> Choice:
    by_median = replace(task, objective=Median(task.objective.request), opening=np.zeros(len(task.trips)))
    sites = _least_sum(by_median, rules, starts, _quiet(run, Effort.QUICK)).sites
    most = _serving_most(task, rules, sites, run) if _missed(task, sites) else Choice(sites, 0.0, 0.0)
    best = best_of(task, [*filter(rules.allows, starts), sites, most.sites])
    task = task.for_points(task.served_by(np.arange(len(task.trips))))
    if not len(task.weights):
        return replace(best, bound=0.0)
    radii = np.unique(np.append(task.trips[task.trips < best.value], task.today[task.today < best.value]))
    covering, brief = (
        _SetCovering(rules, run, len(task.weights)),
        replace(_quiet(run), work_factor=0.1 * run.work_factor),
    )

    def within(radius: float, *, exactly: bool) -> tuple[list[Ints], bool]:
        """Choices that may serve as many as the best with no longer trip, and whether there is proved to be none."""
        reaches, needy, missed = task.trips <= radius, task.today > radius, _missed(task, best.sites)
        if exactly and not missed:
            found, size = covering.solve(reaches, needy, best.sites)
            return found, size == np.inf
        table = _covering_table(reaches[:, needy], task.weights[needy] if missed else np.ones(needy.sum()))
        choice = least_on(table, rules, [best.sites], brief if exactly else _quiet(brief, Effort.SEARCH))
        return [choice.sites], (choice.bound or 0) > missed * (1 + TIE)

    ruled_out = 0  # so many of the radii are proved too short
    for exactly in (False, True) if run.effort >= Effort.BOUND else (False,):
        low, high = ruled_out, int(np.searchsorted(radii, best.value))
        # The search has mostly found the best, and then one model just below it settles the matter.
        middle = high - 1 if exactly else (low + high) // 2
        while low < high and not run.control.stop_reason and (exactly or radii[low] < best.value * (1 - _NEAR_ENOUGH)):
            found, is_impossible = within(radii[middle], exactly=exactly)
            before, best = best, best_of(task, [best.sites, *found])
            if best.value < before.value:
                run.show(best.sites, "The longest trip gets shorter.")
            ruled_out = middle + 1 if is_impossible else ruled_out
            low, high = low if best.value <= radii[middle] else middle + 1, int(np.searchsorted(radii, best.value))
            middle = (low + high) // 2
    if most.proved and run.effort >= Effort.BOUND:
        best = replace(best, bound=min(np.append(radii, np.inf)[ruled_out], best.value))
    return _shortened(task, rules, best, best.value, run)


def _in_rounds(task: Task, rules: SiteRules, starts: Sequence[Ints], run: Run) -> Choice:
    """A round's bound would be for its own tuning, so there is none."""
    objective, found, tuning = task.objective, list(filter(rules.allows, starts)), None
    for _ in range(1 + _ROUNDS):
        tuned = replace(task, objective=objective_of(replace(objective.request, tuning=tuning)))
        found.append(_least_sum(tuned, rules, found[-1:] if tuning else starts, _quiet(run, Effort.SEARCH)).sites)
        tuning = objective.tuning_for(trips_with(task, found[-1]), task.weights)
    best = best_of(task, found)
    run.show(best.sites, "Long trips count for more, and the facilities move towards them.")
    if len(best.sites) * task.trips.size > enumeration.MOST_TRIED or run.effort == Effort.QUICK:
        return best
    for _ in range(_MOST_SWAPS):
        before, spare = best, rules.budget - rules.costs[best.sites].sum()
        for going in before.sites:
            rest = before.sites[before.sites != going]
            coming = np.flatnonzero(~rules.conflicts(rest).any(axis=0) & (rules.costs <= spare + rules.costs[going]))
            best = best_of(task, [best.sites, np.column_stack([np.tile(rest, (len(coming), 1)), coming])])
        if np.array_equal(best.sites, before.sites) or run.control.stop_reason:
            break
    return best


_SEARCHES = {Kind.SUM: _least_sum, Kind.WORST: _center, Kind.COUNT: _fewest}
