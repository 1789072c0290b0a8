"""What every mode of travel says of itself."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from siteline.model.shown_units import Units
    from siteline.model.travel import Travel

WALKING_KMH = 5.0


class Mode:
    """A way of getting about. Its trips are in minutes, and are found by the distance that it names."""

    title: ClassVar[str]
    phrase: ClassVar[str]  # ends "the average trip is 8 min ..."
    noun: ClassVar[str]  # "the average walk", "200 people walk further"
    explanation: ClassVar[str]
    kmh: ClassVar[float]  # turns plain lengths into minutes, whatever its speed on a real route
    distance: ClassVar[str]  # its router: a name in `DISTANCES`
    needs: ClassVar[tuple[str, ...]] = ()  # the inputs without which the router has nothing to follow
    takes: ClassVar[tuple[str, ...]] = ()  # the travel options that apply to it; any other is refused
    on_hills: ClassVar[str] = ""  # how they change its speed, for a report; nothing if they do not
    usual_radius: ClassVar[float] = 15.0  # minutes: what the dashboard offers first

    def even_kmh(self, travel: Travel) -> float:
        """`kmh`, as the user's options change it."""
        return travel.speed or self.kmh / (travel.traffic or 1.0)

    def in_words(self, travel: Travel, units: Units) -> str:
        """How its trips were measured, for a report. It follows the title and a comma."""
        return f"at {units.typed(travel.kmh, 'km/h')}. {self.explanation}"
