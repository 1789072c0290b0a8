"""Cooper's (1964) alternating location-allocation, with any distance.

Points go to their nearest site; each site moves to the best place for its own points; and so on. For straight lines
that place is the Weber point, which minimises  sum_i weight_i |x - point_i|.

Near a site, a trip round obstacles is a fixed length plus the straight line to its anchor, the route's first bend. So
the Weber point of the anchors is tried. Routes may change on the way there, so a move is taken only if the real trips
bear it out.
"""

import math

import numpy as np

from siteline.distances import Distance
from siteline.model.arrays import Floats, Ints, Mask, sums
from siteline.model.control import Control
from siteline.model.request import Request
from siteline.objectives import Kind, Median, Objective
from siteline.runtime.compiled import kernel
from siteline.scenarios.problem import Problem
from siteline.solvers.aggregation import AggregatedDemand
from siteline.solvers.site_sums import cost_of, heaviest_members

_COMPASS = np.column_stack([np.cos(np.arange(8) * np.pi / 4), np.sin(np.arange(8) * np.pi / 4)])


def has_true_anchors(distance: Distance) -> bool:
    """Whether a trip never jumps as its site moves, and shortens fastest towards its anchor."""
    return distance.is_straight or (distance.smooth and distance.takes_shortest_way)


class Clusters:
    """Sites with their points held fixed. The existing ones stay; `sites` ends up with the moves made."""

    def __init__(
        self, problem: Problem, demand: AggregatedDemand, sites: Floats, assignment: Ints, *, limit: float = np.inf,
        objective: Objective | None = None,
    ) -> None:  # fmt: skip
        """No trip within `limit` may leave it. A site is judged by the `objective`, or else by its cost."""
        self.problem, self.demand, self.sites = problem, demand, sites.copy()
        self._objective = objective or Median(Request())
        self._longest = self._objective.kind is Kind.WORST
        self.assignment = np.where(assignment < len(problem.existing), -1, assignment)
        self.trips, self.anchors = problem.distance.trips(sites, self.assignment, demand.rows)
        self._limits = np.where(self.trips <= limit, limit, np.inf)
        heaviest = heaviest_members(self.assignment, demand.weights, len(sites))
        self._movable, self._rows = heaviest >= 0, demand.rows[heaviest]
        self._values = self._evaluate(self.trips[None], self.assignment)[0]

    def relocate(self) -> Floats:
        """Head for the Weber point of the anchors, or for the middle of their smallest circle."""
        step = self._wanted() - self.sites
        pending = self._movable & (np.hypot(*step.T) > 1e-9 * np.abs(self.sites).max(initial=0))
        # A backtracking line search: a site whose full step fails tries a shorter one.
        for share in (1, 0.5, 0.2):
            pending &= ~self._try((self.sites + share * step)[None], pending)
        return self.sites

    def compass_search(self, control: Control) -> Floats:
        """Take the best step of eight directions, or shorten it if none gains (see Kolda, Lewis and Torczon, 2003).

        It needs no gradient, so it serves distances whose anchors say too little: those with jumps or kinks.
        """
        distance = self.problem.distance
        held = sums(self.assignment + 1, self.demand.weights, len(self.sites) + 1)[1:]
        lengths = self.demand.weights * np.where(np.isfinite(self.trips), self.trips, 0)
        mean_trips = sums(self.assignment + 1, lengths, len(self.sites) + 1)[1:] / np.maximum(held, 1e-300)
        spread = (self._values if self._longest else mean_trips) / distance.scale
        is_cheap = distance.site_work(0) == 0 and not distance.smooth
        step_size, least_step = spread / 8, spread * (1e-8 if is_cheap else 1e-3)
        pending = self._movable.copy()
        if has_true_anchors(distance):
            # A site that its anchors leave where it is has nothing to gain then.
            pending &= np.hypot(*(self._wanted() - self.sites).T) > least_step
        for _ in range(48 if is_cheap else 14):
            if control.stop_reason:
                break
            moved = self._try(self.sites + step_size[:, None] * _COMPASS[:, None], pending)
            step_size = np.where(moved, step_size, step_size / 3)
            pending &= step_size > least_step
        return self.sites

    def _wanted(self) -> Floats:
        order = np.argsort(self.assignment, kind="stable")
        cuts = np.searchsorted(self.assignment[order], np.arange(len(self.sites) + 1))
        wanted = self.sites.copy()
        if self._longest:
            _smallest_circles(self.anchors[order], self.beyond_anchors()[order], cuts, wanted)
        else:
            weiszfeld(self.anchors[order], self._pulls()[order], cuts, wanted, 100 if len(order) < 50_000 else 12)
        return wanted

    def _pulls(self) -> Floats:
        """Each point's weight, times how fast its cost grows with its trip: the weights of the cost's gradient."""
        if self._objective.linear:
            return self.demand.weights
        trips = np.where(np.isfinite(self.trips), self.trips, 0)
        step = 1e-6 * (trips.max(initial=0) or 1)
        return self.demand.weights * np.maximum(self._objective.costs(trips + step) - self._objective.costs(trips), 0)

    def beyond_anchors(self) -> Floats:
        """What is left of each trip after its anchor, in local units."""
        straight = np.hypot(*(self.anchors - self.sites[self.assignment]).T)
        return np.maximum(self.trips / self.problem.distance.scale - straight, 0)

    def _evaluate(self, trips: Floats, assignment: Ints) -> Floats:
        """Each site's value, in a row for each row of trips. `assignment` numbers the sites on through the rows."""
        trips, count = np.where(trips <= self._limits, trips, np.inf), len(trips) * len(self.sites) + 1
        if self._longest:
            values = np.zeros(count)
            np.maximum.at(values, assignment + 1, trips.ravel())
        else:
            values = sums(assignment + 1, (self.demand.weights * self._objective.costs(trips)).ravel(), count)
        return values[1:].reshape(len(trips), len(self.sites))

    def _try(self, wanted: Floats, which: Mask) -> Mask:
        """`wanted` has some trial places for all sites. Each site takes its best, if allowed and better; says which."""
        if not which.any():
            return which
        tries, count = len(wanted), len(self.sites)
        trial = np.full(wanted.shape, np.nan)
        placed = self.problem.place(wanted[:, which].reshape(-1, 2), np.tile(self._rows[which], tries))
        trial[:, which] = placed.reshape(tries, -1, 2)
        is_placed = ~np.isnan(trial[..., 0])
        is_measured = is_placed[:, self.assignment] & (self.assignment >= 0)
        assignment = np.where(is_measured, self.assignment + count * np.arange(tries)[:, None], -1).ravel()
        trips = self.problem.distance.trips(trial.reshape(-1, 2), assignment, np.tile(self.demand.rows, tries))[0]
        values = np.where(is_placed, self._evaluate(trips.reshape(tries, -1), assignment), np.inf)
        best = values.argmin(axis=0), np.arange(count)
        better = values[best] < self._values * (1 - 1e-12)
        self.sites[better], self._values[better] = trial[best][better], values[best][better]
        return better


def locate_allocate(
    problem: Problem, demand: AggregatedDemand, new: Floats, control: Control, rounds: int, *, limit: float = np.inf,
    objective: Objective | None = None, gain: float = 1e-7,
) -> Floats:  # fmt: skip
    """Assign and move in turn, until a round saves less than the share `gain`. Returns the new sites."""
    before, objective = np.inf, objective or Median(Request())
    for _ in range(rounds):
        sites = np.vstack([problem.existing, new])
        if control.stop_reason:
            break
        assignment, trips = problem.distance.nearest(sites, demand.rows)
        value = cost_of(demand.weights, objective.costs(trips))
        if objective.kind is Kind.WORST:
            value = trips[np.isfinite(trips)].max(initial=0)
        if value > before * (1 - gain):
            break
        before = value
        new = Clusters(problem, demand, sites, assignment, limit=limit, objective=objective).relocate()[
            len(problem.existing) :
        ]
    return new


def locate_allocate_each(
    problem: Problem, demand: AggregatedDemand, plans: list[Floats], control: Control, rounds: int
) -> list[Floats]:
    """As `locate_allocate` for each of these plans. They move together, as a step costs little more for many sites."""
    fixed, firsts = len(problem.existing), np.cumsum([0, *map(len, plans[:-1])])
    copies = AggregatedDemand(np.tile(demand.rows, len(plans)), np.tile(demand.weights, len(plans)), is_complete=False)
    new, today = np.vstack(plans), problem.distance.nearest(problem.existing, demand.rows)[1]
    for _ in range(rounds):
        if control.stop_reason:
            break
        trips = np.split(problem.distance.matrix(new, demand.rows), firsts[1:])
        assignment = np.concatenate(
            [
                np.where(own.min(axis=0) < today, fixed + first + own.argmin(axis=0), -1)
                for own, first in zip(trips, firsts, strict=True)
            ]
        )
        new = Clusters(problem, copies, np.vstack([problem.existing, new]), assignment).relocate()[fixed:]
    return np.split(new, firsts[1:])


@kernel
def weiszfeld(anchors: Floats, weights: Floats, cuts: Ints, sites: Floats, steps: int) -> None:
    """Weiszfeld's (1937) iteration for each site's Weber point. `cuts` says where each site's anchors begin.

        x  <-  sum_i (w_i a_i / d_i) / sum_i (w_i / d_i),   with d_i = |x - a_i|

    That divides by 0 on an anchor. Vardi and Zhang's (2000) form stays there if the anchor's weight is at least the
    force of the others, and leaves it otherwise.
    """
    for site in range(len(sites)):
        x, y = sites[site, 0], sites[site, 1]
        for step in range(steps if cuts[site] < cuts[site + 1] else 0):
            force_x = force_y = denominator = here = largest_share = 0.0
            nearest = cuts[site]
            for member in range(cuts[site], cuts[site + 1]):
                dx, dy = anchors[member, 0] - x, anchors[member, 1] - y
                gap = math.sqrt(dx * dx + dy * dy)
                if gap == 0:
                    here += weights[member]
                else:
                    share = weights[member] / gap
                    force_x, force_y, denominator = force_x + share * dx, force_y + share * dy, denominator + share
                    if share > largest_share:
                        largest_share, nearest = share, member
            force = math.sqrt(force_x * force_x + force_y * force_y)
            if force <= here + 1e-7 * weights[nearest]:
                break
            # Towards an optimum on an anchor the steps shrink without end, so a dominant anchor is tried once.
            if step == steps // 2 and largest_share > 0.7 * denominator:
                x, y = anchors[nearest, 0], anchors[nearest, 1]
            else:
                # Steps of up to twice Weiszfeld's still descend (Ostresh, 1978), and longer ones converge sooner.
                step_size = 1.6 * (1 - here / force) / denominator
                x, y = x + step_size * force_x, y + step_size * force_y
        sites[site, 0], sites[site, 1] = x, y


@kernel
def _smallest_circles(anchors: Floats, beyond: Floats, cuts: Ints, sites: Floats) -> None:
    """The 1-center of each site's anchors, by the ellipsoid method: the longest trip is convex in the site's place.

    Each trip has a fixed part, `beyond`, so the usual smallest-circle algorithms do not apply. (xx, xy, yy) is an
    ellipse that holds the optimum. Each step cuts its area to 77%, so 260 steps reach the limit of rounding.
    """
    for site in range(len(sites)):
        x, y = sites[site, 0], sites[site, 1]
        best, xx, xy, yy = np.inf, 0.0, 0.0, 0.0
        for step in range(260 if cuts[site] < cuts[site + 1] else 0):
            longest, away_x, away_y = -1.0, 0.0, 0.0
            for member in range(cuts[site], cuts[site + 1]):
                dx, dy = x - anchors[member, 0], y - anchors[member, 1]
                trip = math.sqrt(dx * dx + dy * dy) + beyond[member]
                if trip > longest:
                    longest, away_x, away_y = trip, dx, dy
            if longest < best:
                best, sites[site, 0], sites[site, 1] = longest, x, y
            if step == 0:
                xx = yy = 4 * longest * longest
            gx, gy = xx * away_x + xy * away_y, xy * away_x + yy * away_y
            size = gx * away_x + gy * away_y
            if not size > 0:
                break
            x, y = x - gx / (3 * math.sqrt(size)), y - gy / (3 * math.sqrt(size))
            cut = 2 / (3 * size)
            xx, xy, yy = (xx - cut * gx * gx) * 4 / 3, (xy - cut * gx * gy) * 4 / 3, (yy - cut * gy * gy) * 4 / 3
