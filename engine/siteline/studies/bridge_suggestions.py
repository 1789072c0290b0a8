"""Where one new bridge would save the most.

With a bridge from a to b, a trip is the old one, or the way to a, the span, and the way from b to the nearest
facility. That ranks thousands of spans at once; the best few are then scored on all the demand.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from siteline.geometry.rings import Rings, joined_lines
from siteline.model.arrays import Floats, Ints, Shape
from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.figures import cost_text, people
from siteline.model.plan import UNSERVED, Plan, shares_of, units_of
from siteline.model.request import Request
from siteline.model.rounding import about
from siteline.model.travel import MATRIX
from siteline.model.values import check_number
from siteline.planning.changes import allocation_of, changes
from siteline.planning.evaluation import evaluate_plan
from siteline.scenarios.preparing import local_sites, prepare
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario, true_distance
from siteline.solvers.aggregation import aggregate
from siteline.solvers.allocation import Allocation
from siteline.solvers.ranking import rank_of_plan
from siteline.studies.bridge_plan import is_nearest_by_spd
from siteline.studies.bridge_ranking import refuse_transit
from siteline.studies.whatif import with_bridge

_LANDINGS = 1_500
_MOST_SPANS = 60_000
_AGGREGATED = 400
_DETAILED = 6_000  # vertices of water, with which building each bridge to score it takes seconds


@dataclass(frozen=True, eq=False)
class Crossing:
    ends: tuple[float, ...]  # x and y of each, in the user's coordinates
    length: float  # in metres, or planar units
    saving: float  # of those who were served before
    helped_weight: float
    reconnected_weight: float

    @property
    def line(self) -> Shape:
        return shapely.linestrings(np.reshape(self.ends, (2, 2)))


def suggest_bridges(
    scenario: Scenario, request: Request, control: Control, *, plan: Plan, longest: float, count: int = 3
) -> list[Crossing]:
    """The best few places for one bridge of at most `longest` metres, well apart, with the sites held."""
    check_number(longest, "The longest new bridge (--suggest)", above_zero=True)
    if request.distance == MATRIX:
        raise InputError("A matrix knows no bridges. Choose a distance that respects obstacles.")
    refuse_transit(request)
    control.stage("Trying spans from bank to bank.")
    problem = prepare(scenario, request.travel.along(true_distance(scenario, request.mode)))
    landings, spans = _spans(problem, longest)
    if not len(spans):
        return []
    gains, water = _gains(problem, plan, landings, spans, control), problem.geography.terrain.water
    middles, apart = landings[spans].mean(axis=1), float(np.ptp(problem.points, axis=0).max()) / 25
    shapely.prepare(water)
    gains[~shapely.intersects(water, shapely.linestrings(landings[spans]))] = 0
    found: list[Crossing] = []
    is_detailed = shapely.get_num_coordinates(water) > _DETAILED
    for _ in range(count + 2):
        best = gains.argmax()
        if gains[best] <= 1e-9 * plan.cost:
            break
        gains[np.hypot(*(middles - middles[best]).T) <= max(apart, longest)] = 0
        ends = landings[spans[best]]
        line = shapely.linestrings(problem.geography.projection.to_user(ends))
        own = control.titled(f"Checking place {len(found) + 1}")
        before = plan
        if is_detailed and is_nearest_by_spd(problem, plan) and plan.distance == problem.travel.distance:
            own.stage("Measuring.")
            trips = _trips_with(problem, plan, ends)
            # No point is split here, so only who is served matters, and not by which facility.
            after = Allocation.whole(np.where(np.isnan(trips), UNSERVED, 0), problem.weights, trips)
        else:
            bridged = with_bridge(scenario, line, "New bridge")
            held = evaluate_plan(bridged, request, own, plan)
            after = allocation_of(prepare(bridged, request.travel), held)
            if _can_fill_up(plan) and held.objective == plan.objective:  # a search's luck is not the bridge's doing
                before = min(plan, evaluate_plan(scenario, request, own, held), key=rank_of_plan)
        changed = changes(problem.weights, allocation_of(prepare(scenario, request.travel), before), after)
        helped = changed.weight_of(np.isfinite(changed.extra) & (changed.extra < -1e-3 * (plan.mean_distance or 0)))
        newly, saving = float(after.shares.weights.sum()) - before.served_weight, -changed.extra_cost + 0.0
        reconnected = newly if newly > 1e-9 * before.served_weight else 0.0
        if reconnected or (helped and saving > 0):
            places = tuple(shapely.get_coordinates(line).ravel().tolist())
            found.append(Crossing(places, float(np.hypot(*(ends[1] - ends[0]))), saving, helped, reconnected))
    return sorted(found, key=lambda one: (-one.reconnected_weight, -one.saving))[:count]


def _can_fill_up(plan: Plan) -> bool:
    return any(site.capacity is not None for site in plan.facilities)


def _trips_with(problem: Problem, plan: Plan, ends: Floats) -> Floats:
    """Each trip if the span between these ends may be used; NaN where there is still no way."""
    distance, sites = problem.distance, local_sites(problem, plan)
    onward = problem.geography.bind(problem.travel, ends).nearest(sites)[1]
    over = (distance.matrix(ends) + np.flip(onward)[:, None]).min(axis=0) + np.hypot(
        *(ends[1] - ends[0])
    ) * distance.scale
    return np.fmin(plan.distances, np.where(np.isinf(over), np.nan, over))


def _spans(problem: Problem, longest: float) -> tuple[Floats, Ints]:
    """Places along the banks near the demand, and the pairs of them that a bridge could join."""
    terrain = problem.geography.terrain
    places = np.vstack([problem.points, problem.existing])
    room = max(longest, float(np.ptp(places, axis=0).max()) / 20)
    near = shapely.convex_hull(shapely.multipoints(places)).buffer(room)
    shore = terrain.uncut.buffer(2 * terrain.margin, join_style="mitre", mitre_limit=2)
    banks = joined_lines(shore.boundary.intersection(near))
    if not len(banks):
        return np.empty((0, 2)), np.empty((0, 2), dtype=np.int64)
    counts = np.ceil(shapely.length(banks) * _LANDINGS / shapely.length(banks).sum()).astype(np.int64)
    shares = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    xy, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(np.repeat(banks, counts), at, normalized=True))
        for at in (shares, shares + 1e-6)
    )
    # A narrow river's samples need not face each other, so each also looks straight across.
    across = (ahead - xy)[:, ::-1] * [-1, 1] / np.maximum(np.hypot(*(ahead - xy).T), 1e-300)[:, None] * longest
    rays, edges = shapely.linestrings(np.stack([xy - across, xy + across], axis=1)), Rings.of(shore).edges()
    ray, edge = shapely.STRtree(edges).query(rays, predicate="intersects")
    hits, hit = shapely.get_coordinates(shapely.intersection(rays[ray], edges[edge]), return_index=True)
    gaps = np.hypot(*(hits - xy[ray[hit]]).T)
    order = np.argsort(gaps)[(gaps <= terrain.margin).sum() :]
    origins, first = np.unique(ray[hit][order], return_index=True)
    pairs = KDTree(xy).query_pairs(longest, output_type="ndarray")
    pairs = pairs[np.random.default_rng(0).permutation(len(pairs))[:_MOST_SPANS]]
    straight = np.column_stack([origins, len(xy) + np.arange(len(origins))])
    return np.vstack([xy, hits[order[first]]]), np.vstack([pairs, straight])


def _gains(problem: Problem, plan: Plan, landings: Floats, spans: Ints, control: Control) -> Floats:
    demand, sites = aggregate(problem, _AGGREGATED), local_sites(problem, plan)
    distance = problem.geography.bind(problem.travel, landings)
    # There are fewer points than landings, so the searches start from the points.
    backwards = problem.geography.bind(problem.travel.reversed(), landings) if problem.travel.mode else distance
    trips = np.ascontiguousarray(backwards.matrix(problem.points[demand.rows]).T)
    today, onward = problem.distance.nearest(sites, demand.rows)[1], distance.nearest(sites)[1]
    far = 1e3 * np.ptp(landings, axis=0).max() * distance.scale  # for the unserved, as serving more comes first
    estimates = [(trips, onward[:, None], np.minimum(today, far), demand.weights)]
    if _can_fill_up(plan):  # people who pass a full facility gain from a shorter way to their own
        rows, goals, weights = shares_of(plan, problem.weights)
        kept = np.isin(rows, demand.rows)
        rows, goals, weights = rows[kept], goals[kept], weights[kept]
        order = np.argsort(demand.rows)
        columns = order[np.searchsorted(demand.rows, rows, sorter=order)]
        made, some = problem.distance.trips(sites, goals, rows)[0], weights / problem.weights[rows]
        to_their_own = distance.matrix(sites)[goals].T
        estimates.append((trips[:, columns], to_their_own, np.minimum(made, far), some * demand.weights[columns]))
    gains = np.zeros(len(spans))
    for first in range(0, len(spans), 2_000):
        control.stage(f"Trying span {first:,} of {len(spans):,}.")
        (a, b), own = spans[first : first + 2_000].T, gains[first : first + 2_000]
        length = np.hypot(*(landings[a] - landings[b]).T) * distance.scale
        for there, beyond, now, people_there in estimates:
            over = np.minimum(there[a] + beyond[b], there[b] + beyond[a]) + length[:, None]
            np.maximum(own, np.maximum(now - over, 0) @ people_there, out=own)
    return gains


def best_crossing(crossings: list[Crossing], plan: Plan) -> str:
    if not crossings:
        return "No new bridge of that length would help this plan."
    best, noun = crossings[0], people(plan)
    gain = f"saves {cost_text(best.saving, plan)} for {about(best.helped_weight)} {noun}"
    if best.reconnected_weight:
        gain = f"connects {about(best.reconnected_weight)} {noun} that are cut off"
    return f"The best new bridge found spans {units_of(plan).text(best.length, span_unit(plan))}, and {gain}."


def span_unit(plan: Plan) -> str:
    return "units" if plan.unit == "units" else "m"
