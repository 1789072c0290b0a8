"""Where names stand on the report's maps, so that none hides another or a facility."""

import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from siteline.geometry.rings import joined_lines
from siteline.model.arrays import Floats, Ints, Shape, Shapes
from siteline.reports.viewport import Viewport

FONT_SIZES = {"site": 14, "facility": 11, "place": 12, "street": 11}  # in pixels, by the kind of name
_LETTER, _CAPITAL = 0.54, 0.75  # the width of an average one, as a part of the font's size
_LONGEST = 32  # letters
_MOST_STREETS, _STREETS_TRIED = 24, 120
_STRAIGHT = 0.95  # a name's chord, as a part of the stretch of street that it stands on
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))  # of a sign, the best first


@dataclass(frozen=True)
class Name:
    text: str
    kind: str
    x: float  # of its middle
    y: float
    angle: int = 0


class Lettering:
    """Names are added in the order of their importance. One that finds no room is left out."""

    def __init__(self, view: Viewport, taken: list[Shape]) -> None:
        self.names: list[Name] = []
        self._view, self._taken, self._frame = view, list(taken), shapely.box(2, 2, view.width - 2, view.height - 2)

    def beside(self, text: str, kind: str, spot: Floats, gap: float, *, always: bool = False) -> None:
        """Next to a sign. With `always` it goes where it hides least."""
        text = _short(text)
        if kind == "place" and any(name.text == text for name in self.names):  # a facility may be named for its place
            return
        reach = np.array([_width(text, kind), FONT_SIZES[kind]]) / 2 + gap + 2
        tried = [Name(text, kind, x, y) for x, y in (spot + reach * _SIDES).round(1)]
        if not any(map(self._add, tried)) and always:
            name = min(tried, key=self._hidden)
            self.names.append(name)
            self._taken.append(_outline(name))

    def keep_clear(self, shapes: Shapes) -> None:
        self._taken += list(shapes)

    def along(self, lines: Shapes, names: Shapes, ranks: Ints) -> None:
        """Streets in local coordinates. The main ones come first, and then the longest."""
        lines = self._view.clipped(lines)
        table = pd.DataFrame({"name": names, "rank": ranks, "length": shapely.length(lines)})
        streets = table.groupby("name").agg(rank=("rank", "min"), length=("length", "sum"))
        order = streets.sort_values(["rank", "length"], ascending=[True, False]).index[:_STREETS_TRIED]
        most = len(self.names) + _MOST_STREETS
        for name in order:
            if len(self.names) < most and len(parts := joined_lines(lines[names == name])):
                self._along(_short(name), shapely.transform(parts[shapely.length(parts).argmax()], self._view.at))

    def _along(self, text: str, line: Shape) -> None:
        span = min(_width(text, "street"), line.length)
        if span < 0.7 * _width(text, "street"):  # a name may overhang its street a little
            return
        for share in (0.5, 0.25, 0.75, 0.0, 1.0):
            start = share * (line.length - span)
            ends = shapely.get_coordinates(shapely.line_interpolate_point(line, [start, start + span]))
            across, down = ends[1] - ends[0]
            angle = round((np.degrees(np.arctan2(down, across)) + 90) % 180 - 90)
            is_straight = np.hypot(across, down) >= _STRAIGHT * span
            x, y = ends.mean(axis=0).round(1)
            if is_straight and self._add(Name(text, "street", x, y, angle)):
                return

    def _add(self, name: Name) -> bool:
        outline = _outline(name)
        if fits := self._frame.contains(outline) and not shapely.intersects(outline, self._taken).any():
            self.names.append(name)
            self._taken.append(outline)
        return bool(fits)

    def _hidden(self, name: Name) -> float:
        outline = _outline(name)
        return float(shapely.area(shapely.intersection(outline, self._taken)).sum() + (outline - self._frame).area)


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1].rstrip()}…"


def _width(text: str, kind: str) -> float:
    wide = sum(unicodedata.east_asian_width(letter) in ("W", "F") for letter in text)
    capitals = sum(map(str.isupper, text))
    return FONT_SIZES[kind] * (wide + _CAPITAL * capitals + _LETTER * (len(text) - wide - capitals))


def _outline(name: Name) -> Shape:
    half, up = _width(name.text, name.kind) / 2, FONT_SIZES[name.kind] / 2 + 1
    return shapely.affinity.rotate(shapely.box(name.x - half, name.y - up, name.x + half, name.y + up), name.angle)
