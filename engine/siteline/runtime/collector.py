"""Keeping Python's garbage collector out of work that makes very many small objects."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """For making shapes or cells by the ten thousand, as a `with` or a decorator.

    They hold no cycles, but their number sets off full collections, and each of those walks all the loaded libraries:
    a third of the time of preparing a city. Only the caller that found the collector running starts it again, so
    threads whose pauses overlap cannot leave it off.
    """
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
