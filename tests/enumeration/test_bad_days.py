"""`survive` against trying every plan on every day. SITELINE_SEEDS runs more, as for the other questions."""

from dataclasses import replace

import pytest

import siteline
from tests.enumeration.cases import draw, draw_joint
from tests.enumeration.reference import RULES, Layout, _layouts, as_searched, least, rank_of
from tests.enumeration.test_against_enumeration import (
    SEEDS,
    assert_figures_are_true,
    assert_same,
    is_limited,
    layout_of,
    near,
    rank_of_plan,
    serves_nobody,
)
from tests.enumeration.test_constraints import draw_constrained


def with_trips(case, trips):
    """The competitors' rows follow those of the sites."""
    own, theirs = trips[: len(case.sites)], trips[len(case.sites) :]
    rivals = tuple((attraction, row) for (attraction, _), row in zip(case.rivals, theirs, strict=True))
    return replace(case, trips=own, rivals=rivals)


def bad_days(layout):
    """The same facilities on each bad day, by the name of what is lost."""
    case = layout.case
    if case.asked["survive"] == "bridge":
        return {name: replace(layout, case=with_trips(case, trips)) for name, trips in case.without_bridge.items()}
    days = {}
    for site in (*layout.kept, *layout.new):  # it is still paid for, so it stays in the plan, with no way to it
        trips = case.trips.copy()
        trips[site] = float("inf")
        days[case.sites.name[site]] = Layout(replace(case, trips=trips), layout.kept, layout.new)
    return days


def worst_rank(layout):
    ranks = list(map(rank_of, bad_days(layout).values()))
    most = max(rank.unserved for rank in ranks) - 1e-12 * layout.case.weights.sum()
    return max((rank for rank in ranks if rank.unserved >= most), key=lambda rank: rank.value)


def question(seed):
    """The first case from this seed on that a bad day goes with."""
    source = (draw, draw, draw_constrained, draw_joint, draw_constrained)[seed % 5]
    lost = "bridge" if seed % 3 == 0 else "facility"
    for number in range(1_000 * seed, 1_000 * (seed + 1)):
        case = source(number)
        asked = {name: value for name, value in case.asked.items() if name not in ("close", "target")}
        count = asked.get("k", 2 * ("budget" in asked))
        has_days = case.without_bridge if lost == "bridge" else case.existing + count > 1
        if has_days and count and not is_limited(case) and asked["objective"] != "fewest":
            return replace(case, asked=asked | {"survive": lost})
    raise AssertionError("No case suits.")


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 3 + 1])
def test_the_worst_day_equals_enumeration(seed):
    case = question(seed)
    print(case.asked, case.weights, case.trips, case.sites, sep="\n")
    searched = as_searched(case)
    layouts = [layout for layout in _layouts(searched) if all(rule(layout) for rule in RULES)]
    try:
        plan = siteline.solve(case.scenario, **case.asked)
    except siteline.InputError as error:
        if "only one facility" in str(error):
            ranks = [(worst_rank(one), len(one.trips)) for one in layouts]
            assert min(ranks)[1] < 2
            return
        if not layouts or serves_nobody(searched):
            return
        raise
    assert_figures_are_true(case, plan)

    worst, layout = plan.worst_case, layout_of(case, plan)
    told = rank_of_plan(replace(plan, objective_value=worst.objective_value, unserved_weight=worst.unserved_weight))
    assert_same(case, told, worst_rank(layout))
    assert_same(case, told, rank_of(bad_days(layout)[worst.name]))

    layout, ranks = layout_of(searched, plan), list(map(worst_rank, layouts))
    best = least(case, ranks)
    assert all(rule(layout) for rule in RULES)
    assert_same(case, worst_rank(layout), best)
    ties = [one for one, rank in zip(layouts, ranks, strict=True) if rank == pytest.approx(best, rel=1e-13)]
    assert_same(case, rank_of(layout), least(case, [rank_of(one) for one in [layout, *ties]]))
    if searched is case and not case.pinned and not (plan.objective == "fair" and "budget" in case.asked):
        assert (plan.stop_reason, plan.lower_bound) == ("proved", near(case, best.value))
        assert "worst day" in plan.bound
        assert plan.cheapest.ordinary.objective_value == near(case, least(case, list(map(rank_of, layouts))).value)
    assert plan.lower_bound is None or plan.lower_bound <= worst.objective_value
