"""What a user waits for, in real Chromium and in new processes."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from benchmarks.common import city_files, demand_file, table, timed
from tests.browser.driver import Visitor, chromium, serving

_MAP = 'iframe[src*="st_folium"]'


def run() -> None:
    table("Waiting", ["For", "Seconds"], ([what, f"{seconds:.2f}"] for what, seconds in _waits()))


def _command(*arguments: str, **env: str) -> float:
    line = [sys.executable, "-m", "siteline", *arguments]
    return timed(subprocess.run, line, check=True, capture_output=True, env=os.environ | env)[1]


def _waits() -> Iterator[tuple[str, float]]:
    yield "`siteline --help`, median of 5", float(np.median([_command("--help") for _ in range(5)]))
    loading = [sys.executable, "-m", "siteline", "solve"]  # refused for want of demand, once all is imported
    yield (
        "`siteline solve` to start, import all that it needs and end, median of 5",
        float(np.median([timed(subprocess.run, loading, capture_output=True)[1] for _ in range(5)])),
    )
    yield from _very_first_start()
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
            yield from _in_use(Visitor(browser, server), folder)


def _very_first_start() -> Iterator[tuple[str, float]]:
    with (
        tempfile.TemporaryDirectory() as folder,
        chromium() as browser,
        serving(folder, env=os.environ | {"NUMBA_CACHE_DIR": folder}) as server,
    ):
        visitor, seconds = timed(Visitor, browser, server)
        yield "The first map, on the very first start", seconds
        time.sleep(2)
        visitor.page.get_by_role("combobox", name="Question").click()
        move, asked = visitor.page.get_by_role("option", name="should move"), visitor.banner.get_by_text("where to?")
        yield "A changed setting to show, while the kernels compile", _until(move.click, asked)
        visitor.leave()


def _until(act: Callable[[], object], seen: Any) -> float:
    """Seconds from an action until a locator shows. Playwright's own waits look too seldom."""
    began = time.perf_counter()
    act()
    while not seen.count() and time.perf_counter() - began < 120:
        time.sleep(0.01)
    return time.perf_counter() - began


def _in_use(visitor: Any, folder: str) -> Iterator[tuple[str, float]]:
    page, files = visitor.page, city_files("pittsburgh")

    def changes(what: str) -> tuple[str, float]:
        box, stale, waits = page.get_by_label("New facilities (k)"), visitor.banner.get_by_text("Out of date"), []
        k = box.input_value()
        page.get_by_text("Checking whether a better plan exists").wait_for(state="detached")
        for _ in range(5):
            box.fill("2")
            waits.append(_until(lambda: box.press("Enter"), stale))
            visitor.fill("New facilities (k)", k)
            stale.wait_for(state="detached")
        return f"A changed setting to show, {what}, median of 5", float(np.median(waits))

    visitor.press("A real city")
    visitor.solve()
    visitor.played()
    yield changes("with Coquimbo's streets and a plan")
    for tab, path in zip(("Demand", "Obstacles", "Bridges"), files, strict=True):
        visitor.upload(tab, path)
    visitor.press("Done")
    visitor.solve()
    visitor.played()
    yield changes("with Pittsburgh's tracts and a plan")
    visitor.upload("Demand", demand_file(folder, 100_000))
    visitor.press("Done")
    visitor.fill("New facilities (k)", 20)
    frame, find = visitor.map(), page.get_by_role("button", name="Find sites")
    _until(find.click, page.get_by_text("Checking the plan").or_(visitor.banner.get_by_text("Open 20 facilities")))
    yield (
        "The map of 100,000 points, after the solver ends",
        _until(lambda: None, frame.locator(".sl-facility").nth(19)),
    )
    visitor.played()
    yield changes("with 100,000 points and a plan")
    visitor.fill("New facilities (k)", 21)
    _until(find.click, page.get_by_text("A shake-up").or_(page.get_by_text("Facilities slide")))
    cancel = page.get_by_role("button", name="Stop")
    yield (
        "Stop to end the wait, with 100,000 points",
        _until(lambda: cancel.dispatch_event("click"), page.locator(".st-key-banner").filter(has_text="Stopped early")),
    )
