"""Closing shores that an extract cuts open: the sea's coast, and lakes that reach beyond the data.

Open ends are led to the edge of the data, which then falls into faces. Streets are the evidence of which are land.
Coordinates here are local metres.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from siteline.geometry.rings import joined_lines, parts_of
from siteline.model.arrays import Floats, Mask, Shape, Shapes, sums

_GAP_M = 50.0  # between two ends that belong together
_MARGIN_M = 100.0  # round a box, for a coast that runs along its edge
_NEAR_THE_EDGE = 0.03  # of the data's width
_WHOLE_COAST = 0.97  # of its length, that must border the sea; the rest allows for slips at piers and at the edge
_BUILT_UP = 0.25  # of the density of streets elsewhere: with more, a face is land whatever its shore says
_AFLOAT = 0.02  # of all streets: piers and ways on sloppy shores come to less


@dataclass(frozen=True, eq=False)
class Extent:
    frame: Shape
    ground: Floats  # places where streets stand on the ground

    @cached_property
    def _interior(self) -> Shape:
        """Where a shore has no reason to end."""
        hull = shapely.convex_hull(shapely.multipoints(self.ground))
        return hull.buffer(-_NEAR_THE_EDGE * self.frame.length / 4)

    def within(self, frame: Shape) -> "Extent":
        return Extent(frame, self.ground[shapely.contains_xy(frame, *self.ground.T)])

    def faces(self, shores: Shapes) -> Shapes:
        """What the frame falls into. An end that lies well inside the data is left loose, and divides nothing."""
        loose = shores[~shapely.is_closed(shores)]
        ends = shapely.get_point(loose[:, None], [0, -1]).ravel()
        first, second = shapely.STRtree(ends).query(ends, "dwithin", _GAP_M)
        first, second = first[first < second], second[first < second]
        mended = shapely.shortest_line(ends[first], ends[second])
        ends = np.delete(ends, np.append(first, second))
        ends = ends[shapely.contains(self.frame, ends) & ~shapely.contains(self._interior, ends)]
        outward = shapely.shortest_line(ends, self.frame.buffer(1, join_style="mitre").exterior)
        lines = shapely.union_all([*shores, *mended, *outward, self.frame.exterior])
        faces = parts_of(shapely.polygonize(parts_of(lines, 1)))
        return faces[shapely.contains(self.frame, shapely.point_on_surface(faces))]

    def streets_in(self, faces: Shapes) -> Floats:
        return sums(_faces_at(faces, self.ground) + 1, np.ones(len(self.ground)), len(faces) + 1)[1:]


def sea(coast: Shapes, extent: Extent, boxes: list[Shape]) -> tuple[Shapes, str]:
    """The faces to the right of the coast, and what to tell the user if that is not all there is to it.

    The first of `boxes` is the data's. Towards its edge pieces of coast may be missing, so if the coast does not close
    in the extent, each box is tried in turn.
    """
    shores = parts_of(shapely.line_merge(shapely.multilinestrings(coast), directed=True), 1)
    wanted = parts_of(shapely.intersection(shores, boxes[0]), 1)
    length, tried = shapely.length(wanted).sum(), []
    widened = shapely.buffer(boxes[1:], _MARGIN_M, cap_style="square", join_style="mitre")
    for frame in [extent.frame, *(box for box in boxes if box.area), *shapely.envelope(widened)]:
        faces, is_reversed = _wet_faces(shores, extent.within(frame))
        right, left = _shore_beside(faces, wanted, frame)
        kept = abs(right.sum() - left.sum())  # a shore with water on both sides is no shore
        tried.append((kept, faces, is_reversed))
        if kept >= _WHOLE_COAST * length:
            break
    # In a small box even a stray piece of coast closes something, so a box must explain most of the coast.
    credible = [tried[0], *(one for one in tried if one[0] > length / 2)]
    kept, faces, is_reversed = max(credible, key=lambda one: one[0])
    if kept < _WHOLE_COAST * length:
        whole = "part of the sea" if len(faces) else "the sea"
        return faces, f"its coastline is too broken to close, so {whole} is left out. Draw it if it matters"
    reversal = "its coastline runs the wrong way round, so the side without streets was taken for the sea"
    return faces, reversal if is_reversed else ""


def _wet_faces(shores: Shapes, extent: Extent) -> tuple[Shapes, bool]:
    """And whether they lie to the left, against OpenStreetMap's rule."""
    faces = extent.faces(shores)
    right, left = _shore_beside(faces, shores, extent.frame)
    wet, dry = right > 9 * left, left > 9 * right
    streets = extent.streets_in(faces)
    is_reversed = streets[wet].sum() > 9 * streets[dry].sum() and dry.any() and not (~wet & ~dry & (streets > 0)).any()
    wet = dry if is_reversed else wet
    return faces[wet & ~_is_built_up(faces, streets, wet)], bool(is_reversed)


def cut_lake(outline: Shapes, extent: Extent) -> Shapes:
    """The side of an open outline that has no streets; nothing if that cannot be told."""
    shores = joined_lines(outline)
    faces = extent.faces(shores)
    right, left = _shore_beside(faces, shores, extent.frame)
    streets = extent.streets_in(faces)
    empty = streets <= _AFLOAT * streets.sum()
    wet = ((right + left) > 0) & empty & ~_is_built_up(faces, streets, empty)
    islands = shapely.polygons([shapely.get_coordinates(ring) for ring in shores if ring.is_ring] or [None])
    wet &= ~shapely.contains(shapely.union_all(islands), shapely.point_on_surface(faces))
    # Water lies on one side of a shore, and land that is known to be land on the other.
    one_sided = (right + left)[wet].sum() < 0.6 * (right + left).sum()
    return faces[wet] if one_sided and streets.sum() >= 20 else faces[:0]


def _is_built_up(faces: Shapes, streets: Floats, wet: Mask) -> Mask:
    areas = shapely.area(faces)
    elsewhere = streets[~wet].sum() / max(areas[~wet].sum(), 1.0)
    return wet & (streets > _AFLOAT * streets.sum()) & (streets > _BUILT_UP * elsewhere * areas)


def _shore_beside(faces: Shapes, shores: Shapes, frame: Shape) -> tuple[Floats, Floats]:
    """For each face, the length of shore that has it on its right, and on its left."""
    # A step is judged at its middle, which for a long one could lie outside the frame.
    inside = parts_of(shapely.clip_by_rect(shores, *frame.bounds), 1)
    xy, shore = shapely.get_coordinates(inside, return_index=True)
    steps = np.diff(xy, axis=0)
    lengths = np.hypot(*steps.T)
    real = (shore[1:] == shore[:-1]) & (lengths > 0)
    steps, lengths = steps[real], lengths[real]
    middles, leftward = xy[:-1][real] + steps / 2, np.column_stack([-steps[:, 1], steps[:, 0]]) / lengths[:, None]
    right, left = (
        sums(_faces_at(faces, middles + side * leftward) + 1, lengths, len(faces) + 1)[1:] for side in (-0.01, 0.01)
    )
    return right, left


def _faces_at(faces: Shapes, xy: Floats) -> np.ndarray:
    found = np.full(len(xy), -1)
    face, place = shapely.STRtree(shapely.points(xy)).query(faces, predicate="contains")
    found[place] = face
    return found
