"""What a question needs that the scenario lacks, and the ways to add it."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from siteline.model import GIVEN_ROLES, Layer
from siteline.scenarios import layer_of, without_coordinates
from siteline.studies import scenario_ferries
from siteline_ui.map.tools import plan_tools
from siteline_ui.panels.common.intent import question_of
from siteline_ui.panels.common.source import open_example
from siteline_ui.panels.common.upload import upload_dialog
from siteline_ui.visitor import button, dialog_button
from siteline_ui.workspace import Workspace

_MADE_UP = 4


@dataclass(frozen=True)
class Missing:
    role: str
    what: str

    def how_to_add(self, space: Workspace) -> str:
        has_tool = self.role in plan_tools(space.scenario, space.request) and not without_coordinates(space.scenario)
        drawing = "draw them with Add on the map, or " if has_tool else ""
        return f"First add {self.what}: {drawing}upload them."


def missing_layer(space: Workspace) -> Missing | None:
    request, scenario = space.request, space.scenario
    needs = {
        Missing("existing", "today's"): not question_of(request).builds,
        Missing("competitors", "the competitors"): request.objective == "share",
        Missing("bridges", "bridges"): request.survive == "bridge" and not scenario_ferries(scenario),
    }
    return next((one for one, is_needed in needs.items() if is_needed and not len(layer_of(scenario, one.role))), None)


def ways_to_add(space: Workspace, missing: Missing) -> None:
    """Nothing is made up beside the user's own data, where it could be taken for real."""
    dialog_button("Upload them", partial(upload_dialog, space, missing.role), icon=":material/upload:")
    if space.example and GIVEN_ROLES[missing.role].is_places and not without_coordinates(space.scenario):
        button(space, "Make some up", partial(make_up, space, missing.role), icon=":material/casino:", type="primary")
    elif space.example and missing.role == "bridges":
        button(space, "Try it on Isfahan", partial(_on_isfahan, space), icon=":material/water:", type="primary")


def make_up(space: Workspace, role: str) -> None:
    """At demand points, which are known to be on land and within reach."""
    demand = layer_of(space.scenario, "demand")
    rows = np.random.default_rng(list(GIVEN_ROLES).index(role)).permutation(len(demand))[:_MADE_UP]
    names = [f"Made-up {GIVEN_ROLES[role].noun.lower()} {number + 1}" for number in range(len(rows))]
    layer = Layer.of_shapes(role, shapely.point_on_surface(demand.geometry[rows]), name=names)
    space.change(space.scenario.replace(**{role: layer}))


def _on_isfahan(space: Workspace) -> None:
    open_example(space, "isfahan-117")
    space.ask(survive="bridge")
