"""`siteline sweep`: from lists in flags to one table."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from siteline.api.files import check_export_path
from siteline.cli import output
from siteline.cli.bare_numbers import read_request
from siteline.cli.flags import Given, Inputs, Reading
from siteline.cli.gathering import starting_case, starting_request, with_files
from siteline.distances import distance_named
from siteline.files.reading.archives import load
from siteline.files.writing.spreadsheets import csv_text
from siteline.model.control import Control
from siteline.model.errors import InputError, counted
from siteline.model.notices import warning
from siteline.model.shown_units import KM
from siteline.scenarios.saved_file import ENDING, Case
from siteline.solvers import solver_named
from siteline.studies.opening import open_project
from siteline.studies.sweep import run_all, runs_of


def run(
    sources: Sequence[str], inputs: Inputs, reading: Reading, varied: Given, count: int | None, cluster: str | None,
    out: Path | None, json: bool,
) -> None:  # fmt: skip
    if out:
        check_export_path(out, output.TABLE_ENDINGS)
    for name, check in (("solver", solver_named), ("distance", distance_named)):
        for value in varied.get(name, ()):  # a slip of the keys should not wait for the other runs
            check(value)
    cases = [case for source in sources for case in _cases(source)]
    if inputs.demand or inputs.example or inputs.scenario or not cases:
        cases.append(starting_case(inputs))
    cases = [Case(one.name, with_files(one.scenario, inputs, reading), starting_request(one, inputs)) for one in cases]
    read = [
        (case, *read_request(case.scenario, request, varied, inputs.units)) for case, request in runs_of(cases, varied)
    ]
    output.tell(echo for *_, echoes in read for echo in echoes)
    runs, units = [(case, request) for case, request, _ in read], KM if json else inputs.units
    bar = Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True))
    control = Control(report=partial(bar.console.print, markup=False, highlight=False, soft_wrap=True))
    with bar:
        done = dict(bar.track(run_all(runs, count, cluster, control, units), len(runs), description="Solving"))
    rows = [done[number] for number in range(len(runs))]
    table = pd.DataFrame(rows, dtype=object)
    if failed := [row["error"] for row in rows if row["error"]]:
        if len(failed) == len(rows):
            raise InputError("\n".join(dict.fromkeys(failed)))
        output.tell(
            [warning("runs_failed", f"{counted(len(failed), 'run')} gave no plan; the column 'error' says why.")]
        )
    if out:
        output.write_table(table, out, "Runs")
    if json:
        output.print_json({"runs": rows})
    elif not out:
        sys.stdout.write(csv_text(table))


def _cases(source: str) -> list[Case]:
    """An example, or the current and all kept scenarios of a saved file."""
    if not source.endswith(ENDING) and not Path(source).exists():
        return [starting_case(Inputs(example=source))]
    project = open_project(load(Path(source))[0])
    name = Path(source).stem
    return [replace(project.current, name=name), *(replace(c, name=f"{name}: {c.name}") for c in project.kept)]
