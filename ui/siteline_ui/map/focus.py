"""Tables whose rows take a map to their places. assets/focus.js does the going."""

import secrets
from collections.abc import Callable, Sequence
from typing import Any

import shapely
import streamlit as st

from siteline.model import Facility, Shape

PLAN_MAP, BRIDGE_MAP = "plan map", "bridge map"  # the keys of the maps that have tables under them
Place = dict[str, Any]  # its `text`, and `xy` for the points to bring into view, of which the first is ringed


def place_of(shape: Shape | None, text: str) -> Place | None:
    """None for a row that has no coordinates."""
    if shape is None or shape.is_empty:
        return None
    is_line = shapely.get_dimensions(shape) == 1
    middle = shapely.line_interpolate_point(shape, 0.5, normalized=True) if is_line else shape.centroid
    corners = [shape.bounds[:2], shape.bounds[2:]] if shape.length else []
    return {"text": text, "xy": [(middle.x, middle.y), *corners]}


def go_to(map_key: str, place: Place | None) -> None:
    """It is kept with the browser's tab, and not in the workspace, so that no other tab's map jumps."""
    if place:
        st.session_state[f"{map_key} focus"] = place | {"id": secrets.token_hex(6)}
    else:
        st.toast("This row has no place on the map.")


def focus_of(map_key: str) -> Place | None:
    return st.session_state.get(f"{map_key} focus")


def rows_lead_to(map_key: str, key: str, place: Callable[[int], Place | None]) -> dict[str, Any]:
    """Options for `st.dataframe`. It selects a cell and not a row, since any click or arrow key does that."""

    def chosen() -> None:
        for row, _ in st.session_state[key].selection.cells:
            go_to(map_key, place(row))

    return {"key": key, "on_select": chosen, "selection_mode": "single-cell"}


def rows_lead_to_sites(key: str, sites: Sequence[Facility]) -> dict[str, Any]:
    """For a table under the plan's map that has a row for each of these. Nothing, if they have no coordinates."""
    if any(site.x is None for site in sites):
        return {}
    places = [place_of(shapely.Point(site.x, site.y), site.name) for site in sites]
    return rows_lead_to(PLAN_MAP, f"{key} {hash(tuple(sites))}", places.__getitem__)


def show_column(map_key: str, key: str, place: Callable[[int], Place | None]) -> Any:
    """A column of buttons for `st.data_editor`, in which a click on a cell is for editing it."""

    def pressed() -> None:
        go_to(map_key, place(st.session_state[key].row))

    return st.column_config.ButtonColumn("On the map", type="tertiary", width=90, key=key, on_click=pressed)
