"""A plan seen from the streets: how far each is from a facility, and where each point joined them."""

from dataclasses import dataclass

import numpy as np
import shapely

from siteline.distances import AlongStreets
from siteline.geometry.grid import round_size
from siteline.model.arrays import Floats, Ints, Shapes
from siteline.model.figures import trip_number, trip_unit
from siteline.model.palette import TRIP_BANDS
from siteline.model.plan import Plan
from siteline.model.shown_units import as_typed
from siteline.scenarios.preparing import local_sites
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import layer_of


@dataclass(frozen=True, eq=False)
class Band:
    label: str
    colour: str
    lines: Shapes  # in the user's coordinates


def band_limits(plan: Plan) -> Floats:
    """The longest trip of each band but the last: in thirds of the radius, or else round in the units shown."""
    shown = trip_number(1.0, plan)
    step = plan.radius / 3 if plan.radius else round_size(shown * (plan.p90_distance or 1) / 3) / shown
    return step * np.array([1, 2, 3, 6])


def band_labels(plan: Plan, *, brief: bool = False) -> list[str]:
    numbers, unit = [as_typed(float(f"{limit:.3g}")) for limit in trip_number(band_limits(plan), plan)], trip_unit(plan)
    if brief:
        return [*(f"≤{number}" for number in numbers), f">{numbers[-1]} {unit}"]
    return [*(f"Within {number} {unit}" for number in numbers), "Farther, or no way"]


def street_bands(problem: Problem, plan: Plan) -> list[Band]:
    """The streets by the trip from each to the nearest facility; none off the streets."""
    distance = problem.distance
    if not isinstance(distance, AlongStreets):
        return []
    segments = distance.streets.segments
    band = np.searchsorted(band_limits(plan), distance.segment_costs(local_sites(problem, plan)))
    ends = problem.geography.projection.to_user(segments.xy)[segments.pairs]
    return [
        Band(label, colour, shapely.linestrings(ends[band == number]))
        for number, (label, colour) in enumerate(zip(band_labels(plan), TRIP_BANDS, strict=True))
    ]


def snap_walks(problem: Problem, rows: Ints) -> tuple[Floats, Floats, list[str]]:
    """Where these points join the streets, in the user's coordinates; how far that is; and the street's name."""
    distance = problem.distance
    assert isinstance(distance, AlongStreets)
    spots, street = distance.snap_spots(rows)
    names = [*layer_of(problem.scenario, "streets").fields["name"], "", ""]  # then a drawn bridge, and no street
    spots = problem.geography.projection.to_user(np.where(street[:, None] < 0, problem.points[rows], spots))
    return spots, distance.demand_snaps.walk_length[rows], [names[row] for row in street]
