"""`siteline sweep`: from lists in flags to one table."""

import math
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from siteline.api.files import check_export_path
from siteline.cli import output
from siteline.cli.flags import Inputs, Measuring, Reading, Solving, Varied
from siteline.cli.gathering import asked, starting_case, with_files
from siteline.distances import distance_named
from siteline.files.reading.archives import load
from siteline.files.writing.spreadsheets import csv_bytes
from siteline.model.errors import InputError, counted
from siteline.model.limits import check_limit
from siteline.scenarios.saved_file import ENDING, Case
from siteline.solvers import solver_named
from siteline.studies.opening import open_project
from siteline.studies.sweep import run_all, runs_of, worker_pool


def run(
    sources: Sequence[str], inputs: Inputs, reading: Reading, varied: Varied, count: int | None, cluster: str | None,
    out: Path | None, json: bool,
) -> None:  # fmt: skip
    if out:
        check_export_path(out, output.TABLE_ENDINGS)
    lists = {
        name: _values(name, text)
        for name in ("k", "solver", "distance", "mode", "seed", "aversion")
        if (text := getattr(varied, name))
    }
    cases = [case for source in sources for case in _cases(source)]
    if inputs.demand or inputs.example or inputs.scenario or not cases:
        cases.append(starting_case(inputs))
    check_limit("runs", len(cases) * math.prod(map(len, lists.values())), "The sweep")
    modes = lists.pop("mode", [None])
    solving = Solving(
        objective=varied.objective,
        fixed_cost=varied.fixed_cost,
        time_limit=varied.time_limit,
        close=varied.close,
        split=varied.split,
        cut_off=varied.cut_off,
    )
    runs = []
    for case in cases:
        scenario = with_files(case.scenario, inputs, reading)
        for mode in modes:  # among several modes, a speed or traffic is for those that it suits
            speed = None if mode == "drive" and len(modes) > 1 else varied.speed
            traffic = None if mode != "drive" and len(modes) > 1 else varied.traffic
            measuring = Measuring(
                None, mode, varied.direction, speed, traffic, varied.radius, varied.capacity, decay=varied.decay
            )
            request = asked(case.request, measuring, solving, matrix=inputs.matrix is not None)
            runs += runs_of([Case(case.name, scenario, request)], lists)
    bar = Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True))
    with worker_pool(count, cluster) as pool, bar:
        done = dict(bar.track(run_all(runs, pool), len(runs), description="Solving"))
    rows = [done[number] for number in range(len(runs))]
    table = pd.DataFrame(rows, dtype=object)
    if failed := [row["error"] for row in rows if row["error"]]:
        if len(failed) == len(rows):
            raise InputError("\n".join(dict.fromkeys(failed)))
        output.warn([f"{counted(len(failed), 'run')} gave no plan; the column 'error' says why."])
    if out:
        output.write_table(table, out, "Runs")
    if json:
        output.print_json({"runs": rows})
    elif not out:
        sys.stdout.write(csv_bytes(table).decode("utf-8-sig"))


def _cases(source: str) -> list[Case]:
    """An example, or the current and all kept scenarios of a saved file."""
    if not source.endswith(ENDING) and not Path(source).exists():
        return [starting_case(Inputs(example=source))]
    project = open_project(load(Path(source))[0])
    name = Path(source).stem
    return [replace(project.current, name=name), *(replace(c, name=f"{name}: {c.name}") for c in project.kept)]


def _values(name: str, text: str) -> list[Any]:
    parts = [part.strip() for part in text.split(",")]
    if name == "mode":
        return parts
    if name in ("solver", "distance"):
        for part in parts:
            (solver_named if name == "solver" else distance_named)(part)
        return parts
    if name == "aversion":
        try:
            return list(map(float, parts))
        except ValueError:
            raise InputError(f"--aversion takes numbers, such as 0,1,2, not '{text}'.") from None
    values: list[int] = []
    for part in parts:
        span = re.fullmatch(r"(\d{1,9})(?:(?:-|\.\.)(\d{1,9}))?", part)
        if not span or int(span[2] or span[1]) < int(span[1]):
            raise InputError(f"--{name} takes whole numbers and rising ranges, such as 3,5,8-12, not '{part}'.")
        numbers = range(int(span[1]), int(span[2] or span[1]) + 1)
        check_limit("runs", len(numbers), "The sweep")
        values += numbers
    return values
