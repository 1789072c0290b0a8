"""What each bridge and ferry is worth to a plan: the cost of blocking it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
import shapely

from siteline.distances import AlongStreets
from siteline.model.control import Control
from siteline.model.errors import InputError, listing
from siteline.model.figures import cost_text, people
from siteline.model.modes.transit import TRANSIT
from siteline.model.notices import Remedy
from siteline.model.plan import UNSERVED, Plan
from siteline.model.request import Request
from siteline.model.rounding import about, percent
from siteline.model.travel import STREETS
from siteline.networks.ferries import Ferry
from siteline.objectives import objective_of
from siteline.planning.changes import allocation_of, changes, site_numbers
from siteline.planning.evaluation import evaluate_plan
from siteline.planning.running import run_solver
from siteline.reports.routes import local_routes
from siteline.runtime.compiled import THREADS
from siteline.scenarios.crossings import MOST_ROUTES, route_margin
from siteline.scenarios.detours import detours
from siteline.scenarios.no_coordinates import require_coordinates
from siteline.scenarios.preparing import local_sites, prepare
from siteline.scenarios.scenario import Scenario, layer_of
from siteline.solvers.allocation import Allocation
from siteline.solvers.ranking import Rank, rank_of_plan
from siteline.studies.bridge_plan import is_nearest_by_spd
from siteline.studies.whatif import scenario_ferries, with_bridge_toggled, with_ferry_toggled


@dataclass(frozen=True)
class Closure:
    name: str
    rows: tuple[int, ...]  # of the bridges layer, or for a ferry of the streets
    closed: bool  # whether it is blocked already; the name is a key of the JSON
    extra_cost: float = 0.0  # of those who are served before and after
    affected_weight: float = 0.0  # whose trip grows
    cut_off_weight: float = 0.0
    cut_off: tuple[str, ...] = ()
    ferry: bool = False


Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Findings(Generic[Found]):
    """Closures or new crossings, with the plan that they were found for."""

    plan: Plan
    all_open: Plan  # the same sites with no bridge blocked
    found: list[Found]


def refuse_transit(request: Request) -> None:
    if request.mode == TRANSIT:
        raise InputError(
            "Bridges cannot be weighed by public transport, since a timetable does not say where its vehicles would go "
            "instead. Choose another mode.",
            Remedy("mode", "walk", "Weigh them on foot"),
        )


def rank_bridges(
    scenario: Scenario, request: Request, control: Control, *, plan: Plan, again: bool = False
) -> list[Closure]:
    """Every bridge and ferry, the dearest to lose first. With `again`, the new sites of `plan` may move."""
    require_coordinates(scenario, "A study of bridges")
    problem = prepare(scenario, request.travel)
    bridges, weights = problem.geography.terrain.bridges, problem.weights
    if not problem.distance.avoids_obstacles:
        raise InputError(f"The distance '{request.distance}' ignores bridges. Choose one that respects obstacles.")
    refuse_transit(request)
    if again and all(site.existing for site in plan.facilities):
        raise InputError("Existing facilities stay, so there is nothing to solve again. Ask for new ones (-k).")
    if again and (objective_of(request).counts_facilities or request.target):  # sites move; their number is settled
        count = sum(not site.existing for site in plan.facilities)
        request = replace(objective_of(request).at_a_given_count(), k=count, budget=request.budget)
        plan = evaluate_plan(scenario, request, control, plan)
    flows = allocation_of(problem, plan).shares
    matters = np.array([bridge.carries for bridge in bridges], dtype=bool)
    routes, passing = np.empty(0, dtype=object), np.empty((2, 0), dtype=np.int64)
    if problem.distance.takes_shortest_way and len(weights) <= MOST_ROUTES:
        routes = local_routes(problem, plan, flows.rows, flows.sites)
        decks = np.array([bridge.deck for bridge in bridges], dtype=object)
        passing = shapely.STRtree(routes).query(decks, "dwithin", route_margin(problem))
        matters &= np.isin(np.arange(len(bridges)), passing[0])
    is_local = len(routes) and is_nearest_by_spd(problem, plan)

    ferries = (
        scenario_ferries(scenario) if request.ferries and request.mode and problem.travel.distance == STREETS else []
    )
    has_riders = (
        bool(ferries)
        and isinstance(problem.distance, AlongStreets)
        and problem.distance.takes_a_ferry(local_sites(problem, plan), flows.sites, flows.rows).any()
    )

    def allocation(own: Plan, of: Scenario) -> Allocation:
        return allocation_of(prepare(of, request.travel), own).renumbered(site_numbers(own))

    def by_detours(number: int) -> Allocation | None:
        crossing = passing[1, passing[0] == number]
        rows, sites = flows.rows[crossing], local_sites(problem, plan)
        if not is_local or (found := detours(problem, sites, bridges[number], rows, routes[crossing])) is None:
            return None
        trips = plan.distances.copy()
        trips[rows] = found
        # No point is split here, so only who is served matters, and not by which facility.
        return Allocation.whole(np.where(np.isfinite(trips), plan.assignment, UNSERVED), weights, trips)

    def block(number: int) -> Closure:
        bridge = bridges[number]
        nothing = Closure(bridge.name, bridge.rows, bridge.blocked)
        return cost_of(nothing, with_bridge_toggled(scenario, bridge.rows), number) if matters[number] else nothing

    def stop(ferry: Ferry) -> Closure:
        nothing = Closure(ferry.name, ferry.rows, ferry.blocked, ferry=True)
        return (
            cost_of(nothing, with_ferry_toggled(scenario, ferry.rows), None)
            if has_riders and not ferry.blocked
            else nothing
        )

    def cost_of(nothing: Closure, without: Scenario, bridge: int | None) -> Closure:
        own = control.titled(f"Blocking {nothing.name}")
        own.stage("Finding the ways round.")
        before = plan
        if again or bridge is None or (after := by_detours(bridge)) is None:
            held = evaluate_plan(without, request, own, plan)
            if again and _rank(held) > _rank(plan):
                held = min(held, run_solver(without, request, own, near=held), key=_rank)
            if held.objective == plan.objective and _rank(held) < _rank(plan):  # by a search's luck
                before = evaluate_plan(scenario, request, own, held)
            after = allocation(held, without)
        found = changes(weights, allocation(before, scenario), after)
        cut_off = before.served_weight - float(after.shares.weights.sum())
        return replace(
            nothing,
            extra_cost=found.extra_cost,
            affected_weight=found.weight_of(np.isfinite(found.extra) & (found.extra > 0)),
            cut_off_weight=cut_off if cut_off > 1e-9 * before.served_weight else 0.0,
            cut_off=tuple(layer_of(scenario, "demand").labels(found.rows_cut_off)),
        )

    with ThreadPoolExecutor(THREADS) as pool:
        closures = [*pool.map(block, range(len(bridges))), *pool.map(stop, ferries)]
    return sorted(closures, key=lambda one: (one.closed, -one.cut_off_weight, -one.extra_cost))


def _rank(plan: Plan) -> Rank:
    """Shorter trips alone are no reason to move a facility after a bridge is lost."""
    return rank_of_plan(plan).without_tie_break()


def dearest_closure(closures: list[Closure], plan: Plan) -> str:
    if not closures:
        return "There are no bridges to block."
    if not (closures[0].cut_off_weight or closures[0].extra_cost > 0):
        return "Blocking any one bridge lengthens no trip of this plan."
    worst = closures[0]
    if worst.cut_off_weight:
        return (
            f"Blocking {worst.name} cuts off {about(worst.cut_off_weight)} {people(plan)}: {listing(worst.cut_off, 3)}."
        )
    share = f" ({percent(worst.extra_cost / plan.cost)})" if plan.cost else ""
    return (
        f"{worst.name} matters most: blocking it adds {cost_text(worst.extra_cost, plan)}{share}, for "
        f"{about(worst.affected_weight)} {people(plan)}."
    )
