"""The layers' roles. A new layer is one entry in `ROLES`.

Its flag, its argument of `Scenario`, its place in the saved file, its role in uploads, its look on the map and its line
in the report follow from that. Nothing heavy may be imported here, since `--help` reads it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

POINTS, LINES, AREAS = 0, 1, 2  # dimensions of shapes
PEOPLE, SITES, GROUND = "Demand and scenario", "Sites", "Water and streets"  # panels of the command's help


@dataclass(frozen=True)
class Look:
    """How the map draws a layer. A colour is a name in the map's theme, or any CSS colour.

    With no `colour`, the map's script has code of its own for the layer, as it has for water and streets.
    """

    key: str  # what the map's key calls it
    level: int = 5  # higher ones are drawn later, and so are pointed at first
    colour: str = ""
    width: float = 1.5  # of the outline, in pixels
    dashes: str = ""
    fill: str = ""  # by default, the colour
    opacity: float = 1.0  # of the fill
    marker: str = ""  # for a layer of places: an SVG path in pixels, relative to the place


@dataclass(frozen=True)
class Role:
    """What a layer is for, and so which shapes and numbers it may hold."""

    title: str
    noun: str  # of a row that has no name
    dimensions: tuple[int, ...]
    numbers: tuple[str, ...] = ()  # columns, each a field of `Choices`
    hints: tuple[str, ...] = ()  # words in the name of a file's layer that holds such rows
    help: str = ""  # of its flag and in the upload dialog; with none, users give it no file of its own
    panel: str = SITES
    look: Look | None = None

    @property
    def is_places(self) -> bool:
        """Whether each row stands for one place, even if it is an area."""
        return POINTS in self.dimensions and LINES not in self.dimensions


ROLES: Mapping[str, Role] = {
    "demand": Role(
        "Demand", "Point", (POINTS, AREAS), ("weight",), ("demand", "pop", "tract"),
        help="Where people are: points or polygons with a weight, boundaries with a table, or a population raster.",
        panel=PEOPLE, look=Look("Demand, sized by weight", 0),
    ),
    "obstacles": Role(
        "Obstacles", "Obstacle", (LINES, AREAS), ("width",), ("obstacle", "water", "river"),
        help="Rivers, lakes and mountains: polygons, or lines with a width column in metres.",
        panel=GROUND, look=Look("Water and other obstacles", 4),
    ),
    "bridges": Role(
        "Bridges", "Bridge", (POINTS, LINES, AREAS), ("width",), ("bridge",),
        help="Lines, deck polygons, or a point on each bridge.",
        panel=GROUND, look=Look("Bridge", 5),
    ),
    "existing": Role(
        "Existing facilities", "Existing", (POINTS, AREAS), ("capacity", "locked", "attraction"),
        ("existing", "site", "facilit"),
        help="Facilities that are there already. A column 'locked' protects some from being closed or moved.",
        look=Look("Existing facility", 7, "ink", fill="point", marker="m-7-7h14v14h-14z"),
    ),
    "candidates": Role(
        "Candidate sites", "Candidate", (POINTS, AREAS), ("capacity", "fixed_cost", "attraction"), ("candidate",),
        help="The only places where a new facility may go.",
        look=Look("Candidate site", 6, "ink", fill="land", marker="m0-5l5 5-5 5-5-5z"),
    ),
    "competitors": Role(
        "Competitors", "Competitor", (POINTS, AREAS), ("attraction",), ("competit", "rival"),
        help="Others' facilities, for market share. These and your own sites may have a column 'attraction'.",
        look=Look("Competitor", 6, "ink", fill="alert", marker="m0-8l8 14h-16z"),
    ),
    "no_build": Role(
        "No-build zones", "Zone", (AREAS,), (), ("build", "zone"),
        help="Polygons where no new facility may go. Trips can still cross them.",
        look=Look("No-build zone", 3, "alert", dashes="5 4", opacity=0.13),
    ),
    "starts": Role(
        "Starting centres", "Start", (POINTS,), (), ("start",),
        help="Where the centres start from.",
        look=Look(
            "Starting centre", 8, "ink", fill="land", marker="m-7 0a7 7 0 1 0 14 0a7 7 0 1 0-14 0m-3 0h20m-10-10v20"
        ),
    ),
    "streets": Role(
        "Streets", "Street", (LINES,), (), ("street", "road"),
        help="Lines, perhaps with columns for one-way, class or speed. They become the ruler for true cost.",
        panel=GROUND, look=Look("Street"),
    ),
    "closures": Role(
        "Closures", "Closure", (AREAS,), (), ("clos", "flood", "works"),
        help="Polygons, such as a flood or road works. Streets and crossings inside are blocked.",
        panel=GROUND, look=Look("Blocked area", 6, "alert", width=2, opacity=0.28),
    ),
    "places": Role("Place names", "Place", (POINTS,), (), ("place",)),
}  # fmt: skip
GIVEN_ROLES: Mapping[str, Role] = {name: role for name, role in ROLES.items() if role.help}
SITE_ROLES = ("existing", "candidates", "competitors")  # in the order of a travel matrix's rows of trips
MATRIX_ROLES = ("demand", *SITE_ROLES)  # a travel matrix names their rows, which then need no coordinates
# Layers that only feed a risk mesh are read in the same way, but are no part of a scenario.
ALL_ROLES: Mapping[str, Role] = {
    **ROLES,
    "area": Role("Study area", "Area", (AREAS,), (), ("area", "bound"), look=Look("Study area", 1, "ink", opacity=0)),
    "hazards": Role(
        "Hazards", "Hazard", (POINTS, LINES, AREAS), (), ("fault", "hazard"),
        look=Look("Fault", 7, "ink", width=2.5, dashes="7 5", opacity=0.1),
    ),
}  # fmt: skip
