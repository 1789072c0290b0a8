"""How trips are measured: by which distance and, on streets, by which mode and which way."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

DEFAULT_DISTANCE = "spd"
STREETS = "streets"
MATRIX = "matrix"


@dataclass(frozen=True)
class Mode:
    title: str
    phrase: str  # ends "the average trip is 8 min ..."
    noun: str  # "the average walk", "200 people walk further"
    kmh: float  # a car's own speed depends on the road; this one only turns plain lengths into minutes


MODES: Mapping[str, Mode] = {
    "walk": Mode("Walking", "on foot", "walk", 5.0),
    "bike": Mode("Cycling", "by bike", "ride", 15.0),
    "drive": Mode("Driving", "by car", "drive", 30.0),
}
DIRECTIONS: Mapping[str, str] = {"to": "People go to the facility", "from": "The facility sends help to them"}


@dataclass(frozen=True)
class Travel:
    """With a mode, trips are in minutes. A distance that leaves the streets is then covered at one even speed."""

    distance: str = DEFAULT_DISTANCE
    mode: str | None = None
    direction: str = "to"
    speed: float | None = None
    traffic: float | None = None

    @property
    def kmh(self) -> float:
        return self.speed or MODES[self.mode or "walk"].kmh / (self.traffic or 1.0)

    @property
    def per_km(self) -> float:
        """What a km counts for in a trip."""
        return 60 / self.kmh if self.mode else 1.0

    def along(self, distance: str) -> Travel:
        return replace(self, distance=distance)

    def by(self, mode: str | None) -> Travel:
        """Along the streets by this mode, or in km with none. A speed or traffic is for its own mode only."""
        if mode == self.mode:
            return self.along(STREETS)
        return Travel(STREETS, mode, self.direction if mode else "to")

    def reversed(self) -> Travel:
        return replace(self, direction="from" if self.direction == "to" else "to")
