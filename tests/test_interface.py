"""Nothing that was released is dropped. After adding to the interface, record it:

    python -m tests.interface > new.json && mv new.json tests/samples/interface.json

The change to that file must then be additions only.
"""

import json

from tests import interface
from tests.helpers import ROOT


def test_the_released_interface_is_whole():
    released, now = json.loads((ROOT / "tests" / "samples" / "interface.json").read_text()), interface.current()
    lost = {topic: [name for name in names if name not in now.get(topic, [])] for topic, names in released.items()}
    assert {topic: names for topic, names in lost.items() if names} == {}
    for topic, names in released.items():
        if topic.endswith("in order"):
            assert now[topic][: len(names)] == names
