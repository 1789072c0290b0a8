"""A plan as layers and files."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace

import geopandas as gpd
import pandas as pd
import shapely

from siteline.files.crs import WGS84
from siteline.files.writing.gis import geojson_bytes, geopackage_bytes
from siteline.files.writing.spreadsheets import csv_bytes, excel_bytes
from siteline.geometry.validity import valid_shapes
from siteline.model.arrays import Shapes
from siteline.model.figures import trip_unit
from siteline.model.notices import warnings_first
from siteline.model.plan import Plan, request_of, shares_of, units_of
from siteline.model.request import DEFAULT_SOLVER
from siteline.planning.file_rows import by_file_rows
from siteline.reports.assumptions import assumptions, files_read
from siteline.reports.catchments import plan_catchments
from siteline.reports.report import report_page
from siteline.reports.routes import flow_routes
from siteline.reports.tables import (
    assignment_table,
    competitor_table,
    facility_table,
    flow_table,
    group_table,
    runner_up_table,
    stage_table,
)
from siteline.reports.wording import headline
from siteline.reports.worst_day import day_table
from siteline.scenarios.no_coordinates import require_coordinates
from siteline.scenarios.problem import Problem
from siteline.scenarios.saved_file import ENDING, Case, Project, write_project
from siteline.scenarios.scenario import Scenario
from siteline.solvers import SOLVERS

GIS_ENDINGS = (".geojson", ".gpkg")
# In GeoJSON the layers are told apart by these kinds.
_KINDS = {
    "sites": "facility",
    "assignment": "demand",
    "routes": "route",
    "runners_up": "runner_up",
    "stages": "stage",
    "competitors": "competitor",
}


def check_mappable(scenario: Scenario, plan: Plan | None = None) -> None:
    require_coordinates(scenario, "A GIS file or layer", plan, instead="write tables (.csv, .xlsx) or a report (.html)")


def plan_layers(problem: Problem, plan: Plan, *, with_catchments: bool = True) -> dict[str, gpd.GeoDataFrame]:
    check_mappable(problem.scenario, plan)

    def located(table: pd.DataFrame, shapes: Shapes | None = None) -> gpd.GeoDataFrame:
        shapes = shapely.points(table.x, table.y) if shapes is None else shapes
        shapes = valid_shapes(shapes, planar=problem.scenario.planar)
        shapes[shapely.is_empty(shapes) & (shapely.get_dimensions(shapes) == 1)] = None  # a trip of no length
        return gpd.GeoDataFrame(table, geometry=list(shapes), crs=None if problem.scenario.planar else WGS84)

    sites, demand = facility_table(plan), assignment_table(problem, plan)
    places = shapely.points(demand.demand_x, demand.demand_y)
    routes = flow_routes(problem, plan, shares_of(plan, problem.weights))
    places[demand.demand_x.isna()] = None
    layers = {
        "sites": located(sites),
        "assignment": located(demand, places),
        "routes": located(flow_table(problem, plan), routes),
    }
    if with_catchments:
        layers["catchments"] = located(sites.drop(columns=["x", "y"]), plan_catchments(problem, plan))
    if plan.captured_weight is not None and len(rivals := competitor_table(problem)):
        layers["competitors"] = located(rivals)
    if plan.closed:
        layers["closed"] = located(pd.DataFrame(map(asdict, plan.closed)))
    if plan.leeway:
        shapes = shapely.from_wkt([own.wkt for own in plan.leeway])
        shapes[shapely.is_empty(shapes)] = None
        table = sites.loc[[own.facility for own in plan.leeway], ["facility", "name", "address"]].reset_index(drop=True)
        layers["leeway"] = located(table.assign(percent=plan.leeway[0].percent), shapes)
    if len(others := runner_up_table(plan)):
        layers["runners_up"] = located(others)
    if plan.stages:
        layers["stages"] = located(stage_table(plan))
    return layers


def _geojson(problem: Problem, plan: Plan) -> bytes:
    layers = plan_layers(problem, plan, with_catchments=False)
    return geojson_bytes({_KINDS.get(name, name): layer for name, layer in layers.items()}, plan.credit)


def _workbook(problem: Problem, plan: Plan) -> bytes:
    about = [("Result", headline(plan)), *assumptions(problem, plan), *files_read(problem.scenario, units_of(plan))]
    if (shown := trip_unit(plan)) != plan.unit:
        about.append(("Units", f"This sheet is in {shown}. The others are data for other programs, and stay in km."))
    about += [("Credit", plan.credit)] if plan.credit else []
    about += [(one.level.title(), one.text) for one in warnings_first(plan.notices)]
    sheets = {
        "Summary": pd.DataFrame(about, columns=["Item", "Value"]),
        "Facilities": facility_table(plan),
        "Assignment": assignment_table(problem, plan),
        "Flows": pd.DataFrame() if plan.flows is None else flow_table(problem, plan),
        "Competitors": pd.DataFrame() if plan.captured_weight is None else competitor_table(problem),
        "Closed": pd.DataFrame(map(asdict, plan.closed)),
        "Worst day": day_table(plan),
        "Groups": group_table(plan),
        "Curve": pd.DataFrame(map(asdict, plan.curve)).dropna(axis=1, how="all"),
        "Runners-up": runner_up_table(plan),
        "Stages": stage_table(plan),
    }
    return excel_bytes({name: table for name, table in sheets.items() if len(table)})


def _saved(problem: Problem, plan: Plan) -> bytes:
    request = request_of(plan)
    if request.solver not in SOLVERS:  # the sites were only scored
        request = replace(request, solver=DEFAULT_SOLVER)
    case = Case(problem.scenario.name, problem.scenario, request, plan)
    return write_project(Project(replace(case, plan=None), case))


FORMATS: Mapping[str, Callable[[Problem, Plan], bytes]] = {
    ".geojson": _geojson,
    ".gpkg": lambda problem, plan: geopackage_bytes(plan_layers(problem, plan), plan.credit),
    ".csv": lambda problem, plan: csv_bytes(assignment_table(problem, plan, with_numbers=False)),
    ".xlsx": _workbook,
    ".html": report_page,
    ".json": lambda problem, plan: json.dumps(by_file_rows(problem.scenario, plan).to_dict()).encode(),
    ENDING: _saved,
}
