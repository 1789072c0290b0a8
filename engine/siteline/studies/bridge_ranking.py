"""What each bridge is worth to a plan: the cost of closing it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
import shapely

from siteline.geometry.bridges import REACH
from siteline.model.arrays import Floats
from siteline.model.control import Control
from siteline.model.errors import InputError, amount, listing
from siteline.model.figures import cost_unit, people
from siteline.model.plan import UNSERVED, Plan
from siteline.model.request import Request
from siteline.model.travel import STREETS
from siteline.planning.evaluation import evaluate_plan
from siteline.planning.running import run_solver
from siteline.reports.routes import local_routes
from siteline.runtime.compiled import THREADS
from siteline.scenarios.preparing import local_sites, prepare
from siteline.scenarios.scenario import Scenario, layer_of
from siteline.solvers.ranking import Rank, rank_of_plan
from siteline.studies.detours import detours, is_nearest_by_spd
from siteline.studies.whatif import with_bridge_toggled

_MOST_ROUTES = 5_000  # with more, drawing them all costs more than closing every bridge


@dataclass(frozen=True)
class Closure:
    name: str
    rows: tuple[int, ...]  # of the bridges layer
    closed: bool  # already, so that closing it changes nothing
    extra_cost: float = 0.0  # of those who are served before and after
    affected_weight: float = 0.0  # whose trip grows
    cut_off_weight: float = 0.0
    cut_off: tuple[str, ...] = ()


Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Findings(Generic[Found]):
    """Closures or new crossings, with the plan that they were found for."""

    plan: Plan
    all_open: Plan  # the same sites with no bridge closed
    found: list[Found]


def rank_bridges(
    scenario: Scenario, request: Request, control: Control, *, plan: Plan, again: bool = False
) -> list[Closure]:
    """Every bridge, the dearest to lose first. `plan` is the scenario's own; with `again` its new sites may move."""
    problem = prepare(scenario, request.travel)
    bridges, weights = problem.geography.terrain.bridges, problem.weights
    if not problem.distance.avoids_obstacles:
        raise InputError(f"The distance '{request.distance}' ignores bridges. Choose one that respects obstacles.")
    if again and all(site.existing for site in plan.facilities):
        raise InputError("Existing facilities stay, so there is nothing to solve again. Ask for new ones (-k).")
    matters = np.array([bridge.carries for bridge in bridges], dtype=bool)
    routes, passing = np.empty(0, dtype=object), np.empty((2, 0), dtype=np.int64)
    if problem.distance.takes_shortest_way and len(weights) <= _MOST_ROUTES:
        routes = local_routes(problem, plan, np.arange(len(weights)))
        decks = np.array([bridge.deck for bridge in bridges], dtype=object)
        reach = 2 * REACH if problem.travel.distance == STREETS else 2 * problem.geography.terrain.margin
        passing = shapely.STRtree(routes).query(decks, "dwithin", reach)
        matters &= np.isin(np.arange(len(bridges)), passing[0])
    is_local = len(routes) and is_nearest_by_spd(problem, plan)

    def held_trips(number: int) -> Floats | None:
        rows = passing[1, passing[0] == number]
        found = detours(problem, local_sites(problem, plan), bridges[number], rows, routes[rows]) if is_local else None
        if found is None:
            return None
        trips = plan.distances.copy()
        trips[rows] = np.where(np.isinf(found), np.nan, found)
        return trips

    def block(number: int) -> Closure:
        bridge = bridges[number]
        nothing = Closure(bridge.name, bridge.rows, bridge.blocked)
        if not matters[number]:
            return nothing
        own, without = control.titled(f"Closing {bridge.name}"), with_bridge_toggled(scenario, bridge.rows)
        own.stage("Finding the ways round.")
        if again or (trips := held_trips(number)) is None:
            after = evaluate_plan(without, request, own, plan)
            if again and _rank(after) > _rank(plan):
                after = min(after, run_solver(without, request, own, near=after), key=_rank)
            trips, cut_off = after.distances, after.unserved_weight - plan.unserved_weight
        else:
            cut_off = float(weights[np.isnan(trips) & (plan.assignment != UNSERVED)].sum())
        lost = np.flatnonzero(np.isnan(trips) & (plan.assignment != UNSERVED) & (weights > 0))
        longer = np.nan_to_num(trips - plan.distances)
        longer[np.abs(longer) < 1e-9 * (plan.max_distance or 0)] = 0
        return replace(
            nothing,
            extra_cost=float(weights @ longer),
            affected_weight=float(weights[longer > 0].sum()),
            cut_off_weight=max(0.0, cut_off),
            cut_off=tuple(layer_of(scenario, "demand").labels(lost)),
        )

    with ThreadPoolExecutor(THREADS) as pool:
        closures = list(pool.map(block, range(len(bridges))))
    return sorted(closures, key=lambda one: (one.closed, -one.cut_off_weight, -one.extra_cost))


def _rank(plan: Plan) -> Rank:
    """Shorter trips alone are no reason to move a facility after a bridge is lost."""
    return rank_of_plan(plan).without_tie_break()


def dearest_closure(closures: list[Closure], plan: Plan) -> str:
    if not closures:
        return "There are no bridges to close."
    if not (closures[0].cut_off_weight or closures[0].extra_cost > 0):
        return "Closing any one bridge lengthens no trip of this plan."
    worst = closures[0]
    if worst.cut_off_weight:
        return (
            f"Closing {worst.name} cuts off {amount(worst.cut_off_weight)} {people(plan)}: {listing(worst.cut_off, 3)}."
        )
    share = f" ({worst.extra_cost / plan.cost:.1%})" if plan.cost else ""
    return (
        f"{worst.name} matters most: closing it adds {amount(worst.extra_cost)} {cost_unit(plan)}{share}, for "
        f"{amount(worst.affected_weight)} {people(plan)}."
    )
