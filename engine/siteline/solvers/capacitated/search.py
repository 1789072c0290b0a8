"""Sites under capacities, by iterated local search in two phases.

The first works with split points. Its local search alternates, as Cooper's transportation-location heuristic (1972)
does: solve the transportation problem, move each facility to the best candidate for its own load, and repeat.

A set of sites costs no less with whole points than with split ones. So the second phase packs the sets that were seen,
the cheapest first, until the next one's split cost cannot beat the best packed plan, or its budget ends.
"""

import heapq

import numpy as np

from siteline.model.arrays import Floats, Ints, sums
from siteline.model.plan import UNSERVED
from siteline.runtime.compiled import kernel
from siteline.solvers.capacitated.exchange import promising_exchanges
from siteline.solvers.capacitated.packing import pack, unit_costs
from siteline.solvers.capacitated.refilling import refilled
from siteline.solvers.capacitated.task import Limits, Packed
from siteline.solvers.capacitated.transport import Flow, transport
from siteline.solvers.discrete.task import Effort, Run
from siteline.solvers.site_sums import largest_to_busiest

_NEAR = 40  # candidates that a facility may recentre to
_DEAR = 20_000  # facilities times points, from which the budget allows too few random changes to rely on them
_REFILLS = 3  # rounds of refilling and recentring, when capacity is short
# When capacity is short, split costs are too far below packed ones to end the second phase, and refilling gains more.
_PACKINGS_WHEN_SHORT = 20
# For each effort: the most iterations without gain for each facility, the most work, and the most packings.
_BUDGETS = {Effort.QUICK: (4, 1e7, 3), Effort.SEARCH: (40, 1.2e8, 40), Effort.BOUND: (150, 1.2e8, 500)}


class CapacitatedSearch:
    def __init__(self, costs: Floats, opening: Floats, limits: Limits, free_count: bool, run: Run) -> None:
        """`costs` has a row for each existing facility, and then one for each candidate."""
        self.limits, self.run, self._free_count = limits, run, free_count
        self._fixed = len(limits.existing_trips)
        self._opening = opening
        capacities = limits.capacities
        self._largest = capacities.of(np.arange(len(opening)))[self._fixed :]
        if capacities.sizes is not None:
            self._largest = np.full(len(opening), capacities.sizes.max())
        self._units, self._penalty = unit_costs(
            costs,
            limits.loads,
            np.inf if limits.split else max(self._largest.max(), capacities.existing.max(initial=0)),
        )
        self._penalty += 2 * opening.max() / limits.loads.min()
        nearest, back = np.unique(self._units[self._fixed :].argmin(axis=1), return_inverse=True)
        self._near = np.ascontiguousarray(np.argsort(self._units[self._fixed :, nearest], axis=0)[:_NEAR].T[back])
        self._seen: set[bytes] = set()
        self._waiting: list[tuple[float, list[int]]] = []
        self._work = 0.0

    def solve(self, start: Ints, most_packings: float = np.inf) -> list[Packed]:
        """The plans that were packed, the best first."""
        iterations, most_work, packings = _BUDGETS[min(self.run.effort, Effort.BOUND)]
        random, control = self.run.random, self.run.control
        iterations, most_work, packings = (
            int(each * self.run.work_factor) + 3 * (self.run.work_factor < 1)
            for each in (iterations, most_work, packings)
        )
        sites, value, flow = self._descend(self._initial_sites(start), None, shown=True)
        if flow.shares.size >= _DEAR and self.run.effort > Effort.QUICK and self.limits.capacities.sizes is None:
            sites, value, flow = self._exchange(sites, value, flow, 2 * most_work)
        best, iterations_without_gain = value, 0
        while (
            iterations_without_gain < iterations * max(len(sites), 2)
            and self._work < most_work
            and not control.stop_reason
        ):
            trial, found, its_flow = self._descend(self._perturb(sites, flow), flow.prices)
            iterations_without_gain += 1
            if found < best - 1e-7 * flow.cost:
                best, iterations_without_gain = found, 0
                self.run.show(trial, "Facilities move to where their capacity is best used.")
            # Sets up to 2% worse than the best are accepted at times: the best with whole points may be among them.
            if found <= value or found < best + 0.02 * flow.cost * random.random():
                sites, value, flow = trial, found, its_flow

        plans: list[Packed] = []
        first: Packed | None = None  # on the sites that are best with split points
        most_packings = min(most_packings, packings, _PACKINGS_WHEN_SHORT if flow.unserved else np.inf)
        packings = int(max(min(packings * 100 / len(self.limits.loads), most_packings), 3))
        while self._waiting and len(plans) < packings and not (plans and control.stop_reason):
            bound, waiting = heapq.heappop(self._waiting)
            if plans and bound >= plans[0].cost + self._penalty * plans[0].unserved:
                break
            plan = self.packed(np.array(waiting, dtype=np.int64), 150)
            first = first or plan
            plans.insert(0 if plans and plan.beats(plans[0]) else len(plans), plan)
            self._evaluate(self._centres_of(plan), None)
        plans.sort(key=lambda plan: (plan.unserved, plan.cost))
        if self.run.effort > Effort.QUICK:
            plans += [
                self.packed(plan.sites, 1_500) for plan in plans[: max(1, packings // 40)] if not control.stop_reason
            ]
            if first and first.unserved and not self.limits.split:
                plans.append(self._refilled(first))
        return sorted(plans, key=lambda plan: (plan.unserved, plan.cost))

    def packed(self, sites: Ints, steps: int) -> Packed:
        loads, capacities, units = self.limits.loads, self.limits.capacities.of(sites), self._rows(sites)
        flow = transport(units, loads, capacities, self._penalty)
        if self.limits.split:
            largest = flow.shares.argmax(axis=0)
            cost = flow.cost + self._opening[sites].sum()
            return Packed(sites, np.where(largest == len(units), UNSERVED, largest), flow.unserved, float(cost))
        return self._plan(sites, pack(units, loads, capacities, self._penalty, flow, steps, self.run.random))

    def _refilled(self, plan: Packed) -> Packed:
        """Fill the facilities anew and move them to their people, while that gains."""
        loads = self.limits.loads
        for _ in range(_REFILLS):
            capacities, units = self.limits.capacities.of(plan.sites), self._rows(plan.sites)
            flow = transport(units, loads, capacities, self._penalty)
            filled = refilled(units, loads, capacities, self._penalty, flow, plan.assignment, self.run.control)
            if filled is plan.assignment:
                break
            plan = self._plan(self._centres_of(self._plan(plan.sites, filled)), filled)
        return plan

    def _centres_of(self, plan: Packed) -> Ints:
        shares = (plan.assignment == np.arange(self._fixed + len(plan.sites))[:, None]) * self.limits.loads
        return self._recentred(plan.sites, shares)

    def _plan(self, sites: Ints, assignment: Ints) -> Packed:
        loads, units, served = self.limits.loads, self._rows(sites), np.flatnonzero(assignment != UNSERVED)
        cost = (units[assignment[served], served] * loads[served]).sum() + self._opening[sites].sum()
        return Packed(sites, assignment, float(loads[assignment == UNSERVED].sum()), float(cost))

    def _rows(self, sites: Ints) -> Floats:
        return self._units[np.append(np.arange(self._fixed), self._fixed + sites)]

    def _initial_sites(self, sites: Ints) -> Ints:
        """The start, with the largest capacities where most people are, or with more sites if they are needed."""
        capacities, loads = self.limits.capacities, self.limits.loads
        if capacities.sizes is not None:
            drawn = sums(self._rows(sites).argmin(axis=0), loads, self._fixed + len(sites))[self._fixed :]
            return sites[largest_to_busiest(drawn, capacities.sizes)]
        while self._free_count and capacities.of(sites).sum() < loads.sum() and len(sites) < len(self._opening):
            spare = self.run.random.permutation(np.setdiff1d(np.arange(len(self._opening)), sites))
            sites = np.append(sites, spare[((1 + self._opening[spare]) / (1e-300 + self._largest[spare])).argmin()])
        return sites

    def _evaluate(self, sites: Ints, prices: Floats | None) -> tuple[float, Flow]:
        """The value of these sites with split points. `prices` are a similar set's, as a warm start."""
        capacities = self.limits.capacities.of(sites)
        prices = prices if prices is not None and len(prices) == len(capacities) + 1 else None
        flow = transport(self._rows(sites), self.limits.loads, capacities, self._penalty, prices)
        value = flow.cost + self._penalty * flow.unserved + self._opening[sites].sum()
        self._work += 6_000 + flow.shares.size * (2 + len(self.limits.loads) / 100)
        key = sites[np.lexsort((sites, capacities[self._fixed :]))].tobytes()
        if key not in self._seen:
            self._seen.add(key)
            heapq.heappush(self._waiting, (value, sites.tolist()))
        return value, flow

    def _recentred(self, sites: Ints, shares: Floats) -> Ints:
        moved = sites.astype(np.int64)
        own = np.ascontiguousarray(shares[self._fixed : self._fixed + len(sites)])
        _recentre(self._units[self._fixed :], own, self._near, self._opening, self._largest, moved)
        return moved

    def _descend(self, sites: Ints, prices: Floats | None, *, shown: bool = False) -> tuple[Ints, float, Flow]:
        if shown:
            self.run.show(sites, "The best sites if facilities never filled up.")
        value, flow = self._evaluate(sites, prices)
        while not self.run.control.stop_reason and not np.array_equal(
            moved := self._recentred(sites, flow.shares), sites
        ):
            found, its_flow = self._evaluate(moved, flow.prices)
            if found >= value:
                break
            sites, value, flow = moved, found, its_flow
            if shown:
                self.run.show(sites, "Each facility moves towards the people that it has room for.")
        return sites, value, flow

    def _exchange(self, sites: Ints, value: float, flow: Flow, most_work: float) -> tuple[Ints, float, Flow]:
        """Move facilities across the map as the dual prices suggest, while that gains. This has a budget of its own."""
        before, has_gained = self._work, True
        while has_gained:
            has_gained, capacities = False, self.limits.capacities.of(sites)
            for slot, site in promising_exchanges(
                self._units, self.limits.loads, sites, capacities, flow, self._penalty, self._opening, self._largest
            ):
                if self._work > before + most_work or self.run.control.stop_reason:
                    break
                found = self._descend(np.where(np.arange(len(sites)) == slot, site, sites), flow.prices)
                if has_gained := found[1] < value - 1e-7 * flow.cost:
                    sites, value, flow = found
                    self.run.show(sites, "A facility moves to where room is short.")
                    break
        self._work = before
        return sites, value, flow

    def _perturb(self, sites: Ints, flow: Flow) -> Ints:
        """A copy with a facility added or dropped (if the count is free), sizes exchanged, or up to three moved."""
        random, sites = self.run.random, sites.copy()
        closed = np.ones(len(self._opening), dtype=bool)
        closed[sites] = False
        spare, kind = random.permutation(np.flatnonzero(closed)), random.random()
        if flow.unserved and len(spare) and random.random() < 0.3:  # a large site near someone who goes without
            point = random.choice(len(self.limits.loads), p=flow.shares[-1] / flow.shares[-1].sum())
            trips = self._units[self._fixed + spare, point]
            spare = spare[np.lexsort((trips, -self._largest[spare]) if kind < 0.5 else (trips,))]
        if self._free_count and (kind < 0.3 or not len(sites)):
            adding = len(sites) + self._fixed < 2 or not len(sites) or (len(spare) and random.random() < 0.5)
            return np.append(sites, spare[:1]) if adding else np.delete(sites, random.integers(len(sites)))
        slots = random.permutation(len(sites))[: random.integers(1, 4)]
        if self.limits.capacities.sizes is not None and kind < 0.5 and len(slots) > 1:
            sites[slots] = np.roll(sites[slots], 1)
            return sites
        for slot in slots:
            near = self._near[sites[slot], : random.integers(3, _NEAR)]
            choices = random.permutation(near[closed[near]]) if random.random() < 0.6 else spare[closed[spare]]
            if len(choices):
                sites[slot], closed[choices[0]] = choices[0], False
        return sites


@kernel
def _recentre(units: Floats, shares: Floats, near: Ints, opening: Floats, largest: Floats, sites: Ints) -> None:
    """Move each facility to the free candidate nearby that serves its own load most cheaply."""
    members = np.empty(shares.shape[1], np.int64)
    for slot in range(len(sites)):
        size, load = 0, 0.0
        for point in range(shares.shape[1]):
            if shares[slot, point] > 0:
                members[size], size, load = point, size + 1, load + shares[slot, point]
        home, least = sites[slot], np.inf
        for rank in range(-1, near.shape[1]):
            site = home if rank < 0 else near[home, rank]
            free = largest[site] >= load * (1 - 1e-9)
            for other in sites:
                free &= other != site
            if free or rank < 0:
                cost = opening[site]
                for point in members[:size]:
                    cost += shares[slot, point] * units[site, point]
                if cost < least * (1 - 1e-12):
                    least, sites[slot] = cost, site
