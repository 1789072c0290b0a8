"""The sentences that open a result, on a street where each figure can be worked by hand."""

from dataclasses import replace

import pytest

import siteline
from siteline.model.notices import warning
from siteline.model.request import Request
from siteline.objectives import OBJECTIVES, objective_of
from siteline.reports import gain_over_today, gainers_and_losers, headline, how_sure, to_be_surer
from siteline.reports.first_page import first_warnings
from siteline_ui.panels.plan.result import plan_figures
from tests.helpers import command, moats, planar, points

HOMES, PEOPLE = [(0, 0), (10, 0), (20, 0), (30, 0)], [100, 200, 300, 400]
CLINICS = points([(0, 0), (10, 0)], name=["Elm", "Oak"]).drop(columns="weight")
LOTS = points([(20, 0), (30, 0)], name=["Mill", "Quay"]).drop(columns="weight")
TOWN = planar(HOMES, PEOPLE, existing=CLINICS, candidates=LOTS)


@pytest.mark.parametrize(
    ("asked", "decision", "effect", "each"),
    [
        ({"k": 1}, "Open 1 new facility at Quay", "and 400 people get a shorter trip", "who gain saves 20"),
        ({"k": 2}, "Open 2 new facilities (at Mill and at Quay)", "700 people get a shorter trip", "gain saves 16"),
        ({"close": 1}, "Close Elm", "and 100 people travel further", "who lose travels an extra 10"),
        ({"k": 1, "close": 1}, "Move Elm to Quay", "400 people get a shorter trip while 100 travel further", ""),
        ({"k": 2, "close": 2}, "Move Elm and Oak to 2 new sites (at Mill and at Quay)", "300 travel further", ""),
        ({"k": 1, "objective": "cover", "radius": 5}, "Open 1 new facility at Quay", "rises from 30", "saves 20"),
        ({"objective": "fewest", "radius": 25}, "Open nothing new", "with today's 2 facilities, 100% of people", ""),
    ],
)
def test_the_decision_comes_first_and_then_what_it_does_against_today(asked, decision, effect, each):
    plan = siteline.solve(TOWN, **asked)
    first, rest = headline(plan).split(": ")
    assert first == decision and effect in rest
    assert each in gain_over_today(plan) if each else not gain_over_today(plan)


def test_those_who_had_no_facility_come_before_the_average_and_are_not_said_to_save():
    plan = siteline.solve(planar([(0, 0), (100, 0)], [100, 700], moats(100), existing=CLINICS), 1)
    assert ": 700 more people are served, the average trip" in headline(plan)
    assert "shorter" not in headline(plan) and not gain_over_today(plan)
    assert gainers_and_losers(plan) == (
        "700 people get a shorter trip than today, or are newly served. No trip gets longer."
    )


def test_a_closing_that_turns_people_away_does_not_open_with_a_shorter_average():
    town = planar([(0, 0), (40, 0)], [100, 90], existing=CLINICS)
    said = headline(siteline.solve(town, close=1, capacity=100))
    assert ": 90 fewer people are served, the average trip of those served falls from 14 to 0 units" in said
    assert said.endswith("90 people travel further or lose their facility; in all, 90 (47%) go without.")


def test_those_who_go_without_today_too_are_not_blamed_on_the_plan():
    plan = siteline.solve(planar([(0, 0), (10, 0), (100, 0)], [100, 200, 100], moats(100), existing=CLINICS), close=1)
    assert headline(plan).endswith("100 people travel further, but 100 (25%) still go without.")
    assert gainers_and_losers(plan) == "No trip gets shorter. 100 people get a longer trip."
    assert len(first_warnings(plan)[0]) == 1


def test_a_goals_title_speaks_of_people_only_where_they_are_counted():
    assert not any("people" in goal.titled(counts_people=False) for goal in OBJECTIVES.values())
    assert OBJECTIVES["cover"].titled(counts_people=True) == "Most people within a radius"


def test_those_who_lose_are_told_of_without_a_zero():
    assert gainers_and_losers(siteline.solve(TOWN, close=1)) == "No trip gets shorter. 100 people get a longer trip."


def test_a_figure_has_the_same_digits_in_the_sentence_and_beside_it():
    town = planar([(0, 0), (30, 0), (31, 0)], [1, 1, 100], existing=CLINICS, candidates=points([(10.2, 0)]))
    plan = siteline.solve(town, 1)
    assert "falls from 20.8 to 20.6 units" in headline(plan)
    assert plan_figures(plan)["Average trip"] == ("20.6", "units")


def test_the_steps_of_a_closing_tell_of_no_move():
    plan = siteline.solve(planar(HOMES, PEOPLE, existing=points(HOMES).drop(columns="weight")), close=2)
    assert plan.frames and not any(word in frame.note for frame in plan.frames for word in ("move", "open", "site"))


@pytest.mark.parametrize(
    ("message", "kept"),
    [
        ("Elm is far (1.7 km). Trips go straight. Give streets.", "Elm is far (1.7 km). Trips go straight."),
        ("'a' is the weight, not b. To change that, name it.", "'a' is the weight, not b."),
        ("5% is left out. If they belong to the study, check a.csv and b.csv.", "5% is left out."),
        ("Left out St. Mary. If so, the plan is wrong.", "Left out St. Mary. If so, the plan is wrong."),
    ],
)
def test_a_council_is_told_the_doubt_and_not_how_to_mend_it(message, kept):
    plan = replace(siteline.solve(TOWN, 1), notices=(warning("any", message),))
    assert first_warnings(plan) == ([kept], True)


def test_a_warning_counts_people_as_the_sentence_does():
    plan = siteline.solve(planar([(0, 0), (100, 0)], [50_000, 12_345], moats(100)), 1)
    assert "about 12,300 (20%) go without" in headline(plan)
    assert any("(about 12,300 people)" in text for text in plan.warnings)


@pytest.mark.parametrize(
    ("name", "lower", "words"),
    [
        ("median", 876.6, "is more than 13% better"),
        ("median", 995.9, "is more than 0.5% better"),
        ("median", 980, "is more than 2% better"),
        ("cover", 876.6, "reaches more than 130 extra units of weight"),
    ],
)
def test_a_gap_is_rounded_up_so_that_it_still_holds(name, lower, words):
    assert objective_of(Request(objective=name)).gap_in_words(1000, lower, 1, "units of weight") == words


def test_a_doubt_comes_with_what_to_do_about_it():
    proved = siteline.solve(TOWN, 1, time_limit=50)
    assert how_sure(proved).startswith("Proved best") and to_be_surer(TOWN, proved) is None
    unsure = replace(proved, lower_bound=None, bound="An older file's words.", stop_reason="no_gain")
    assert how_sure(unsure) == "This is the best plan that was found, but a better one may exist."
    assert to_be_surer(TOWN, unsure).text.endswith("(--prove).")
    late = replace(unsure, stop_reason="time_limit")
    assert how_sure(late).startswith("Time ran out. ") and to_be_surer(TOWN, late).text.endswith("(--time-limit 200).")

    anywhere = planar(HOMES, PEOPLE, existing=CLINICS)  # no check knows a move to a free site, so none is offered
    assert to_be_surer(anywhere, siteline.solve(anywhere, 1, close=1)).code == "give_candidates"


def test_the_command_opens_with_the_decision_and_ends_with_the_search(capsys):
    _, out, _ = command(capsys, "solve", "--example", "isfahan-22", "-k", 3, "--solver", "kmeans")
    opening, *_, ending = out.split("\n\n")
    assert opening.startswith("Open 3 facilities") and "(--solver auto)" in opening
    assert "search took" in ending and "search took" not in opening
