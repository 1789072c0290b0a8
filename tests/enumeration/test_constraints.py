"""A target, a budget and a spacing, alone and together, against trying everything."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

import siteline
from siteline.solvers.constrained import enumeration
from tests.enumeration.cases import draw, draw_joint
from tests.enumeration.reference import COUNT_THE_UNSERVED, RULES, Layout, as_searched, best_rank, rank_of
from tests.enumeration.test_against_enumeration import SEEDS, assert_same, layout_of, near, serves_nobody


def draw_constrained(seed):
    random = np.random.default_rng([seed, 2])
    case = draw_joint(seed) if seed % 5 == 0 else draw([seed, 2])
    sites, asked, offered = case.sites.copy(), dict(case.asked), len(case.sites) - case.existing
    if asked.get("k") == 0 or isinstance(asked.get("capacity"), list):
        asked = {name: value for name, value in asked.items() if name != "capacity"} | {"k": 1}
    wanted = {name for name in ("target", "budget", "spacing") if random.random() < 0.55}
    wanted -= {"target"} if asked["objective"] not in COUNT_THE_UNSERVED else set()
    wanted -= {"budget"} if asked["objective"] == "fewest" else set()
    wanted = wanted or {"spacing"}
    has_one_price = random.random() < 0.25
    if "spacing" in wanted or ("budget" in wanted and not has_one_price):
        sites["capacity"], _ = np.nan, asked.pop("capacity", None)
    if "spacing" in wanted:  # just as far as two sites are apart
        xy = sites[["x", "y"]].to_numpy()
        gaps = np.hypot(*(xy[:, None] - xy).T)
        asked["spacing"] = float(random.choice(np.append(gaps[gaps > 0], 1), 2).min())
        if "close" in asked:  # a pin keeps its distance even from a facility that might close
            asked.pop("pin", None)
    if "budget" in wanted:  # mostly just what some of the sites cost, but for rounding
        costs = np.full(offered, 0.7) if has_one_price else random.integers(0, 9, offered) * random.choice([0.1, 1e6])
        sites.loc[case.existing :, "fixed_cost"] = costs
        asked["budget"] = round(float(costs @ (random.random(offered) < 0.45) * random.choice([1, 1, 0.9])), 9)
        if random.random() < 0.7:
            asked.pop("k", None)
    if "target" in wanted:  # mostly just what some plan brings
        some = tuple(case.existing + np.flatnonzero(random.random(offered) < 0.4))
        missed = rank_of(
            Layout(replace(case, sites=sites, asked=asked), tuple(range(case.existing)), some or (case.existing,))
        ).value
        percent = (
            round(100 * (1 - missed / case.weights.sum()), 10) if random.random() < 0.7 else random.uniform(1, 100)
        )
        asked["target"] = float(np.clip(percent, 1, 100))
        asked.pop("k", None)
    given = {"existing": sites[: case.existing], "candidates": sites[case.existing :]}
    scenario = case.scenario.replace(**{role: own.dropna(axis=1, how="all") for role, own in given.items() if len(own)})
    return replace(case, sites=sites, asked=asked, read=lambda: scenario)


def best_for_the_target(case, searched):
    """The fewest new facilities and their rank; None if no number will do."""
    for count in range(len(case.pinned), len(case.sites) - case.existing + 1):
        best = best_rank(replace(searched, asked=case.asked | {"k": count}))
        if best and 100 * (searched.weights.sum() - best.value) / case.weights.sum() >= case.asked["target"] - 1e-9:
            return count, best
    return None, None


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 2 + 1])
def test_a_small_question_with_constraints_equals_enumeration(seed):
    case = draw_constrained(seed)
    print(case.asked, case.weights, case.trips, case.sites, sep="\n")
    searched = as_searched(case)
    count, best = best_for_the_target(case, searched) if "target" in case.asked else (None, best_rank(searched))
    # Siteline itself tries every choice in small cases. Without that, they take the way of large ones.
    is_searched = seed % 3 and case.asked["objective"] != "fair"
    with mock.patch.object(enumeration, "MOST_TRIED", 0 if is_searched else enumeration.MOST_TRIED):
        try:
            plan = siteline.solve(case.scenario, **case.asked)
        except siteline.InputError:
            if best is None or serves_nobody(searched):
                return
            raise
    layout = layout_of(searched, plan)
    assert best is not None and all(rule(layout) for rule in RULES)
    assert count in (None, len(layout.new))
    assert_same(case, rank_of(layout), best)
    assert plan.objective_value == near(case, rank_of(layout_of(case, plan)).value) or plan.objective == "fair"
    assert plan.lower_bound is None or plan.lower_bound <= plan.objective_value
    if case.asked["solver"] == "exact" and searched is case and not case.pinned and count != 0 and not is_searched:
        assert plan.stop_reason == "proved" or plan.objective == "fair" or "close" in case.asked
    for step in plan.curve if searched is case and plan.objective != "fair" else ():
        other = {"budget": step.budget} if count is None else {"k": step.facilities}
        assert step.objective_value == near(case, best_rank(replace(case, asked=case.asked | other)).value)
