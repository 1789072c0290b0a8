"""What each command does."""

import sys
from dataclasses import asdict
from pathlib import Path

import shapely

from siteline import api
from siteline.analysis.comparing import compare_distances, cost_of_ignoring
from siteline.analysis.pairs import pair_distances
from siteline.analysis.running import run_solver, score_existing
from siteline.cli import output
from siteline.cli.flags import Inputs, Measuring, Reading, Solving
from siteline.cli.gathering import gather, with_files
from siteline.files.pairs import read_pairs
from siteline.files.read import read_layer
from siteline.files.source import Choices
from siteline.model.request import DEFAULT_DISTANCE
from siteline.scenario import Scenario
from siteline.solvers.warmup import warm_up


def plan(
    inputs: Inputs, reading: Reading, measuring: Measuring, solving: Solving | None, out: Path | None, json: bool
) -> None:
    """Solve, or with no `solving` only score."""
    if out:
        api.check_export_path(out)
    scenario, request = gather(inputs, reading, measuring, solving)
    with output.progress() as control:
        found = (run_solver if solving else score_existing)(scenario, request, control)
    output.warn(found.warnings)
    if out:
        api.export(scenario, found, out)
    if json:
        output.print_json(found.to_dict())
    else:
        output.print_plan(found)


def compare(inputs: Inputs, reading: Reading, measuring: Measuring, solving: Solving, json: bool) -> None:
    scenario, request = gather(inputs, reading, measuring, solving)
    with output.progress() as control:
        plans = compare_distances(scenario, request, control)
    output.warn(warning for found in plans for warning in found.warnings)
    if json:
        output.print_json({"runs": [found.to_dict() for found in plans], "summary": cost_of_ignoring(plans)})
    else:
        print(cost_of_ignoring(plans), end="\n\n")
        output.print_runs(plans)


def distance(pairs: Path, inputs: Inputs, name: str | None) -> None:
    scenario = with_files(Scenario(crs=inputs.crs), inputs, Reading())
    table, starts, ends = read_pairs(pairs, inputs.crs)
    with output.progress() as control:
        warm_up(control, [name or DEFAULT_DISTANCE])
        lengths, warnings = pair_distances(scenario, starts, ends, name or DEFAULT_DISTANCE)
    output.warn(warnings)
    table.assign(distance=list(map(repr, lengths.tolist()))).to_csv(sys.stdout, index=False, lineterminator="\n")


def inspect(file: Path, reading: Reading, crs: str | None, json: bool) -> None:
    layer = read_layer(file, None, Choices(crs=crs, **asdict(reading)))
    found = {
        "rows": len(layer),
        "total_weight": float(layer.numbers("weight").sum()),
        "bounds": shapely.total_bounds(layer.geometry).tolist(),
        "crs": layer.read_in,
        "columns": dict(layer.columns),
    }
    output.warn(layer.notes)
    if json:
        output.print_json(found | {"warnings": list(layer.notes)})
    else:
        for name, value in found.items():
            print(f"{name.replace('_', ' '):<14}{value}")
