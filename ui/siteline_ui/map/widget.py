"""The map as a Streamlit element.

The base map never changes, since a change would mount it anew and lose the view. All data travels in a
feature group whose only content is a call to our own script.
"""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import folium
import streamlit as st
import streamlit.components.v1 as components
from folium.template import Template
from streamlit_folium import st_folium

from siteline.model import MILES, SERIES
from siteline.planning import TypedUnit
from siteline_ui.map.content import looks
from siteline_ui.map.focus import focus_of
from siteline_ui.map.packing import as_script_text
from siteline_ui.map.schemes import SCHEMES, map_colours
from siteline_ui.workspace import Workspace

HOME = "clicked home"  # a key of the workspace's choices: the point whose trip the map asks for
_TILE_URL = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_ASSETS = Path(__file__).parents[1] / "assets"
_SCRIPTS = (
    "core.js",
    "vendor/leaflet.js",
    "shapes.js",
    "canvas.js",
    "streets.js",
    "transit.js",
    "names.js",
    "overlay.js",
    "scheme.js",
    "signs.js",
    "legend.js",
    "focus.js",
    "player.js",
    "live.js",
    "tools.js",
    "toolbar.js",
    "dragging.js",
    "keyboard.js",
    "map.js",
)
_STYLES = ("vendor/leaflet.css", "vendor/leaflet-geoman.css", "map.css", "legend.css", "tools.css")
_LARGE = 400  # pixels; page.css gives small and large maps their shares of a tall screen


class _Call(folium.MacroElement):
    _template = Template("{% macro script(this, kwargs) %}Siteline.show(map_div, {{ this.text }});{% endmacro %}")

    def __init__(self, content: dict[str, Any]) -> None:
        super().__init__()
        self.text = as_script_text(content)

    def render(self, **kwargs: Any) -> None:
        """st_folium takes the script from the template; rendering would only parse it as Jinja again."""


def whole_window() -> Any:
    """Holds the top of a page and its map, which together fill the window."""
    return st.container(key="window")


def show_map(
    space: Workspace,
    key: str,
    content: dict[str, Any],
    *,
    height: int | None = None,
    on_edits: Callable[[dict[str, Any]], object] | None = None,
) -> None:
    """`on_edits` gets what the visitor did. With no height it fills what is left of `whole_window`."""

    def changed() -> None:
        message = st.session_state[key] or {}
        space.tiles = bool(message.get("tiles", space.tiles))
        space.choices[HOME] = message.get("home")
        space.choices[SCHEMES] = message.get("schemes") or space.choices.get(SCHEMES, {})
        if on_edits:
            on_edits(message)

    assets = "../" + components.declare_component("assets", path=_ASSETS).name
    base = folium.Map(
        location=(0, 0),
        zoom_start=2,
        tiles=None,
        crs="Simple" if content["planar"] else "EPSG3857",
        zoom_control=False,
        zoom_animation=False,
        zoom_snap=0.1,
        track_resize=False,
    )
    # One script is waited for after another, so the first asks for all the rest at once.
    scripts = [*_SCRIPTS, "vendor/leaflet-geoman.min.js"] if content.get("tools") else _SCRIPTS
    base.default_js = [(name, f"{assets}/{name}") for name in scripts]
    base.default_js[0] = ("core", f"{assets}/core.js?next={','.join([*scripts[1:], *_STYLES])}")
    base.default_css = [(name, f"{assets}/{name}") for name in _STYLES]
    shared = {
        "channel": space.channel,
        "palette": SERIES,
        "colours": map_colours(),
        "schemes": space.choices.get(SCHEMES, {}),
        "focus": focus_of(key),
        "looks": looks(),
        "miles": space.units is MILES,
        "short": TypedUnit.of("units" if content["planar"] else "m", space.units)._asdict(),
        "background": None if content["planar"] else _background(),
        "tiles": space.tiles and not content["planar"],
        "view": vars(space.view),
        "acknowledged": space.tabs.acting.acknowledged,
    }
    group = folium.FeatureGroup()
    group.add_child(_Call(shared | content))
    # The container holds the room: a frame has no height while it loads, and what is under it would jump.
    size = "filling" if height is None else "small" if height < _LARGE else "large"
    with st.container(key=f"map-{size}-{key}", height=height or "content", border=False):
        st_folium(
            base, key=key, height=height or 560, use_container_width=True, returned_objects=[],
            feature_group_to_add=group, on_change=changed,
        )  # fmt: skip


def _background() -> dict[str, str]:
    """A host may name other tiles, and what must be said of them beside OpenStreetMap's credit."""
    return {
        "url": os.environ.get("SITELINE_TILE_URL") or _TILE_URL,
        "credit": os.environ.get("SITELINE_TILE_CREDIT", ""),
    }
