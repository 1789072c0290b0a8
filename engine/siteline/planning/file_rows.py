"""Inside Siteline a plan has an entry for each row of demand that is used. Users get one for each row of the file."""

from dataclasses import replace

import numpy as np

from siteline.model.frame import Frame
from siteline.model.plan import UNSERVED, Plan
from siteline.scenarios.scenario import Scenario, layer_of


def by_file_rows(scenario: Scenario, plan: Plan) -> Plan:
    demand = layer_of(scenario, "demand")
    gone = demand.left_out
    if not len(gone) or plan.left_out:
        return plan
    rows = demand.in_file(np.array(list(plan.unserved_reasons), dtype=np.int64)).tolist()
    return replace(
        plan,
        assignment=np.insert(plan.assignment, gone.before, UNSERVED),
        distances=np.insert(plan.distances, gone.before, np.nan),
        today_distances=None if plan.today_distances is None else np.insert(plan.today_distances, gone.before, np.nan),
        chances=None if plan.chances is None else np.insert(plan.chances, gone.before, np.nan),
        unserved_reasons=dict(zip(rows, plan.unserved_reasons.values(), strict=True)),
        frames=tuple(frame_by_file_rows(scenario, frame) for frame in plan.frames),
        left_out=tuple(gone.rows.tolist()),
        flows=plan.flows and tuple(flow._replace(row=int(demand.in_file(np.array(flow.row)))) for flow in plan.flows),
    )


def frame_by_file_rows(scenario: Scenario, frame: Frame) -> Frame:
    gone = layer_of(scenario, "demand").left_out
    return replace(frame, assignment=np.insert(frame.assignment, gone.before, UNSERVED)) if len(gone) else frame


def by_used_rows(plan: Plan) -> Plan:
    if not plan.left_out:
        return plan
    gone = list(plan.left_out)
    return replace(
        plan,
        assignment=np.delete(plan.assignment, gone),
        distances=np.delete(plan.distances, gone),
        today_distances=None if plan.today_distances is None else np.delete(plan.today_distances, gone),
        chances=None if plan.chances is None else np.delete(plan.chances, gone),
        unserved_reasons={row - int(np.searchsorted(gone, row)): why for row, why in plan.unserved_reasons.items()},
        frames=tuple(replace(frame, assignment=np.delete(frame.assignment, gone)) for frame in plan.frames),
        left_out=(),
        flows=plan.flows
        and tuple(flow._replace(row=flow.row - int(np.searchsorted(gone, flow.row))) for flow in plan.flows),
    )
