"""What solvers propose, and the checked plan that the scorer makes of it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.request import Request
from siteline.model.travel import Travel

UNSERVED = -1
STOP_REASONS: Mapping[str, str] = {
    "proved": "no better plan exists",
    "no_gain": "more searching gained nothing",
    "converged": "the centres stopped moving",
    "frozen": "it had cooled until nothing moved",
    "cycle": "the centres began to repeat themselves, so the best round was kept",
    "iteration_limit": "it reached its last round",
    "time_limit": "it reached the time limit",
    "cancelled": "it was cancelled",
    "given": "the sites were given, so there was nothing to solve",
}


@dataclass(frozen=True, eq=False)
class Frame:
    """One moment of a solve, for playback. In a `Plan`, sites are in the user's coordinates."""

    sites: Floats
    assignment: Ints
    cost: float
    seconds: float
    note: str


@dataclass(frozen=True)
class Bound:
    """No plan does better than `value`, in which a fixed cost is counted as distance."""

    value: float
    candidates: int | None  # how many the user gave; None where it holds for sites anywhere
    proved: bool


class Shares(NamedTuple):
    """Who goes where, when a point's people may go to several sites: so much weight from each row to its site."""

    rows: Ints
    sites: Ints
    weights: Floats

    def largest(self, count: int) -> Ints:
        """For each of `count` rows, the site that gets most of it."""
        assignment, order = np.full(count, UNSERVED), np.argsort(self.weights, kind="stable")
        assignment[self.rows[order]] = self.sites[order]
        return assignment


class Flow(NamedTuple):
    row: int
    facility: int
    weight: float


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's answer, not yet checked. Sites are local, and the existing ones come first."""

    sites: Floats
    assignment: Ints
    stop_reason: str
    frames: tuple[Frame, ...] = ()
    notes: tuple[str, ...] = ()
    figures: Mapping[str, float] = field(default_factory=dict)
    bound: Bound | None = None
    chosen: Ints | None = None  # which of the problem's candidates the new sites are, if the solver knows
    shares: Shares | None = None


@dataclass(frozen=True, kw_only=True)
class Facility:
    """One site of a plan: longitude and latitude (or planar x and y), and the weight that it serves."""

    x: float
    y: float
    load: float
    name: str
    existing: bool
    capacity: float | None
    mean_distance: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """Sites and who goes where, with figures that the scorer measured. See docs/library.md for each field."""

    facilities: tuple[Facility, ...]
    assignment: Ints = field(repr=False)
    distances: Floats = field(repr=False)
    cost: float
    true_cost: float | None
    logistic_cost: float
    price_per_km: float
    mean_distance: float | None
    p90_distance: float | None
    max_distance: float | None
    served_weight: float
    unserved_weight: float
    fixed_cost: float
    total_cost: float
    radius: float | None
    covered_weight: float | None
    objective: str
    objective_value: float
    unserved_reasons: Mapping[int, str] = field(repr=False)
    solver_figures: Mapping[str, float]
    lower_bound: float | None
    bound: str
    today: Mapping[str, float | None] | None
    stop_reason: str
    seconds: float
    prepare_seconds: float
    solver: str
    distance: str
    mode: str | None = None
    direction: str = "to"
    unit: str
    thinned_to_m: float
    warnings: tuple[str, ...]
    credit: str = ""
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict, repr=False)
    left_out: tuple[int, ...] = ()
    flows: tuple[Flow, ...] | None = field(default=None, repr=False)
    frames: tuple[Frame, ...] = field(repr=False)
    _request: Request = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `siteline solve --json` prints."""
        plain = {name: value for name, value in vars(self).items() if name not in ("distances", "frames", "_request")}
        return plain | {
            "facilities": [asdict(facility) for facility in self.facilities],
            "assignment": [None if site == UNSERVED else site for site in self.assignment.tolist()],
            "warnings": list(self.warnings),
            "left_out": list(self.left_out),
            "flows": None if self.flows is None else [flow._asdict() for flow in self.flows],
        }


def request_of(plan: Plan) -> Request:
    """For Siteline's own modules: what was asked is no part of the public class."""
    return plan._request


def shares_of(plan: Plan, weights: Floats) -> Shares:
    """The plan's flows; or, where no point is split, each served point whole."""
    if plan.flows is None:
        rows = np.flatnonzero(plan.assignment != UNSERVED)
        return Shares(rows, plan.assignment[rows], weights[rows])
    table = np.array(plan.flows, dtype=float).reshape(-1, 3)
    return Shares(table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2])


def travel_of(plan: Plan) -> Travel:
    return plan._request.travel.along(plan.distance)
