"""The scenario's layers as tables that can be edited."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely
import streamlit as st

from siteline.model import GIVEN_ROLES, ROLES, InputError, Layer, check_number
from siteline.planning import TypedUnit
from siteline.reports import Section
from siteline.scenarios import layer_of, without_coordinates
from siteline_ui.map.focus import PLAN_MAP, Place, place_of, rows_lead_to, show_column
from siteline_ui.panels.common.banner import section_table
from siteline_ui.visitor import button
from siteline_ui.workspace import Workspace

_MOST_ROWS = 5_000
_TITLES = {
    "name": "Name",
    "weight": "Weight",
    "width": "Width of a line",
    "capacity": "Capacity",
    "fixed_cost": "Fixed cost",
    "locked": "Locked",
    "attraction": "Attraction",
}


def layer_table(space: Workspace, role: str) -> None:
    layer = layer_of(space.scenario, role)
    table = layer.fields.head(_MOST_ROWS).copy()
    titles = dict(_TITLES)
    unit = TypedUnit.of("units" if space.scenario.planar else "m", space.units)
    if "width" in table:
        table["width"] = table["width"].map(unit.shown)
        titles["width"] += f" ({unit.label})"
    if "locked" in table:
        table["locked"] = table["locked"] > 0
    has_places = ROLES[role].is_places and not layer.lacks_coordinates
    if has_places:
        table[["x", "y"]] = shapely.get_coordinates(shapely.centroid(layer.geometry[:_MOST_ROWS]))
        titles |= {"x": "x", "y": "y"} if space.scenario.planar else {"x": "Longitude", "y": "Latitude"}
    columns: dict[str, Any] = {
        name: st.column_config.NumberColumn(titles[name], format="%.6f" if name in "xy" else "localized")
        for name in table
    }
    if "locked" in table:
        columns["locked"] = st.column_config.CheckboxColumn("Locked", default=False)
    key = f"table {role} {space.revision} {unit.label}"
    if not without_coordinates(space.scenario):
        table["show"] = "Show"
        columns["show"] = show_column(PLAN_MAP, f"show in {key}", partial(_place_of_row, layer))
    st.data_editor(
        table,
        key=key,
        hide_index=True,
        num_rows="dynamic" if has_places else "delete",
        column_config=columns | {"name": st.column_config.TextColumn("Name")},
        height=min(320, 35 * len(table) + 75),
        placeholder="",
        alt=ROLES[role].title,
        on_change=lambda: _changed(space, role, st.session_state[key], unit),
    )
    if len(layer) > _MOST_ROWS:
        st.caption(f"The first {_MOST_ROWS:,} of {len(layer):,} rows.")
    button(
        space,
        f"Remove all {ROLES[role].title.lower()}",
        lambda: space.change(space.scenario.replace(**{role: None})),
        icon=":material/delete:",
    )


def _place_of_row(layer: Layer, row: int) -> Place | None:
    """A row that is still being typed is not yet in the layer."""
    return place_of(layer.geometry[row], layer.labels([row])[0]) if row < len(layer) else None


def left_out_table(space: Workspace, section: Section) -> None:
    """The section has the rows of each layer in turn."""
    shapes = np.concatenate([layer_of(space.scenario, role).left_out.geometry for role in GIVEN_ROLES])
    leading = rows_lead_to(
        PLAN_MAP,
        f"left out {space.revision}",
        lambda row: place_of(shapes[row], f"Left out: {section.table['Name'][row]}"),
    )
    section_table(section, **({} if without_coordinates(space.scenario) else leading))


def _changed(space: Workspace, role: str, changes: dict[str, Any], width_unit: TypedUnit) -> None:
    def as_kept(row: dict[str, Any]) -> dict[str, Any]:
        width = row.get("width")  # one that is not above 0 is refused, as it was typed
        return row | {"width": width_unit.kept(width)} if width and width > 0 else row

    changes = changes | {"edited_rows": {number: as_kept(row) for number, row in changes["edited_rows"].items()}}

    def apply() -> None:
        layer = layer_of(space.scenario, role)
        if (edited := with_changes(layer, changes, space.scenario.planar)) is not layer:
            space.change(space.scenario.replace(**{role: edited}))

    if not space.attempt(apply):
        space.notice = space.error  # the table is far from the banner
        space.revision += 1  # so the table shows the scenario again


def with_changes(layer: Layer, changes: dict[str, Any], planar: bool) -> Layer:
    """Apply what Streamlit's editor reports. A new row waits until it has both coordinates."""
    for row, values in changes["edited_rows"].items():
        layer = layer.with_values(int(row), **_fields(values, f"Row {int(row) + 1}"))
        if "x" in values or "y" in values:
            old = layer.geometry[int(row)]
            x, y = _place({"x": old.centroid.x, "y": old.centroid.y} | values, planar)
            layer = layer.with_shape(int(row), shapely.affinity.translate(old, x - old.centroid.x, y - old.centroid.y))
    if changes["deleted_rows"]:
        layer = layer.without(changes["deleted_rows"])
    for values in changes["added_rows"]:
        if values.get("x") is not None and values.get("y") is not None:
            given = {name: value for name, value in values.items() if value is not None}
            defaults = {"weight": 1.0} if "weight" in layer.fields else {}
            layer = layer.with_row(shapely.Point(_place(values, planar)), **defaults | _fields(given, "The new row"))
    return layer


def _fields(values: dict[str, Any], where: str) -> dict[str, Any]:
    fields = {name: value for name, value in values.items() if name in _TITLES}
    for name, value in fields.items():
        if name == "name":
            fields[name] = value or ""
        elif name == "locked":
            fields[name] = float(bool(value))
        elif name != "weight" and pd.isna(value):
            fields[name] = np.nan
        else:
            check_number(value, f"{where}: the {name.replace('_', ' ')}", above_zero=name == "width")
    return fields


def _place(values: dict[str, Any], planar: bool) -> tuple[float, float]:
    x, y = values["x"], values["y"]
    if x is None or y is None or not (planar or (abs(x) <= 360 and abs(y) <= 90)):
        raise InputError("A place needs both coordinates: a longitude up to 180 and a latitude up to 90.")
    return x, y
