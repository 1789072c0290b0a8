"""An extract's water: lakes and river areas, the lines of rivers and canals, and the sea."""

import math

import numpy as np
import pandas as pd
import shapely

from siteline.files.reading.osm.elements import Elements, Tags, Way, is_coast, is_water_area, is_water_line
from siteline.files.reading.osm.shores import Extent, cut_lake, sea
from siteline.files.reading.osm.spans import spans_of
from siteline.geometry.projection import Projection
from siteline.geometry.rings import joined_lines, parts_of, repaired
from siteline.model.arrays import Floats, Shape, Shapes
from siteline.model.errors import counted, listing
from siteline.model.notices import Notice, note, warning
from siteline.model.units import metres

_BORDER = 0.02  # of the data's width, so that the sea goes all round an island


def read_water(found: Elements, ground: Floats, notes: list[Notice]) -> tuple[pd.DataFrame, Shapes]:
    """`ground` is where streets stand on land."""
    rows: list[tuple[str, str, float, Shape]] = []
    unclear = []
    for number, way in found.ways.items():
        if is_water_line(way.tags) and len(lines := _lines([way])):
            width = metres(way.tags.get("width", ""))
            if "width" in way.tags and not width > 0:
                unclear.append(f"'{way.tags['width']}'")
            rows.append((f"way/{number}", _name(way.tags), width or math.nan, shapely.multilinestrings(lines)))
    if unclear:
        notes.append(
            note(
                "unclear_width",
                f"{found.source}: a river's width is unclear ({listing(unclear)}), so the default is used.",
            )
        )

    members = found.members()
    outlines = [
        (f"way/{number}", way.tags, [way])
        for number, way in found.ways.items()
        if is_water_area(way.tags) and (number not in members or _is_ring(way))
    ]
    outlines += [
        (f"relation/{number}", tags, [found.ways[member] for member in dict.fromkeys(own) if member in found.ways])
        for number, (tags, own) in found.waters.items()
    ]
    cut = []
    for key, tags, ways in outlines:
        rings = joined_lines(_lines(ways))
        if len(rings) and not shapely.is_closed(rings).all():
            rings = _sealed(rings)
        if len(rings) and shapely.is_closed(rings).all():
            rows.append((key, _name(tags), math.nan, _enclosed(rings)))
        elif (len(rings) or not found.streets_outside) and not found.misses(shapely.get_coordinates(rings)):
            cut.append((key, _name(tags), rings))
    coast = _lines([way for way in found.ways.values() if is_coast(way.tags)])
    if len(coast) or (cut and len(ground)) or any(len(rings) for *_, rings in cut):
        rows += _sealed_at_the_edge(found, ground, coast, cut, notes)

    table = pd.DataFrame(rows, columns=["osm_id", "name", "width", "shape"]).astype({"width": float})
    shapes = table.pop("shape").to_numpy(dtype=object, copy=True)
    if found.window is not None:
        window = shapely.box(*found.window)
        beyond = ~shapely.contains(window, shapes)
        shapes[beyond] = [_same_kind(shape, shape.intersection(window)) for shape in shapes[beyond]]
    kept = ~shapely.is_empty(shapes)
    return table[kept].reset_index(drop=True), shapes[kept]


def _name(tags: Tags) -> str:
    return tags.get("name", "")


def _is_ring(way: Way) -> bool:
    return len(way.nodes) > 3 and bool(way.nodes[0] == way.nodes[-1])


def _lines(ways: list[Way]) -> Shapes:
    return np.array([shapely.linestrings(way.xy[run]) for way in ways for run in way.runs()], dtype=object)


def _sealed(lines: Shapes) -> Shapes:
    """Rings that touch are not joined end to end, but still enclose their areas."""
    ends = shapely.get_coordinates(shapely.get_point(lines[:, None], [0, -1]))
    if (np.unique(ends, axis=0, return_counts=True)[1] % 2).any():
        return lines
    return shapely.get_rings(parts_of(shapely.build_area(shapely.union_all(lines))))


def _enclosed(rings: Shapes) -> Shape:
    """What lies inside an odd number of rings, so roles need not be right."""
    areas = [shapely.Polygon(shapely.get_coordinates(ring)) for ring in rings if shapely.get_num_coordinates(ring) > 3]
    water = shapely.Polygon()
    for area in repaired(np.array(areas, dtype=object)):
        water = water.symmetric_difference(area)
    return shapely.MultiPolygon(list(parts_of(water)))


def _same_kind(shape: Shape, clipped: Shape) -> Shape:
    if shape.area:
        return shapely.MultiPolygon(list(parts_of(clipped)))
    return shapely.MultiLineString(list(parts_of(clipped, 1)))


def _sealed_at_the_edge(
    found: Elements, ground: Floats, coast: Shapes, cut: list[tuple[str, str, Shapes]], notes: list[Notice]
) -> list[tuple[str, str, float, Shape]]:
    spans = spans_of(found, ground, coast, np.concatenate([coast, *(rings for *_, rings in cut)]))
    projection = Projection.around(spans[0], planar=False)
    boxes = [shapely.envelope(shapely.multipoints(projection.to_local(xy))) for xy in spans]
    border = max(_BORDER * float(np.ptp(shapely.get_coordinates(boxes[0]), axis=0).max()), 100.0)
    frame = shapely.box(*(shapely.bounds(boxes[0]) + border * np.array([-1, -1, 1, 1])))
    extent = Extent(frame, projection.to_local(ground))

    def to_user(faces: Shapes) -> Shape:
        return shapely.union_all(repaired(projection.shapes_to_user(shapely.segmentize(faces, 2000))))

    rows, sealed, lost = [], list[str](), list[str]()
    if len(coast):
        faces, remark = sea(shapely.transform(coast, projection.to_local), extent, boxes)
        rows += [("coastline", "Sea", math.nan, to_user(faces))] if len(faces) else []
        notes += [warning("broken_coastline", f"{found.source}: {remark}.")] if remark else []
    for key, name, rings in cut:
        faces = cut_lake(shapely.transform(rings, projection.to_local), extent) if len(rings) else rings
        rows += [(key, name, math.nan, to_user(faces))] if len(faces) else []
        (sealed if len(faces) else lost).append(name or key)
    if sealed:
        notes.append(
            note(
                "lake_sealed",
                f"{found.source} has only part of the outline of {listing(sealed)}. The side without streets was "
                "taken for water, up to the edge of the data.",
            )
        )
    if lost:
        notes.append(
            warning(
                "water_left_out",
                f"{found.source}: left out {counted(len(lost), 'water area')} whose outline is not whole in the "
                f"extract ({listing(lost, 3)}). Use a larger extract, or draw what is missing.",
            )
        )
    return rows
