"""What solvers propose, and the checked plan that the scorer makes of it."""

import operator
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from siteline.model.arrays import Floats, Ints
from siteline.model.errors import amount, counted, listing
from siteline.model.frame import Frame
from siteline.model.notebook import html_summary
from siteline.model.notices import Notice, of_level, texts
from siteline.model.presentation import Presentation
from siteline.model.request import Request
from siteline.model.shown_units import KM, Units
from siteline.model.travel import Travel

UNSERVED = -1
STOP_REASONS: Mapping[str, str] = {
    "proved": "no better plan exists",
    "no_gain": "more searching found nothing better",
    "converged": "the centres stopped moving",
    "frozen": "the annealing had cooled until nothing moved",
    "cycle": "the centres began to repeat themselves, so the best round was kept",
    "iteration_limit": "it reached its last round",
    "time_limit": "it reached the time limit",
    "cancelled": "it was stopped",
    "given": "the sites were given, so there was nothing to solve",
}


@dataclass(frozen=True)
class Bound:
    """No plan does better than `value`, in which a fixed cost is counted as distance."""

    value: float
    candidates: int | None  # how many the user gave; None where it holds for sites anywhere
    proved: bool
    has_fewest: bool = False  # with a target it is for as many facilities; this says that no fewer can reach it


class Shares(NamedTuple):
    """Who goes where, when a point's people may go to several sites: so much weight from each row to its site."""

    rows: Ints
    sites: Ints
    weights: Floats

    @classmethod
    def whole(cls, assignment: Ints, weights: Floats) -> "Shares":
        """Each served row with all its weight."""
        rows = np.flatnonzero(assignment != UNSERVED)
        return cls(rows, assignment[rows], weights[rows])

    def largest(self, count: int) -> Ints:
        """For each of `count` rows, the site that gets most of it."""
        assignment, order = np.full(count, UNSERVED), np.argsort(self.weights, kind="stable")
        assignment[self.rows[order]] = self.sites[order]
        return assignment


class OpenSites(NamedTuple):
    """A plan's sites, the existing ones first, with all of theirs that its value depends on."""

    xy: Floats
    fixed_costs: Floats  # of the new ones; NaN where there is none
    attraction: Floats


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
    notes: tuple[Notice, ...] = ()
    figures: Mapping[str, float] = field(default_factory=dict)
    bound: Bound | None = None
    chosen: Ints | None = None  # which of the problem's candidates the new sites are, if the solver knows
    shares: Shares | None = None
    closed: tuple[int, ...] = ()  # rows of the existing facilities, which are then not among the sites
    cheapest: OpenSites | None = None  # with `survive`: the best plan for an ordinary day, if that is another


@dataclass(frozen=True, kw_only=True)
class Facility:
    """One site of a plan: longitude and latitude (or planar x and y), and the weight that it serves.

    `x` and `y` are None for a site that has no coordinates, and is known only by its name in a travel matrix.
    """

    x: float | None
    y: float | None
    load: float
    name: str
    existing: bool
    capacity: float | None
    mean_distance: float | None
    address: str = ""


@dataclass(frozen=True, kw_only=True)
class Closed:
    """An existing facility that a plan shuts. `row` counts those that are used, from 0."""

    name: str
    x: float | None
    y: float | None
    address: str
    row: int


@dataclass(frozen=True, kw_only=True)
class Group:
    """How a plan serves the people that one column counts."""

    name: str
    weight: float
    mean_distance: float | None
    p90_distance: float | None
    covered_weight: float | None
    unserved_weight: float
    today: Mapping[str, float | None] | None = None
    captured_weight: float | None = None
    expected_covered_weight: float | None = None


@dataclass(frozen=True, kw_only=True)
class RunnerUp:
    name: str
    x: float | None
    y: float | None
    objective_value: float
    worse_percent: float


@dataclass(frozen=True, kw_only=True)
class Leeway:
    """Where one new facility could stand instead, the others held: a shape in the user's coordinates, or candidates."""

    facility: int
    percent: float
    wkt: str
    runners_up: tuple[RunnerUp, ...] = ()


@dataclass(frozen=True)
class Stage:
    """The opening of one new facility, and the plan's figures with it and all those before it."""

    facility: int
    name: str
    x: float | None
    y: float | None
    objective_value: float
    mean_distance: float | None
    unserved_weight: float
    covered_weight: float | None


@dataclass(frozen=True, kw_only=True)
class DayFigures:
    """How a plan does on one day. `name` is that of the bridge, ferry or facility that is lost on it, if any is."""

    name: str
    objective_value: float
    unserved_weight: float
    mean_distance: float | None
    lost: int | None = None  # its number among the plan's facilities, or among the open bridges and then ferries


@dataclass(frozen=True)
class Cheapest:
    """The plan that is best on an ordinary day, beside which one that survives a bad day is priced."""

    ordinary: DayFigures
    worst_case: DayFigures


@dataclass(frozen=True, kw_only=True)
class Step:
    """The best plan that was found for one number of new facilities on the way to a target, or for one budget."""

    facilities: int
    budget: float | None
    fixed_cost: float
    percent: float | None  # of all the weight, where the objective counts who is won
    objective_value: float
    mean_distance: float | None
    unserved_weight: float


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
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
    notices: tuple[Notice, ...]
    warnings: tuple[str, ...] = field(default=(), init=False)  # the text of every notice, whatever its level
    credit: str = ""
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict, repr=False)
    left_out: tuple[int, ...] = ()
    flows: tuple[Flow, ...] | None = field(default=None, repr=False)
    closed: tuple[Closed, ...] = ()
    fair_distance: float | None = None
    attendance: float | None = None
    captured_weight: float | None = None
    taken_from: Mapping[str, float] | None = None
    expected_covered_weight: float | None = None
    covered_twice_weight: float | None = None
    riding_weight: float | None = None
    walking_weight: float | None = None
    worst_case: DayFigures | None = None
    cheapest: Cheapest | None = None
    groups: tuple[Group, ...] = ()
    leeway: tuple[Leeway, ...] = field(default=(), repr=False)
    stages: tuple[Stage, ...] = ()
    spacing_unit: str | None = None
    curve: tuple[Step, ...] = field(default=(), repr=False)
    today_distances: Floats | None = field(default=None, repr=False)
    chances: Floats | None = field(default=None, repr=False)
    counts_people: bool = True
    frames: tuple[Frame, ...] = field(repr=False)
    _request: Request = field(repr=False)
    _presentation: Presentation = field(default_factory=Presentation, repr=False)
    _units: Units = field(default=KM, repr=False)  # of its sentences, tables and charts

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", tuple(texts(self.notices)))

    def __repr__(self) -> str:
        mean = (
            "none"
            if self.mean_distance is None
            else f"{amount(self._units.number(self.mean_distance, self.unit))} {self._units.label(self.unit)}"
        )
        return f"<Plan: {counted(len(self.facilities), 'facility', 'facilities')}, average trip {mean}>"

    def _repr_html_(self) -> str:
        rows = [
            (site.name, site.address, amount(site.load))
            for site in sorted(self.facilities, key=lambda site: site.existing)
        ]
        closed = self.closed and f"Closed: {listing(site.name for site in self.closed)}."
        unserved = self.unserved_weight and f"Unserved: {amount(self.unserved_weight)}."
        warned = [f"Warning: {notice}" for notice in of_level("warning", self.notices)]
        noted = (count := len(of_level("note", self.notices))) and f"See {counted(count, 'note')} in .notices."
        notes = [str(line) for line in (closed, unserved, self.bound, *warned, noted, self.credit) if line]
        return html_summary(repr(self)[1:-1], ("Facility", "Where", "Serves"), rows, notes)

    def to_dict(self) -> dict[str, Any]:
        """What `siteline solve --json` prints. It is for programs, so even its notices stay in km."""
        if self._units is not KM:
            return shown_in(self, KM).to_dict()
        bulky = ("distances", "today_distances", "chances", "frames", "_request", "_units", "_presentation")
        plain = {name: value for name, value in vars(self).items() if name not in bulky}
        return plain | {
            "facilities": [asdict(facility) for facility in self.facilities],
            "assignment": [None if site == UNSERVED else site for site in self.assignment.tolist()],
            "closed": [asdict(facility) for facility in self.closed],
            "worst_case": self.worst_case and asdict(self.worst_case),
            "cheapest": self.cheapest and asdict(self.cheapest),
            "groups": [asdict(group) for group in self.groups],
            "leeway": [asdict(own) | {"runners_up": list(map(asdict, own.runners_up))} for own in self.leeway],
            "stages": [asdict(stage) for stage in self.stages],
            "curve": [asdict(step) for step in self.curve],
            "notices": [notice.to_dict() for notice in self.notices],
            "warnings": list(self.warnings),
            "left_out": list(self.left_out),
            "flows": None if self.flows is None else [flow._asdict() for flow in self.flows],
        }


def was_cut_short(plan: Plan) -> bool:
    return plan.stop_reason in ("cancelled", "time_limit")


def request_of(plan: Plan) -> Request:
    """For Siteline's own modules: what was asked is no part of the public class."""
    return plan._request


def units_of(plan: Plan) -> Units:
    """Those in which its reader wants lengths. Its own fields are in km all the same."""
    return plan._units


def shown_in(plan: Plan, units: Units) -> Plan:
    """The same plan, for a reader of these units."""
    notices = tuple(notice.shown_in(units) for notice in plan.notices)
    is_same = plan._units is units and all(map(operator.is_, notices, plan.notices))
    return plan if is_same else replace(plan, _units=units, notices=notices)


def presentation_of(plan: Plan) -> Presentation:
    return plan._presentation


def presented(plan: Plan, presentation: Presentation) -> Plan:
    return plan if presentation == plan._presentation else replace(plan, _presentation=presentation)


def capacities_of(plan: Plan) -> Floats:
    """Each facility's; infinite where there is no limit."""
    return np.array([np.inf if site.capacity is None else site.capacity for site in plan.facilities])


def shares_of(plan: Plan, weights: Floats) -> Shares:
    """The plan's flows; or, where no point is split, each served point whole."""
    if plan.flows is None:
        return Shares.whole(plan.assignment, weights)
    table = np.array(plan.flows, dtype=float).reshape(-1, 3)
    return Shares(table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2])


def travel_of(plan: Plan) -> Travel:
    return plan._request.travel.along(plan.distance)


def changes_from_today(plan: Plan) -> Floats | None:
    return None if plan.today_distances is None else changes_between(plan.today_distances, plan.distances)


def changes_between(before: Floats, after: Floats) -> Floats:
    """How much longer each trip is; infinite for one who is served in one plan only."""
    old, new = (np.where(np.isnan(trips), np.inf, trips) for trips in (before, after))
    return np.subtract(new, old, out=np.zeros(len(new)), where=~np.isclose(new, old, rtol=1e-6, atol=0))


def open_rows(plan: Plan) -> list[int]:
    """The row of each existing facility that stays open, in their layer."""
    existing, shut = sum(facility.existing for facility in plan.facilities), {site.row for site in plan.closed}
    return [row for row in range(existing + len(shut)) if row not in shut]
