"""A plan seen from the streets: how far each is from a facility, and where each point joined them."""

from dataclasses import dataclass

import numpy as np
import shapely

from siteline.distances import AlongStreets
from siteline.geometry.grid import round_size
from siteline.model.arrays import Floats, Ints, Shapes
from siteline.model.plan import Plan
from siteline.scenarios.preparing import local_sites
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import layer_of

# Near is dark and far is pale, so the order shows without colour too.
_COLOURS = ("#1b2f6b", "#1f78a8", "#4dbcb4", "#edc76b", "#e3b5a6")


@dataclass(frozen=True, eq=False)
class Band:
    label: str
    colour: str
    lines: Shapes  # in the user's coordinates


def street_bands(problem: Problem, plan: Plan) -> list[Band]:
    """The streets by the trip from each to the nearest facility, in thirds of the radius; none off the streets."""
    distance = problem.distance
    if not isinstance(distance, AlongStreets):
        return []
    step = plan.radius / 3 if plan.radius else round_size((plan.p90_distance or 1) / 3)
    limits, segments = step * np.array([1, 2, 3, 6]), distance.streets.segments
    band = np.searchsorted(limits, distance.segment_costs(local_sites(problem, plan)))
    ends = problem.geography.projection.to_user(segments.xy)[segments.pairs]
    labels = [*(f"Within {limit:.3g} {plan.unit}" for limit in limits), "Farther, or no way"]
    return [
        Band(label, colour, shapely.linestrings(ends[band == number]))
        for number, (label, colour) in enumerate(zip(labels, _COLOURS, strict=True))
    ]


def snap_walks(problem: Problem, rows: Ints) -> tuple[Floats, Floats, list[str]]:
    """Where these points join the streets, in the user's coordinates; how far that is; and the street's name."""
    distance = problem.distance
    assert isinstance(distance, AlongStreets)
    spots, street = distance.snap_spots(rows)
    names = [*layer_of(problem.scenario, "streets").fields["name"], "", ""]  # then a drawn bridge, and no street
    spots = problem.geography.projection.to_user(np.where(street[:, None] < 0, problem.points[rows], spots))
    return spots, distance.demand_snaps.walk_length[rows], [names[row] for row in street]
