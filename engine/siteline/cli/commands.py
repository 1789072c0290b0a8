"""What each command does."""

import sys
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from siteline import api
from siteline.cli import output
from siteline.cli.flags import Inputs, Measuring, Reading, Solving
from siteline.cli.gathering import asked, gather, with_files
from siteline.cli.sources import join_of, sources_of
from siteline.distances import DISTANCES
from siteline.files.crs import PLANAR
from siteline.files.pairs import read_pairs
from siteline.files.read import read_layer
from siteline.files.source import Choices
from siteline.files.writing.columns import free_names, typed
from siteline.geometry.misplaced import far_rows
from siteline.model.control import Control
from siteline.model.layer import Layer
from siteline.model.plan import Plan
from siteline.model.request import Request
from siteline.planning.file_rows import by_file_rows
from siteline.planning.running import hold_sites, make_guaranteed_plan, run_solver
from siteline.planning.warmup import warm_up
from siteline.questions.bridge_ranking import dearest_closure, rank_bridges
from siteline.questions.bridge_suggestions import suggest_bridges
from siteline.questions.comparing import compare_distances, cost_of_ignoring, street_ratios
from siteline.questions.modes import compare_modes, cost_in_minutes
from siteline.questions.pairs import pair_distances
from siteline.scenarios.saved_file import Case
from siteline.scenarios.scenario import Scenario, true_distance


def plan(
    inputs: Inputs, reading: Reading, measuring: Measuring, solving: Solving | None, out: Path | None, json: bool
) -> None:
    """Solve, or with no `solving` only score."""
    if out:
        api.check_export_path(out)
    case = gather(inputs, reading, measuring, solving)
    with output.progress() as control:
        found = make_guaranteed_plan(case.scenario, case.request, control) if solving else _as_given(case, control)
    show_plan(case.scenario, found, out, json)


def _as_given(case: Case, control: Control) -> Plan:
    """The sites of a saved plan if there is one, and else the existing facilities."""
    return hold_sites(case.scenario, case.request, control, sites=case.plan.facilities if case.plan else ())


def show_plan(scenario: Scenario, found: Plan, out: Path | None, json: bool) -> None:
    output.warn(found.warnings)
    if out:
        api.export(scenario, found, out)
    if json:
        output.print_json(by_file_rows(scenario, found).to_dict())
    else:
        output.print_plan(found)


def compare(inputs: Inputs, reading: Reading, measuring: Measuring, solving: Solving, json: bool) -> None:
    case = gather(inputs, reading, measuring, solving)
    with output.progress() as control:
        plans = compare_distances(case.scenario, case.request, control)
        modes = compare_modes(case.scenario, plans, control)
    output.warn(warning for found in plans for warning in found.warnings)
    ratios = street_ratios(case.scenario, plans)
    if json:
        runs = [by_file_rows(case.scenario, found).to_dict() for found in plans]
        by_mode = [
            {
                "mode": name,
                "plan": by_file_rows(case.scenario, one.own).to_dict(),
                "mean_minutes": {d: p.mean_distance for d, p in one.others.items()},
            }
            for name, one in modes.items()
        ]
        output.print_json({"runs": runs, "summary": cost_of_ignoring(plans), "street_ratios": ratios, "modes": by_mode})
    else:
        print(cost_of_ignoring(plans), end="\n\n")
        output.print_runs(plans)
        for name, ratio in ratios.items():
            print(f"By street, trips are {ratio:.2f} times as long as by {DISTANCES[name].short}.")
        if modes:
            print("", cost_in_minutes(modes, case.request.mode), "", sep="\n")
            output.print_modes(modes)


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
    rows = [{name: value for name, value in asdict(one).items() if name != "rows"} for one in closures]
    new = [
        {name: value for name, value in vars(one).items() if name != "line"}
        | dict(zip(("sx", "sy", "tx", "ty"), shapely.get_coordinates(one.line).ravel().tolist(), strict=True))
        for one in crossings
    ]
    if json:
        output.print_json(
            {"cost": found.cost, "unit": found.unit, "bridges": rows, "suggestions": new, "warnings": found.warnings}
        )
        return
    print(dearest_closure(closures, found), end="\n\n")
    if rows:
        output.print_table(pd.DataFrame(rows).drop(columns="cut_off").round(2))
    if suggest is not None:
        print("\nThe best places for a new bridge:\n" if new else "\nNo new bridge of that length would help.")
    if new:
        output.print_table(pd.DataFrame(new).round(6))


def distance(pairs: Path, inputs: Inputs, measuring: Measuring, out: Path | None) -> None:
    if out:
        api.check_export_path(out, output.TABLE_ENDINGS)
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
    columns = {"distance": found.distances} | ({} if found.km is None else {"km": found.km})
    table = table.set_axis(free_names(table, columns), axis=1)
    if out:
        output.write_table(
            (table if out.suffix.lower() == ".csv" else typed(table, table)).assign(**columns), out, "Pairs"
        )
        return
    table = table.assign(**{name: list(map(repr, values.tolist())) for name, values in columns.items()})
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
        for name, value in found.items():
            print(f"{name.replace('_', ' '):<14}{value}")
