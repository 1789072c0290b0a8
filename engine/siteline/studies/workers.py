"""Where a sweep's runs are solved: in this process, on a pool of processes, or on a Dask cluster."""

import multiprocessing
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, ThreadPoolExecutor, as_completed, wait
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.runtime.compiled import THREADS

_WORKERS_DUE = 20.0  # seconds, in which workers that are just starting, or restarting, can join
_POLL = 0.5


class Pool(NamedTuple):
    submit: Callable[..., Future[Any]]
    finished: Callable[[Iterable[Future[Any]]], Iterator[Future[Any]]] = as_completed


@contextmanager
def worker_pool(count: int | None, cluster: str | None, control: Control) -> Iterator[Pool]:
    if cluster is None and count == 1:
        with ThreadPoolExecutor(1) as alone:
            yield Pool(alone.submit)
        return
    if cluster is None:
        # A forked worker would inherit the kernels' thread pool without its threads.
        with ProcessPoolExecutor(count or THREADS, multiprocessing.get_context("spawn")) as pool:
            yield Pool(pool.submit)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A cluster needs Dask. Install it with: pip install 'siteline[cluster]'.") from None
    try:
        client = Client(cluster, timeout=5, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"No Dask scheduler answers at {cluster}. Check the address (--cluster).") from None
    with client:
        watched = partial(_while_there_are_workers, lambda: bool(client.nthreads()), cluster, control)
        yield Pool(client.get_executor(pure=False).submit, watched)


def _while_there_are_workers(
    has_workers: Callable[[], bool], cluster: str, control: Control, futures: Iterable[Future[Any]]
) -> Iterator[Future[Any]]:
    """A scheduler takes tasks though it has nobody to give them to, and would keep them for ever."""
    pending, give_up_at = set(futures), None
    while pending and not control.stop_reason:
        done, pending = wait(pending, _POLL, FIRST_COMPLETED)
        yield from done
        if done or has_workers():
            give_up_at = None
        elif give_up_at is None:
            give_up_at = time.monotonic() + _WORKERS_DUE
            control.report(f"The Dask cluster at {cluster} has no workers. Waiting {_WORKERS_DUE:g} seconds for one.")
        elif time.monotonic() > give_up_at:
            raise InputError(
                f"The Dask cluster at {cluster} has no workers. Start one with 'dask worker {cluster}'. If the "
                "cluster scales by itself, give it a minimum of one."
            )
