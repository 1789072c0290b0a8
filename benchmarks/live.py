"""How soon the centres move, how good a plan is when it is stopped, and how soon it then comes back."""

import tempfile
import threading
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import siteline
from benchmarks.common import DATA, city, demand_file, table
from siteline.scenarios import bundled_examples
from tests.browser.driver import Visitor, chromium, serving

STOPS = (0.001, 0.5, 3.0)  # CPU seconds of solving
# Notes when the map first draws a centre away from its start.
_WATCH = """() => {
  const { drawChanges } = Siteline.signs;
  Siteline.signs.drawChanges = function (pen) {
    if (window.earlier !== Siteline.plan.id && Siteline.player.position > 0) window.movedAt ??= Date.now();
    drawChanges.call(this, pen);
  };
}"""


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table("From the click to the first move", ["Example", "In Chromium (s)", "Solver (CPU s)"], first_moves(folder))
        header = ["Question", *(f"Stopped at {stop:g} s" for stop in STOPS[:-1]), "Longest wait (CPU s)"]
        table(f"The objective, beside that when stopped at {STOPS[-1]:g} s", header, stops(folder))


def first_moves(folder: str) -> Iterator[list[str]]:
    """The median of three clicks, each stopped once the centres move. The solver's time is with the map prepared."""
    with chromium() as browser, serving(folder) as server:
        visitor = Visitor(browser, server)
        for name, example in bundled_examples().items():
            visitor.page.goto(f"{server}/?example={name}")
            visitor.map().evaluate(_WATCH)
            seconds = [_click(visitor) for _ in range(3)]
            solver = [_cpu_to_first_move(name, dict(example.settings)) for _ in range(2)]
            yield [name, f"{np.median(seconds):.2f}", f"{min(solver):.2f}"]
        visitor.leave()


def _click(visitor: Any) -> float:
    frame, page = visitor.map(), visitor.page
    frame.evaluate("() => { window.earlier = Siteline.plan?.id; window.movedAt = null; }")
    clicked = page.get_by_role("button", name="Find sites").evaluate("(button) => (button.click(), Date.now())")
    moved = frame.wait_for_function("window.movedAt", polling=100).json_value()
    page.get_by_role("button", name="Stop").evaluate_all("(buttons) => buttons.forEach((button) => button.click())")
    frame.wait_for_function("!Siteline.plan.live && !Siteline.player.playing", polling=100)
    visitor.guaranteed()
    return float(moved - clicked) / 1000


def _cpu_to_first_move(name: str, asked: dict[str, Any]) -> float:
    scenario, cancel, times = siteline.example(name), threading.Event(), [time.process_time()]

    def watch(_: object) -> None:
        times.append(time.process_time())
        if len(times) > 2:
            cancel.set()

    siteline.solve(scenario, **asked, cancel=cancel, on_frame=watch)
    return times[2] - times[0]


class Stopwatch(threading.Event):
    """Sets itself after so many CPU seconds of solving, and notes the longest that Stop would have waited."""

    def __init__(self, seconds: float) -> None:
        super().__init__()
        self._seconds, self._due, self._looked, self.longest = seconds, np.inf, np.inf, 0.0

    def hear(self, message: str) -> None:
        if message == "Solving.":
            self._looked = time.process_time()
            self._due = self._looked + self._seconds

    def is_set(self) -> bool:
        now = time.process_time()
        self.longest = max(self.longest, now - min(self._looked, self._due))
        self._looked = now if np.isfinite(self._due) else np.inf
        return bool(now >= self._due)


def questions(folder: str) -> Iterator[tuple[str, siteline.Scenario, dict[str, Any]]]:
    chicago, coquimbo = city("chicago"), siteline.example("coquimbo")
    yield "Chicago, k = 10", chicago, {"k": 10}
    yield "Chicago, fair", chicago, {"k": 5, "objective": "fair"}
    yield "Chicago, capacities", chicago, {"k": 5, "capacity": 600_000}
    yield "Chicago, exact", chicago, {"k": 40, "solver": "exact", "objective": "cover", "radius": 2}
    yield "Chicago, fewest within 2 km", chicago, {"objective": "fewest", "radius": 2}
    yield "Coquimbo by car", coquimbo, {"k": 6, "mode": "drive"}
    yield "Coquimbo by car, cover", coquimbo, {"k": 6, "mode": "drive", "objective": "cover", "radius": 5}
    yield "isfahan-117, prove", siteline.example("isfahan-117"), {"k": 8, "prove": True}
    people = DATA / "osm" / "porto_alegre.people.csv"
    clinics = pd.read_csv(people).query("healthcare > 0")[["id", "lon", "lat"]].assign(capacity=9_000)
    porto_alegre = siteline.Scenario(people, osm=DATA / "osm" / "porto_alegre.osm.pbf", existing=clinics)
    yield "Porto Alegre, capacities, move 3", porto_alegre, {"k": 3, "close": 3, "mode": "walk", "capacity": 9_000}
    large = city("pittsburgh", str(demand_file(folder, 100_000)))
    yield "100,000 points, k = 20", large, {"k": 20}
    yield "100,000 points, center", large, {"k": 20, "objective": "center"}
    yield "100,000 points, fewest within 2 km", large, {"objective": "fewest", "radius": 2}
    yield "100,000 points, capacities", large, {"k": 10, "capacity": 48_000}


def stopped(scenario: siteline.Scenario, asked: dict[str, Any], seconds: float) -> tuple[Any, float]:
    watch = Stopwatch(seconds)
    plan = siteline.solve(scenario, **asked, cancel=watch, progress=watch.hear)
    watch.is_set()
    return plan, watch.longest


def stops(folder: str) -> Iterator[list[str]]:
    for title, scenario, asked in questions(folder):
        plans, waits = zip(*(stopped(scenario, asked, seconds) for seconds in STOPS), strict=True)
        worse = [f"{plan.objective_value / plans[-1].objective_value - 1:+.1%}" for plan in plans[:-1]]
        yield [title, *worse, f"{max(waits):.1f}"]
