"""`siteline.Scenario`, and access to its layers for the rest of Siteline."""

from __future__ import annotations

from dataclasses import asdict
from functools import cache
from typing import Any

from siteline.files.crs import PLANAR, checked_crs
from siteline.files.read import read_layer
from siteline.files.source import Choices, Source
from siteline.geometry.spreading import spread_regions
from siteline.model.errors import InputError
from siteline.model.layer import ROLES, Layer
from siteline.model.settings import Settings


class Scenario:
    """What the user gave: demand, what is in the way, and where facilities are or may be.

    Each layer is a path, a GeoDataFrame, or a DataFrame with coordinate columns. All are read and checked
    at once, and a scenario never changes: `replace` makes a copy.

    `weight` names the demand's weight column. `crs` is the coordinate system of sources that do not state
    their own, or "planar" to take all coordinates as plain x and y. `simplify` is how far, in metres, banks
    may be thinned: 0 for not at all, None for a default of at most 5.

    `regions` is the point that stands for a demand polygon: "centre", "median" or "centroid". `spread` splits
    each polygon that weighs more than it into parts of equal area. `cell_size` (km) is for the mesh distance,
    and `power` for the lp distance.
    """

    def __init__(
        self,
        demand: Source | Layer | None = None,
        obstacles: Source | Layer | None = None,
        bridges: Source | Layer | None = None,
        *,
        existing: Source | Layer | None = None,
        candidates: Source | Layer | None = None,
        no_build: Source | Layer | None = None,
        starts: Source | Layer | None = None,
        streets: Source | Layer | None = None,
        weight: str | None = None,
        crs: str | None = None,
        simplify: float | None = None,
        regions: str = "centre",
        spread: float | None = None,
        cell_size: float | None = None,
        power: float = 1.5,
        name: str = "",
    ) -> None:
        self._settings = Settings(simplify=simplify, regions=regions, cell_size=cell_size, power=power)
        self._crs, self._name = checked_crs(crs), name
        sources = {
            "demand": demand, "obstacles": obstacles, "bridges": bridges, "existing": existing,
            "candidates": candidates, "no_build": no_build, "starts": starts, "streets": streets,
        }  # fmt: skip
        self._layers: dict[str, Layer] = {}
        faults = []
        for role, source in sources.items():
            try:
                self._layers[role] = _layer(source, role, Choices(crs=self._crs, weight=weight))
            except InputError as error:
                faults.append(str(error))
        if faults:
            raise InputError("\n".join(faults))
        if spread is not None:
            self._layers["demand"] = spread_regions(self._layers["demand"], spread)

    @property
    def name(self) -> str:
        return self._name

    @property
    def planar(self) -> bool:
        """Whether coordinates are plain x and y, not longitude and latitude."""
        return self._crs == PLANAR

    def replace(self, **changes: Any) -> Scenario:
        """A copy with some of the constructor's arguments changed; None removes a layer."""
        arguments: dict[str, Any] = {**self._layers, **asdict(self._settings), "crs": self._crs, "name": self._name}
        if "weight" in changes and "demand" not in changes:
            raise InputError("A new weight column needs the demand to be given again with it.")
        changed = Scenario(**(arguments | changes))
        kept = [role for role in ROLES if role not in changes and len(self._layers[role])]
        if changed.planar != self.planar and kept:
            raise InputError("Planar and geographic layers cannot be mixed. Make a new scenario instead.")
        return changed

    def __repr__(self) -> str:
        sizes = ", ".join(f"{role}: {len(layer):,}" for role, layer in self._layers.items() if len(layer))
        return f"<Scenario {self._name!r} {sizes or 'empty'}>"


def layer_of(scenario: Scenario, role: str) -> Layer:
    """For Siteline's own modules: layers are no part of the public class."""
    return scenario._layers[role]


def settings_of(scenario: Scenario) -> Settings:
    return scenario._settings


def true_distance(scenario: Scenario) -> str:
    """The ruler for true cost."""
    return "streets" if len(scenario._layers["streets"]) else "spd"


def _layer(source: Source | Layer | None, role: str, choices: Choices) -> Layer:
    if source is None:
        return _empty(role)
    return source if isinstance(source, Layer) else read_layer(source, role, choices)


@cache
def _empty(role: str) -> Layer:
    """One for all scenarios, so that it never defeats a cache."""
    return Layer.of_shapes(role)
