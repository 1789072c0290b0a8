"""A plan as tables and files, with the user's own ids and columns."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from siteline.analysis.routes import plan_routes
from siteline.files.crs import WGS84
from siteline.files.write import csv_bytes, geojson_bytes
from siteline.model.arrays import Shapes
from siteline.model.plan import UNSERVED, Plan
from siteline.problem import Problem


def facility_table(plan: Plan) -> pd.DataFrame:
    table = pd.DataFrame([asdict(facility) for facility in plan.facilities])
    table.insert(0, "facility", range(len(table)))
    table["share_full"] = table["load"] / table["capacity"].astype(float)
    return table


def assignment_table(problem: Problem, plan: Plan) -> pd.DataFrame:
    """One row for each row of demand: the user's columns, then ours."""
    demand = problem.study.demand
    names = np.array([facility.name for facility in plan.facilities] + [None], dtype=object)
    x, y = problem.study.projection.to_user(problem.points).T.round(9)
    ours = pd.DataFrame(
        {
            "demand_name": demand.labels(),
            "demand_x": x,
            "demand_y": y,
            "demand_weight": problem.weights,
            "facility": pd.Series(plan.assignment, dtype="Int64").mask(plan.assignment == UNSERVED),
            "facility_name": names[plan.assignment],
            "distance": plan.distances,
            "unserved_reason": pd.Series(plan.unserved_reasons, dtype=object).reindex(range(len(demand))),
        }
    )
    taken = {name.lower() for name in ours} | {"kind", "geometry", "fid"}
    theirs = demand.table.rename(columns=lambda name: f"input_{name}" if name.lower() in taken else name)
    return pd.concat([theirs, ours], axis=1)


def plan_layers(problem: Problem, plan: Plan) -> dict[str, gpd.GeoDataFrame]:
    def located(table: pd.DataFrame, shapes: Shapes) -> gpd.GeoDataFrame:
        return gpd.GeoDataFrame(table, geometry=list(shapes), crs=None if problem.scenario.planar else WGS84)

    sites, demand = facility_table(plan), assignment_table(problem, plan)
    served = np.flatnonzero(plan.assignment != UNSERVED)
    trips = demand.iloc[served][["demand_name", "demand_weight", "facility", "facility_name", "distance"]]
    return {
        "facility": located(sites, shapely.points(sites.x, sites.y)),
        "demand": located(demand, shapely.points(demand.demand_x, demand.demand_y)),
        "route": located(trips, plan_routes(problem, plan, served)),
    }


FORMATS: Mapping[str, Callable[[Problem, Plan], bytes]] = {
    ".geojson": lambda problem, plan: geojson_bytes(plan_layers(problem, plan)),
    ".csv": lambda problem, plan: csv_bytes(assignment_table(problem, plan)),
    ".json": lambda problem, plan: json.dumps(plan.to_dict()).encode(),
}
