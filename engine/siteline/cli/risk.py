"""`siteline risk`: make a mesh of weighted cells, and solve it."""

from dataclasses import asdict, replace
from pathlib import Path

from siteline.api.arguments import arguments_of, line_of
from siteline.api.files import check_export_path
from siteline.api.plans import solve
from siteline.cli import output
from siteline.cli.bare_numbers import as_meant
from siteline.cli.commands import show_plan
from siteline.cli.flags import Given, Inputs, Reading, Risk
from siteline.cli.gathering import with_files
from siteline.cli.sources import sources_of
from siteline.files.source import Choices
from siteline.model.errors import InputError
from siteline.model.layer import Layer
from siteline.model.plan import shown_in
from siteline.model.request import Request
from siteline.planning.merging import merged
from siteline.scenarios.risk_inputs import RISK_LAYERS, RiskInputs
from siteline.scenarios.scenario import Scenario, settings_of
from siteline.studies.risk import read_risk_layer, risk_example, risk_scenario, with_mix


def run(risk: Risk, inputs: Inputs, reading: Reading, asked: Given, out: Path | None, json: bool) -> None:
    if out:
        check_export_path(out)
    if inputs.demand or inputs.scenario or inputs.example not in (None, "mazandaran"):
        raise InputError("A mesh makes its own demand. Give a study area (--area), or use --example mazandaran.")
    inputs = replace(inputs, elevation=None)  # here it weighs the cells, and may be any raster
    files = {name: getattr(risk, name) for name in RISK_LAYERS}
    base, sources = with_files(Scenario(crs=inputs.crs), inputs, Reading(), **files), sources_of(inputs, **files)
    mesh = risk_example() if inputs.example else RiskInputs(Layer.of_shapes("area"))
    for name in RISK_LAYERS:
        if name in sources:
            choices = Choices(crs=inputs.crs, strict=inputs.strict, **(asdict(reading) if name == "population" else {}))
            mesh = replace(mesh, **{name: read_risk_layer(name, sources[name], choices)})
    mesh = replace(mesh, cell_size=settings_of(base).cell_size, planar=base.planar)
    mesh = with_mix(mesh, risk.preset, _mix(risk.mix) if risk.mix else None)
    scenario = risk_scenario(mesh, base)
    request = merged(Request(k=6 if inputs.example else None, distance="mesh"), asked)
    request = as_meant(scenario, request, asked, inputs.units)
    with output.progress() as control:
        plan = solve(scenario, **arguments_of(request), **line_of(control))
    show_plan(scenario, shown_in(plan, inputs.units), out, json)


def _mix(text: str) -> dict[str, float]:
    try:
        return {name.strip(): float(share) for name, share in (part.split("=") for part in text.split(","))}
    except ValueError:
        raise InputError(f"--mix takes shares such as population=2,hazards=1, not '{text}'.") from None
