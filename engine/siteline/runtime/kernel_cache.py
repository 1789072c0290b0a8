"""Keeping compiled kernels on disk.

numba's own cache looks only at the file that defines a kernel, so it misses a change in a kernel or a constant that
comes from another. Its index of numbered files can also be left wrong by two processes that write at once, or by a
full disk. Here each compiled kernel is one file, named after all that went into it.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

ENDING = ".kernel"


class KernelCache(FunctionCache):
    """A cache that cannot be read or written only costs the time to compile."""

    def __init__(self, compiled: Any) -> None:
        super().__init__(compiled.py_func)
        self._cache_file = _KernelFiles(Path(self.cache_path), compiled)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would first import all its implementations, a quarter of a second that only compiling needs. Code that
        # is compiled already needs just the runtime that allocates its arrays.
        rtsys.initialize(context)
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            return self._load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, result)


class _KernelFiles:
    """Stands in for numba's `IndexDataCacheFile`. A key holds the argument types and the processor."""

    def __init__(self, folder: Path, compiled: Any) -> None:
        function = compiled.py_func
        self._folder, self._compiled = folder, compiled
        self._stem = f"{function.__module__}.{function.__qualname__}.{sys.implementation.cache_tag}"

    def load(self, key: Any) -> Any:
        stored_key, code = pickle.loads(self._path(key).read_bytes())
        return code if stored_key == key else None

    def save(self, key: Any, code: Any) -> None:
        path = self._path(key)
        partial = path.with_suffix(f".{uuid.uuid4().hex[:12]}")
        try:
            partial.write_bytes(dumps((key, code)))
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
        current = path.name.rpartition("-")[0]
        for other in self._folder.glob(f"{self._stem}-*{ENDING}"):
            if not other.name.startswith(current):
                other.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        # Not sooner than the first call: a kernel may use names that its module defines further down.
        source = _digest(numba.__version__, *_ingredients(self._compiled, set()))
        return self._folder / f"{self._stem}-{source}-{_digest(key)}{ENDING}"


def _digest(*parts: object) -> str:
    return hashlib.sha256(os.fsencode(repr(parts))).hexdigest()[:16]


def _ingredients(value: Any, seen: set[Callable[..., Any]]) -> Iterator[object]:
    """All that numba freezes into a kernel: its code, and the kernels, constants and named tuples that it names."""
    if function := getattr(value, "py_func", None):
        if function not in seen:
            seen.add(function)
            yield function.__qualname__, function.__defaults__, sorted(value.targetoptions.items())
            yield from _code_ingredients(function.__code__, function.__globals__, seen)
    elif isinstance(value, FunctionType) and value.__module__.startswith("siteline."):
        yield Path(value.__code__.co_filename).read_bytes()  # an overload, whose compiled form is written beside it
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, tuple):
        for item in value:
            yield from _ingredients(item, seen)
    elif isinstance(value, int | float | str | np.generic):
        yield value
    else:
        yield getattr(value, "__module__", None), getattr(value, "__name__", None), getattr(value, "_fields", None)


def _code_ingredients(code: CodeType, scope: dict[str, Any], seen: set[Callable[..., Any]]) -> Iterator[object]:
    yield code.co_code, code.co_names
    for constant in code.co_consts:
        yield from _code_ingredients(constant, scope, seen) if isinstance(constant, CodeType) else [constant]
    package = scope["__name__"].partition(".")[0] + "."
    for value in (scope[name] for name in code.co_names if name in scope):
        yield from _ingredients(value, seen)
        if isinstance(value, ModuleType) and value.__name__.startswith(package):  # as in `kernels.nearest(...)`
            for name in code.co_names:
                yield from _ingredients(getattr(value, name, None), seen)
