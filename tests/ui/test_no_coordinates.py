"""Tables with no coordinates and their matrix may come in any order, and are kept."""

from itertools import permutations

import pytest

from siteline.files import Upload
from siteline.model import ROLES, Control
from siteline.planning import make_plan
from siteline.scenarios import layer_of
from siteline_ui.uploads import Uploads
from siteline_ui.workspace import Workspace
from tests.helpers import CASES
from tests.ui.dropping import drop

FILES = {"demand": "zones.csv", "existing": "today.csv", "matrix": "trips.csv"}


def upload(uploads, role):
    uploads.reopen()  # as when the dialog is closed between files
    drop(uploads, Upload(FILES[role], (CASES / "studies/no_coordinates" / FILES[role]).read_bytes()))


@pytest.mark.parametrize("order", list(permutations(FILES)))
def test_any_order_of_uploads(order):
    uploads = Uploads(space := Workspace())
    space.ask(solver="kmeans")
    for role in order:
        upload(uploads, role)
    assert [role for role in ROLES if len(layer_of(space.scenario, role))] == ["demand", "existing"]
    space.ask(k=1)
    assert make_plan(space.scenario, space.request, Control()).cost == 250
