"""Streets on the map: the plain network, and the network coloured by the trip to the nearest facility."""

import secrets
from typing import Any

import numpy as np
import shapely

from siteline.geometry import joined_lines
from siteline.model import Layer, Plan, Shapes, travel_of
from siteline.reports import STREET_RANKS, snap_walks, street_bands, street_labels, street_ranks
from siteline.scenarios import Scenario, prepare
from siteline_ui.map.packing import packed, packed_lines, shown_rows
from siteline_ui.map.plan_cache import plan_cache

_MOST_VERTICES = 90_000
_MOST_JOINS = 20_000


def street_content(layer: Layer) -> dict[str, Any]:
    """The lines of each class, the main roads first, and the places for their names."""
    ranks, labels = street_ranks(layer), street_labels(layer)
    shares = np.bincount(ranks, minlength=len(STREET_RANKS)) / len(layer)
    names, name = np.unique(labels.names, return_inverse=True)
    return {
        "lines": [packed_lines(_for_show(layer.geometry[ranks == rank], shares[rank])) for rank in STREET_RANKS],
        "labels": packed_lines(shapely.linestrings(labels.chords))
        | {"names": names.tolist(), "name": packed(name, "u2"), "spans": packed(labels.spans, "f4")},
    }


@plan_cache
def network_content(scenario: Scenario, plan: Plan) -> dict[str, Any] | None:
    """None for a plan that does not follow the streets."""
    problem = prepare(scenario, travel_of(plan))
    bands = street_bands(problem, plan)
    if not bands:
        return None
    total = sum(shapely.get_num_coordinates(band.lines).sum() for band in bands)
    content = {
        "id": secrets.token_hex(6),
        "title": "To the nearest facility" if plan.direction == "to" else "From the nearest facility",
        "bands": [
            {"label": band.label, "colour": band.colour}
            | packed_lines(_for_show(band.lines, shapely.get_num_coordinates(band.lines).sum() / total))
            for band in bands
        ],
    }
    if len(plan.assignment) > _MOST_JOINS:
        return content
    spots, lengths, names = snap_walks(problem, shown_rows(len(plan.assignment)))
    streets, street = np.unique(names, return_inverse=True)
    return content | {
        "spots": packed(spots, "f8"),
        "walks": packed(lengths, "f4"),
        "streets": streets.tolist(),
        "street": packed(street, "i4"),
    }


def _for_show(lines: Shapes, share: float = 1.0) -> Shapes:
    """Thinned; and only the longest, where there are too many to draw at once."""
    lines = joined_lines(lines)
    if not len(lines):
        return lines
    width = float(np.ptp(shapely.total_bounds(lines).reshape(2, 2), axis=0).max())
    lines = shapely.simplify(lines, width / 10_000, preserve_topology=False)
    lines = lines[np.argsort(-shapely.length(lines))]
    return lines[np.cumsum(shapely.get_num_coordinates(lines)) <= _MOST_VERTICES * max(share, 0.1)]
