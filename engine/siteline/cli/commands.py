"""What each command does."""

import sys
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import shapely

from siteline.api import plans, studies
from siteline.api.arguments import arguments_of
from siteline.api.files import check_export_path, checked_pair, export, write_file
from siteline.cli import output
from siteline.cli.flags import Inputs, Measuring, Reading, Solving
from siteline.cli.gathering import asked, gather, saved_project, with_files
from siteline.cli.sources import join_of, sources_of
from siteline.distances import DISTANCES
from siteline.files.crs import PLANAR
from siteline.files.pairs import read_pairs
from siteline.files.read import read_layer
from siteline.files.source import Choices
from siteline.files.writing.columns import typed
from siteline.geometry.misplaced import far_rows
from siteline.model.control import Control
from siteline.model.errors import amount, listing
from siteline.model.layer import Layer
from siteline.model.plan import Plan
from siteline.model.request import Request
from siteline.planning.evaluation import evaluate_plan, score_existing
from siteline.planning.file_rows import by_file_rows, by_used_rows
from siteline.planning.leeway.finding import with_leeway
from siteline.planning.running import run_solver
from siteline.planning.warmup import warm_up
from siteline.reports.report import report_page
from siteline.reports.wording import columns_in_words
from siteline.scenarios.saved_file import Case
from siteline.scenarios.scenario import Scenario, true_distance
from siteline.studies.bridge_ranking import Findings, rank_bridges
from siteline.studies.bridge_suggestions import suggest_bridges
from siteline.studies.comparing import cost_of_ignoring
from siteline.studies.modes import comparison
from siteline.studies.moves import closing_costs, enough_moves
from siteline.studies.pairs import pair_distances
from siteline.studies.sections import (
    of_bridges,
    of_crossings,
    of_distances,
    of_losses,
    of_modes,
    of_moves,
    report_sections,
)


def plan(
    inputs: Inputs, reading: Reading, measuring: Measuring, solving: Solving | None, out: Path | None, json: bool
) -> None:
    """Solve, or with no `solving` only score."""
    if out:
        check_export_path(out)
    case = gather(inputs, reading, measuring, solving)
    with output.progress() as control:
        found = (
            plans.solve(case.scenario, **arguments_of(case.request, control)) if solving else _as_given(case, control)
        )
        if out and inputs.scenario and out.suffix.lower() == ".html":  # the report has all that the file holds
            problem, used = checked_pair(case.scenario, found)
            studies = report_sections(saved_project(inputs.scenario), case.scenario, used, control)
            write_file(out, report_page(problem, used, studies))
            out = None
    show_plan(case.scenario, found, out, json)


def _as_given(case: Case, control: Control) -> Plan:
    """The sites of a saved plan if there is one, and else the existing facilities."""
    if case.plan:
        return with_leeway(case.scenario, evaluate_plan(case.scenario, case.request, control, case.plan), control)
    return score_existing(case.scenario, case.request, control)


def show_plan(scenario: Scenario, found: Plan, out: Path | None, json: bool) -> None:
    output.warn(found.warnings)
    if out:
        export(scenario, found, out)
    if json:
        output.print_json(by_file_rows(scenario, found).to_dict())
    else:
        output.print_plan(*checked_pair(scenario, found))


def compare(inputs: Inputs, reading: Reading, measuring: Measuring, solving: Solving, json: bool) -> None:
    case = gather(inputs, reading, measuring, solving)
    with output.progress() as control:
        runs = list(studies.compare(case.scenario, **arguments_of(case.request, control))["plan"])
        found = comparison(case.scenario, list(map(by_used_rows, runs)), control)
    output.warn(warning for one in runs for warning in one.warnings)
    if json:
        by_mode = [
            {
                "mode": name,
                "plan": by_file_rows(case.scenario, one.own).to_dict(),
                "mean_minutes": {d: p.mean_distance for d, p in one.others.items()},
            }
            for name, one in found.modes.items()
        ]
        listed, summary = [one.to_dict() for one in runs], cost_of_ignoring(runs)
        output.print_json({"runs": listed, "summary": summary, "street_ratios": found.ratios, "modes": by_mode})
        return
    output.print_sections([of_distances(found), *([of_modes(found)] if found.modes else [])])
    for name, ratio in found.ratios.items():
        print(f"By street, trips are {ratio:.2f} times as long as by {DISTANCES[name].short}.")


def moves(inputs: Inputs, reading: Reading, measuring: Measuring, solving: Solving, most: int, json: bool) -> None:
    case = gather(inputs, reading, measuring, solving)
    with output.progress() as control:
        losses = closing_costs(case.scenario, case.request, control)
        table = studies.moves(case.scenario, most, **arguments_of(case.request, control))
    found = dict(zip(table["moves"].tolist(), table["plan"], strict=True))
    output.warn(losses.today.warnings)
    if json:
        runs = [
            {"moves": row.moves, "gain_percent": row.gain_percent, "plan": row.plan.to_dict()}
            for row in table.itertuples()
        ]
        output.print_json({"closing": list(map(asdict, losses.each)), "moves": runs, "summary": enough_moves(found)})
    else:
        output.print_sections([of_losses(losses), of_moves(found)])


def bridges(
    inputs: Inputs, reading: Reading, measuring: Measuring, solving: Solving, again: bool, suggest: float | None,
    json: bool,
) -> None:  # fmt: skip
    case = gather(inputs, reading, measuring, solving)
    chosen = measuring.distance or case.request.mode or inputs.matrix
    if not chosen and not (inputs.scenario and DISTANCES[case.request.distance].avoids_obstacles):
        case = replace(case, request=replace(case.request, distance=true_distance(case.scenario)))
    scenario, request = case.scenario, case.request
    given = solving.k is None and (inputs.existing or case.plan or not request.k)
    with output.progress() as control:
        found = _as_given(case, control) if given else run_solver(scenario, request, control)
        closures = rank_bridges(scenario, request, control, plan=found, again=again)
        crossings = [] if suggest is None else suggest_bridges(scenario, request, control, plan=found, longest=suggest)
    output.warn(found.warnings)
    if json:
        rows = [{name: value for name, value in asdict(one).items() if name != "rows"} for one in closures]
        new = studies.crossing_table(crossings).to_dict("records")
        output.print_json(
            {"cost": found.cost, "unit": found.unit, "bridges": rows, "suggestions": new, "warnings": found.warnings}
        )
        return
    suggested = [] if suggest is None else [of_crossings(Findings(found, found, crossings))]
    output.print_sections([of_bridges(Findings(found, found, closures)), *suggested])


def distance(pairs: Path, inputs: Inputs, measuring: Measuring, out: Path | None) -> None:
    if out:
        check_export_path(out, output.TABLE_ENDINGS)
    travel = asked(Request(), measuring).travel
    table, starts, ends = read_pairs(sources_of(inputs, pairs=pairs)["pairs"], inputs.crs)
    # The pairs' corners stand in as demand, so that a large extract is cut to them.
    places = np.vstack([starts, ends])
    corners = Layer.of_shapes("demand", shapely.points([places.min(axis=0), places.max(axis=0)]), weight=1)
    scenario = with_files(Scenario(corners, crs=inputs.crs), inputs, Reading(), pairs=pairs)
    with output.progress() as control:
        warm_up(control, [travel.distance])
        found = pair_distances(scenario, starts, ends, travel)
    output.warn(found.warnings)
    table = studies.with_distances(typed(table, table) if out and out.suffix.lower() != ".csv" else table, found)
    if out:
        output.write_table(table, out, "Pairs")
    else:
        table.to_csv(sys.stdout, index=False, lineterminator="\n")


def inspect(inputs: Inputs, reading: Reading, json: bool) -> None:
    sources, choices = sources_of(inputs), Choices(crs=inputs.crs, strict=inputs.strict, **asdict(reading))
    layer = read_layer(sources["demand"], None, choices, join_of(inputs, sources))
    warnings = [*layer.notes, *(far.sentence for far in far_rows(layer, layer, layer.read_in == PLANAR))]
    found = {
        "rows": len(layer),
        "total_weight": float(layer.numbers("weight").sum()),
        "bounds": shapely.total_bounds(layer.geometry).tolist(),
        "crs": layer.read_in,
        "columns": dict(layer.columns),
        "left_out": layer.left_out.rows.tolist(),
    }
    output.warn(warnings)
    if json:
        output.print_json(found | {"warnings": warnings, "labels": dict(layer.captions)})
    else:
        box = ", ".join(f"{value:.6g}" for value in layer.bounds)
        lines = {"Rows": f"{len(layer):,}", "Total weight": amount(layer.numbers("weight").sum()), "Bounds": box}
        lines |= {"Read in": layer.read_in, "Columns": columns_in_words(layer.columns, layer.captions)}
        output.print_pairs(lines | {"Left out": listing(layer.left_out.names)})
