"""The rules, put to the search for objectives in which every open facility counts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from siteline.model.arrays import Ints
from siteline.objectives import JointObjective
from siteline.scenarios.pulls import total_pull
from siteline.solvers.candidates import CandidateSet
from siteline.solvers.constrained.rules import SiteRules
from siteline.solvers.discrete.task import Choice, Run
from siteline.solvers.joint.choosing import choose_jointly, with_shorter_trips
from siteline.solvers.joint.siting import joint_task


def choose_jointly_within(candidates: CandidateSet, rules: SiteRules, starts: Sequence[Ints], run: Run) -> Choice:
    """As `choose_within`. One of the starts must keep the rules."""
    problem, objective = candidates.problem, candidates.objective
    assert isinstance(objective, JointObjective)
    held = total_pull(problem, objective, problem.existing, problem.existing_attraction, candidates.demand.rows)
    task, usable = joint_task(candidates, held), np.flatnonzero(~rules.barred)
    start = min(filter(rules.allows, map(rules.kept, starts)), key=task.value)
    if not len(usable):
        return Choice(start, task.value(start), task.value(start))
    own, show = rules.among(usable), run.show
    task = replace(
        task,
        pulls=task.pulls[usable],
        k=min(own.most, len(usable)),
        costs=own.costs if own.least < own.most else None,  # with costs, even of 0, k is only the most
        budget=candidates.request.budget or 0.0,
        conflicts=own.conflicts(np.arange(len(usable))) if own.gap else None,
    )
    run = replace(run, show=lambda sites, note: show(usable[sites], note))
    choice = choose_jointly(task, np.searchsorted(usable, start), run)[0]
    if not own.allows(choice.sites):  # no site gains anything, and a plan needs one
        return replace(choice, sites=start)
    sites = with_shorter_trips(task, choice.sites, candidates.trips[usable], candidates.today, run)
    return replace(choice, sites=usable[sites])
