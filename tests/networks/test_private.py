"""Private ways and gates: for trips that begin or end behind them, and never a short cut."""

import pytest

from tests.extracts import Town

A, B = (0, 0), (1000, 0)
GATE = {"barrier": "gate", "access": "private"}


def block():
    return Town().street(A, (0, 5000), (1000, 5000), B)


@pytest.mark.parametrize("mode", ["walk", "bike", "drive"])
@pytest.mark.parametrize("gated", [False, True])
def test_an_estate_with_two_entrances_is_left_by_the_nearer_and_never_crossed(mode, gated):
    town = block().street(
        A, (100, 0), (100, -400), (900, -400), (900, 0), B, **({} if gated else {"access": "private"})
    )
    for place in ((100, 0), (900, 0)) if gated else ():
        town.node(place, **GATE)
    found = [town.trip(*ends, mode)[1] for ends in (((300, -400), A), (B, (700, -400)), (A, B))]
    assert found == pytest.approx([700, 700, 11000], 1e-3)


def test_one_way_gates_lead_both_in_and_out():
    town = block().street(A, (0, -50), (0, -400), oneway="yes").street((0, -400), (300, -400))
    town.street((0, -400), (20, -50), A, oneway="yes")
    town.node((0, -50), **GATE), town.node((20, -50), **GATE)
    assert [town.trip(*ends, "drive")[1] for ends in ((A, (300, -400)), ((300, -400), A))] == pytest.approx(
        [700] * 2, 0.01
    )


def test_a_home_beside_a_private_yard_uses_its_own_street():
    town = block().street(B, (50, 0), (50, 300), highway="service", access="private")
    assert town.trip((30, 200), A, "drive")[1] == pytest.approx(230, 1e-3)
