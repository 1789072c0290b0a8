"""A plan as tables and files, with the user's own ids and columns."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from siteline.files.crs import WGS84
from siteline.files.writing.columns import free_names, typed
from siteline.files.writing.gis import geojson_bytes, geopackage_bytes
from siteline.files.writing.spreadsheets import csv_bytes, excel_bytes
from siteline.geometry.meridian import cut_at_the_meridian
from siteline.model.arrays import Shapes, sums
from siteline.model.plan import UNSERVED, Plan, request_of, shares_of
from siteline.model.request import DEFAULT_SOLVER
from siteline.planning.file_rows import by_file_rows
from siteline.reports.catchments import plan_catchments
from siteline.reports.report import assumptions, report
from siteline.reports.routes import flow_routes, flow_trips
from siteline.reports.wording import headline
from siteline.scenarios.problem import Problem
from siteline.scenarios.saved_file import ENDING, Case, Project, write_project
from siteline.solvers import SOLVERS


def facility_table(plan: Plan) -> pd.DataFrame:
    table = pd.DataFrame([asdict(facility) for facility in plan.facilities])
    table.insert(0, "facility", range(len(table)))
    table["share_full"] = table["load"] / table["capacity"].astype(float)
    return table.assign(unit=plan.unit) if plan.unit == "min" else table


def assignment_table(problem: Problem, plan: Plan, *, with_numbers: bool = True) -> pd.DataFrame:
    """For each row of the user's file their columns, then ours. Without `with_numbers`, text stays as written."""
    demand = problem.geography.demand
    names = np.array([facility.name for facility in plan.facilities] + [None], dtype=object)
    x, y = problem.geography.projection.to_user(problem.points).T.round(9)
    ours = pd.DataFrame(
        {
            "demand_name": demand.labels(),
            "demand_x": x,
            "demand_y": y,
            "demand_weight": problem.weights,
            "facility": pd.Series(plan.assignment, dtype="Int64").mask(plan.assignment == UNSERVED),
            "facility_name": names[plan.assignment],
            "distance": plan.distances,
            **({"unit": plan.unit} if plan.unit == "min" else {}),
            "unserved_reason": pd.Series(plan.unserved_reasons, dtype=object).reindex(range(len(demand))),
        }
    )
    if plan.flows is not None:
        shares = shares_of(plan, problem.weights)
        ours["served_weight"] = sums(shares.rows, shares.weights, len(demand))
        ours["flows"] = flows_in_words(plan, len(demand))
    theirs, gone = demand.table, demand.left_out
    if len(gone):
        x, y = shapely.get_x(centres := shapely.centroid(gone.geometry)), shapely.get_y(centres)
        left = {"demand_name": gone.names, "demand_x": x, "demand_y": y, "demand_weight": gone.weights}
        order = np.argsort(np.append(demand.in_file(np.arange(len(demand))), gone.rows))
        ours, theirs = (
            pd.concat(parts).iloc[order].reset_index(drop=True)
            for parts in (
                [ours, pd.DataFrame(left | {"left_out_reason": gone.reasons})],
                [theirs.astype(object), gone.table.astype(object)],
            )
        )
    if with_numbers:
        theirs = typed(theirs, demand.untyped)
    return pd.concat(
        [theirs.set_axis(free_names(theirs, [*ours, "kind", "geometry", "geom", "fid"]), axis=1), ours], axis=1
    )


def flows_in_words(plan: Plan, count: int) -> list[str]:
    """For each demand row: "Facility 1: 40; Facility 2: 60"."""
    parts: list[list[str]] = [[] for _ in range(count)]
    for row, site, weight in plan.flows or ():
        parts[row].append(f"{plan.facilities[site].name}: {weight:.10g}")
    return ["; ".join(own) for own in parts]


def flow_table(problem: Problem, plan: Plan) -> pd.DataFrame:
    """A row for each trip that is made. A point that is split has several, each with its share of the weight."""
    (rows, sites, weights), trips = flow_trips(problem, plan)
    names = np.array([facility.name for facility in plan.facilities], dtype=object)
    table = pd.DataFrame(
        {
            "demand_name": problem.geography.demand.labels(rows),
            "demand_weight": weights,
            "facility": sites,
            "facility_name": names[sites],
            "distance": trips,
        }
    )
    return table.assign(unit=plan.unit) if plan.unit == "min" else table


def plan_layers(problem: Problem, plan: Plan) -> dict[str, gpd.GeoDataFrame]:
    def located(table: pd.DataFrame, shapes: Shapes) -> gpd.GeoDataFrame:
        shapes = shapes if problem.scenario.planar else cut_at_the_meridian(shapes)
        return gpd.GeoDataFrame(table, geometry=list(shapes), crs=None if problem.scenario.planar else WGS84)

    sites, demand = facility_table(plan), assignment_table(problem, plan)
    places = shapely.points(demand.demand_x, demand.demand_y)
    routes = flow_routes(problem, plan, shares_of(plan, problem.weights))
    places[demand.demand_x.isna()] = None
    routes[shapely.length(routes) < 1e-12] = None  # a line of no length is no valid shape
    return {
        "facility": located(sites, shapely.points(sites.x, sites.y)),
        "demand": located(demand, places),
        "route": located(flow_table(problem, plan), routes),
    }


def _geopackage(problem: Problem, plan: Plan) -> bytes:
    layers = plan_layers(problem, plan)
    sites = layers["facility"]
    shapes = plan_catchments(problem, plan)
    shapes = shapes if problem.scenario.planar else cut_at_the_meridian(shapes)
    areas = sites.drop(columns=["x", "y"]).set_geometry(list(shapes), crs=sites.crs)
    return geopackage_bytes(
        {"sites": sites, "assignment": layers["demand"], "routes": layers["route"], "catchments": areas}, plan.credit
    )


def _workbook(problem: Problem, plan: Plan) -> bytes:
    about = [("Result", headline(plan)), *assumptions(problem, plan), *(("Warning", text) for text in plan.warnings)]
    summary = pd.DataFrame(about, columns=["Item", "Value"])
    sheets = {"Summary": summary, "Facilities": facility_table(plan), "Assignment": assignment_table(problem, plan)}
    if plan.flows is not None:
        sheets["Flows"] = flow_table(problem, plan)
    return excel_bytes(sheets)


def _saved(problem: Problem, plan: Plan) -> bytes:
    request = request_of(plan)
    if request.solver not in SOLVERS:  # the sites were only scored
        request = replace(request, solver=DEFAULT_SOLVER)
    case = Case(problem.scenario.name, problem.scenario, request, plan)
    return write_project(Project(replace(case, plan=None), case))


FORMATS: Mapping[str, Callable[[Problem, Plan], bytes]] = {
    ".geojson": lambda problem, plan: geojson_bytes(plan_layers(problem, plan), plan.credit),
    ".gpkg": _geopackage,
    ".csv": lambda problem, plan: csv_bytes(assignment_table(problem, plan, with_numbers=False)),
    ".xlsx": _workbook,
    ".html": report,
    ".json": lambda problem, plan: json.dumps(by_file_rows(problem.scenario, plan).to_dict()).encode(),
    ENDING: _saved,
}
