"""Between a workspace and the store: saving it when it has changed, and opening, naming and deleting projects."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from siteline.model import ROLES, InputError
from siteline.scenarios import bundled_examples, layer_of
from siteline.studies import STUDIES
from siteline_ui.keeping import project_of, take_project
from siteline_ui.store import database, owners, shares
from siteline_ui.store.database import ConflictError, Stored, StoreError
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
    return space.saved == _state(space) and space.saved_preferences == space.preferences


def save_if_changed(space: Workspace, *, at_once: bool = False, within_quota: bool = True) -> None:
    """A failure is left in `store_fault`, and tried again later."""
    if not space.owner or is_saved(space) or (time.monotonic() < space.retry_at and not at_once):
        return
    with _lock:
        try:
            _save_preferences(space)
            _save_project(space, within_quota)
        except StoreError as error:
            if not space.store_fault:
                logging.getLogger("siteline").warning("%s: %s", database.store_path(), error.__cause__ or error)
            space.store_fault, space.retry_at = str(error), time.monotonic() + _RETRY
        else:
            space.store_fault = ""


def _save_preferences(space: Workspace) -> None:
    """Only those that were set here, so that what was set through another server stays."""
    now = space.preferences
    if changed := dict(now.items() - space.saved_preferences.items()):
        owners.write_preferences(space.owner, changed)
    space.saved_preferences = now


def _save_project(space: Workspace, within_quota: bool) -> None:
    if (state := _state(space)) == space.saved:
        return
    name = name_of_project(space)
    page = {"example": space.example, "tiles": space.tiles, "named": bool(space.project_name)}
    stored = Stored(space.project, name, page, project_of(space), space.stored_revision)
    try:
        space.stored_revision = database.write(space.owner, stored, within_quota=within_quota)
        space.saved = state
    except ConflictError:
        _become_new(space, f"{name} (second version)")
        space.notice = "Another Siteline server changed this project too. Both versions are under Projects."
        _save_project(space, within_quota)


def restored(token: str) -> Workspace:
    """The visitor's last project, or a new workspace that is saved once it changes."""
    space = Workspace(database.owner_of(token))
    space.saved = _state(space)
    try:
        space.preferences = space.saved_preferences = owners.read_preferences(space.owner)
        if found := database.listed(space.owner):
            _take(space, database.read(space.owner, found[0].id))
    except StoreError as error:
        space.store_fault = str(error)
    return space


def _take(space: Workspace, stored: Stored) -> None:
    take_project(space, stored.project)
    space.forget_undo()  # or Undo would put one project's work into another
    space.example = stored.page.get("example") if stored.page.get("example") in bundled_examples() else None
    space.project, space.project_name = stored.id, stored.name if stored.page.get("named") else ""
    space.tiles = space.tiles or bool(stored.page.get("tiles"))
    space.saved, space.stored_revision = _state(space), stored.revision


def _become_new(space: Workspace, name: str = "") -> None:
    space.project, space.project_name, space.stored_revision = database.new_project_id(), name, 0


@contextmanager
def replacing_work(space: Workspace, *, always: bool = False) -> Iterator[None]:
    """Around a fresh start: the visitor's own data stays behind as a project, and what follows is a new one.

    A failed save does not refuse it, or nothing could be opened on a server whose store cannot be written.
    """
    is_own = not space.shows_an_example and any(len(layer_of(space.scenario, role)) for role in ROLES)
    with _lock:
        is_left_unsaved = False
        if is_own or space.project_name or (always and space.has_work):
            save_if_changed(space, at_once=True)
            is_left_unsaved = bool(space.owner) and not is_saved(space)
            _become_new(space)
        yield
    if is_left_unsaved:
        space.notice = "Your earlier work could not be saved. Press Undo to get it back, and then Save to keep it."


def _require_saved(space: Workspace, consequence: str) -> None:
    save_if_changed(space, at_once=True)
    if not is_saved(space):
        raise StoreError(f"Your present work is not saved, so {consequence}. {space.store_fault}")


def open_stored(space: Workspace, project: str) -> None:
    with _lock:
        _require_saved(space, "it stays open")
        _take(space, database.read(space.owner, project))
        with suppress(StoreError):  # it only decides which project the next visit starts with
            database.mark_used(space.owner, project)


def follow_store(space: Workspace) -> bool:
    """Take in what another server has saved of the open project, and give whether there was any."""
    with suppress(StoreError):  # the next save says what is wrong with the store
        if not _is_behind_store(space):
            return False
        with _lock:
            if not _is_behind_store(space):  # it was this server's own save
                return False
            if not is_saved(space):
                save_if_changed(space, at_once=True)  # which keeps both versions
            elif not database.revision_of(space.owner, space.project):
                # The store itself may have been moved away, so the work is not dropped.
                _become_new(space, space.project_name)
                space.saved = _state(space)
                space.notice = "This project was deleted elsewhere. It stays open, and a change will save it anew."
            elif not space.jobs:  # work that is running ends as a second version
                _take(space, database.read(space.owner, space.project))
                space.notice = "This project was changed through another Siteline server. The page now shows that."
        return True
    return False


def _is_behind_store(space: Workspace) -> bool:
    return bool(space.stored_revision) and database.revision_of(space.owner, space.project) != space.stored_revision


def share_project(space: Workspace, project: str) -> None:
    with _lock:
        if project == space.project:
            space.project_name = name_of_project(space)
            _require_saved(space, "it cannot be shared")
        shares.share(space.owner, project)


def open_shared(space: Workspace, link: str) -> None:
    """The visitor's own copy opens, and what they were working on stays under Projects."""
    with _lock:
        _require_saved(space, "it stays open")
        copy, is_new = shares.copy_for(space.owner, link)
        if copy != space.project:
            open_stored(space, copy)
    if is_new:
        space.notice = "This is your own copy, and your changes reach nobody else. Earlier work is under Projects."
    else:
        space.notice = "You opened this link before, so here is your copy. To start again, delete it under Projects."


def hand_over(giver: Workspace, taker: Workspace) -> int:
    """Make all of one visitor's projects, shares and preferences another's, and count the projects.

    The taker's open project stays open. If they have none, the last used one opens.
    """
    if giver.owner == taker.owner:
        return 0
    with _lock:
        for space in (giver, taker):
            save_if_changed(space, at_once=True, within_quota=False)
            if not is_saved(space):
                raise StoreError(f"No project was taken over, as some work is not saved. {space.store_fault}")
        moved = owners.transfer(giver.owner, taker.owner)
        giver.preferences = giver.saved_preferences = {}
        _discard(giver)
        taker.preferences = taker.saved_preferences = owners.read_preferences(taker.owner)
        if moved and not taker.stored_revision:
            with suppress(StoreError):  # a damaged project says so when it is opened from the list
                open_stored(taker, database.listed(taker.owner)[0].id)
    return moved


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
        _require_saved(space, "it stays open")
        _become_new(space)
        _clear(space)


def delete_project(space: Workspace, project: str) -> None:
    with _lock:
        database.delete(space.owner, project)
        if project == space.project:
            _discard(space)


def _discard(space: Workspace) -> None:
    _become_new(space)
    _clear(space)
    space.forget_undo()


def _clear(space: Workspace) -> None:
    space.open_example(next(iter(bundled_examples())))
    space.kept, space.risk = [], None
    space.saved = _state(space)
