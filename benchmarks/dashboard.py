"""What a user waits for, in real Chromium and in new processes."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.common import table, timed
from tests.browser.driver import chromium, serving

_MAP = 'iframe[title*="st_folium"]'


def run() -> None:
    table("Waiting", ["For", "Seconds"], ([what, f"{seconds:.2f}"] for what, seconds in _waits()))


def _command(*arguments: str, **env: str) -> float:
    line = [sys.executable, "-m", "siteline", *arguments]
    return timed(subprocess.run, line, check=True, capture_output=True, env=os.environ | env)[1]


def _waits() -> Iterator[tuple[str, float]]:
    yield "`siteline --help`, median of 5", float(np.median([_command("--help") for _ in range(5)]))
    with tempfile.TemporaryDirectory() as folder:
        yield (
            "The very first solve, compiling included",
            _command("solve", "--example", "isfahan-117", NUMBA_CACHE_DIR=folder),
        )
        with chromium() as browser, serving(folder) as server:
            for who in ("the first visitor of a server that has just started", "a later visitor"):
                page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
                time.sleep(1)
                began = time.perf_counter()
                page.goto(server, wait_until="commit")
                page.frame_locator(_MAP).locator(".sl-canvas").wait_for()
                yield f"The first map, for {who}", time.perf_counter() - began
                time.sleep(5)
