"""What a risk mesh is made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from siteline.files.source import Upload
from siteline.model.layer import Layer

RISK_LAYERS = ("area", "population", "hazards", "elevation")


@dataclass(frozen=True)
class RiskInputs:
    area: Layer
    population: Layer | Upload | None = None  # points, polygons or a raster
    hazards: Layer | None = None
    elevation: Upload | None = None
    cell_size: float | None = None  # km
    inside: bool = True
    planar: bool = False
    mix: Mapping[str, float] = field(default_factory=lambda: {"even": 1.0})  # below 0 favours low values
