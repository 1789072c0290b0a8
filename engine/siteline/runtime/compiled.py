"""How hot loops are compiled and spread over threads.

Streamlit runs each visitor in a thread, and numba's own parallel layer can abort the process when two
threads enter it. So kernels release the GIL and one shared pool runs them.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache, wraps
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from siteline.runtime.kernel_cache import ENDING, KernelCache

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

INTERPRETED = bool(numba.config.DISABLE_JIT)  # by NUMBA_DISABLE_JIT=1, for a debugger or for coverage
THREADS = min(16, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
_POOL = ThreadPoolExecutor(THREADS, thread_name_prefix="siteline-kernel")
# Kernels pass `whole(0)`, not a bare 0, for which numba would compile the callee once more.
whole = cast(Callable[[Any], int], np.int64)
# As an index, `unsigned` spares compiled code the test for a negative one. Plain Python needs no such help, and there
# NumPy would make a float of the sum of an unsigned and a signed integer.
unsigned = cast(Callable[[Any], int], int if INTERPRETED else np.uint64)
_WORTH_A_THREAD = 20_000  # inner steps below which handing over costs more than it saves
_CACHE_FOLDERS: set[Path] = set()


def kernel(function: F) -> F:
    """Compile on first use and keep the result on disk. With NUMBA_DISABLE_JIT=1 it stays plain Python."""
    if INTERPRETED:
        return _interpreted(function)
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError):  # neither the package's folder nor the user's cache can be written
        compiled._cache = KernelCache(compiled)
        _CACHE_FOLDERS.add(Path(compiled.stats.cache_path))
    return cast(F, compiled)


def _interpreted(function: F) -> F:
    """Kernels compute with infinities on purpose. Compiled code never warns of that, so neither does plain Python."""

    @wraps(function)
    def quiet(*arguments: Any, **named: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments, **named)

    return cast(F, quiet)


def leaf(function: F) -> F:
    """A small kernel for inner loops, which allocates nothing: it is inlined, and counts no references.

    Call it only from kernels. It is not kept on disk, so a call from Python would compile it in every process.
    """
    return cast(F, numba.njit(nogil=True, error_model="numpy", forceinline=True, _nrt=False)(function))


@cache
def has_compiled_before() -> bool:
    """Whether an earlier process left compiled code on disk, so that a first use mostly has only to load it."""
    return any(any(folder.glob(f"*{ENDING}")) for folder in _CACHE_FOLDERS)


def in_chunks(work: Callable[[int, int], T], count: int, steps_each: float) -> list[T]:
    """Call `work(start, stop)` over `range(count)` on the pool; the results come back in order."""
    chunks = int(min(count, 4 * THREADS, count * steps_each // _WORTH_A_THREAD))
    if chunks <= 1:
        return [work(0, count)]
    cuts = [count * chunk // chunks for chunk in range(chunks + 1)]
    return list(_POOL.map(lambda span: work(*span), pairwise(cuts)))
