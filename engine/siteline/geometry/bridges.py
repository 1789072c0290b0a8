"""From bridges as they are given (lines, deck polygons or points) to the decks cut out of the water."""

from dataclasses import dataclass

import numpy as np
import shapely

from siteline.geometry.merging import groups
from siteline.geometry.rings import joined_lines, parts_of
from siteline.model.arrays import Floats, Shape, Shapes

REACH = 30.0  # a bridge that stops this far short of land is extended
_TOGETHER = 100.0  # parts with one name and at most this far apart are one bridge


@dataclass(frozen=True)
class Bridge:
    """One bridge, which may have come as several rows."""

    name: str
    rows: tuple[int, ...]
    deck: Shape
    joins: bool  # whether it leads from land to land
    blocked: bool = False

    @property
    def carries(self) -> bool:
        return self.joins and not self.blocked


def build_bridges(shapes: Shapes, names: list[str], widths: Floats, water: Shape, overhang: float) -> list[Bridge]:
    """Group, extend and widen. Decks reach `overhang` onto land, so that no sliver of water is left."""
    if not len(shapes):
        return []
    first, second = shapely.STRtree(shapes).query(shapes, predicate="dwithin", distance=_TOGETHER)
    same = np.array(names, dtype=object)[first] == np.array(names, dtype=object)[second]
    label = groups(len(shapes), first[same], second[same])
    members = [np.flatnonzero(label == group) for group in range(label.max() + 1)]
    decks = np.array(
        [_deck(shapes[rows], float(widths[rows].max()), water, overhang) for rows in members], dtype=object
    )
    # Decks that meet in mid-river carry each other across.
    chain = groups(len(decks), *shapely.STRtree(decks).query(decks, predicate="intersects"))
    joins = [_joins(shapely.union_all(decks[chain == link]), water) for link in range(chain.max() + 1)]
    return [
        Bridge(names[rows[0]], tuple(rows.tolist()), deck, joins[link])
        for rows, deck, link in zip(members, decks, chain, strict=True)
    ]


def _deck(shapes: Shapes, width: float, water: Shape, overhang: float) -> Shape:
    lines = list(joined_lines(shapes))
    for point in shapely.get_coordinates(parts_of(shapes, 0)):
        lines += _shortest_crossing(point, water, overhang)
    pieces = [_extended(line, water, overhang).buffer(width / 2, cap_style="flat") for line in lines]
    pieces += [_extended_polygon(part, water, overhang) for part in parts_of(shapely.union_all(parts_of(shapes)))]
    return shapely.union_all(pieces)


def _water_near(shape: Shape, water: Shape, margin: float) -> Shape:
    """Clipping first keeps each bridge's overlays small in a city of many vertices."""
    west, south, east, north = shape.bounds
    clipped = shapely.clip_by_rect(water, west - margin, south - margin, east + margin, north + margin)
    return clipped if clipped.is_valid else shapely.make_valid(clipped, method="structure")


def _joins(deck: Shape, water: Shape) -> bool:
    """Whether the deck lands in two places, or covers a whole pond."""
    if deck is None or deck.is_empty:
        return False
    landings = parts_of(deck.difference(_water_near(deck, water, 1.0)))
    if len(landings) == 1:
        return bool(shapely.get_num_interior_rings(landings[0]) > shapely.get_num_interior_rings(deck))
    return len(landings) > 1


def _extended(line: Shape, water: Shape, overhang: float) -> Shape:
    xy = shapely.get_coordinates(shapely.remove_repeated_points(line))
    if line.length == 0:
        return line
    near = _water_near(line, water, 2 * REACH)
    ends = [_landing(end, end - before, near, overhang) for end, before in ((xy[0], xy[1]), (xy[-1], xy[-2]))]
    return shapely.linestrings(np.vstack([ends[0], xy, ends[1]]))


def _landing(end: Floats, heading: Floats, water: Shape, overhang: float) -> Floats:
    """Where a bridge's end goes: straight on to land if it can, else to the nearest land not behind it."""
    heading = heading / np.hypot(*heading)
    if shapely.contains_xy(water, *end):
        turns = np.radians(np.arange(-80, 81, 5)) + np.arctan2(heading[1], heading[0])
        headings = np.column_stack([np.cos(turns), np.sin(turns)])
        reach = _to_the_bank(end, headings, water)
        ahead = len(turns) // 2
        best = ahead if reach[ahead] <= REACH + overhang else int(reach.argmin())
        if reach[best] <= REACH + overhang:
            return end + headings[best] * (reach[best] + overhang)
    return end + heading * overhang


def _extended_polygon(polygon: Shape, water: Shape, overhang: float) -> Shape:
    """A deck that joins nothing is stretched along whichever of its two axes then joins land."""
    deck = polygon.buffer(overhang, join_style="mitre", mitre_limit=2)
    near = _water_near(deck, water, 2 * REACH)
    if _joins(deck, near):
        return deck
    box = shapely.get_coordinates(shapely.oriented_envelope(polygon))
    middles = (box[:-1] + box[1:]) / 2
    axes = sorted((shapely.linestrings(middles[side::2]) for side in (0, 1)), key=lambda axis: -axis.length)
    for axis, across in (axes, axes[::-1]):
        xy = shapely.get_coordinates(_extended(axis, near, overhang))
        ramps = shapely.buffer(shapely.linestrings([xy[:2], xy[-2:]]), across.length / 2, cap_style="flat")
        longer = shapely.union_all([deck, *ramps])
        if _joins(longer, near):
            return longer
    return deck


def _shortest_crossing(point: Floats, water: Shape, overhang: float) -> list[Shape]:
    """The shortest line from bank to bank through a point; none if the point is far from water."""
    here = shapely.points(point)
    if water.is_empty or shapely.distance(here, water) > REACH:
        return []
    if not shapely.contains_xy(water, *point) or shapely.distance(here, water.boundary) < overhang:
        # From the bank the shortest chord would only clip a corner, so start from mid-channel.
        inner = _water_near(here, water, 2 * REACH).buffer(-overhang)
        if inner.is_empty:
            return []
        outside, point = shapely.get_coordinates(shapely.shortest_line(here, inner))
        inward = (point - outside) / max(float(np.hypot(*(point - outside))), 1e-300)
        point = point + inward * _to_the_bank(point, inward[None], water)[0] / 2
    best, spread = 0.0, np.pi / 2
    for _ in range(3):
        turns = best + np.linspace(-spread, spread, 91)
        headings = np.column_stack([np.cos(turns), np.sin(turns)])
        ahead, behind = _to_the_bank(point, headings, water), _to_the_bank(point, -headings, water)
        pick = int((ahead + behind).argmin())
        best, spread = turns[pick], spread / 45
    return [shapely.linestrings([point - headings[pick] * behind[pick], point + headings[pick] * ahead[pick]])]


def _to_the_bank(point: Floats, headings: Floats, water: Shape) -> Floats:
    """How far each ray from a point in the water runs before it meets a bank."""
    xy, ring = shapely.get_coordinates(shapely.get_rings(parts_of(water)), return_index=True)
    xy = xy - point
    reach = np.full(len(headings), np.inf)
    for ray, heading in enumerate(headings):
        side, along = xy[:, 1] * heading[0] - xy[:, 0] * heading[1], xy @ heading
        edge = np.flatnonzero(((side[:-1] > 0) != (side[1:] > 0)) & (ring[:-1] == ring[1:]))
        met = along[edge] + (along[edge + 1] - along[edge]) * side[edge] / (side[edge] - side[edge + 1])
        reach[ray] = met[met >= 0].min(initial=np.inf)
    return reach
