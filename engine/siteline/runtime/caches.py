"""Caches that share one budget of bytes, and an estimate of the bytes that a value holds."""

import functools
import math
import os
import threading
import time
import weakref
from collections import OrderedDict, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd
import shapely

from siteline.model.arrays import Shapes
from siteline.model.layer import Layer

P = ParamSpec("P")
T = TypeVar("T")
Holdings = dict[int, int]  # bytes by the id of what holds them, so that what is shared counts once

_SHAPE, _VERTEX, _CELL = 250, 24, 60  # bytes
_LONG = 200  # of a longer list, only a sample is measured
_RECOUNT_AFTER = 2.0  # seconds; only a count of all entries notices those that have grown in use
_layer_sizes: weakref.WeakKeyDictionary[Layer, int] = weakref.WeakKeyDictionary()
_lock = threading.Lock()


@dataclass
class _Entry:
    value: Any
    holdings: Holdings | None = None  # None once it has been used, and so may have grown


class _Tally:
    """The last count of all entries, and what has been added since. A count for each new entry would slow a class."""

    def __init__(self) -> None:
        self._held: Holdings = {}
        self._counted_at = -math.inf

    def start_from(self, parts: Iterable[Holdings]) -> int:
        self._held, self._counted_at = _merged(parts), time.monotonic()
        return sum(self._held.values())

    def calls_for_a_count(self, added: Holdings) -> bool:
        self._held |= added
        is_old = time.monotonic() - self._counted_at > _RECOUNT_AFTER
        return is_old or sum(self._held.values()) > memory_budget()


# The longest unused first. A key starts with its function.
_entries: OrderedDict[tuple[Any, ...], _Entry] = OrderedDict()
_making: weakref.WeakValueDictionary[tuple[Any, ...], Any] = weakref.WeakValueDictionary()  # locks, while in use
_tally = _Tally()


def memory_budget() -> float:
    """In bytes: for all caches, and as much again for the work that the dashboard holds."""
    given = os.environ.get("SITELINE_MEMORY_MB", "")
    return 1e6 * (int(given) if given.isdigit() else 2_000) / 2


def sized_cache(most: int) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Keep up to `most` results, by positional arguments. Over the budget, the longest unused of any cache go.

    Threads that ask for a result while it is being made wait for it.
    """

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        @functools.wraps(function, updated=())
        def cached(*arguments: P.args, **options: P.kwargs) -> T:
            key = (function, *arguments, *options.items())
            with _lock:
                if entry := _used(key):
                    return entry.value
                making = _making.setdefault(key, threading.Lock())
            with making:
                with _lock:
                    if entry := _used(key):
                        return entry.value
                entry = _Entry(function(*arguments, **options))
                with _lock:
                    _entries[key] = entry
                    for old in [own for own in _entries if own[0] is function][:-most]:
                        del _entries[old]
                    if _tally.calls_for_a_count(holdings_of(key[1:], entry.value)):
                        _trim()
            return entry.value

        return cached

    return decorate


def _used(key: tuple[Any, ...]) -> _Entry | None:
    if entry := _entries.get(key):
        _entries.move_to_end(key)
        entry.holdings = None
    return entry


def cached_bytes() -> int:
    with _lock:
        return _total()


def _total() -> int:
    for key, entry in _entries.items():
        if entry.holdings is None:
            entry.holdings = holdings_of(key[1:], entry.value)
    return _tally.start_from(entry.holdings or {} for entry in _entries.values())


def _trim() -> None:
    """What is made from the newest entry's layers stays, or one city that is over the budget would never be cached."""
    if _total() <= memory_budget():
        return
    newest = {key[0]: key for key in _entries}.values()
    in_use = (next(reversed(_entries.values())).holdings or {}).keys() & {id(one) for one in _layer_sizes if len(one)}
    for key in list(_entries)[:-1]:
        if key not in newest or in_use.isdisjoint(_entries[key].holdings or {}):
            del _entries[key]
            if _total() <= memory_budget():
                return


def total_bytes(parts: Iterable[Holdings]) -> int:
    return sum(_merged(parts).values())


def _merged(parts: Iterable[Holdings]) -> Holdings:
    merged: Holdings = {}
    for part in parts:
        merged |= part
    return merged


def holdings_of(*values: Any) -> Holdings:
    found: Holdings = {}
    waiting, seen = list(values), set()
    while waiting:
        value = waiting.pop()
        if value is None or isinstance(value, int | float) or id(value) in seen:
            continue
        seen.add(id(value))
        if (size := _own_size(value)) is not None:
            found[id(value)] = size
        elif isinstance(value, dict | list | tuple | deque):
            items = list(value.values() if isinstance(value, dict) else value)
            if len(items) > _LONG:
                found[id(value)] = (32 + sum(holdings_of(items[:: len(items) // 3][:3]).values()) // 3) * len(items)
            else:
                found[id(value)] = 32 * len(items)
                waiting += items
        elif type(value).__module__.startswith("siteline") and hasattr(value, "__dict__"):
            waiting += list(vars(value).values())
    return found


def _own_size(value: Any) -> int | None:
    """None for a value that only holds others."""
    if isinstance(value, Layer):
        if value not in _layer_sizes:
            _layer_sizes[value] = _in_shapes(value.geometry) + _CELL * (value.table.size + value.fields.size)
        return _layer_sizes[value]
    if isinstance(value, np.ndarray):
        if value.dtype == object and value.size and isinstance(value.flat[0], shapely.Geometry):
            return _in_shapes(value)
        return value.nbytes
    if isinstance(value, pd.DataFrame):
        return _CELL * value.size
    if isinstance(value, shapely.Geometry):
        return _in_shapes(np.array([value]))
    return len(value) if isinstance(value, str | bytes) else None


def _in_shapes(shapes: Shapes) -> int:
    step = shapes.size // 5_000 + 1
    return _SHAPE * shapes.size + _VERTEX * step * int(shapely.get_num_coordinates(shapes.ravel()[::step]).sum())
