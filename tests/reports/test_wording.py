"""The sentences that open a result, on a street where each figure can be worked by hand."""

from dataclasses import replace

import pytest

import siteline
from siteline.model.request import Request
from siteline.objectives import objective_of
from siteline.reports import gain_over_today, headline, how_sure, to_be_surer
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
