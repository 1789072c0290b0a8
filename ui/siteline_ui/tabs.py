"""Several tabs on one workspace: what each has not seen yet, so that none undoes another's change in silence.

Changes to different parts of the work, such as a layer and an option, are both kept. A change to a part that another
tab has changed since this one was drawn is refused, as it may count rows that are no longer there.
"""

import threading
import weakref
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields
from typing import Any

from siteline.model import ELEVATION, GTFS, MATRIX, ROLES, InputError
from siteline.scenarios import Scenario, elevation_of, layer_of, matrix_of, settings_of, timetable_of

# Parts of the work, beside the layers and the options. All of it changes when another project or example opens.
WHOLE, PLAN, RISK, SCENARIO = "whole work", "plan", "risk inputs", "scenario"
REFUSAL = (
    "Your last change was not made, because this work was changed in another tab or browser meanwhile. "
    "Look at the page as it is now, and try again."
)


@dataclass(eq=False)
class Tab:
    unseen: set[str] = field(default_factory=set)  # the parts that others have changed since it was drawn
    has_news: bool = False  # whether to tell its visitor of that
    was_refused: bool = False
    acknowledged: tuple[str, int] = ("", 0)  # its map's mount, and the last edit that was dealt with
    refused_edit: tuple[str, int] | None = None  # likewise
    export: Any = None  # the result that holds the file that it asked for last


class Tabs:
    def __init__(self) -> None:
        self._open: weakref.WeakSet[Tab] = weakref.WeakSet()  # a tab lives as long as its session
        self._lock = threading.Lock()
        self._find_acting: Callable[[], Tab | None] = lambda: None
        self._no_tab = Tab()

    def __len__(self) -> int:
        return len(self._open)

    @property
    def acting(self) -> Tab:
        """The tab whose click is being answered."""
        return self._find_acting() or self._no_tab

    def add(self, tab: Tab, find_acting: Callable[[], Tab | None]) -> None:
        with self._lock:
            self._open.add(tab)
        self._find_acting = find_acting

    def require_seen(self, parts: Collection[str] | None = None) -> None:
        """Refuse if the acting tab shows any of these parts as they no longer are. None asks for all."""
        tab = self.acting
        with self._lock:
            if tab.unseen if parts is None else tab.unseen & {WHOLE, *parts}:
                tab.was_refused = True
                raise InputError(REFUSAL, code="changed_in_another_tab")

    def announce(self, parts: Collection[str]) -> None:
        """The acting tab has changed these parts."""
        acting = self.acting
        with self._lock:
            if WHOLE in parts:
                acting.unseen, acting.has_news = set(), False
            for tab in set(self._open) - {acting}:
                tab.unseen.update(parts)
                # Any tab may be the one that takes in a finished solve, so a new plan is nobody's news.
                tab.has_news |= bool(set(parts) - {PLAN})

    def catch_up(self) -> tuple[bool, bool]:
        """The acting tab is about to be drawn. Gives whether it has news, and whether it was refused a change."""
        tab = self.acting
        with self._lock:
            said = tab.has_news, tab.was_refused
            tab.unseen, tab.has_news, tab.was_refused = set(), False, False
        return said


def changed_inputs(old: Scenario, new: Scenario) -> set[str]:
    """Layers never change, so one that is not the same object was replaced."""
    parts = {role for role in ROLES if layer_of(old, role) is not layer_of(new, role)}
    others = {MATRIX: matrix_of, ELEVATION: elevation_of}
    parts |= {name for name, of in others.items() if of(old) is not of(new)}
    parts |= {GTFS} if timetable_of(old) != timetable_of(new) else set()
    return parts | changed_options(settings_of(old), settings_of(new))


def changed_options(old: Any, new: Any) -> set[str]:
    """Of two requests, or two scenarios' settings."""
    return {f"option {own.name}" for own in fields(old) if getattr(old, own.name) != getattr(new, own.name)}
