"""By public transport, and on foot to and from it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from siteline.model.errors import counted
from siteline.model.modes.base import WALKING_KMH, Mode
from siteline.model.modes.walk import Walk

if TYPE_CHECKING:
    from siteline.model.shown_units import Units
    from siteline.model.travel import Travel

TRANSIT = "transit"  # the mode, and its distance
GTFS = "gtfs"  # the input, where a layer's role would stand


class Transit(Mode):
    title, phrase, noun = "Public transport", "by public transport", "trip"
    explanation = "By the timetable, with all walking and waiting; or on foot where that is quicker."
    kmh = 10.0  # about the pace in a city from door to door, waiting included
    distance = TRANSIT
    needs = ("streets", GTFS)
    takes = ("speed", "depart", "window", "max_walk", "max_rides")
    on_hills = Walk.on_hills
    usual_radius = 30.0

    def even_kmh(self, travel: Travel) -> float:
        return self.kmh  # the user's speed is that of the walks alone

    def in_words(self, travel: Travel, units: Units) -> str:
        return (
            f"leaving at each of the {counted(travel.window, 'minute')} from "
            f"{travel.depart or '08:00 on an ordinary weekday'}: the median trip, with all waiting. It has up to "
            f"{counted(travel.max_rides, 'ride')}, and up to {travel.max_walk:g} minutes' walk at each end at "
            f"{units.typed(travel.speed or WALKING_KMH, 'km/h')}; or is on foot where that is quicker."
        )
