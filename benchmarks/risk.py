"""Kaveh et al.'s five alternatives on Mazandaran, with `cbo` beside `auto`."""

from dataclasses import replace

import shapely

import siteline
from benchmarks.common import DATA, cpu_timed, table
from siteline.files.reading.archives import load
from siteline.files.source import Choices
from siteline.model.layer import Layer
from siteline.scenarios.risk_inputs import RISK_LAYERS, RiskInputs
from siteline.scenarios.scenario import layer_of
from siteline.studies.risk import PRESETS, read_risk_layer, risk_scenario

_FILES = ("boundary.geojson", "demand.geojson", "faults.geojson", "elevation.tif")


def run() -> None:
    paths = {name: DATA / "cities" / "mazandaran" / file for name, file in zip(RISK_LAYERS, _FILES, strict=True)}
    given = RiskInputs(**{name: read_risk_layer(name, load(path), Choices()) for name, path in paths.items()})
    cases = {title: replace(given, cell_size=5, inside=inside, mix=mix) for title, inside, mix in PRESETS.values()}
    for width, height in ((64, 64), (72, 48)):
        area = Layer.of_shapes("area", [shapely.box(0, 0, width, height)])
        cases[f"Uniform, {width} x {height}"] = RiskInputs(area, cell_size=1, planar=True)
    header = ["Mesh", "Cells", *(f"`{s}`: {c}" for s in ("cbo", "auto") for c in ("mean trip", "shares", "CPU s"))]
    table("Risk meshes, k = 6; Mazandaran in 5 km cells", header, (_row(*case) for case in cases.items()))


def _row(title: str, inputs: RiskInputs) -> list[str]:
    scenario = risk_scenario(inputs, siteline.Scenario(crs="planar" if inputs.planar else None))
    row = [title, f"{len(layer_of(scenario, 'demand')):,}"]
    for solver in ("cbo", "auto"):
        plan, seconds = cpu_timed(siteline.solve, scenario, 6, solver=solver, distance="mesh")
        shares = sorted(facility.load / plan.served_weight for facility in plan.facilities)
        row += [f"{plan.mean_distance:.2f}", f"{shares[0]:.0%} to {shares[-1]:.0%}", f"{seconds:.1f}"]
    return row
