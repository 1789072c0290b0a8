"""In the upload dialog: a line for each file, with its role, what was read, its doubts, and the rest folded away."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from siteline.files import AREA, SAVED, TABLE, role_titles
from siteline.model import GTFS, OSM, Feed, listing
from siteline.reports import how_read
from siteline.scenarios import layer_of
from siteline_ui.dropped import Dropped
from siteline_ui.importing import Draft, inputs_of
from siteline_ui.panels.common.doubts import doubts, why_unused
from siteline_ui.panels.common.file_choices import file_choices
from siteline_ui.text import plain
from siteline_ui.uploads import Uploads
from siteline_ui.visitor import button
from siteline_ui.workspace import Workspace

_FOLD = "How it was read"
_ROLE_WIDTH = 230  # pixels, for the longest title


def file_lines(space: Workspace, uploads: Uploads) -> Callable[[], None]:
    """Gives what fills in the doubts, once the files have been checked."""
    places: dict[Dropped | str, tuple[Any, Any]] = {}
    for file in sorted(uploads.files, key=lambda file: (-file.drop, file.name.lower(), -file.number)):
        with st.container(border=True, gap="xxsmall", key=f"file-{file.number}"):
            places[file] = _line(space, uploads, file)
    held = inputs_of(space.scenario)
    for role in uploads.earlier_inputs():
        for number, own in enumerate(uploads.earlier_feeds() if role == GTFS else [held[role]]):
            with st.container(border=True, gap="xxsmall", key=f"earlier-{role}-{number}"):
                places.setdefault(role, _earlier_line(space, uploads, role, own, f"{role} {number}"))
    rest = st.container()

    def draw_doubts() -> None:
        for owner, notices in uploads.notices().items():
            shown, fold = places.get(owner, (rest, None))
            with shown:
                doubts(space, uploads, owner, [notice for notice in notices if notice.level != "note"])
            if fold and fold.open:
                with fold:
                    doubts(space, uploads, owner, [notice for notice in notices if notice.level == "note"])

    return draw_doubts


def _line(space: Workspace, uploads: Uploads, file: Dropped) -> tuple[Any, Any]:
    """Gives the places for its doubts and for its notes."""
    titles, key = role_titles(), f"role {file.number} {uploads.round}"
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        _summary(file.name, _what_was_read(space, file), _why(uploads, file), is_used=file.is_in_use)
        st.selectbox(
            "Role of " + re.sub(r"[\W_]+", " ", file.name), list(titles),
            list(titles).index(file.role) if file.role else None, titles.__getitem__, key,
            on_change=lambda: uploads.give_role(file, st.session_state[key]), placeholder="Choose its role",
            label_visibility="collapsed", width=_ROLE_WIDTH,
        )  # fmt: skip
        _remove_button(space, partial(uploads.remove, file), str(file.number))
    why_unused(space, uploads, file)
    if file.gave.get(GTFS) and not len(layer_of(space.scenario, "streets")):
        st.info("Public transport also needs streets, for the walks. Add them, or an OpenStreetMap extract.")
    shown = st.container()
    if file.role in (None, SAVED) or file.rivals:
        return shown, None
    fold = _fold(str(file.number))
    if fold.open:
        with fold:
            file_choices(space, uploads, file)
    return shown, fold


def _earlier_line(space: Workspace, uploads: Uploads, role: str, held: Any, key: str) -> tuple[Any, Any]:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        why = f"{role_titles()[role]}, from earlier work. To read a file in another way, drop it again."
        if role not in Draft(space.scenario, space.example).own_inputs:
            why = f"{role_titles()[role]}, from the example."
        _summary(held.source or "Drawn on the map", _in_words(space, role, held), why, is_used=True)
        _remove_button(space, partial(uploads.clear, role, held if role == GTFS else None), key)
    return st.container(), _fold(key) if held.notes or role == "demand" else None


def _fold(key: str) -> Any:
    """What is in it is made only while it is open: a preview for each of a dozen files would be slow."""
    return st.expander(_FOLD, key=f"fold {key}", type="compact", on_change="rerun")


def _summary(name: str, read: str, why: str, *, is_used: bool) -> None:
    mark = ":green[:material/check_circle:]" if is_used else ":gray[:material/draft:]"
    with st.container(gap=None):
        st.markdown(f"{mark} **{plain(name.strip())}**{': ' if read else ''}{plain(read)}")
        if why:
            st.caption(plain(why))


def _remove_button(space: Workspace, remove: Callable[[], None], key: str) -> None:
    button(space, "Remove", remove, key=f"remove {key}", type="tertiary", icon=":material/delete:")


def _what_was_read(space: Workspace, file: Dropped) -> str:
    if file.serves:
        return f"{'joined to' if file.role == TABLE else 'it cuts'} {file.serves.name}."
    if file.role == OSM and file.gave:
        return file.extract_in_words
    if file.role in (TABLE, AREA) and not (file.faults or file.rivals):
        return "not used yet. Drop the file of demand that it belongs to."
    return "".join(_in_words(space, role, own) for role, own in file.gave.items())


def _in_words(space: Workspace, role: str, held: Any) -> str:
    """Of this one input, where its role may hold several."""
    alone = Draft(space.scenario, None).holding({role: [held] if isinstance(held, Feed) else held})
    return how_read(alone.scenario, space.units).get(role, "no rows.").removeprefix(f"{held.source or 'Drawn'}: ")


def _why(uploads: Uploads, file: Dropped) -> str:
    is_proposed = file.role and file.role == file.proposal.role
    why = f"Proposed because {file.proposal.why}." if is_proposed else ""
    replaced = uploads.replaced_by(file)
    return f"{why} It replaces {listing(replaced)}; Remove brings that back." if replaced else why
