"""A plan as tables for other programs, with the user's own ids and columns."""

from dataclasses import asdict

import numpy as np
import pandas as pd
import shapely

from siteline.files.writing.columns import free_names, typed
from siteline.model.arrays import sums
from siteline.model.plan import UNSERVED, Plan, shares_of
from siteline.planning.worst_case import on_worst_day
from siteline.reports.routes import flow_trips
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import layer_of


def facility_table(plan: Plan) -> pd.DataFrame:
    table = pd.DataFrame([asdict(facility) for facility in plan.facilities])
    table.insert(0, "facility", range(len(table)))
    if plan.stages:
        numbers = {stage.facility: number for number, stage in enumerate(plan.stages, start=1)}
        table["stage"] = table["facility"].map(numbers).astype("Int64")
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
    if plan.chances is not None:
        ours["expected_cover" if plan.captured_weight is None else "captured_share"] = plan.chances
    if plan.today_distances is not None:
        ours["today_distance"] = plan.today_distances
    if plan.worst_case:
        day = on_worst_day(problem.scenario, plan)[1]
        ours["worst_day_facility"] = np.array([site.name for site in day.facilities] + [None], object)[day.assignment]
        ours["worst_day_distance"] = day.distances
    if plan.flows is not None:
        shares = shares_of(plan, problem.weights)
        ours["served_weight"] = sums(shares.rows, shares.weights, len(demand))
        ours["flows"] = flows_in_words(plan, len(demand))
    theirs, gone = demand.table, demand.left_out
    if len(gone):
        x, y = shapely.bounds(shapely.centroid(gone.geometry))[:, :2].T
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


def competitor_table(problem: Problem) -> pd.DataFrame:
    x, y = problem.geography.projection.to_user(problem.competitors.xy).T.round(9)
    names = layer_of(problem.scenario, "competitors").labels()
    return pd.DataFrame({"name": names, "x": x, "y": y, "attraction": problem.competitors.attraction})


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


def group_table(plan: Plan) -> pd.DataFrame:
    table = pd.json_normalize([asdict(group) for group in plan.groups], sep="_")
    unused = [name for name in ("captured_weight", "expected_covered_weight") if getattr(plan, name) is None]
    return table.drop(columns=["today", *unused, *(f"today_{name}" for name in unused)], errors="ignore")


def stage_table(plan: Plan) -> pd.DataFrame:
    table = pd.DataFrame({"stage": number, **asdict(stage)} for number, stage in enumerate(plan.stages, start=1))
    return table.assign(unit=plan.unit) if plan.unit == "min" else table


def runner_up_table(plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(
        {"facility": own.facility, "facility_name": plan.facilities[own.facility].name, **asdict(other)}
        for own in plan.leeway
        for other in own.runners_up
    )
