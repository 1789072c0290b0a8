"""One trip round a lake, as each of four distances routes and measures it. `pictures.py` saves it."""

from pathlib import Path

import geopandas as gpd
import shapely

import siteline
from siteline.distances import DISTANCES
from siteline.model.arrays import Shape

PICTURE = Path(__file__).with_name("images") / "distances.svg"

# In km. The lake lies off the middle of the line, so that one side is plainly the shorter.
_HOME, _FACILITY = shapely.Point(0, 0), shapely.Point(10, 0)
_CORNERS = [(3.5, 0), (3.7, 1.3), (4.3, 2.2), (5.2, 2.5), (6, 2.1), (6.5, 1.1), (6.7, 0), (7.3, -1.2), (7.4, -2.3),
            (6.6, -3.1), (5.2, -3.2), (3.9, -2.8), (3.1, -2), (3.1, -1)]  # fmt: skip
_LAKE = shapely.Polygon(_CORNERS)

_CAPTIONS = {
    "euclidean": "Ignores the lake",
    "spd": "Aims for the corners from the start",
    "p2d": "Goes straight to the lake, then round its shorter side",
    "pd": "Goes straight to the lake, and counts both of its sides",
}
_WIDTH, _HEIGHT, _SCALE = 400, 270, 30  # of a panel, in pixels; and pixels to the km
_HOME_AT = (50, 155)  # in a panel
_INK, _ROUTE, _WATER, _BANK = "#17242d", "#b84a00", "#cfe5f5", "#7fb0d3"


def _trip(distance: str) -> tuple[Shape, float]:
    home, lake, facility = (gpd.GeoDataFrame(geometry=[shape]) for shape in (_HOME, _LAKE, _FACILITY))
    scenario = siteline.Scenario(home, lake, existing=facility, crs="planar")
    plan = siteline.score(scenario, distance=distance)
    return siteline.layers(scenario, plan)["routes"].geometry.iloc[0], float(plan.distances[0])


def _pixels(shape: Shape) -> list[list[float]]:
    return (shapely.get_coordinates(shape) * (_SCALE, -_SCALE) + _HOME_AT).tolist()


def _points(shape: Shape) -> str:
    return " ".join(f"{x:.0f},{y:.0f}" for x, y in _pixels(shape))


def _panel(number: int, distance: str) -> list[str]:
    route, km = _trip(distance)
    line = f'fill="none" stroke="{_ROUTE}" stroke-width="4" stroke-linejoin="round"'
    parts = [
        f'<g transform="translate({number % 2 * _WIDTH} {number // 2 * _HEIGHT})">',
        f'<text x="24" y="36" font-size="17" font-weight="bold">{DISTANCES[distance].title}</text>',
        f'<text x="24" y="58">{_CAPTIONS[distance]}</text>',
        f'<polygon points="{_points(_LAKE)}" fill="{_WATER}" stroke="{_BANK}"/>',
        *(f'<polyline points="{_points(part)}" {line}/>' for part in shapely.get_parts(route)),
        f'<text x="{_WIDTH - 24}" y="112" font-size="20" font-weight="bold" text-anchor="end" fill="{_ROUTE}">'
        f"{km:.1f} km</text>",
    ]
    for place, name in ((_HOME, "Home"), (_FACILITY, "Facility")):
        [(x, y)] = _pixels(place)
        parts.append(f'<circle cx="{x:.0f}" cy="{y:.0f}" r="7"/>')
        parts.append(f'<text x="{x:.0f}" y="{y + 26:.0f}" text-anchor="middle">{name}</text>')
    return [*parts, "</g>"]


def picture() -> str:
    width, height = 2 * _WIDTH, 2 * _HEIGHT
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'font-family="Helvetica, Arial, sans-serif" font-size="13" fill="{_INK}">',
        "<title>One trip round a lake, by four distances</title>",
        # An image cannot know the colour of the page that shows it, so it brings its own background.
        f'<rect x="0.5" y="0.5" width="{width - 1}" height="{height - 1}" rx="10" fill="white" stroke="#c9d1d7"/>',
        f'<path d="M{_WIDTH} 0V{height}M0 {_HEIGHT}H{width}" stroke="#c9d1d7"/>',
        *(part for number, distance in enumerate(_CAPTIONS) for part in _panel(number, distance)),
        "</svg>\n",
    ]
    return "\n".join(parts)
