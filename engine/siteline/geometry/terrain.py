"""Obstacles and bridges, prepared once for every distance and solver."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely

from siteline.geometry.bridges import REACH, Bridge, build_bridges
from siteline.geometry.land import WATER, Ground, Land
from siteline.geometry.merging import dissolve, seal_gaps
from siteline.geometry.projection import Projection
from siteline.geometry.rings import joined_lines, parts_of, repaired
from siteline.geometry.thinning import thin
from siteline.geometry.visibility.outlines import Outlines
from siteline.model.arrays import Floats, Mask, Shape, Shapes
from siteline.model.errors import counted, listing
from siteline.model.layer import Layer
from siteline.model.limits import check_limit
from siteline.model.notices import Notice, note, warning

DEFAULT_WIDTH = 10.0
_GAP_M = 1.0
_MARGIN_M = 0.5  # sites keep this far from a bank, so that rounding to six decimals leaves them on land
_MOST_THINNING_M = 5.0
_DETAILED = 500  # vertices; fewer are not worth thinning


@dataclass(frozen=True, eq=False)
class Terrain:
    """All in local metres, or in planar units."""

    true_water: Shape  # merged, but neither thinned nor cut
    uncut: Shape  # thinned
    water: Shape  # thinned, with the bridges cut out: what routes go round
    bridges: tuple[Bridge, ...]
    land: Land
    thinned_to: float
    epsilon: float
    margin: float
    notes: tuple[Notice, ...]
    drawn_bridges: Mapping[int, Shape]  # by row: those that bring their own street
    blocked_area: Shape = field(default_factory=shapely.Polygon)  # where streets and crossings are blocked

    @cached_property
    def outlines(self) -> Outlines:
        return Outlines.of(self.water, self.epsilon)

    @cached_property
    def wet(self) -> Shape:
        """Water by either outline, thinned or true, under bridges too."""
        return self.true_water if self.uncut is self.true_water else self.true_water.union(self.uncut)

    @cached_property
    def dry(self) -> Ground:
        return Ground(self.land, self.wet, self.margin)

    @property
    def decks(self) -> Shapes:
        return np.array([bridge.deck for bridge in self.bridges if bridge.carries], dtype=object)

    def blocking(self, rows: frozenset[int], areas: Shapes) -> Terrain:
        """The same banks, with the bridges left uncut that hold any of these rows or cross water in these areas."""
        area = shapely.union_all(areas) if len(areas) else self.blocked_area

        def is_blocked(bridge: Bridge) -> bool:
            inside = area.intersects(bridge.deck) and self.true_water.intersects(area.intersection(bridge.deck))
            return inside or not rows.isdisjoint(bridge.rows)

        bridges = tuple(replace(bridge, blocked=is_blocked(bridge)) for bridge in self.bridges)
        water = _cut(self.uncut, [bridge.deck for bridge in bridges if bridge.carries], self.epsilon)
        land = Land(water, self.land.frame, self.epsilon)
        return replace(self, bridges=bridges, water=water, land=land, blocked_area=area)

    def within(self, box: Floats) -> Terrain:
        """Open land outside the box, and all bridges still to be cut: `blocking` makes it whole."""
        area = shapely.box(*box)
        uncut = shapely.multipolygons(parts_of(self.uncut.intersection(area)))
        bridges = tuple(bridge for bridge in self.bridges if bridge.carries and area.intersects(bridge.deck))
        return replace(self, uncut=uncut, bridges=bridges)

    def in_obstacle(self, xy: Floats) -> Mask:
        """Whether each point is in an obstacle, thinned or true. A bridge or a bank is not in one."""
        wet = self.land.piece_of(xy) == WATER
        if self.thinned_to:
            hidden = np.flatnonzero(shapely.contains_xy(self.true_water, *xy.T) & ~wet)
            decks = shapely.STRtree(self.decks)
            wet[np.delete(hidden, decks.query(shapely.points(xy[hidden]), predicate="intersects")[0])] = True
        return wet


def prepare_terrain(
    obstacles: Layer, bridges: Layer, projection: Projection, *, points: Floats, simplify: float | None
) -> Terrain:
    """Repair, merge, thin and cut. `points` are the local places that must stay on their own bank."""
    notes: list[Notice] = []
    shapes = local_shapes(obstacles, projection, notes)
    crossings = local_shapes(bridges, projection, notes)
    xy = np.vstack([points, shapely.get_coordinates(shapes), shapely.get_coordinates(crossings)])
    extent = float(np.ptp(xy, axis=0).max()) or 1.0
    # Above the rounding error that the coordinates came with, and far below anything drawn on purpose.
    largest = float(np.abs(xy + projection.origin).max())
    epsilon = max(1e-10 * extent, 16 * float(np.spacing(largest)))
    margin = 100 * epsilon if projection.planar else _MARGIN_M

    widths = [
        _widths(layer, layer_shapes, extent, notes)
        for layer, layer_shapes in ((obstacles, shapes), (bridges, crossings))
    ]
    areas = _areas(shapes, widths[0])
    if projection.planar or not len(areas):
        true_water = dissolve(areas, epsilon)
    else:
        true_water = shapely.multipolygons(parts_of(seal_gaps(shapely.union_all(areas), _GAP_M)))

    built = build_bridges(crossings, bridges.labels(), widths[1], true_water, 2 * margin)
    if idle := [bridge.name for bridge in built if not bridge.joins]:
        notes.append(
            bridges.concerning(
                sorted(row for bridge in built if not bridge.joins for row in bridge.rows),
                warning(
                    "idle_bridges",
                    lambda units: (
                        f"Left out {counted(len(idle), 'bridge')} joining nothing: {listing(idle)}. A "
                        f"bridge must cross an obstacle and end within {projection.length_in_words(REACH, units)} of "
                        "land on both sides."
                    ),
                ),
            )
        )
    decks = np.array([bridge.deck for bridge in built if bridge.joins], dtype=object)

    tolerance = 0.0 if projection.planar else _tolerance(true_water, points, simplify)
    uncut = true_water
    if tolerance:
        shapely.prepare(true_water)
        ashore = points[~shapely.contains_xy(true_water, *points.T)]
        uncut = thin(true_water, tolerance, points=ashore, decks=decks)
    water = uncut
    if len(decks) or not projection.planar:  # every overlay can leave edges too short for the kernels
        water = _cut(uncut, list(decks), epsilon)

    check_limit("bank_vertices", shapely.get_num_coordinates(water), obstacles.source or "The drawing")
    room = 2 * extent + 2 * max((float(width.max(initial=0)) for width in widths), default=0)
    frame = shapely.box(*(xy.min(axis=0) - room), *(xy.max(axis=0) + room))
    land, drawn = Land(water, frame, epsilon), {row: crossings[row] for row in sorted(bridges.drawn)}
    return Terrain(true_water, uncut, water, tuple(built), land, tolerance, epsilon, margin, tuple(notes), drawn)


def _cut(water: Shape, decks: list[Shape], epsilon: float) -> Shape:
    return dissolve(parts_of(shapely.difference(water, shapely.union_all(decks))), epsilon)


def local_shapes(layer: Layer, projection: Projection, notes: list[Notice]) -> Shapes:
    """A layer's shapes, projected and valid; a note names those that had to be repaired."""
    shapes = layer.geometry.copy()
    areas = shapely.get_dimensions(shapes) == 2
    broken = np.flatnonzero(areas & ~shapely.is_valid(shapes))
    if len(broken):
        notes.append(
            layer.concerning(
                broken,
                note(
                    "shapes_repaired",
                    f"Repaired {counted(len(broken), 'invalid shape')} in {layer.source or 'the drawing'}: "
                    f"{listing(layer.labels(broken))}.",
                ),
            )
        )
        mended = repaired(shapes[broken])
        # An outline that encloses nothing still marks a place.
        shapes[broken] = np.where(shapely.is_empty(mended), shapely.convex_hull(shapes[broken]), mended)
    shapes = projection.shapes_to_local(shapes)
    areas = shapely.get_dimensions(shapes) == 2
    shapes[areas] = repaired(shapes[areas])
    return shapes


def _widths(layer: Layer, shapes: Shapes, extent: float, notes: list[Notice]) -> Floats:
    widths = layer.numbers("width")
    assumed = np.isnan(widths) & (shapely.get_dimensions(shapes) < 2)
    if assumed.any() and extent < 5 * DEFAULT_WIDTH:
        notes.append(
            layer.concerning(
                np.flatnonzero(assumed),
                warning(
                    "default_width",
                    f"The {layer.role} have no width, and the default of {DEFAULT_WIDTH:.0f} is large for an area "
                    f"{extent:.3g} across. Give them a 'width' column.",
                ),
            )
        )
    return np.nan_to_num(widths, nan=DEFAULT_WIDTH)


def _areas(shapes: Shapes, widths: Floats) -> Shapes:
    """Polygons as they are, and lines widened. Lines of one width that meet end to end are joined first."""
    areas = [parts_of(shapes)]
    for width in np.unique(widths):
        joined = joined_lines(shapes[widths == width])
        areas.append(shapely.buffer(joined, width / 2, cap_style="flat", quad_segs=4))
    return np.concatenate(areas)


def _tolerance(water: Shape, points: Floats, simplify: float | None) -> float:
    """By default a thousandth of the demand's width, up to 5 m, and only where there is detail to lose."""
    if simplify is not None:
        return float(simplify)
    if shapely.get_num_coordinates(water) <= _DETAILED:
        return 0.0
    return round(min(_MOST_THINNING_M, float(np.ptp(points, axis=0).max()) / 1000), 1)
