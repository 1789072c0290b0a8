"""Plans, their claims, `today` and the what-ifs, against trying everything.

SITELINE_SEEDS=5000 runs more seeds, and SITELINE_SEEDS=1200:1201 runs one.
"""

import os
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

import siteline
from siteline.api.arguments import question_of
from siteline.solvers.discrete import most_served
from siteline.studies.counts import plans_by_count
from tests.enumeration.cases import draw, draw_joint
from tests.enumeration.reference import (
    COUNT_THE_UNSERVED,
    RULES,
    SHARES,
    VALUES,
    Layout,
    Rank,
    as_searched,
    best_rank,
    least,
    rank_of,
)

SEEDS = range(*map(int, os.environ.get("SITELINE_SEEDS", "140").split(":")))
ONCE_FAILED = (1726, 2003)  # rounding in the shares of a large weight passes a tiny capacity


def near(case, value):
    """The absolute part is for values that are differences of sums of weights."""
    return pytest.approx(value, rel=1e-6, abs=1e-11 * case.weights.sum())


def assert_same(case, found, right):
    assert found.unserved == pytest.approx(right.unserved, rel=0, abs=2e-9 * case.weights.sum())
    assert found.value == near(case, right.value) or is_inexact(case)


def is_inexact(case):
    """Under capacities, `fair` sends people by a linear stand-in for its measure, and claims nothing."""
    sizes = np.append(case.sites.capacity, case.asked.get("capacity", []))
    return case.asked["objective"] == "fair" and (sizes < case.weights.sum()).any()


def is_limited(case):
    return "capacity" in case.asked or case.sites.capacity.notna().any()


def rank_of_plan(plan):
    return Rank(0 if plan.objective in COUNT_THE_UNSERVED else plan.unserved_weight, plan.objective_value)


def layout_of(case, plan):
    number = {name: site for site, name in enumerate(case.sites.name)}
    kept, new = ([number[own.name] for own in plan.facilities if own.existing == old] for old in (True, False))
    return Layout(case, tuple(kept), tuple(new))


def assert_figures_are_true(case, plan):
    layout = layout_of(case, plan)
    flows = np.zeros(layout.trips.shape)
    whole = [(row, site, case.weights[row]) for row, site in enumerate(plan.assignment) if site >= 0]
    for row, site, weight in whole if plan.flows is None else plan.flows:
        flows[site, row] += weight
    assert (flows.sum(axis=1) <= layout.capacities * (1 + 1e-9) + 1e-13 * case.weights.sum()).all()
    assert (flows.sum(axis=0) <= case.weights * (1 + 1e-9)).all()
    people, trips = flows[flows > 0], layout.trips[flows > 0]
    assert (plan.cost, plan.served_weight) == (near(case, people @ trips), near(case, people.sum()))
    assert plan.served_weight + plan.unserved_weight == near(case, case.weights.sum())
    assert plan.objective_value == near(case, VALUES[plan.objective](layout, people[None], trips[None])[0])
    if plan.objective == "backup":
        assert plan.expected_covered_weight + plan.objective_value == near(case, case.weights.sum())
        assert plan.covered_twice_weight == near(case, case.weights @ (layout.is_within(layout.trips).sum(axis=0) > 1))
    if plan.objective == "share":
        assert_the_market_is_true(case, plan, layout)


def assert_the_market_is_true(case, plan, layout):
    loads, pulls = layout.visitors.sum(axis=1), layout.pulls[: len(layout.trips)]
    assert [site.load for site in plan.facilities] == near(case, loads)
    assert plan.captured_weight == near(case, loads.sum())
    assert pulls[plan.assignment, np.arange(len(case.weights))] == pytest.approx(pulls.max(axis=0), rel=1e-9, abs=0)
    if layout.new:
        today, fixed = replace(layout, new=()), len(layout.kept)
        assert plan.taken_from["existing"] == near(case, today.visitors.sum() - loads[:fixed].sum())
        assert sum(plan.taken_from.values()) == near(case, loads[fixed:].sum())
        assert plan.taken_from["nobody"] == near(case, layout.visitors[:, ~today.pulls.any(axis=0)].sum())


def serves_nobody(case):
    """Whatever the plan. Then a refusal is as good an answer as any."""
    return best_rank(replace(case, asked=case.asked | {"objective": "median"})).unserved == case.weights.sum()


def check_the_plan(case):
    searched = as_searched(case)
    best = best_rank(searched)
    try:
        plan = siteline.solve(case.scenario, **case.asked)
    except siteline.InputError:
        if best is None or serves_nobody(searched):
            return
        raise
    assert_figures_are_true(case, plan)
    layout = layout_of(searched, plan)
    assert all(rule(layout) for rule in RULES)
    assert_same(case, rank_of(layout), best)
    assert_same(case, rank_of_plan(plan), rank_of(layout_of(case, plan)))
    if plan.lower_bound is not None:
        assert not is_inexact(searched)
        assert plan.lower_bound <= plan.objective_value
    if case.asked["solver"] == "exact" and searched is case and not case.pinned and plan.objective != "fair":
        assert plan.stop_reason == "proved" or case.asked.get("k") == 0  # closing alone may leave nothing to choose
    if case.existing:
        check_today(case, plan.today)


def as_it_stands(case):
    """The question that the existing facilities are judged by, and its arguments."""
    names = ("objective", "radius", "split", "capacity", "decay", "beta", "busy")
    asked = {name: case.asked[name] for name in names if name in case.asked}
    if isinstance(asked.get("capacity"), list):
        del asked["capacity"]
    if asked["objective"] == "fewest":
        asked["objective"] = "median"
    return replace(case, asked=asked)


def check_today(case, today):
    if case.asked["objective"] == "fewest" and case.asked.get("radius"):  # it keeps as many as it can in the radius
        case = replace(case, asked=case.asked | {"objective": "cover"})
    case = as_it_stands(case)
    objective, everyone = case.asked["objective"], case.weights.sum()
    figure = {"median": "cost", "center": "max_distance", "fair": "fair_distance", "cover": "covered_weight"}
    figure |= {"share": "captured_weight", "backup": "expected_covered_weight"}
    value = today[figure.get(objective, objective)] or 0
    found = Rank(0, everyone - value) if objective in COUNT_THE_UNSERVED else Rank(today["unserved_weight"], value)
    assert_same(case, found, rank_of(Layout(case, tuple(range(case.existing)), ())))


def check_closing_costs(case):
    case, everyone = as_it_stands(case), tuple(range(case.existing))
    today = rank_of(Layout(case, everyone, ()))
    for loss in siteline.closing_costs(case.scenario, **case.asked).itertuples():
        after = rank_of(Layout(case, tuple(site for site in everyone if case.sites.name[site] != loss.name), ()))
        unserved = 0 if case.asked["objective"] in COUNT_THE_UNSERVED else today.unserved + loss.cut_off_weight
        assert_same(case, Rank(unserved, loss.objective_value), after)
        if case.asked["objective"] == "median" and after.unserved == 0:
            assert today.value + loss.extra_cost == near(case, after.value)


def check_moves(case):
    cut_off = "serve" if case.is_matrix and is_limited(case) else case.asked["cut_off"]  # see `rank_as_asked`
    case, ranks = as_it_stands(case), []
    for row in siteline.moves(case.scenario, 2, cut_off=cut_off, **case.asked).itertuples():
        searched = as_searched(
            replace(case, asked=case.asked | {"k": row.moves, "close": row.moves, "cut_off": cut_off})
        )
        ranks.append(best_rank(searched))
        assert_same(case, rank_of(layout_of(searched, row.plan)), least(case, [rank for rank in ranks if rank]))
        assert_same(case, rank_of_plan(row.plan), rank_of(layout_of(case, row.plan)))


def check_runners_up(case):
    """Just the candidates that serve as many and are within the leeway are listed as such, each with its value."""
    plan, searched = siteline.solve(case.scenario, leeway=50, **case.asked), as_searched(case)
    layout, places = layout_of(searched, plan), case.sites[["x", "y"]].to_numpy()
    now = rank_of(layout)
    whole = searched.weights.sum() - now.value if plan.objective in SHARES else now.value
    taken = (places[:, None] == places[list(layout.new)]).all(axis=2).any(axis=1)
    for slot, leeway in enumerate(plan.leeway if whole > 1e-6 * case.weights.sum() else ()):
        listed = {own.name: own for own in leeway.runners_up}
        for other in case.existing + np.flatnonzero(~taken[case.existing :]):
            swapped = replace(layout, new=(*layout.new[:slot], other, *layout.new[slot + 1 :]))
            rank = rank_of(swapped)
            lost, worse = (rank.unserved - now.unserved) / case.weights.sum(), 100 * (rank.value - now.value) / whole
            if own := listed.get(case.sites.name[other]):
                assert lost < 2e-9
                assert own.worse_percent == pytest.approx(worse, rel=1e-6, abs=1e-3)
                assert own.objective_value == near(case, rank_of(replace(swapped, case=case)).value)
            else:
                assert lost > 1e-12 or worse > 49.99


def check_how_many(case):
    asked = as_it_stands(case).asked | {"cut_off": case.asked["cut_off"]}
    for k, plan in plans_by_count(case.scenario, *question_of(case.scenario, **asked), most=2).items():
        searched = as_searched(replace(case, asked=asked | {"k": k}))
        assert_same(searched, rank_of(layout_of(searched, plan)), best_rank(searched))


def check_bridges(case):
    case = replace(case, asked=case.asked | {"objective": "median", "cut_off": "serve", "k": case.asked.get("k", 1)})
    plan = siteline.solve(case.scenario, **case.asked)
    layout = layout_of(case, plan)
    before = rank_of(layout)
    for closure in siteline.rank_bridges(case.scenario, plan).itertuples():
        after = rank_of(replace(layout, case=replace(case, trips=case.without_bridge[closure.name])))
        assert before.unserved + closure.cut_off_weight == near(case, after.unserved)
        if after.unserved == 0:
            assert before.value + layout.price * closure.extra_cost == near(case, after.value)


def check_solve_matrix(case):
    """On the candidates alone, which is all that it takes."""
    sites = case.sites[case.existing :].reset_index(drop=True)
    asked = {"objective": "median", "solver": case.asked["solver"]} | (
        {"k": case.asked["k"]} if case.asked.get("k") else {}
    )
    case = replace(case, trips=case.trips[case.existing :], sites=sites, existing=0, asked=asked)
    found = siteline.solve_matrix(
        case.trips.T, asked.get("k"), weights=case.weights, capacities=sites.capacity.fillna(np.inf),
        fixed_costs=sites.fixed_cost.fillna(0), solver=case.asked["solver"],
    )  # fmt: skip
    assert_same(case, Rank(case.weights[found.assignment < 0].sum(), found.cost), best_rank(case))
    assert found.lower_bound is None or found.lower_bound <= found.cost


def check_anywhere(case):
    """Free sites may stand on the candidates, so they do at least as well, and no true bound is above those."""
    asked = {name: value for name, value in case.asked.items() if name not in ("pin", "close")}
    case = replace(case, asked=asked | {"solver": "auto", "cut_off": "serve"})
    if (best := best_rank(case)) is None:
        return
    plan = siteline.solve(case.scenario.replace(candidates=None), **case.asked)
    found, rounding = rank_of_plan(plan), 1e-9 * case.weights.sum()
    assert found.unserved <= best.unserved + rounding
    if best.unserved <= rounding and not is_inexact(case):
        assert (plan.lower_bound or 0) <= best.value * (1 + 1e-6) + rounding
        assert found.value <= best.value * 1.001 + rounding


def checks_for(seed, case):
    """Every seed gets its plan checked, and one in a few each of the others that apply."""
    can_move = (case.sites.locked[: case.existing] != 1).any() and case.sites.fixed_cost.isna().all()
    has_a_way = np.isfinite(case.trips[:, case.weights > 0]).any()
    is_left = not is_limited(case) and as_searched(case) is not case
    yield check_the_plan
    if seed % 2 and case.existing > 1:
        yield check_closing_costs
    if (seed % 4 == 2 or is_left) and can_move and has_a_way:
        yield check_moves
    if seed % 4 == 1 and has_a_way and not (is_limited(case) or case.pinned or case.asked["objective"] == "fewest"):
        yield check_runners_up
    if seed % 16 == 7 and has_a_way:
        yield check_how_many
    is_plain = case.sites[["capacity", "fixed_cost"]][case.existing :].isna().all(axis=None)
    if seed % 8 == 3 and not case.is_matrix and is_plain and case.asked.get("k", 1) == 1:
        yield check_anywhere
    if case.without_bridge and has_a_way:
        yield check_bridges


@pytest.mark.parametrize("seed", sorted({*SEEDS, *ONCE_FAILED}))
def test_a_small_question_equals_enumeration(seed):
    case = draw(seed)
    run_checks(seed, case, checks_for(seed, case))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_small_table_equals_enumeration(seed):
    run_checks(seed, draw([seed, 1]), [check_solve_matrix])


def run_checks(seed, case, checks):
    print(case.asked, case.weights, case.trips, case.sites, sep="\n")
    # Siteline itself tries every choice in some small cases. Without that, they take the way of large ones.
    with mock.patch.object(most_served, "_MOST_TRIED", most_served._MOST_TRIED * (seed % 3 == 0)):
        for check in checks:
            check(case)


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_market_share_and_backup_cover_equal_enumeration(seed):
    case = draw_joint(seed)
    print(case.asked, case.weights, case.trips, case.rivals, case.sites, sep="\n")
    check_the_plan(case)
    if case.existing > 1:
        check_closing_costs(case)
    if seed % 4 == 1 and not case.is_matrix and case.asked["k"] == 1 and case.sites.attraction.isna().all():
        check_anywhere(case)
