"""The workspaces of all visitors, each behind a secret token, so that a reload loses nothing."""

import threading
import time

from siteline_ui.workspace import Workspace

MOST_VISITORS = 200
KEPT_FOR = 24 * 3600  # seconds since the last visit
_lock = threading.Lock()
_spaces: dict[str, tuple[float, Workspace]] = {}  # the longest idle first


def workspace_for(token: str, held: Workspace | None = None) -> Workspace:
    """`held` is the workspace of a page that is still open, which may have been forgotten here meanwhile."""
    with _lock:
        now, known = time.monotonic(), _spaces.pop(token, None)
        space = held or (known[1] if known else Workspace())
        _spaces[token] = now, space
        for idle in [key for key, (seen, _) in _spaces.items() if now - seen > KEPT_FOR]:
            del _spaces[idle]
        while len(_spaces) > MOST_VISITORS:  # those who only looked go first
            del _spaces[min(list(_spaces)[:-1], key=lambda key: _spaces[key][1].has_work)]
        return space
