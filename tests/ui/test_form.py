"""A choice that no longer applies stays out of the request, and what was typed for it comes back."""

from itertools import permutations

import numpy as np
import pytest

from siteline.planning.constraints import check_constraints
from siteline.planning.requests import check_request
from siteline.solvers import solver_named
from siteline_ui.panels.common import intent
from siteline_ui.panels.common.goal import set_decay
from siteline_ui.panels.common.how_many import BUDGET, NUMBER, TARGET, count_of, set_count
from siteline_ui.panels.common.intent import QUESTIONS, ask_question, choose_goal, question_asked
from siteline_ui.panels.plan import missing
from siteline_ui.workspace import Workspace


@pytest.fixture
def space():
    return Workspace()


def test_each_goal_keeps_its_own_settings(space):
    plain = space.request
    choose_goal(space, "backup")
    space.ask(radius=1.5, busy=0.6)
    backup = space.request
    choose_goal(space, "share")
    assert (space.request.radius, space.request.busy) == (None, 0.3)  # a radius would cut every pull short
    space.ask(beta=3.0)
    set_decay(space, "exponential")
    assert 0 < space.request.beta < 3
    set_decay(space, "power")
    assert space.request.beta == 3
    choose_goal(space, "median")
    assert space.request == plain
    choose_goal(space, "backup")
    assert space.request == backup


def test_a_capacity_waits_while_the_goal_or_the_question_takes_none(space):
    space.ask(capacity=400_000.0, split=True)
    limited = space.request
    choose_goal(space, "backup")
    assert (space.request.capacity, space.request.split) == (None, False)
    ask_question(space, intent.FACILITY_DAY)
    choose_goal(space, "median")
    check_request(space.scenario, space.request, solver_named(space.request.solver))
    ask_question(space, intent.ADD)
    assert space.request == limited


def test_a_radius_that_was_put_away_follows_a_change_to_minutes(space):
    choose_goal(space, "cover")
    space.ask(radius=2.0)
    choose_goal(space, "median")
    space.request = space.request.travelling(space.request.travel.by("walk"))
    choose_goal(space, "cover")
    assert space.request.radius == pytest.approx(2 * 60 / space.request.travel.kmh, abs=0.05)


def test_a_number_a_target_and_a_budget_are_each_kept(space):
    space.ask(k=7)
    plain = space.request
    set_count(space, TARGET)
    set_count(space, BUDGET)
    assert space.request.budget == 7 * space.request.fixed_cost and space.request.k is None
    space.ask(budget=900.0, fixed_cost=200.0)
    priced = space.request
    set_count(space, TARGET)
    space.ask(target=75.0)
    assert (space.request.objective, space.request.budget, space.request.fixed_cost) == ("cover", None, None)
    set_count(space, NUMBER)
    assert space.request == plain
    set_count(space, BUDGET)
    assert space.request == priced
    set_count(space, TARGET)
    assert space.request.target == 75


@pytest.mark.parametrize("goal", ["median", "fewest", "share"])
def test_after_any_two_questions_the_first_comes_back_as_it_was(space, goal):
    for questions in permutations(QUESTIONS.values(), 2):
        space.open_example("isfahan-22")
        space.ask(solver="kmeans" if goal == "median" else "auto", pinned=[(51.6, 32.6)], leeway=2.0)
        choose_goal(space, goal)
        if goal == "share":
            set_count(space, TARGET)
        first = space.request
        for question in (*questions, intent.ADD):
            ask_question(space, question)
            assert question_asked(space) is question
        assert space.request == first, questions


def test_whatever_is_chosen_the_button_works_once_what_is_missing_is_made_up(space):
    random = np.random.default_rng(0)
    space.ask(solver="kmeans", leeway=1.0)
    for _ in range(300):
        question, what = question_asked(space), random.integers(3)
        if what == 0:
            ask_question(space, random.choice(list(QUESTIONS.values())))
        elif what == 1:
            choose_goal(space, str(random.choice(intent.goals_for(intent.question_of(space.request)))))
        elif intent.takes_any_count(intent.question_of(space.request)) and space.request.objective != "fewest":
            set_count(space, str(random.choice([NUMBER, TARGET, BUDGET])))
        while lacking := missing.missing_layer(space):
            missing.make_up(space, lacking.role)
        request = space.request
        assert request.fixed_cost is None or count_of(request) == BUDGET, question
        if question_asked(space) is not intent.JUDGE:
            check_constraints(request)
            check_request(space.scenario, request, solver_named(request.solver))
