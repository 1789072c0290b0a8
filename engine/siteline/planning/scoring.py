"""The scorer. It trusts no solver: it measures every trip again and checks a plan before anyone sees it."""

from dataclasses import replace

import numpy as np

from siteline.distances import ByTransit
from siteline.geometry.river_ends import at_a_clipped_end
from siteline.model import figures
from siteline.model.arrays import Floats, Ints, sums
from siteline.model.errors import InvalidPlanError, counted, listing
from siteline.model.figures import weight_text
from siteline.model.modes.transit import TRANSIT
from siteline.model.notices import Notice, Remedy, warning
from siteline.model.plan import UNSERVED, Closed, Facility, Flow, Plan, Shares, Solution
from siteline.model.request import Request
from siteline.model.roles import GIVEN_ROLES
from siteline.model.soundness import UNSOUND_BOUND
from siteline.model.travel import MATRIX
from siteline.objectives import objective_of
from siteline.planning.constraints import broken
from siteline.planning.groups import group_figures, group_notes, trip_quantile, with_group_chances
from siteline.planning.joint_figures import joint_figures
from siteline.planning.verdict import bears_out, bound_in_words, judge
from siteline.scenarios.addresses import addresses
from siteline.scenarios.answers import as_answered
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import credit_of, layer_of, length_unit, true_travel
from siteline.scenarios.street_checks import ferry_riders, long_detours

_TOO_LARGE, _FULL = "Larger than any facility in reach.", "The facilities in reach are full."
_MENDS = {_TOO_LARGE: "Raise a capacity, or split the point.", _FULL: "Add capacity."}


def score_solution(problem: Problem, request: Request, solution: Solution, seconds: float) -> Plan:
    asked = problem.as_asked(request) if solution.bound else problem  # who is cut off is settled before any closing
    left_out = problem.left_out(request) & (solution.stop_reason != "given")
    closed, problem = _closed(problem, request, solution.closed), problem.closing(solution.closed)
    _check_sites(problem, request, solution.sites)
    chosen = _chosen(problem, solution)
    assignment, weights = np.array(solution.assignment, dtype=np.int64), problem.weights
    _require(assignment.shape == weights.shape, "it does not account for every demand point")
    _require(((assignment >= UNSERVED) & (assignment < len(solution.sites))).all(), "it uses a site that it lacks")
    shares = solution.shares or Shares.whole(assignment, weights)
    sent = sums(shares.rows, shares.weights, len(weights))
    _require((shares.weights >= 0).all() and (sent <= weights * (1 + 1e-9)).all(), "it serves people who are not there")
    trips, anchors = problem.distance.trips(solution.sites, shares.sites, shares.rows)
    _require(np.isfinite(trips).all(), "it sends demand to a facility that cannot be reached")
    capacities = problem.capacities(request).of(chosen)
    loads = sums(shares.sites, shares.weights, len(capacities))
    # Shares are differences of large weights, so their rounding goes by the total, however small a capacity is.
    _require((loads <= capacities * (1 + 1e-9) + 1e-13 * weights.sum()).all(), "it overfills a facility")
    without = np.where(sent < weights * (1 - 1e-9), weights - sent, 0.0)
    lacking = np.flatnonzero((assignment == UNSERVED) | (without > 0))
    reasons = _reasons(problem, solution.sites, capacities, loads, lacking, split=request.split)

    true_trips, ruler = trips, true_travel(problem.scenario, problem.travel)
    true_distance = problem.distance if problem.travel == ruler else problem.geography.distance(ruler)[0]
    if problem.travel != ruler:
        true_trips, anchors = true_distance.trips(solution.sites, shares.sites, shares.rows)
    bends = anchors[(anchors != problem.points[shares.rows]).any(axis=1) & true_distance.smooth]
    counting = shares.weights > 0
    people, lengths = shares.weights[counting], trips[counting]
    cost, true_cost = float((people * lengths).sum()), float((people * true_trips[counting]).sum())
    logistic_cost = cost * request.price_per_km
    metres = trips / problem.distance.scale
    riding = walking = None
    if isinstance(problem.distance, ByTransit):
        journeys = problem.distance.journeys(solution.sites, shares.sites, shares.rows)
        metres = journeys.metres
        riding, walking = (float(shares.weights[journeys.by_vehicle == rides].sum()) for rides in (True, False))
    elif request.mode:
        metres = problem.distance.route_lengths(solution.sites, shares.sites, shares.rows)
    if request.mode:  # the price is for km, not minutes
        logistic_cost = float(people @ metres[counting]) / 1000 * request.price_per_km
    detours = long_detours(problem.distance, problem.geography.demand, solution.sites, shares, metres)
    served_weight = float(people.sum())
    fixed_costs = problem.site_values("fixed_cost", request.fixed_cost, len(chosen))[chosen]
    verdict = judge(problem, request, solution.sites, lengths, people, fixed_costs, chosen)
    joint = joint_figures(problem, request, solution.sites, chosen)
    visits = joint.visits or (loads, sums(shares.sites, shares.weights * trips, len(loads)))
    _require(verdict.feasible, "it leaves demand beyond the radius")
    unkept = broken(problem, request, solution.sites[len(problem.existing) :], verdict.fixed_cost)
    _require(not unkept or solution.stop_reason == "given", "it does not keep the budget or the spacing")
    if solution.bound and not bears_out(
        asked, request, solution.sites, solution.bound, shares, trips, fixed_costs, chosen
    ):
        solution = _without_its_claim(solution)
    who = figures.people(problem.geography.demand)
    lower_bound, words = bound_in_words(objective_of(request), verdict.value, verdict.unit, solution.bound, who)
    distances, main = np.full(len(weights), np.nan), shares.sites == assignment[shares.rows]
    distances[shares.rows[main]] = trips[main]
    assignment.flags.writeable = distances.flags.writeable = False
    plan = Plan(
        facilities=_facilities(problem, solution.sites, chosen, capacities, *visits),
        assignment=assignment,
        distances=distances,
        cost=cost,
        true_cost=true_cost if np.isfinite(true_cost) else None,
        logistic_cost=logistic_cost,
        price_per_km=request.price_per_km,
        mean_distance=cost / served_weight if served_weight else None,
        p90_distance=trip_quantile(lengths, people, 0.9),
        max_distance=trip_quantile(lengths, people, 1.0),
        served_weight=served_weight,
        unserved_weight=float(without.sum()),
        fixed_cost=verdict.fixed_cost,
        total_cost=logistic_cost + verdict.fixed_cost,
        radius=request.radius,
        covered_weight=verdict.covered_weight,
        objective=request.objective,
        objective_value=verdict.value,
        lower_bound=lower_bound,
        bound="" if solution.stop_reason == "given" else words,
        today=None,
        unserved_reasons=reasons,
        solver_figures=dict(solution.figures),
        stop_reason=solution.stop_reason,
        seconds=seconds,
        prepare_seconds=problem.prepare_seconds,
        solver=request.solver,
        distance=problem.travel.distance,
        mode=request.mode,
        direction=request.direction,
        columns={role: dict(own) for role in GIVEN_ROLES if (own := layer_of(problem.scenario, role).columns)},
        credit=credit_of(problem.scenario),
        unit=problem.unit,
        thinned_to_m=problem.geography.terrain.thinned_to,
        notices=(
            *as_answered(problem.scenario, problem.notes),
            *solution.notes,
            *verdict.notes,
            *unkept,
            *joint.notes,
            *as_answered(problem.scenario, detours),
            *ferry_riders(problem.distance, problem.geography.demand, solution.sites, shares),
            *as_answered(problem.scenario, group_notes(problem.scenario)),
            *_unlimited_note(request, capacities[: len(problem.existing)], capacities[len(problem.existing) :]),
            *_left_out_warning(problem, request, np.where(left_out & (sent == 0), without, 0)),
            *_warnings(
                problem,
                request,
                reasons,
                np.where(left_out & (sent == 0), 0, without),
                shares.rows[counting & np.isinf(true_trips)],
                bends,
            ),
        ),
        frames=(),
        flows=tuple(map(Flow, *(values.tolist() for values in shares))) if request.split else None,
        closed=closed,
        spacing_unit=None if request.spacing is None else length_unit(problem.scenario),
        fair_distance=verdict.fair_distance,
        attendance=verdict.attendance,
        riding_weight=riding,
        walking_weight=walking,
        captured_weight=joint.captured_weight,
        taken_from=joint.taken_from,
        expected_covered_weight=joint.expected_covered_weight,
        covered_twice_weight=joint.covered_twice_weight,
        chances=joint.chances,
        groups=group_figures(problem, request.radius, shares, trips),
        counts_people=problem.geography.demand.counts_people,
        _request=request,
    )
    return with_group_chances(problem, plan)


def _without_its_claim(solution: Solution) -> Solution:
    reason = "no_gain" if solution.stop_reason == "proved" else solution.stop_reason
    return replace(solution, bound=None, stop_reason=reason, notes=(*solution.notes, UNSOUND_BOUND))


def _require(holds: bool | np.bool_, fault: str) -> None:
    if not holds:
        raise InvalidPlanError(
            f"The solver's plan was rejected, because {fault}. This is a fault in Siteline, not in your data; "
            "another solver or seed may avoid it."
        )


def _closed(problem: Problem, request: Request, rows: tuple[int, ...]) -> tuple[Closed, ...]:
    _require(len(set(rows)) == request.close, f"it closes {len(set(rows))} facilities, not {request.close}")
    _require(set(rows) <= set(problem.existing_rows[problem.closable].tolist()), "it closes a locked facility")
    if not rows:
        return ()
    sites, names = problem.existing[list(rows)], layer_of(problem.scenario, "existing").labels(rows)
    places = problem.coordinates(sites)
    return tuple(
        Closed(name=name, x=x, y=y, address=address, row=row)
        for name, (x, y), address, row in zip(names, places, addresses(problem, sites), rows, strict=True)
    )


def _unlimited_note(request: Request, existing: Floats, new: Floats) -> list[Notice]:
    if request.close and np.isfinite(existing).any() and np.isinf(new).any():
        return [
            warning(
                "no_capacity",
                "A new facility does not take over a closed one's capacity, and has no limit. Give it one.",
                Remedy("capacity"),
            )
        ]
    return []


def _check_sites(problem: Problem, request: Request, sites: Floats) -> None:
    existing, new = np.split(sites, [len(problem.existing)])
    _require(np.array_equal(existing, problem.existing), "it moves or drops an existing facility")
    has_its_count = request.k is None or len(new) == request.k or (request.k_is_the_most and len(new) < request.k)
    _require(has_its_count, f"it has {len(new)} new facilities, not {request.k}")
    _require(np.isfinite(new).all(), "a facility has no place")
    _require(
        not problem.ground.is_unbuildable(new).any(), "a facility is in an obstacle, on a bridge or in a no-build zone"
    )


def _chosen(problem: Problem, solution: Solution) -> Ints:
    """Which candidate each new site is; with free placement, just its number."""
    new = solution.sites[len(problem.existing) :]
    if problem.candidates is None:
        return np.arange(len(new))
    chosen = problem.candidates_at(new) if solution.chosen is None else solution.chosen
    _require(
        len(set(chosen.tolist()) - {-1}) == len(new) and np.array_equal(problem.candidates[chosen], new),
        "a facility is on no free candidate",
    )
    return chosen


def _reasons(
    problem: Problem, sites: Floats, capacities: Floats, loads: Floats, rows: Ints, *, split: bool
) -> dict[int, str]:
    """Why each of these points goes without. There must be a reason."""
    largest, room = np.full(len(rows), -np.inf), np.full(len(rows), -np.inf)
    for site, region, capacity, load in zip(sites, problem.distance.region_of(sites), capacities, loads, strict=True):
        there = problem.distance.regions[rows] == region
        if len(rows) and problem.travel.distance in (MATRIX, TRANSIT):  # a pair within a region may have no way
            there = np.isfinite(problem.distance.matrix(site[None], rows)[0])
        largest[there], room[there] = np.maximum(largest[there], capacity), np.maximum(room[there], capacity - load)
    # A point that may be split fits into any room at all.
    weights = np.full(len(rows), 1e-7 * problem.weights.sum()) if split else problem.weights[rows]
    _require((weights > room * (1 - 1e-9)).all(), "it leaves out demand that a facility could take")
    return {
        row: problem.distance.why_cut_off(row) if most < 0 else _TOO_LARGE if weight > most else _FULL
        for row, weight, most in zip(rows.tolist(), weights.tolist(), largest.tolist(), strict=True)
    }


def _facilities(
    problem: Problem, sites: Floats, chosen: Ints, capacities: Floats, loads: Floats, costs: Floats
) -> tuple[Facility, ...]:
    names = layer_of(problem.scenario, "existing").labels(problem.existing_rows)
    fixed, where = len(names), addresses(problem, sites)
    if problem.candidates is None:
        names += [f"Facility {number + 1}" for number in range(len(sites) - fixed)]
    else:
        names += layer_of(problem.scenario, "candidates").labels(problem.candidate_rows[chosen])
    return tuple(
        Facility(
            x=x,
            y=y,
            load=float(loads[site]),
            name=names[site],
            existing=site < fixed,
            capacity=float(capacities[site]) if np.isfinite(capacities[site]) else None,
            mean_distance=float(costs[site] / loads[site]) if loads[site] else None,
            address=where[site],
        )
        for site, (x, y) in enumerate(problem.coordinates(sites))
    )


def _left_out_warning(problem: Problem, request: Request, without: Floats) -> list[Notice]:
    """`without` is each row's weight that goes unserved because the request leaves it."""
    demand, rows = problem.geography.demand, np.flatnonzero(without)
    if not len(rows):
        return []
    rows = rows[np.argsort(-without[rows], kind="stable")]
    why = "They cannot reach the rest, and were left as asked."
    if request.cut_off == "leave-small":
        why = "They cannot reach the rest, and are too few, or have no site, for a facility of their own."
    told = warning(
        "unserved",
        f"Unserved: {counted(len(rows), 'demand point')} ({weight_text(without.sum(), demand)}): "
        f"{listing(demand.labels(rows))}. {why} They can be put first instead.",
        Remedy("cut_off", "serve", "Serve everyone"),
    )
    return [demand.concerning(np.sort(rows), told)]


def _warnings(
    problem: Problem, request: Request, reasons: dict[int, str], without: Floats, stranded: Ints, bends: Floats
) -> list[Notice]:
    """`without` is each row's unserved weight. The `stranded` have no true trip, and true routes turn at `bends`."""
    warnings, demand = [], problem.geography.demand
    more = "the target" if request.target is not None else "k" if request.budget is None else "the budget"
    cut_off = f"Raise {more}, or add {'its trips' if problem.travel.distance == MATRIX else 'a bridge'}."
    if not len(problem.geography.terrain.bridges) and problem.geography.terrain.uncut.is_empty:
        cut_off = cut_off.replace("add a bridge", "join the streets")
    for reason in sorted(set(reasons.values())):
        mend = _MENDS.get(reason, cut_off)
        if rows := [row for row, why in reasons.items() if why == reason and without[row] > 0]:
            warnings.append(
                demand.concerning(
                    rows,
                    warning(
                        "unserved",
                        f"Unserved: {counted(len(rows), 'demand point')} "
                        f"({weight_text(without[rows].sum(), demand)}): {listing(demand.labels(rows))}. "
                        f"{reason} {mend}",
                    ),
                )
            )
    if len(stranded):
        warnings.append(
            demand.concerning(
                np.unique(stranded),
                warning(
                    "no_true_cost",
                    f"This plan has no true cost: there is no real way from {listing(demand.labels(stranded))} to "
                    "the facility that it gives them. Choose the distance "
                    f"'{true_travel(problem.scenario, problem.travel).distance}'.",
                ),
            )
        )
    places, trips = np.unique(bends[:, 0] + 1j * bends[:, 1], return_counts=True)
    bends = np.column_stack([places.real, places.imag])
    round_the_end = trips[at_a_clipped_end(bends, problem.points, problem.geography.terrain)].sum()
    if round_the_end:
        warnings.append(
            warning(
                "clipped_river",
                f"{counted(int(round_the_end), 'trip goes', 'trips go')} round the end of a river at the edge of the "
                "data. The river was probably clipped there: extend it, or the real trips will be longer.",
            )
        )
    return warnings
