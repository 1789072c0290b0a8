"""How trips are measured: by which distance, by which mode and which way."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from siteline.model.modes import MODES as MODES
from siteline.model.modes.base import WALKING_KMH
from siteline.model.modes.on_streets import STREETS as STREETS

DEFAULT_DISTANCE = "spd"
MATRIX = "matrix"
DIRECTIONS: Mapping[str, str] = {"to": "People go to the facility", "from": "The facility sends help to them"}


@dataclass(frozen=True)
class Travel:
    """With a mode, trips are in minutes. Any distance but the mode's own is then covered at one even speed."""

    distance: str = DEFAULT_DISTANCE
    mode: str | None = None
    direction: str = "to"
    speed: float | None = None
    traffic: float | None = None
    ferries: bool = True
    depart: str | None = None
    window: int = 60
    max_walk: float = 20.0
    max_rides: int = 4

    @property
    def kmh(self) -> float:
        return MODES[self.mode].even_kmh(self) if self.mode else WALKING_KMH

    @property
    def is_routed(self) -> bool:
        """Whether trips are the mode's own routes, and not some other distance at an even speed."""
        return self.mode is not None and self.distance == MODES[self.mode].distance

    @property
    def feels_hills(self) -> bool:
        return self.mode is not None and self.is_routed and bool(MODES[self.mode].on_hills)

    @property
    def per_km(self) -> float:
        """What a km counts for in a trip."""
        return 60 / self.kmh if self.mode else 1.0

    def along(self, distance: str) -> Travel:
        return replace(self, distance=distance)

    def by(self, mode: str | None) -> Travel:
        """By this mode's own routes, or along the streets in km with none. Travel options stay with their mode."""
        distance = MODES[mode].distance if mode else STREETS
        if mode == self.mode:
            return self.along(distance)
        return Travel(distance, mode, self.direction, ferries=self.ferries) if mode else Travel(distance)

    def reversed(self) -> Travel:
        return replace(self, direction="from" if self.direction == "to" else "to")
