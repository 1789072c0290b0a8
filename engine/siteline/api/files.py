"""Scenarios in, and plans out."""

from __future__ import annotations

import os
import warnings
from collections.abc import Collection, Mapping
from dataclasses import astuple, replace
from pathlib import Path

import geopandas as gpd
import pandas as pd

from siteline.api.arguments import units_asked
from siteline.files.reading import archives
from siteline.files.source import Choices, Input
from siteline.model.errors import InputError
from siteline.model.notices import note
from siteline.model.plan import Plan, Stage, presentation_of, presented, shown_in, travel_of, units_of
from siteline.planning.file_rows import by_used_rows
from siteline.reports.export import FORMATS, plan_layers
from siteline.scenarios.examples import load_example
from siteline.scenarios.preparing import prepare
from siteline.scenarios.problem import Problem
from siteline.scenarios.risk_inputs import RiskInputs
from siteline.scenarios.scenario import Scenario
from siteline.studies.opening import open_project
from siteline.studies.risk import read_risk_layer, risk_scenario, with_mix
from siteline.studies.staleness import stale_notices


def example(name: str = "isfahan-117") -> Scenario:
    """A bundled scenario, such as "coquimbo". `siteline list` describes them all."""
    return load_example(name)


def risk_mesh(
    area: Input,
    *,
    population: Input | None = None,
    hazards: Input | None = None,
    elevation: Input | None = None,
    preset: str | None = None,
    mix: Mapping[str, float] | None = None,
    cell_size: float | None = None,
    crs: str | None = None,
) -> Scenario:
    """A scenario whose demand is the square cells of `area`, `cell_size` km wide, weighed by a mix of layers.

    `population` is points, polygons or a GeoTIFF; `hazards` are shapes to be near; `elevation` is any GeoTIFF. `mix`
    gives shares for those three and for "even", and a share below 0 favours low values. `preset` is one of the
    paper's: "rectangle", "boundary", "population", "hazards" or "elevation". By default all given layers count alike.
    Add obstacles and sites with `replace`, and solve it with the distance "mesh".
    """
    base = Scenario(crs=crs, name="Risk mesh")
    given = {"area": area, "population": population, "hazards": hazards, "elevation": elevation}
    layers = {name: read_risk_layer(name, one, Choices(crs=crs)) for name, one in given.items() if one is not None}
    return risk_scenario(with_mix(RiskInputs(**layers, cell_size=cell_size, planar=base.planar), preset, mix), base)


def layers(scenario: Scenario, plan: Plan) -> dict[str, gpd.GeoDataFrame]:
    """A plan as the layers of its GeoPackage: "sites", "assignment", "routes" and "catchments".

    Where the plan has them, there are also "closed", "leeway", "runners_up", "stages" and "competitors".
    """
    return plan_layers(*checked_pair(scenario, plan))


def checked_pair(scenario: Scenario, plan: Plan) -> tuple[Problem, Plan]:
    problem, plan = prepare(scenario, travel_of(plan)), by_used_rows(plan)
    existing = sum(site.existing for site in plan.facilities) + len(plan.closed)
    if len(plan.assignment) != len(problem.points) or existing != len(problem.existing):
        raise InputError("This plan was made for other demand or facilities. Give the scenario that it was solved for.")
    return problem, plan


def export(
    scenario: Scenario,
    plan: Plan,
    path: str | os.PathLike[str],
    *,
    stages: pd.DataFrame | None = None,
    title: str | None = None,
    author: str | None = None,
    miles: bool | None = None,
) -> None:
    """Write a scenario's plan in the format that the path's ending names, with the table of its `stages` if given.

    `title` and `author` head the report, and `miles` words it in miles or in km, in place of what the plan was solved
    with. Files of data stay in km.
    """
    plan = presented(plan, presentation_of(plan).but(title=title, author=author))
    plan = plan if stages is None else with_stage_table(plan, stages)
    plan = shown_in(plan, units_of(plan) if miles is None else units_asked(miles))
    path = Path(path)
    check_export_path(path)
    write_file(path, FORMATS[path.suffix.lower()](*checked_pair(scenario, plan)))


def with_stage_table(plan: Plan, table: pd.DataFrame) -> Plan:
    """From what `siteline.stages` returned, whose `attrs` hold all that its columns do not."""
    attrs = getattr(table, "attrs", {})
    stages = tuple(Stage(**row) for row in attrs.get("stages", ()))
    new = {(number, site.name, site.x, site.y) for number, site in enumerate(plan.facilities) if not site.existing}
    is_whole = stages and list(table.get("name", ())) == [stage.name for stage in stages]
    if not is_whole or {astuple(stage)[:4] for stage in stages} != new:
        raise InputError(
            "These are not this plan's stages. Give the table from siteline.stages(scenario, plan) as it is."
        )
    notes = (
        replace(note(own["code"], own["text"]), in_miles=in_miles)
        for own, in_miles in zip(attrs["notices"], attrs["notices_in_miles"], strict=True)
    )
    return replace(plan, stages=stages, notices=tuple(dict.fromkeys([*plan.notices, *notes])))


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}). Choose another place.") from None


def load(path: str | os.PathLike[str]) -> Scenario:
    """The current scenario of a saved `.siteline` file. A warning says if its plan is stale."""
    project = open_project(archives.load(Path(path))[0])
    for notice in stale_notices([project.current.plan, project.solved and project.solved.plan])[:1]:
        warnings.warn(f"{Path(path).name}: {notice}", stacklevel=2)
    return project.current.scenario


def check_export_path(path: Path, endings: Collection[str] = tuple(FORMATS)) -> None:
    if path.suffix.lower() not in endings:
        raise InputError(f"{path.name} has an ending that Siteline cannot write. Use {', '.join(endings)}.")
    if not path.parent.is_dir():
        raise InputError(f"The folder {path.parent} does not exist. Make it, or choose another place.")
