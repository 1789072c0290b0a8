"""The workspaces of all visitors, each behind a secret token, and the thread that saves them."""

import logging
import os
import threading
import time
import weakref
from contextlib import suppress
from functools import cache
from itertools import count

from siteline.runtime import memory_budget, total_bytes
from siteline_ui.server.presence import present
from siteline_ui.store import owners
from siteline_ui.store.database import StoreError, owner_of
from siteline_ui.store.projects import hand_over, is_saved, restored, save_if_changed
from siteline_ui.workspace import Workspace

MOST_VISITORS = 200
KEPT_FOR = 24 * 3600  # seconds since the last visit; then it is only in the store
_TICK = 0.25  # seconds between two looks for changes

_lock = threading.Lock()
_spaces: dict[str, tuple[float, Workspace]] = {}  # the longest idle first
_living: weakref.WeakValueDictionary[str, Workspace] = weakref.WeakValueDictionary()  # also those forgotten above
_recorded: weakref.WeakKeyDictionary[Workspace, float] = weakref.WeakKeyDictionary()  # the last visit that was stored


def workspace_for(token: str, held: Workspace | None = None) -> Workspace:
    """`held` is the workspace of a page that is still open, which may have been forgotten here meanwhile."""
    known = _spaces.get(token)
    space = known[1] if known else held or _open_in_a_tab(token) or restored(token)
    with _lock:
        space = _spaces.pop(token, (0.0, space))[1]
        _spaces[token] = time.monotonic(), space
        _living[token] = space
    if not known:
        forget_the_idle()
    _record_visit(space)
    return space


def _open_in_a_tab(token: str) -> Workspace | None:
    """A second workspace beside it would not hear of the next click in that tab."""
    space = _living.get(token)
    return space if space and len(space.tabs) else None


def _record_visit(space: Workspace) -> None:
    if time.time() - _recorded.get(space, 0.0) > owners.VISIT_STEP:  # the monotonic clock stops while a laptop sleeps
        _recorded[space] = time.time()
        with suppress(StoreError):  # reading and saving say what is wrong with the store
            owners.record_visit(space.owner)


def take_over(token: str, *, earlier: str) -> int:
    """Give the visitor with this token all that belongs to an earlier token, and count the projects."""
    return hand_over(workspace_for(earlier), workspace_for(token))


def forget_the_idle() -> None:
    """Down to the bounds on time, count and bytes. Those who only looked go first, and the latest visitor never."""
    with _lock:
        idle = sorted(list(_spaces.items())[:-1], key=lambda entry: entry[1][1].has_work)
        sizes = {token: space.holdings() for token, (_, space) in _spaces.items() if space.has_work}
    for token, (seen, space) in idle:
        is_over = len(_spaces) > MOST_VISITORS or time.monotonic() - seen > KEPT_FOR
        if is_over or (token in sizes and not space.jobs and total_bytes(sizes.values()) > memory_budget()):
            save_if_changed(space)
            if is_over or is_saved(space):
                sizes.pop(token, None)
                with _lock:
                    if _spaces.get(token, (None,))[0] == seen:
                        del _spaces[token]


@cache
def keep_saving() -> None:
    """Once a server."""
    threading.Thread(target=_save_forever, name="siteline-saver", daemon=True).start()


def save_all(*, at_once: bool = False) -> None:
    """Also the work that was forgotten here: a dialog that is still open can change it without a new visit."""
    with _lock:
        spaces = list(_living.values())
    for space in spaces:
        try:
            save_if_changed(space, at_once=at_once)
        except Exception:  # one visitor's fault must not stop the saving of the others' work
            logging.getLogger("siteline").exception("A save failed")
            space.store_fault, space.retry_at = "Siteline failed to save it.", time.monotonic() + 60


def delete_expired() -> None:
    """An open page counts as a visit. Every server records its own, as another may be the one that deletes."""
    days = os.environ.get("SITELINE_KEEP_DAYS", "")
    with suppress(StoreError):
        for token in present():
            owners.record_visit(owner_of(token))
        if days.isdigit() and int(days):
            owners.delete_absent(int(days))


def _save_forever() -> None:
    for tick in count():
        time.sleep(_TICK)
        save_all()
        try:
            if tick % 120 == 119:
                forget_the_idle()
            if tick % 14_400 == 0:
                delete_expired()
        except Exception:  # if this thread ended, nobody's work would be saved any more
            logging.getLogger("siteline").exception("Clearing away old work failed")
