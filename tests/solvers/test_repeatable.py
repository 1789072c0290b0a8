"""One seed gives one plan and one claim, however busy the machine is. Only a time limit may look at the clock."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

import siteline
from siteline.model import control
from tests.helpers import planar, points
from tests.solvers.brute import WALL

XY = np.random.default_rng(0).uniform(0, 4, (24, 2)) + np.repeat([(0, 0), (6, 0)], 12, axis=0)
QUESTIONS = {
    "a guarantee for anywhere": (planar(XY, obstacles=[WALL]), {}),
    "a longer one": (planar(XY), {"prove": True}),
    "circles": (planar(XY), {"objective": "cover", "radius": 1.5}),
    "capacities": (planar(XY, candidates=points(XY[::2])), {"capacity": 9}),
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_clock_that_jumps_changes_neither_the_plan_nor_its_claim(question, monkeypatch):
    scenario, asked = QUESTIONS[question]

    def answer(tick):
        monkeypatch.setattr(control, "time", SimpleNamespace(perf_counter=itertools.count(0, tick).__next__))
        plan = siteline.solve(scenario, 3, **asked)
        return plan.facilities, plan.lower_bound, plan.bound, plan.stop_reason

    still, jumping = answer(0), answer(1_000)
    assert still == jumping and still[1] is not None
