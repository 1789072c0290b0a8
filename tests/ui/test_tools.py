"""The map offers a tool only where it would change the answer."""

import pytest
import shapely

from siteline.model import Layer, Request
from siteline.scenarios import Scenario
from siteline_ui.map.tools import bridge_tools, plan_tools

LINE = shapely.LineString([(0, 5), (9, 5)])
SHAPES = {"demand": shapely.Point(1, 1), "existing": shapely.Point(2, 2), "obstacles": LINE, "bridges": LINE}


def town(*roles):
    return Scenario(crs="planar", **{role: Layer.of_shapes(role, [SHAPES.get(role, LINE)]) for role in roles})


def test_an_empty_map_has_nothing_to_block_or_edit():
    adding = ["demand", "existing", "candidates", "river", "obstacles", "no_build", "starts"]
    assert plan_tools(town(), Request(k=2)) == ["pan", *adding]


@pytest.mark.parametrize(
    ("tool", "roles", "asked", "is_offered"),
    [
        ("bridges", ["obstacles"], {}, True),
        ("bridges", ["streets"], {}, True),
        ("block", ["obstacles"], {}, False),
        ("block", ["obstacles", "bridges"], {}, True),
        ("closures", ["streets"], {"distance": "streets", "mode": "walk"}, True),
        ("closures", ["streets"], {"distance": "euclidean"}, False),
        ("competitors", [], {"objective": "share"}, True),
        ("lock", ["existing"], {}, False),
        ("lock", ["existing"], {"close": 1}, True),
        ("lock", [], {"close": 1}, False),
        ("candidates", ["existing"], {"close": 1}, True),
        ("candidates", ["existing"], {"k": 0, "close": 1}, False),
        ("candidates", [], {"k": None, "objective": "fewest", "radius": 2}, True),
        ("demand", [], {"distance": "matrix"}, False),
        ("delete", [], {"distance": "matrix"}, True),
    ],
)
def test_a_tool_follows_the_scenario_and_the_question(tool, roles, asked, is_offered):
    assert (tool in plan_tools(town("demand", *roles), Request(**{"k": 1} | asked))) is is_offered


def test_the_bridges_page_starts_with_blocking_if_there_is_a_bridge():
    assert [bridge_tools(town(*roles))[0] for roles in (["obstacles"], ["obstacles", "bridges"])] == ["pan", "block"]
