"""Shortening the longest trip by moving all free sites at once.

Moving each site to the centre of its own points soon stops, with each held in place by its neighbours. So L-BFGS
minimises a smooth stand-in for the longest trip, the p-norm

    (mean_i trip_i ^ p) ^ (1 / p),

in which a crowded corner can draw sites from across the map. It nears the longest trip as p grows, but gets harder to
minimise, so p rises in stages, each starting from the last.
"""

import numpy as np
import scipy

from siteline.model.arrays import Floats, Ints, sums
from siteline.model.control import Control
from siteline.scenarios.problem import Problem
from siteline.solvers.continuous import generation

# For each stage: p, the steps, and the most points. At a low p a sample will do; at a high one every outlier counts.
_STAGES = ((2, 25, 4_000), (8, 50, 8_000), (24, 60, 16_000), (80, 50, 60_000), (300, 50, 60_000))


def longest_trip(problem: Problem, new: Floats, rows: Ints) -> tuple[int, float]:
    """How many of these points reach no site, and the longest trip of the rest."""
    trips = problem.distance.nearest(np.vstack([problem.existing, new]), rows)[1]
    return int(np.isinf(trips).sum()), float(trips[np.isfinite(trips)].max(initial=0))


def minimise_p_norm(problem: Problem, new: Floats, rows: Ints, control: Control, first_stage: int = 0) -> Floats:
    """For distances that are smooth. The result may be worse than the start."""
    effort = 1.0 if problem.distance.is_straight else 0.3
    for power, steps, most in _STAGES[first_stage:]:
        if control.stop_reason:
            break
        trips = problem.distance.nearest(np.vstack([problem.existing, new]), rows)[1]
        longest = trips[np.isfinite(trips)].max(initial=0)
        counting = np.flatnonzero(np.isfinite(trips) & (trips > longest * (0.8 if power > 50 else 0.0)))
        if not len(counting):
            break
        if len(counting) > most:
            outermost = counting[np.argsort(-trips[counting], kind="stable")[: most // 8 if power > 10 else 0]]
            counting = np.union1d(outermost, counting[:: len(counting) // most + 1])
        new = _minimise_norm(problem, new, rows[counting], longest, power, int(steps * effort), control)
    return new


def on_a_lattice(problem: Problem, rows: Ints, count: int) -> Floats | None:
    """Sites in staggered rows, which suit demand that fills its box evenly.

    Equal circles cover a plane most thinly on a hexagonal lattice, whose rows are 0.866 of a spacing apart.
    """
    low, size = problem.points[rows].min(axis=0), np.ptp(problem.points[rows], axis=0)
    if not size.all():
        return None
    lines = int(np.clip(round(np.sqrt(count * size[1] / size[0] / 0.866)), 1, count))
    counts = np.diff(np.round(np.linspace(0, count, lines + 1))).astype(int)
    places = [
        ((site + 0.5 + (0.2 if line % 2 else -0.2) * (counts.min() == counts.max())) / own, (line + 0.5) / lines)
        for line, own in enumerate(counts)
        for site in range(own)
    ]
    sites = generation.allowed(problem, low + size * np.array(places))
    return sites if len(sites) == count else None


def _minimise_norm(
    problem: Problem, new: Floats, rows: Ints, longest: float, power: int, steps: int, control: Control
) -> Floats:
    distance, fixed, unit = problem.distance, len(problem.existing), longest / problem.distance.scale
    best = (np.inf, new)

    def norm(flat: Floats) -> tuple[float, Floats]:
        nonlocal best
        moved = generation.allowed(problem, flat.reshape(-1, 2) * unit)
        if len(moved) < len(new) or control.stop_reason:
            return 10.0, np.zeros(len(flat))
        sites = np.vstack([problem.existing, moved])
        assignment, trips = distance.nearest(sites, rows)
        if np.isinf(top := trips.max()) or not top:
            return 10.0, np.zeros(len(flat))
        anchors = problem.points[rows] if distance.is_straight else distance.trips(sites, assignment, rows)[1]
        away = sites[assignment] - anchors
        gradient = (trips / top) ** (power - 1)
        total = float(gradient @ trips) / top
        value = top / longest * (total / len(rows)) ** (1 / power)
        gradient *= value * longest / (top * total) / np.maximum(np.hypot(*away.T), 1e-300)
        best = min(best, (value, moved), key=lambda state: state[0])
        return value, np.column_stack(
            [sums(assignment, gradient * side, len(sites))[fixed:] for side in away.T]
        ).ravel()

    scipy.optimize.minimize(
        norm, new.ravel() / unit, jac=True, method="L-BFGS-B", options={"maxfun": steps, "maxiter": steps, "gtol": 0}
    )
    return best[1]
