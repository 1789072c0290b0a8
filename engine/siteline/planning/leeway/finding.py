"""A plan's leeway: land or streets with free placement, and runners-up among candidates."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from siteline.distances import AlongStreets
from siteline.geometry.grid import Grid
from siteline.geometry.rings import parts_of
from siteline.geometry.validity import valid_shapes
from siteline.model.arrays import Floats, Mask
from siteline.model.control import Control
from siteline.model.errors import CancelledError, InvalidPlanError
from siteline.model.notices import note, warning
from siteline.model.plan import Leeway, Plan, RunnerUp, request_of
from siteline.objectives import objective_of
from siteline.planning.constraints import check_leeway
from siteline.planning.cut_off import rank_as_asked
from siteline.planning.evaluation import own_candidates, with_only
from siteline.planning.leeway.moving_one import Moves
from siteline.planning.leeway.shapes import passing_land, passing_streets, rays_from, street_pieces
from siteline.planning.scoring import score_solution
from siteline.scenarios.preparing import local_sites, prepare, problem_of
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import Scenario, layer_of
from siteline.solvers.allocation import as_given

_RUNNERS_UP = 3  # listed even if they are beyond the leeway
_MOST_RUNNERS_UP = 25
_ESTIMATED, _CANCELLED = "leeway_estimated", "leeway_cancelled"
_TESTS = 4_500  # places, for all facilities together


def with_another_leeway(scenario: Scenario, plan: Plan, control: Control, percent: float | None) -> Plan:
    others = tuple(notice for notice in plan.notices if notice.code not in (_ESTIMATED, _CANCELLED))
    asked = replace(request_of(plan), leeway=percent)
    return with_leeway(scenario, replace(plan, leeway=(), notices=others, _request=asked), control)


def with_leeway(scenario: Scenario, plan: Plan, control: Control) -> Plan:
    percent = request_of(plan).leeway
    new = [number for number, site in enumerate(plan.facilities) if not site.existing]
    if percent is None or not new or plan.mean_distance is None:
        return plan
    check_leeway(request_of(plan))
    problem = problem_of(scenario, plan)
    moves = Moves(problem, plan, local_sites(problem, plan))
    find = _among_candidates if problem.candidates is not None else _anywhere
    found: list[Leeway] = []
    with suppress(CancelledError):
        for leeway in find(moves, plan, new, percent):
            found.append(leeway)
            control.stage(f"Finding the leeway: {len(found)} of {len(new)} facilities.")
    notes = (
        []
        if moves.is_exact
        else [note(_ESTIMATED, f"The leeway is an estimate: {len(moves.rows):,} points stood for all the demand.")]
    )
    if len(found) < len(new):
        notes.append(
            warning(_CANCELLED, f"The leeway was cancelled after {len(found)} of the {len(new)} new facilities.")
        )
    return replace(plan, leeway=tuple(found), notices=(*plan.notices, *notes))


def _anywhere(moves: Moves, plan: Plan, new: list[int], percent: float) -> Iterator[Leeway]:
    problem, distance = moves.problem, moves.problem.distance
    places = np.vstack([problem.points, moves.sites])
    width = float(np.ptp(places, axis=0).max()) or 1.0
    low, high = places.min(axis=0) - width / 10, places.max(axis=0) + width / 10
    grid = distance.snapped(Grid.over(low, high, width / 20, low).centres())
    on_grid = distance.matrix(grid, moves.rows) if len(grid) * len(moves.rows) < 1e7 else None
    pieces = street_pieces(distance, width) if isinstance(distance, AlongStreets) else None
    most, projection = int(np.clip(_TESTS / len(new), 60, 1_500)), problem.geography.projection
    barred = shapely.union_all([problem.geography.terrain.wet, problem.zones])

    def test(site: int, xy: Floats) -> Mask:
        return moves.worse_by(site, xy) <= percent / 100

    for site in new:
        around = np.vstack([moves.sites[site], distance.snapped(rays_from(moves.sites[site], width))])
        far = test(site, grid) if on_grid is None else moves.worse_with(site, on_grid) <= percent / 100
        xy, passes = np.vstack([around, grid]), np.append(test(site, around), far)
        if pieces is None:
            shape = passing_land(xy, passes, partial(test, site), most)
        else:
            shape = passing_streets(pieces, xy, passes, partial(test, site), most)
        parts = list(parts_of(shape.difference(barred), 2 if pieces is None else 1))
        shape = (shapely.MultiPolygon if pieces is None else shapely.MultiLineString)(parts)
        (shape,) = valid_shapes(projection.shapes_to_user(np.array([shape])), planar=projection.planar)
        yield Leeway(facility=site, percent=percent, wkt=shapely.to_wkt(shape, -1 if projection.planar else 8))


def _among_candidates(moves: Moves, plan: Plan, new: list[int], percent: float) -> Iterator[Leeway]:
    """The likeliest are scored in full, with everyone allocated again."""
    problem, request, objective = moves.problem, request_of(plan), objective_of(request_of(plan))
    assert problem.candidates is not None
    fixed = len(problem.existing)
    labels = layer_of(problem.scenario, "candidates").labels(problem.candidate_rows)
    names, sites = [site.name for site in plan.facilities[fixed:]], moves.sites[fixed:]
    rows = own_candidates(problem, plan.facilities[fixed:], sites)
    in_use = cdist(sites, problem.candidates).min(axis=0) <= problem.geography.terrain.margin / 100
    free = np.flatnonzero(~in_use)
    trips = moves.distance.matrix(problem.candidates[free], moves.rows)
    costs = np.nan_to_num(problem.site_values("fixed_cost", request.fixed_cost, 0))[free] * objective.linear
    whole = prepare(problem.scenario, problem.travel)
    now, everyone = rank_as_asked(whole, plan), float(whole.as_asked(request).weights.sum())
    for site in new:
        guesses = moves.worse_with(site, trips) if len(free) else costs
        guesses = guesses + (costs - costs.min(initial=np.inf)) / (plan.objective_value or 1)
        # Few candidates are all scored, since with capacities a guess may be far off.
        likely = max(_RUNNERS_UP + 3, min(int((guesses <= percent / 100).sum()), _MOST_RUNNERS_UP), 60 // len(new))
        found = []
        for other in free[np.lexsort((np.hypot(*(problem.candidates[free] - moves.sites[site]).T), guesses))[:likely]]:
            own_sites, own_names, own_rows = sites.copy(), list(names), rows.copy()
            own_sites[site - fixed], own_names[site - fixed] = problem.candidates[other], labels[other]
            own_rows[site - fixed] = problem.candidate_rows[other]
            tried = _scored(with_only(whole, own_sites, own_names, own_rows), plan)
            if tried and (rank := rank_as_asked(whole, tried)).unserved <= now.unserved + 1e-9:
                worse = 100 * float(objective.worse_by(np.array(rank.value), now.value, everyone))
                there = tried.facilities[site]
                if np.isfinite(worse):
                    found.append(
                        RunnerUp(
                            name=there.name,
                            x=there.x,
                            y=there.y,
                            objective_value=tried.objective_value,
                            worse_percent=worse,
                        )
                    )
        found.sort(key=lambda one: one.worse_percent)
        within = [one for one in found if one.worse_percent <= percent]
        wkt = shapely.to_wkt(shapely.MultiPoint([(one.x, one.y) for one in within if one.x is not None]), -1)
        yield Leeway(facility=site, percent=percent, wkt=wkt, runners_up=tuple(found[: max(len(within), _RUNNERS_UP)]))


def _scored(problem: Problem, plan: Plan) -> Plan | None:
    """The plan's question with the problem's candidates as its sites; None if they do not answer it."""
    assert problem.candidates is not None
    request, closed = request_of(plan), tuple(site.row for site in plan.closed)
    left, chosen = problem.closing(closed), np.arange(len(problem.candidates))
    sites = np.vstack([left.existing, problem.candidates])
    solution = as_given(left, request, sites, chosen)
    try:
        return score_solution(problem.unlocked(), request, replace(solution, closed=closed), 0.0)
    except InvalidPlanError:
        if not objective_of(request).counts_facilities:
            raise
        return None
