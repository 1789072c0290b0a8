"""A poll for progress carries what the browser's widgets held when it was sent, which may be out of date on arrival."""

import pytest
from streamlit.testing.v1 import AppTest

from siteline_ui.workspace import Workspace


def page(space):
    from siteline.model import OPTIONS
    from siteline_ui.panels.common.controls import control, length_control
    from siteline_ui.panels.common.travel import distance_setting

    distance_setting(space)
    control(space, OPTIONS["cut_off"])
    control(space, OPTIONS["seed"])
    length_control(space, OPTIONS["radius"])


@pytest.fixture
def space():
    return Workspace()


@pytest.fixture
def app(space):
    return AppTest.from_function(page, args=(space,), default_timeout=60).run()


@pytest.mark.parametrize(
    ("field", "kind", "place", "typed", "chosen", "other"),
    [
        ("distance", "selectbox", 0, "pd", "pd", "euclidean"),
        ("cut_off", "selectbox", 1, "serve", "serve", "leave-small"),
        ("seed", "number_input", 0, 5, 5, 6),
        ("radius", "text_input", 0, "2", 2.0, 3.0),
    ],
)
def test_a_value_that_the_browser_still_holds_does_not_undo_a_change(
    space, app, field, kind, place, typed, chosen, other
):
    in_the_browser = app.get(kind)[place]
    in_the_browser.set_value(typed).run()
    assert getattr(space.request, field) == chosen
    space.ask(**{field: other})  # as a remedy or an upload does
    app.run()
    in_the_browser.run()
    assert getattr(space.request, field) == other
    app.get(kind)[place].set_value(typed).run()
    assert getattr(space.request, field) == chosen


def test_a_box_that_is_typed_in_stays_the_same_box_and_so_keeps_the_focus(space, app):
    box = app.text_input[0]
    box.set_value("800m").run()
    assert (app.text_input[0].id, app.text_input[0].value) == (box.id, "0.8")


def test_a_new_view_that_opens_by_itself_stays_open():
    def views(names):
        from functools import partial

        import streamlit as st

        from siteline_ui.panels.common.banner import one_of

        one_of({name: partial(st.text, name) for name in names}, "Look closer", names[0])

    names = ["Facilities", "Trips"]
    app = AppTest.from_function(views, args=(names,), default_timeout=60).run()
    in_the_browser = app.button_group[0]
    in_the_browser.set_value("Trips").run()
    assert app.text[0].value == "Trips"
    names.insert(0, "Worst day")
    app.run()
    in_the_browser.run()
    assert app.text[0].value == "Worst day"
