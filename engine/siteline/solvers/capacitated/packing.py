"""Whole points into given facilities: the generalised assignment problem.

    minimise  sum_si cost_si x_si   subject to  sum_s x_si <= 1,   sum_i load_i x_si <= capacity_s,   x whole

with as much load served as fits. The transportation problem, which allows shares, splits only a few points, all on
borders between facilities. So its answer is rounded, and a tabu search (Glover, 1989) moves only border points.
"""

import numpy as np

from siteline.model.arrays import Floats, Ints, sums
from siteline.model.control import Control
from siteline.model.plan import UNSERVED
from siteline.runtime.compiled import kernel
from siteline.solvers.capacitated.annealing import annealed, best_parts
from siteline.solvers.capacitated.branching import MOST_POINTS, branch_and_bound
from siteline.solvers.capacitated.refilling import refilled
from siteline.solvers.capacitated.rounding import filled_in_turn
from siteline.solvers.capacitated.transport import Flow, transport
from siteline.solvers.site_sums import SLACK, fits, own_trips

# Points that the search may move, besides the split ones. A step tries their swaps, so it costs about their square.
_BORDER = 260
_MANY = 15  # points a facility, from which a knapsack has enough to choose from
_OPTIONS = 4  # facilities that each of them may go to
THOROUGH = 2_000  # tabu steps for an allocation that a user will see; searches ask for fewer
_NODES = 250  # of branch and bound for each tabu step, which take about as long


def unit_costs(costs: Floats, loads: Floats, largest: float) -> tuple[Floats, float]:
    """Cost for each unit of load, and a penalty for going unserved that no chain of moves can outweigh."""
    units = np.where(loads <= largest * SLACK, costs / loads, np.inf)
    # Serving one more unit may push load along a chain through every facility. The cap keeps the penalty from swamping
    # real costs in rounding, on the assumption that no chain of use is longer.
    return units, 4 * min(len(costs) + 1, 60) * (float(np.max(units, where=np.isfinite(units), initial=0)) or 1.0)


def allocate(
    costs: Floats,
    loads: Floats,
    capacities: Floats,
    steps: int = THOROUGH,
    *,
    rounds: int = 0,
    start: Ints | None = None,
) -> Ints:
    """Each point's facility (a row of `costs`) or UNSERVED: as much load as fits, and then the least cost.

    `rounds` of annealing follow the tabu search. The answer is no worse than a `start` that fits.
    """
    assignment = (
        np.where(np.isfinite(costs).any(axis=0), costs.argmin(axis=0), UNSERVED)
        if len(costs)
        else np.full(len(loads), UNSERVED)
    )
    if fits(assignment, loads, capacities):
        return assignment
    heavy = loads > 0
    loads = loads[heavy]
    units, penalty = unit_costs(costs[:, heavy], loads, np.inf)
    units[loads > capacities[:, None] * SLACK] = np.inf
    flow = transport(units, loads, capacities, penalty)
    found = pack(units, loads, capacities, penalty, flow, steps, np.random.default_rng(0))
    if start is not None:
        possible = np.where(np.isfinite(own_trips(units, start[heavy])), start[heavy], UNSERVED)
        found = best_parts(units, loads, found, repair(units, loads, capacities, possible))
    is_proved = False
    if len(loads) <= MOST_POINTS:
        found, is_proved = branch_and_bound(units, loads, capacities, penalty, flow, found, _NODES * steps)
    if steps >= THOROUGH and not is_proved:
        found = refilled(units, loads, capacities, penalty, flow, found, Control())
    if rounds and not is_proved and (served := found != UNSERVED).any():
        own = flow if served.all() else transport(units[:, served], loads[served], capacities, penalty)
        found[served] = annealed(units[:, served], loads[served], capacities, own, found[served], rounds)
    assignment[heavy] = repair(units, loads, capacities, found)
    return assignment


def pack(
    units: Floats,
    loads: Floats,
    capacities: Floats,
    penalty: float,
    flow: Flow,
    steps: int,
    random: np.random.Generator,
) -> Ints:
    """Each point's facility or UNSERVED, from `flow`, the best assignment with split points, in `steps` tabu steps."""
    count, points = units.shape
    units = np.vstack([units, np.full(points, penalty)])
    units[:count][loads > capacities[:, None] * SLACK] = np.inf
    reduced = units + flow.prices[:, None]
    reduced -= reduced.min(axis=0)
    assignment = np.where(np.isfinite(units), flow.shares, -1).argmax(axis=0)
    split = flow.shares.max(axis=0) < loads * (1 - 1e-9)
    if split.any():
        if points >= _MANY * count:
            filled = filled_in_turn(reduced, loads, np.minimum(capacities, loads.sum()) * SLACK, flow.prices)
            split, assignment = split | (filled != assignment) & (np.cumsum(filled != assignment) <= _BORDER), filled
        room = np.append(np.minimum(capacities, loads.sum()) * SLACK, np.inf) - sums(assignment, loads, count + 1)
        regret = np.partition(reduced, 1, axis=0)[1]
        # Each facility brings its own most movable points, so that none is left with nothing to trade.
        order = np.lexsort((regret, assignment))
        rank = np.empty(points)
        rank[order] = np.arange(points) - np.searchsorted(assignment[order], assignment[order])
        border = np.union1d(np.flatnonzero(split), np.lexsort((regret, rank))[:_BORDER])
        options = np.argsort(reduced[:count, border], axis=0)[:_OPTIONS].T
        options = np.column_stack([options, np.full(len(border), count)])
        real = np.where(np.arange(count + 1)[:, None] < count, units[:, border], 0)
        typical = float(np.mean(real[assignment[border], np.arange(len(border))])) or penalty * 1e-4
        moved = assignment[border]
        reduced_costs, real_costs = (
            np.ascontiguousarray((each * loads[border]).T) for each in (reduced[:, border], real)
        )
        _tabu_search(
            reduced_costs, real_costs, loads[border], np.ascontiguousarray(options), np.maximum(flow.prices, 0), room,
            typical, random.random(steps), moved,
        )  # fmt: skip
        assignment[border] = moved
    return repair(units[:count], loads, capacities, np.where(assignment == count, UNSERVED, assignment))


def repair(units: Floats, loads: Floats, capacities: Floats, assignment: Ints) -> Ints:
    """No facility over its capacity, and no unserved point that would fit somewhere."""
    room = capacities * SLACK - sums(assignment + 1, loads, len(units) + 1)[1:]
    for site in np.flatnonzero(room < 0):
        while room[site] < 0:
            members = np.flatnonzero(assignment == site)
            enough = loads[members] >= -room[site]
            point = members[np.lexsort((-units[site, members], np.where(enough, 1, -1) * loads[members], ~enough))[0]]
            assignment[point], room[site] = UNSERVED, room[site] + loads[point]
    waiting = np.flatnonzero(assignment == UNSERVED)
    while len(waiting):
        fitting_costs = np.where(loads[waiting] <= room[:, None], units[:, waiting], np.inf)
        has_room = np.isfinite(fitting_costs).any(axis=0)
        waiting, fitting_costs = waiting[has_room], fitting_costs[:, has_room]
        for at in np.lexsort((fitting_costs.min(axis=0, initial=np.inf), -loads[waiting])):
            site = fitting_costs[:, at].argmin()
            if loads[waiting[at]] <= room[site]:
                assignment[waiting[at]], room[site] = site, room[site] - loads[waiting[at]]
        waiting = waiting[assignment[waiting] == UNSERVED]
    return assignment


@kernel
def _tabu_search(
    reduced: Floats, real: Floats, loads: Floats, options: Ints, prices: Floats, room: Floats, typical: float,
    draws: Floats, best: Ints,
) -> None:  # fmt: skip
    """Shifts (one point moves) and swaps (two change places), judged by reduced costs. `best` gets the best that fits.

    With tight capacities hardly any single move fits, so overloads are allowed, at a penalty that rises while they last
    and falls while all fits (strategic oscillation). A point may not return to a facility for a few steps.

    Spare room costs its dual price, which is vast when capacity is short. That is let in gradually, so that the search
    first finds short trips and then fills up. The last site stands for going unserved.
    """
    points, count = reduced.shape
    now, tabu_until = best.copy(), np.empty((points, count), np.int64)
    head, following = np.empty(count, np.int64), np.empty(points, np.int64)
    overload_penalty, slack_penalty = np.empty(count), np.empty(count)
    for site in range(count):
        overload_penalty[site] = typical
        for point in range(points):
            tabu_until[point, site] = -1
    room[count - 1] = 1e300
    least_unserved = least_cost = np.inf
    for step in range(len(draws) + 1):
        fitting, unserved, cost = True, 0.0, 0.0
        for site in range(count):
            head[site] = -1
            fitting &= room[site] >= 0
        for point in range(points):
            following[point], head[now[point]] = head[now[point]], point
            cost += real[point, now[point]]
            unserved += loads[point] * (now[point] == count - 1)
        if fitting and (
            unserved < least_unserved * (1 - 1e-12) or (unserved <= least_unserved * (1 + 1e-12) and cost < least_cost)
        ):
            least_unserved, least_cost = unserved, cost
            for point in range(points):
                best[point] = now[point]
        if step == len(draws):
            return
        ceiling = typical * 10.0 ** (6.0 * step / len(draws) - 1.5)
        for site in range(count):
            slack_penalty[site] = prices[site] if prices[site] < 20 * typical else min(prices[site], ceiling)
            overload_penalty[site] = min(
                max(overload_penalty[site] * (1.25 if room[site] < 0 else 0.93 if fitting else 1.0), 0.02 * typical),
                1e12 * typical,
            )
        gain, mover, target, partner = np.inf, -1, -1, -1
        for point in range(points):
            here, load = now[point], loads[point]
            stay = reduced[point, here] + max(room[here] * slack_penalty[here], -room[here] * overload_penalty[here])
            for there in options[point]:
                if there == here or tabu_until[point, there] > step:
                    continue
                change = (
                    reduced[point, there]
                    - stay
                    - max(room[there] * slack_penalty[there], -room[there] * overload_penalty[there])
                )
                other, back, extra = -1, 0.0, 0.0
                while True:
                    left, right = room[here] + load - back, room[there] - load + back
                    total = (
                        change
                        + extra
                        + max(left * slack_penalty[here], -left * overload_penalty[here])
                        + max(right * slack_penalty[there], -right * overload_penalty[there])
                    )
                    if total < gain and (other < 0 or tabu_until[other, here] <= step):
                        gain, mover, target, partner = total, point, there, other
                    other = head[there] if other < 0 else following[other]
                    if other < 0:
                        break
                    back, extra = loads[other], reduced[other, here] - reduced[other, there]
        if mover >= 0:
            source = now[mover]
            for moving, to in ((mover, target), (partner, source)):
                if moving >= 0:
                    tabu_until[moving, now[moving]] = step + 2 + int(draws[step] * min(9, points))
                    room[now[moving]] += loads[moving]
                    room[to] -= loads[moving]
                    now[moving] = to
