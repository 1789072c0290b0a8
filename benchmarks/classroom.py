"""A class of 30 solves an example on a server that has just started. It needs Linux, but not the real data.

Thirty browsers would use up the cores that the server is meant to have. So one visitor is a real Chromium, and the
others are light: they fetch the files that it fetched, and send what its page sends.
"""

import os
import re
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import median
from typing import Any
from urllib.parse import urlsplit

import siteline
from benchmarks.common import table
from benchmarks.light_visitor import light_visitor
from siteline.model import Control
from siteline.planning import warm_up
from siteline.reports import headline
from siteline.scenarios import bundled_examples
from siteline.studies import COMPARED
from siteline_ui.map.packing import packed
from tests.browser.driver import PATIENCE, chromium, new_tab, serving

VISITORS = 30
_COUNTS = range(3, 9)  # the values of k that are asked for, in turn
_PLACE = re.compile(r"number \d+ in the queue")
_BUTTON = "Find sites"


@dataclass(frozen=True)
class Lesson:
    title: str
    examples: Sequence[str]  # given out in turn
    spread: float  # seconds over which the visitors arrive; with none they also press the button together


LESSONS = (
    Lesson("Isfahan, all in one second", ["isfahan-117"], 0),
    Lesson("Coquimbo by car, all in one second", ["coquimbo"], 0),
    Lesson("Half of each, over a minute", ["isfahan-117", "coquimbo"], 60),
)


@dataclass(frozen=True)
class Seat:
    example: str
    k: int
    arrival: float  # by the monotonic clock
    together: threading.Barrier  # of those who press the button at the same moment

    @property
    def query(self) -> str:
        return f"example={self.example}&k={self.k}"

    def wait_for_the_others(self) -> None:
        with suppress(threading.BrokenBarrierError):  # one of them has failed, and will not come
            self.together.wait()


@dataclass(frozen=True)
class Visit:
    opening: float  # seconds from the link to the page
    wait: float  # seconds from the press to the plan
    saw_a_place: bool


def run(words: Sequence[str] = ()) -> None:
    header = [
        "The class", "Errors", "Saw a place in the queue", "Slowest page (s)", "Median wait (s)", "Slowest wait (s)",
        "Server's CPU (s)", "Server's peak (MB)",
    ]  # fmt: skip
    lessons = [lesson for lesson in LESSONS if all(word in lesson.title for word in words)]
    warm_up(Control(), COMPARED)  # compiles what a server loads as it starts
    with chromium() as browser:
        table(f"{VISITORS} visitors, on a server that has just started", header, map(partial(_row, browser), lessons))


@cache
def _answer(example: str, k: int) -> Any:
    asked: dict[str, Any] = bundled_examples()[example].settings | {"k": k, "cut_off": "leave-small"}
    return siteline.solve(siteline.example(example), **asked)


def _row(browser: Any, lesson: Lesson) -> list[object]:
    questions = [(example, k) for k in _COUNTS for example in lesson.examples]
    for question in questions:  # before the clock starts; this also compiles the kernels
        _answer(*question)
    # The shell leaves its process id for `_usage`, and then becomes the server.
    command = ["sh", "-c", 'echo $$ > pid; exec "$@"', "sh", sys.executable, "-m", "siteline", "--headless", "--port"]
    with tempfile.TemporaryDirectory() as folder, serving(folder, command) as server:
        page = new_tab(browser)
        files = _files_of_the_page(page, server)
        began, together = time.monotonic(), threading.Barrier(1 if lesson.spread else VISITORS)
        seats = [
            Seat(*questions[number % len(questions)], began + lesson.spread * number / VISITORS, together)
            for number in range(VISITORS)
        ]
        real = seats.pop(VISITORS // 2)
        with ThreadPoolExecutor(VISITORS) as pool:
            light = [pool.submit(_tried, partial(_light_visit, server, files), seat) for seat in seats]
            outcomes = [_tried(partial(_real_visit, page, server), real), *(one.result() for one in light)]
        page.context.close()
        seconds, megabytes = _usage(int(Path(folder, "pid").read_text()))
    visits = [visit for visit in outcomes if visit]
    if not visits:
        raise RuntimeError("No visitor got a plan.")
    waits = [visit.wait for visit in visits]
    times = max(visit.opening for visit in visits), median(waits), max(waits)
    counts = VISITORS - len(visits), sum(visit.saw_a_place for visit in visits)
    return [lesson.title, *counts, *(f"{own:.1f}" for own in times), f"{seconds:.0f}", f"{round(megabytes, -1):.0f}"]


def _tried(visit: Callable[[Seat], Visit], seat: Seat) -> Visit | None:
    try:
        return visit(seat)
    except Exception as error:  # whatever it is, it counts as that visitor's error
        print(f"{seat.query}: {error!r}", file=sys.stderr)
        seat.together.abort()
        return None


def _files_of_the_page(page: Any, server: str) -> list[str]:
    """Chromium opens the start page before the others come, as a teacher would."""
    responses: list[Any] = []
    page.on("response", lambda response: responses.append(response))
    page.goto(server)
    _map_of(page).wait_for()
    return list(dict.fromkeys(urlsplit(one.url).path for one in responses if one.ok and one.url.startswith(server)))


def _map_of(page: Any) -> Any:
    return page.frame_locator('iframe[src*="st_folium"]').locator(".sl-canvas")


def _light_visit(server: str, files: Sequence[str], seat: Seat) -> Visit:
    """It stays until the guarantee has come too, so that the server's CPU time includes all that a class causes."""
    plan = _answer(seat.example, seat.k)
    time.sleep(max(seat.arrival - time.monotonic(), 0))
    with light_visitor(server, files) as visitor:
        visitor.open(seat.query)
        opening = time.monotonic() - seat.arrival
        seat.wait_for_the_others()
        pressed, before = time.monotonic(), visitor.banners[-1]
        visitor.press(_BUTTON)
        visitor.wait_until(lambda: visitor.is_drawn and _is_a_result(visitor.banners[-1], before))
        wait = time.monotonic() - pressed
        sites, trips = packed([(site.x, site.y) for site in plan.facilities], "f8"), packed(plan.distances, "f4")
        if headline(plan) not in visitor.banners[-1] or sites not in visitor.map or trips not in visitor.map:
            raise RuntimeError(f"The plan is not that of `solve`: {visitor.banners[-1]}")
        visitor.wait_until(lambda: "Checking whether" not in visitor.banners[-1])
        return Visit(opening, wait, any(map(_PLACE.search, visitor.banners)))


def _is_a_result(banner: str, before: str) -> bool:
    return banner != before and not banner.lstrip().startswith("Working")


def _real_visit(page: Any, server: str, seat: Seat) -> Visit:
    time.sleep(max(seat.arrival - time.monotonic(), 0))
    page.goto(f"{server}/?{seat.query}")
    _map_of(page).wait_for()
    opening = time.monotonic() - seat.arrival
    seat.wait_for_the_others()
    pressed, saw_a_place = time.monotonic(), False
    page.get_by_role("button", name=_BUTTON).click()
    sentence = headline(_answer(seat.example, seat.k))
    while sentence not in (said := page.locator(".st-key-banner").inner_text()):
        saw_a_place |= bool(_PLACE.search(said))
        if time.monotonic() - pressed > PATIENCE / 1000:
            raise RuntimeError(f"The plan of `solve` never came: {said}")
        page.wait_for_timeout(200)
    return Visit(opening, time.monotonic() - pressed, saw_a_place)


def _usage(process: int) -> tuple[float, float]:
    """CPU seconds since its start, and its peak memory in MB."""
    ticks = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[11:13]
    kilobytes = Path(f"/proc/{process}/status").read_text().partition("VmHWM:")[2].split()[0]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK"), int(kilobytes) / 1024


if __name__ == "__main__":
    run(sys.argv[1:])
