"""The order of opening, against every permutation of a plan's new facilities."""

from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np
import pytest

import siteline
from tests.enumeration.cases import draw, draw_joint
from tests.enumeration.reference import COUNT_THE_UNSERVED, Layout, Rank, as_searched, least, rank_of
from tests.enumeration.test_against_enumeration import SEEDS, assert_same, layout_of
from tests.enumeration.test_constraints import draw_constrained


def with_more_sites(case):
    """Up to four, since the order of one or two says little; and none closes."""
    asked = {name: value for name, value in case.asked.items() if name != "close"}
    if "k" in asked and not isinstance(asked.get("capacity"), list):
        asked["k"] = min(len(case.sites) - case.existing, 3 if "capacity" in asked else 4)
    return replace(case, asked=asked)


def ranker(case, plan):
    """From some of the plan's new sites to their rank. Each keeps the capacity that it has in the plan."""
    layout, sites = layout_of(case, plan), case.sites.copy()
    sites.loc[[*layout.kept, *layout.new], "capacity"] = layout.capacities
    case = replace(case, sites=sites, asked={name: value for name, value in case.asked.items() if name != "capacity"})
    return cache(lambda opened: rank_of(Layout(case, layout.kept, tuple(opened))))


def summed(rank, order):
    return Rank(*np.sum([rank(frozenset(order[: count + 1])) for count in range(len(order))], axis=0))


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_stages_equal_the_best_permutation(seed):
    case = with_more_sites((draw, draw_joint, draw, draw_constrained)[seed % 4](seed))
    print(case.asked, case.weights, case.trips, case.sites, sep="\n")
    try:
        plan = siteline.solve(case.scenario, **case.asked)
    except siteline.InputError:  # that a refusal is right is checked with the plans themselves
        return
    if not (new := layout_of(case, plan).new):
        return
    table = siteline.stages(case.scenario, plan)
    order = [list(case.sites.name).index(name) for name in table.name]
    assert sorted(order) == sorted(new)
    if plan.objective == "fewest":
        assert table.objective_value.tolist() == list(range(1, len(new) + 1))
        if "radius" not in case.asked or np.isfinite(layout_of(case, plan).capacities).any():
            return
        case = replace(case, asked=case.asked | {"objective": "median"})  # for who is served, which comes first
        rank = ranker(case, plan)
        fewest = min(summed(rank, other).unserved for other in permutations(new))
        assert summed(rank, order).unserved == pytest.approx(fewest)
        return

    rank = ranker(case, plan)
    for count, stage in enumerate(table.attrs["stages"], start=1):
        unserved = stage["unserved_weight"] * (plan.objective not in COUNT_THE_UNSERVED)
        assert_same(case, Rank(unserved, stage["objective_value"]), rank(frozenset(order[:count])))
    # A cut matrix is filled in as it was for the plan. All who are on a piece with one of its facilities have a say.
    rank = ranker(replace(as_searched(case), weights=case.weights), plan)
    assert_same(case, summed(rank, order), least(case, [summed(rank, other) for other in permutations(new)]))
