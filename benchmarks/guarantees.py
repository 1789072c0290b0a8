"""How close the bound for free placement comes, with `prove`."""

from collections.abc import Iterator

import siteline
from benchmarks import instances
from benchmarks.common import DATA, city, cpu_timed, table
from benchmarks.large import frame


def run() -> None:
    header = ["Case", "k", "No plan anywhere is better by more than", "CPU seconds, from files"]
    table("`--prove`, with a time limit of 20 s", header, rows())


def rows(counts: tuple[int, ...] = ()) -> Iterator[list[object]]:
    p654 = frame(instances.tsp_points(DATA / "benchmarks/weber/p654.tsp"))
    streets = DATA / "cities/pittsburgh/streets.geojson"
    for title, scenario, distance, own in [
        ("Pittsburgh, SPD", lambda: city("pittsburgh"), "spd", (3, 5, 8, 12)),
        ("p654", lambda: siteline.Scenario(p654, crs="planar"), "euclidean", (2, 5, 8, 10)),
        ("Pittsburgh, streets", lambda: city("pittsburgh", streets=streets), "streets", (5,)),
    ]:
        for k in counts or own:
            plan, seconds = cpu_timed(siteline.solve, scenario(), k, distance=distance, prove=True, time_limit=20)
            gap = "no bound" if plan.lower_bound is None else f"{1 - plan.lower_bound / plan.objective_value:.2%}"
            yield [title, k, gap, f"{seconds:.1f}"]
