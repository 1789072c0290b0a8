"""How fast each mode goes. docs/travel.md shows this table, and a test keeps the two alike."""

from collections.abc import Mapping

# km/h by `highway`, where no limit is given. Cars may use no other class unless a tag lets them.
CAR_KMH: Mapping[str, float] = {
    "motorway": 90, "motorway_link": 45, "trunk": 85, "trunk_link": 40, "primary": 65, "primary_link": 30,
    "secondary": 55, "secondary_link": 25, "tertiary": 40, "tertiary_link": 20, "unclassified": 25, "residential": 25,
    "road": 25, "living_street": 10, "service": 10,
}  # fmt: skip
CAR_ELSEWHERE_KMH = 10.0
SHARE_OF_LIMIT = 0.8
UNPAVED_KMH = 30.0  # at most
SIGNAL_SECONDS = 2.0
JUNCTION_SECONDS = 1.0  # but not on a motorway

STEPS_ON_FOOT = 0.8  # of the walking speed
PUSHING_KMH = 4.5  # a bicycle, where it may not be ridden
CARRYING_KMH = 2.0  # a bicycle, on steps
ROUGH_BY_BIKE = 0.6  # of the cycling speed, on cobbles and unpaved ways
