"""Time and memory of whole commands, each in a new process. It needs Linux."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence

from benchmarks.common import DATA, city_files, demand_file, table

# A child's peak memory starts at its parent's, so a small process stands between.
_MEASURED = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True);"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN); print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
)


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table(
            "`siteline solve` in a new process, from files to a plan", ["Case", "CPU seconds", "Peak MB"], _rows(folder)
        )


def measured_solve(title: str, files: Sequence[object], *flags: object) -> list[str]:
    inputs = [part for pair in zip(("--demand", "--obstacles", "--bridges"), files, strict=False) for part in pair]
    line = [sys.executable, "-c", _MEASURED, sys.executable, "-m", "siteline", "solve", *map(str, (*inputs, *flags))]
    seconds, kilobytes = map(float, subprocess.check_output(line).split())
    return [title, f"{seconds:.0f}", f"{round(kilobytes / 1024, -1):,.0f}"]


def _rows(folder: str) -> Iterator[list[str]]:
    pittsburgh = city_files("pittsburgh")
    for count in (10_000, 100_000, 1_000_000):
        yield measured_solve(
            f"{count:,} points in Pittsburgh, k = 20", [demand_file(folder, count), *pittsburgh[1:]], "-k", 20
        )
    yield measured_solve(
        "90,685 places of Europe, k = 20", [DATA / "cities/large_points/geonames_europe.csv.gz"], "-k", 20
    )
