"""Between a workspace and the store: saving it when it has changed, and opening, naming and deleting projects."""

import logging
import secrets
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from siteline.model import ROLES, InputError
from siteline.scenarios import bundled_examples, layer_of
from siteline.studies import STUDIES
from siteline_ui.keeping import project_of, take_project
from siteline_ui.store import database
from siteline_ui.store.database import Stored, StoreError
from siteline_ui.workspace import Workspace

_RETRY = 3.0  # seconds after a save that failed
_lock = threading.RLock()  # a project that is deleted or left must not be saved at the same moment


def _state(space: Workspace) -> tuple[object, ...]:
    """Changes whenever there is something new to save."""
    results = [space.results.get(task) for task in ("plan", *STUDIES)]
    page = (space.project, space.project_name, space.example, space.tiles)
    return (*page, space.scenario, space.request, space.risk, *space.kept, *results)


def name_of_project(space: Workspace) -> str:
    return space.project_name or space.scenario.name or layer_of(space.scenario, "demand").source or "Drawn on the map"


def is_saved(space: Workspace) -> bool:
    return space.saved == _state(space)


def save_if_changed(space: Workspace, *, at_once: bool = False) -> None:
    """A failure is left in `store_fault`, and tried again later."""
    if not space.owner or is_saved(space) or (time.monotonic() < space.retry_at and not at_once):
        return
    with _lock:
        state = _state(space)
        page = {"example": space.example, "tiles": space.tiles, "named": bool(space.project_name)}
        try:
            database.write(space.owner, Stored(space.project, name_of_project(space), page, project_of(space)))
        except StoreError as error:
            if not space.store_fault:
                logging.getLogger("siteline").warning("%s: %s", database.store_path(), error.__cause__ or error)
            space.store_fault, space.retry_at = str(error), time.monotonic() + _RETRY
        else:
            space.saved, space.store_fault = state, ""


def restored(token: str) -> Workspace:
    """The visitor's last project, or a new workspace that is saved once it changes."""
    space = Workspace(database.owner_of(token))
    try:
        if found := database.listed(space.owner):
            _take(space, database.read(space.owner, found[0].id))
            space.forget_undo()
    except StoreError as error:
        space.store_fault = str(error)
    space.saved = _state(space)
    return space


def _take(space: Workspace, stored: Stored) -> None:
    take_project(space, stored.project)
    space.example = stored.page.get("example") if stored.page.get("example") in bundled_examples() else None
    space.project, space.project_name = stored.id, stored.name if stored.page.get("named") else ""
    space.tiles = space.tiles or bool(stored.page.get("tiles"))


def _leave(space: Workspace) -> None:
    save_if_changed(space, at_once=True)
    space.project, space.project_name = secrets.token_hex(12), ""


@contextmanager
def replacing_work(space: Workspace, *, always: bool = False) -> Iterator[None]:
    """Around a fresh start: the visitor's own data stays behind as a project, and what follows is a new one."""
    is_own = not space.shows_an_example and any(len(layer_of(space.scenario, role)) for role in ROLES)
    with _lock:
        if is_own or space.project_name or (always and space.has_work):
            _leave(space)
        yield


def open_stored(space: Workspace, project: str) -> None:
    with _lock:
        save_if_changed(space, at_once=True)
        if not is_saved(space):
            raise StoreError(f"Your present work is not saved, so it stays open. {space.store_fault}")
        _take(space, database.read(space.owner, project))
        space.forget_undo()  # or Undo would put one project's work into another


def rename_project(space: Workspace, project: str, name: str) -> None:
    if not (name := name.strip()):
        raise InputError("A project needs a name. Type one.")
    with _lock:
        if project == space.project:
            space.project_name = name
            save_if_changed(space, at_once=True)
        else:
            database.rename(space.owner, project, name)


def start_new_project(space: Workspace) -> None:
    with _lock:
        _leave(space)
        _clear(space)


def delete_project(space: Workspace, project: str) -> None:
    with _lock:
        database.delete(space.owner, project)
        if project == space.project:
            space.project, space.project_name = secrets.token_hex(12), ""
            _clear(space)
            space.forget_undo()


def _clear(space: Workspace) -> None:
    space.open_example(next(iter(bundled_examples())))
    space.kept, space.risk = [], None
    space.saved = _state(space)
