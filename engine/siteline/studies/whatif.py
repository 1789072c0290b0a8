"""Changing a scenario, and setting scenarios side by side with one ruler."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from siteline.files.tables.groups import group_counts
from siteline.model.arrays import Floats, Shape
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.figures import people, trip_change
from siteline.model.modes.transit import TRANSIT
from siteline.model.plan import Plan, changes_between, request_of, travel_of
from siteline.model.rounding import about
from siteline.model.travel import Travel
from siteline.networks.ferries import Ferry, ferries_of
from siteline.planning.changes import mean_trips
from siteline.planning.evaluation import evaluate_plan
from siteline.planning.running import run_solver
from siteline.scenarios.saved_file import Case
from siteline.scenarios.scenario import Scenario, groups_of, layer_of, with_groups, with_layers
from siteline.solvers.ranking import rank_by_mean_trip

FIGURES = {"cost": "Cost", "mean_distance": "Average trip", "p90_distance": "9 in 10 are within"}
FIGURES |= {"max_distance": "Longest trip", "unserved_weight": "Unserved"}


@dataclass(frozen=True, eq=False)
class Measured:
    name: str
    scenario: Scenario
    plan: Plan


def with_demand_changed(scenario: Scenario, percent: float) -> Scenario:
    if not -100 < percent <= 10_000:
        raise InputError(f"Demand cannot change by {percent:g}%. Give a change above -100%.")
    demand = layer_of(scenario, "demand")
    fields = demand.fields.assign(weight=demand.numbers("weight") * (1 + percent / 100))
    return scenario.replace(demand=replace(demand, fields=fields))


def for_one_group(scenario: Scenario, column: str) -> Scenario:
    """Only this group's people count. Everyone else becomes a group, so that what it costs them stays in sight."""
    demand = layer_of(scenario, "demand")
    fields = demand.fields.assign(weight=np.nan_to_num(group_counts(demand, column)))
    before = [name for name in [demand.columns.get("weight")] if name in demand.table]
    weighed = replace(demand, fields=fields, columns={**demand.columns, "weight": column})
    return with_groups(with_layers(scenario, weighed), [*map(str, before), *groups_of(scenario)])


def with_lock_toggled(scenario: Scenario, row: int) -> Scenario:
    existing = layer_of(scenario, "existing")
    if not 0 <= row < len(existing):
        raise InputError("That facility is no longer there. Try again on the map as it is now.")
    return with_layers(scenario, existing.with_values(row, locked=0.0 if existing.numbers("locked")[row] > 0 else 1.0))


def with_bridge_toggled(scenario: Scenario, rows: Sequence[int]) -> Scenario:
    """Block the bridge that has these rows, or open it if it is blocked."""
    bridges = layer_of(scenario, "bridges")
    blocked = bridges.blocked - set(rows) if bridges.blocked & set(rows) else bridges.blocked | set(rows)
    return scenario.replace(bridges=bridges.with_blocked(blocked))


def scenario_ferries(scenario: Scenario) -> list[Ferry]:
    return ferries_of(layer_of(scenario, "streets"))


def with_ferry_toggled(scenario: Scenario, rows: Sequence[int]) -> Scenario:
    """Stop the ferry that has these rows of the streets, or let it run again."""
    streets = layer_of(scenario, "streets")
    return with_layers(scenario, streets.with_blocked(streets.blocked ^ set(rows)))


def with_bridge(scenario: Scenario, line: Shape, name: str = "") -> Scenario:
    """One more bridge. Where there are streets it is a street too, wherever it is moved."""
    bridges = layer_of(scenario, "bridges")
    return scenario.replace(bridges=replace(bridges.with_row(line, name=name), drawn=bridges.drawn | {len(bridges)}))


def measure_cases(cases: Sequence[Case], travel: Travel, control: Control) -> list[Measured]:
    """Each case's sites measured in one way. A case with no plan is solved first.

    By public transport, a case that has a day and an hour keeps them, since its feeds may cover no other.
    """
    measured = []
    for case in cases:
        own = control.titled(case.name)
        try:
            plan = case.plan or run_solver(case.scenario, case.request, own)
            ruler = _at_own_time(travel, case)
            if travel_of(plan) != ruler:
                plan = evaluate_plan(case.scenario, case.request.travelling(ruler), own, plan)
        except InputError as error:
            raise InputError.of(fault.after(f"{case.name}: ") for fault in error.notices) from None
        measured.append(Measured(case.name, case.scenario, plan))
    return measured


def _at_own_time(travel: Travel, case: Case) -> Travel:
    return replace(travel, depart=case.request.depart) if travel.mode == case.request.mode == TRANSIT else travel


def ranked(cases: Sequence[Measured]) -> list[Measured]:
    return sorted(cases, key=lambda case: rank_by_mean_trip(case.plan))


def trip_changes(first: Measured, second: Measured, control: Control) -> Floats:
    """For each demand point of the second, how much longer its average trip is; infinite if served in one only."""
    demand, before = layer_of(second.scenario, "demand"), first.plan
    own = layer_of(first.scenario, "demand")
    if first.scenario.planar != second.scenario.planar:
        raise InputError(
            f"{first.name} and {second.name} cannot be set side by side: one is in plain x and y, and the other in "
            "longitude and latitude. Choose two of one kind."
        )
    is_same = len(own) == len(demand) and shapely.equals_exact(own.geometry, demand.geometry).all()
    scenario, is_split = first.scenario, before.flows is not None or second.plan.flows is not None
    if not is_same or (demand.lacks_coordinates and own.labels() != demand.labels()):
        scenario = scenario.replace(demand=demand)
        before = evaluate_plan(scenario, request_of(before), control, before)
    if not is_split:
        return changes_between(before.distances, second.plan.distances)
    return changes_between(mean_trips(scenario, before), mean_trips(second.scenario, second.plan))


def what_changed(first: Measured, second: Measured, changes: Floats) -> str:
    weights, before, after = layer_of(second.scenario, "demand").numbers("weight"), first.plan, second.plan
    gain, lose = weights[changes < 0].sum(), weights[changes > 0].sum()
    if not gain and not lose:
        return f"Nobody's trip differs between '{first.name}' and '{second.name}'."
    change = trip_change(before.mean_distance, after.mean_distance, after)
    return (
        f"From '{first.name}' to '{second.name}', the average trip {change}: "
        f"{about(gain) if gain else 'no'} {people(after)} gain and {about(lose) if lose else 'none'} lose."
    )
