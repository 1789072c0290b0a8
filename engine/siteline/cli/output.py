"""What the commands print. Results go to standard output, and all else to standard error."""

import json
import shutil
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table

from siteline.api.files import write_file
from siteline.distances import DISTANCES, travel_title
from siteline.files.writing.spreadsheets import csv_bytes, excel_bytes
from siteline.model.control import Control
from siteline.model.errors import amount
from siteline.model.figures import cost_text, plan_trip, trip_unit
from siteline.model.notices import Notice, note, texts, warnings_first
from siteline.model.plan import Plan, travel_of, units_of
from siteline.model.rounding import rounded
from siteline.model.shown_units import KM, Units
from siteline.model.travel import MODES
from siteline.objectives import OBJECTIVES
from siteline.planning.warmup import COMPILING
from siteline.reports.certainty import how_it_ended, how_sure, to_be_surer
from siteline.reports.sections import Section, cell_text, plan_sections
from siteline.reports.wording import columns_read, gain_over_today, headline, own_shares, who_rides
from siteline.scenarios.examples import bundled_examples
from siteline.scenarios.problem import Problem
from siteline.solvers import SOLVERS

TABLE_ENDINGS = (".csv", ".xlsx")


@contextmanager
def progress() -> Iterator[Control]:
    """One changing line on a terminal; in a log, only the long wait. Ctrl-C once asks for the best so far."""
    cancel, told, terminal = threading.Event(), threading.Event(), sys.stderr.isatty()

    def report(message: str) -> None:
        if terminal:
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{message[:width]:<{width}}\r", end="", file=sys.stderr, flush=True)
        elif message.endswith(COMPILING) and not told.is_set():
            told.set()
            print(COMPILING, file=sys.stderr, flush=True)

    def interrupt(*_: object) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, before)

    before = signal.signal(signal.SIGINT, interrupt)
    try:
        yield Control(cancel, report)
    finally:
        signal.signal(signal.SIGINT, before)
        report("")


def tell(notices: Iterable[Notice], units: Units = KM) -> None:
    for notice in warnings_first(notices):
        print(f"{notice.level}: {notice.shown_in(units).text}", file=sys.stderr)


def tell_of_km(plan: Plan, written: Path) -> None:
    """Its columns name no unit, so a reader of miles would take them for miles."""
    if trip_unit(plan) != plan.unit and written.suffix.lower() != ".html":
        tell([note("data_in_km", f"The data in {written.name} is for other programs, and stays in km.")])


def notices_json(notices: Sequence[Notice]) -> dict[str, object]:
    return {"notices": [notice.to_dict() for notice in notices], "warnings": texts(notices)}


def write_table(table: pd.DataFrame, path: Path, title: str) -> None:
    write_file(path, csv_bytes(table) if path.suffix.lower() == ".csv" else excel_bytes({title: table}))


def print_json(result: Mapping[str, object]) -> None:
    print(json.dumps(result, allow_nan=False))


def print_pairs(pairs: Mapping[str, str]) -> None:
    width = max(map(len, pairs)) + 2
    print(*(f"{name:<{width}}{value}" for name, value in pairs.items() if value), sep="\n")


def print_sections(sections: Iterable[Section]) -> None:
    """In a file or a pipe no line is broken."""
    console = Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 1_000)
    for section in sections:
        print(section.title, *filter(None, [section.sentence]), sep="\n")
        table, numbers = (
            Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False),
            section.table.select_dtypes("number"),
        )
        for title in section.table:
            table.add_column(title, justify="right" if title in numbers else "left", overflow="fold")
        for row in section.table.itertuples(index=False):
            table.add_row(*map(cell_text, row))
        console.print(table)
        print(*filter(None, [section.note]), "", sep="\n")


def print_plan(problem: Problem, plan: Plan) -> None:
    said = [headline(plan), gain_over_today(plan), who_rides(plan), how_sure(plan)]
    surer = to_be_surer(problem.scenario, plan)
    print(*filter(None, [*said, surer and surer.text]), "", sep="\n")
    figures = {
        **own_shares(plan),
        f"Cost by {travel_title(travel_of(plan), short=True)}": cost_text(plan.cost, plan),
        "True cost": cost_text(plan.true_cost, plan),
        "Logistic cost": "" if plan.logistic_cost == plan.cost else rounded(plan.logistic_cost),
        "Longest trip": plan_trip(plan, "max_distance"),
        "Fair distance": plan_trip(plan, "fair_distance"),
    }
    if plan.fixed_cost:
        figures |= {"Fixed cost": amount(plan.fixed_cost), "Total cost": rounded(plan.total_cost)}
    figures |= {name: amount(value) for name, value in plan.solver_figures.items()}
    if plan.thinned_to_m:
        figures["Banks thinned to"] = units_of(plan).typed(plan.thinned_to_m, "m")
    print_pairs(figures)
    print()
    print_sections(plan_sections(problem, plan))
    if about := [text for text in (how_it_ended(plan), columns_read(plan), plan.credit) if text]:
        print(*about, sep="\n")


def print_choices() -> None:
    print("Examples (--example)")
    for name, example in bundled_examples().items():
        print(f"  {name:<22}{example.title}. {example.about}")
    print("\nObjectives (--objective)")
    for name, objective in OBJECTIVES.items():
        print(f"  {name:<22}{objective.title}. {objective.explanation}")
    print("\nDistances (--distance)")
    for name, distance in DISTANCES.items():
        print(f"  {name:<22}{distance.explanation}")
    print("\nModes (--mode), in minutes")
    for name, mode in MODES.items():
        print(f"  {name:<22}{mode.title}")
    print("\nSolvers (--solver), and their options (--option NAME=VALUE)")
    for name, solver in SOLVERS.items():
        print(f"  {name:<22}{solver.explanation}")
        for key, option in solver.options.items():
            print(f"    {key}={option.default}: {option.title}")
