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
_NEAR_THE_EDGE = 0.03  # of the data's width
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


def sea(coast: Shapes, extent: Extent) -> tuple[Shapes, str]:
    """The faces to the right of the coast, and what to tell the user if that is not all there is to it."""
    shores = parts_of(shapely.line_merge(shapely.multilinestrings(coast), directed=True), 1)
    faces = extent.faces(shores)
    right, left = (_shore_beside(faces, shores, side) for side in (-1, 1))
    wet, dry = right > 9 * left, left > 9 * right
    streets, remark = extent.streets_in(faces), ""
    if streets[wet].sum() > 9 * streets[dry].sum() and dry.any() and not (~wet & ~dry & (streets > 0)).any():
        wet, dry = dry, wet
        remark = "its coastline runs the wrong way round, so the side without streets was taken for the sea"
    flooded = _is_built_up(faces, streets, wet)
    if flooded.any() or (~wet & ~dry & (right > 0)).any():
        whole = "part of the sea" if (wet & ~flooded).any() else "the sea"
        remark = f"its coastline is too broken to close, so {whole} is left out. Draw it if it matters"
    return faces[wet & ~flooded], remark


def cut_lake(outline: Shapes, extent: Extent) -> Shapes:
    """The side of an open outline that has no streets; nothing if that cannot be told."""
    shores = joined_lines(outline)
    faces = extent.faces(shores)
    right, left = (_shore_beside(faces, shores, side) for side in (-1, 1))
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


def _shore_beside(faces: Shapes, shores: Shapes, side: int) -> Floats:
    """For each face, the length of shore that has it on its left (1) or its right (-1)."""
    xy, shore = shapely.get_coordinates(shores, return_index=True)
    steps = np.diff(xy, axis=0)
    lengths = np.hypot(*steps.T)
    real = (shore[1:] == shore[:-1]) & (lengths > 0)
    steps, lengths = steps[real], lengths[real]
    leftward = np.column_stack([-steps[:, 1], steps[:, 0]]) / lengths[:, None]
    beside = xy[:-1][real] + steps / 2 + 0.01 * side * leftward
    return sums(_faces_at(faces, beside) + 1, lengths, len(faces) + 1)[1:]


def _faces_at(faces: Shapes, xy: Floats) -> np.ndarray:
    found = np.full(len(xy), -1)
    face, place = shapely.STRtree(shapely.points(xy)).query(faces, predicate="contains")
    found[place] = face
    return found
