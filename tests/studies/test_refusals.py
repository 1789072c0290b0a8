"""A study that cannot take a question says so, and names a mend that works."""

import pytest
import shapely

import siteline
from tests.helpers import by_matrix, planar


def test_a_comparison_refuses_the_loss_of_a_bridge():
    river, bridge = shapely.box(-50, -1, 50, 1), shapely.box(-1, -2, 1, 2)
    with pytest.raises(siteline.InputError, match="Comparing distances does not go with"):
        siteline.compare(planar([(0, -5), (0, 5)], 1, [river], [bridge]), 1, survive="bridge")


def test_the_bridges_of_a_plan_with_no_coordinates_need_a_map():
    scenario = by_matrix([1, 1], [[1, 2], [2, 1]])
    with pytest.raises(siteline.InputError, match="A study of bridges needs a map"):
        siteline.rank_bridges(scenario, siteline.solve(scenario, 1))
