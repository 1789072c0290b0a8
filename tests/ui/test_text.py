"""Messages lose their flags on a page, and users' names lose nothing."""

import re

import pytest

from siteline_ui.text import message
from tests.helpers import ROOT


def shown(text):
    return re.sub(r"\\(.)", r"\1", message(text)).replace("\u2060", "")


@pytest.mark.parametrize("name", ["Weir (-old)", "Weir (--old)", "A -> B", "Lock (-keep)", "x <= y"])
def test_a_name_stays_whole(name):
    assert (
        shown(f"Closed: {name}. Raise k (-k), or leave them (--cut-off leave).")
        == f"Closed: {name}. Raise k, or leave them."
    )


def test_every_flag_that_a_message_names_is_left_out():
    sources = " ".join(path.read_text("utf-8") for path in (ROOT / "engine").rglob("*.py") if "cli" not in path.parts)
    flags = set(re.findall(r"\((--[a-z][a-z-]*)[ )]", sources))
    assert len(flags) > 20 and [flag for flag in flags if shown(f"Do it ({flag}).") != "Do it."] == []
