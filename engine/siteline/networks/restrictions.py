"""Turn restrictions as a street layer holds them: a column for each mode, in which a row lists its parts in them.

They are thus saved with the layer, and one whose row is taken out goes with it.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import shapely

from siteline.model.layer import OSM, Layer
from siteline.networks.columns import text_of

# As in "no7:2/3:0>4": the second of the three legs of restriction 7 runs from this line's vertex 0 to its vertex 4.
_MARK = re.compile(r"(no|only)(\d+):(\d+)/(\d+):(\d+)>(\d+)")


class Leg(NamedTuple):
    """Part of a row's line, between two positions among its vertices."""

    row: int
    start: int
    stop: int


class Restriction(NamedTuple):
    """The legs may not be driven one after the other; or, if it `is_only`, the first must be followed by the rest."""

    is_only: bool
    legs: tuple[Leg, ...]


def turns_column(mode: str) -> str:
    return f"turns_{mode}"


def marks_of(restrictions: Iterable[Restriction]) -> dict[int, str]:
    """The cell of each row that has a part in any."""
    marks = defaultdict(list)
    for number, (is_only, legs) in enumerate(restrictions):
        for place, (row, start, stop) in enumerate(legs, start=1):
            marks[row].append(f"{'only' if is_only else 'no'}{number}:{place}/{len(legs)}:{start}>{stop}")
    return {row: " ".join(own) for row, own in marks.items()}


def restrictions_of(layer: Layer, mode: str) -> list[Restriction]:
    if layer.origin != OSM:
        return []
    cells, sizes = text_of(layer, turns_column(mode)), shapely.get_num_coordinates(layer.geometry)
    found: dict[tuple[str, str, int], dict[int, Leg]] = defaultdict(dict)
    for row, cell in cells[cells != ""].items():
        for kind, number, place, count, start, stop in _MARK.findall(cell):
            if max(int(start), int(stop)) < sizes[row]:
                found[kind, number, int(count)][int(place)] = Leg(row, int(start), int(stop))
    return [
        Restriction(kind == "only", tuple(legs[place] for place in sorted(legs)))
        for (kind, _, count), legs in found.items()
        if len(legs) == count > 1
    ]
