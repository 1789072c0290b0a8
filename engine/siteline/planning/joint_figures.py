"""The figures of a plan that count every open facility: whom it captures and from whom, and who is covered twice."""

from dataclasses import dataclass

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.errors import amount, in_a_row
from siteline.model.notices import Notice, Remedy, note, warning
from siteline.model.request import Request
from siteline.model.roles import ROLES
from siteline.objectives import Backup, Share, objective_of
from siteline.scenarios.problem import Problem
from siteline.scenarios.pulls import in_blocks, log_pull, rivalry, total_pull
from siteline.scenarios.scenario import layer_of

_UNLIKE = 5.0  # given attractions so many times larger or smaller than 1 are in another unit, such as floor area


@dataclass(frozen=True)
class JointFigures:
    """Each is None where it does not apply."""

    captured_weight: float | None = None
    taken_from: dict[str, float] | None = None
    expected_covered_weight: float | None = None
    covered_twice_weight: float | None = None
    chances: Floats | None = None  # for each point, that one of its people is captured, or finds a facility free
    visits: tuple[Floats, Floats] | None = None  # for each facility, the visitors to expect and their weight x trip
    notes: tuple[Notice, ...] = ()


def joint_figures(problem: Problem, request: Request, sites: Floats, chosen: Ints) -> JointFigures:
    objective = objective_of(request)
    if isinstance(objective, Share):
        return _market(problem, objective, sites, chosen)
    unused = note(
        "competitors_unused",
        "The competitors play no part in this plan. They count only where the goal is to win people from them.",
        Remedy("objective", "share", "Win people from them"),
    )
    notes = (unused,) if len(problem.competitors.xy) else ()
    if not isinstance(objective, Backup):
        return JointFigures(notes=notes)
    counts = total_pull(problem, objective, sites, np.ones(len(sites)), np.arange(len(problem.weights)))
    chances, twice = 1 - objective.missed(counts), float(problem.weights[counts >= 2].sum())
    expected = float(problem.weights @ chances)
    return JointFigures(expected_covered_weight=expected, covered_twice_weight=twice, chances=chances, notes=notes)


def _market(problem: Problem, objective: Share, sites: Floats, chosen: Ints) -> JointFigures:
    """The new facilities take the same part of what each of the others had of a point."""
    weights, rows, fixed = problem.weights, np.arange(len(problem.weights)), len(problem.existing)
    attraction, rivals = problem.attractions(sites, chosen), rivalry(problem, objective)
    old = log_pull(problem, objective, sites[:fixed], attraction[:fixed], rows)
    new = log_pull(problem, objective, sites[fixed:], attraction[fixed:], rows)
    before = np.logaddexp(rivals, old)
    after = np.logaddexp(before, new)
    won, chances = weights * _part(new, after), _part(np.logaddexp(old, new), after)
    taken = {"competitors": won @ _part(rivals, before), "existing": won @ _part(old, before)}
    taken["nobody"] = won @ np.isinf(before)
    return JointFigures(
        captured_weight=float(weights @ chances),
        chances=chances,
        visits=_visits(problem, objective, sites, attraction, after),
        taken_from={name: float(weight) for name, weight in taken.items()} if len(sites) > fixed else None,
        notes=_attraction_notes(problem, has_new=len(sites) > fixed),
    )


def _visits(
    problem: Problem, objective: Share, sites: Floats, attraction: Floats, all_pulls: Floats
) -> tuple[Floats, Floats]:
    loads, costs = np.zeros((2, len(sites)))
    for some, trips in in_blocks(problem, sites, np.arange(len(problem.weights))):
        parts = _part(objective.log_pulls(trips, attraction[some]), all_pulls)
        loads[some], costs[some] = parts @ problem.weights, (parts * np.where(parts > 0, trips, 0)) @ problem.weights
    return loads, costs


def _part(log_part: Floats, log_whole: Floats) -> Floats:
    return np.exp(log_part - np.where(np.isinf(log_whole), 0, log_whole))


def _attraction_notes(problem: Problem, *, has_new: bool) -> tuple[Notice, ...]:
    """An attraction of 1 beside floor areas in square metres would pull nobody, in silence."""
    roles = ("competitors", "existing", "candidates")[: 2 + has_new]
    own = {ROLES[role].title.lower(): layer_of(problem.scenario, role).numbers("attraction") for role in roles}
    if has_new and problem.candidates is None:
        own["new facilities"] = np.array([np.nan])
    every = np.concatenate(list(own.values()))
    lacking = [
        f"{'the' if np.isnan(values).all() else 'some'} {title}"
        for title, values in own.items()
        if np.isnan(values).any()
    ]
    if not lacking or not (every > 0).any():
        return ()
    usual = float(np.median(every[every > 0]))
    said = f"No attraction is given for {in_a_row(lacking)}, so each counts as 1, beside the others' {amount(usual)}."
    if 1 / _UNLIKE <= usual <= _UNLIKE:
        return (note("attraction_assumed", said),)
    mend = "Give all sites a column 'attraction' in one unit, or scale the others so that a new one has 1."
    return (warning("attraction_assumed", f"{said} {mend}"),)
