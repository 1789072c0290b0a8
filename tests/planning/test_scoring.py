"""The scorer rejects what a faulty solver might hand it."""

import numpy as np
import pytest

from siteline.model.errors import InvalidPlanError
from siteline.model.plan import Shares, Solution
from siteline.model.request import Request
from siteline.planning.scoring import score_solution
from siteline.scenarios.preparing import prepare
from tests.helpers import LAKE_WITH_ISLAND, planar


def score(sites, assignment, shares=None, **request):
    problem = prepare(planar([(0, 0), (0, 30)], [2, 1], [LAKE_WITH_ISLAND]), "spd")
    sites = problem.geography.projection.to_local(np.array(sites, dtype=float))
    return score_solution(
        problem, Request(**{"k": 1, **request}), Solution(sites, np.array(assignment), "converged", shares=shares), 0
    )


def test_a_sound_plan_is_measured():
    assert score([(0, 10)], [0, 0]).cost == 40


@pytest.mark.parametrize(
    ("sites", "assignment", "fault"),
    [
        ([(0, 0), (0, 30)], [0, 1], "2 new facilities, not 1"),
        ([(30, 0)], [0, 0], "in an obstacle"),
        ([(50, 0)], [0, 0], "cannot be reached"),
        ([(0, 0)], [0, -1], "leaves out demand"),
        ([(0, 0)], [0], "every demand point"),
        ([(0, 0)], [0, 1], "a site that it lacks"),
    ],
)
def test_a_faulty_plan_is_rejected(sites, assignment, fault):
    with pytest.raises(InvalidPlanError, match=fault):
        score(sites, assignment)


@pytest.mark.parametrize(
    ("asked", "fault"),
    [
        ({"capacity": 2.999}, "overfills"),
        ({"k": None, "objective": "fewest", "radius": 19.99}, "beyond the radius"),
        ({"shares": Shares(np.array([0, 1]), np.array([0, 0]), np.array([2.001, 1]))}, "who are not there"),
    ],
)
def test_a_plan_that_breaks_a_limit_by_a_little_is_rejected(asked, fault):
    with pytest.raises(InvalidPlanError, match=fault):
        score([(0, 10)], [0, 0], **asked)
