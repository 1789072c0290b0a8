"""How a scenario's layers are turned into places and distances."""

from collections.abc import Mapping
from dataclasses import dataclass

from siteline.model.errors import InputError
from siteline.model.request import check_number

REGION_POINTS: Mapping[str, str] = {
    "centre": "Centre, kept inside the region",
    "median": "Least total distance to the region",
    "centroid": "Plain centroid, even if outside",
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`siteline.Scenario` describes the fields."""

    simplify: float | None = None
    regions: str = "centre"
    cell_size: float | None = None
    power: float = 1.5

    def __post_init__(self) -> None:
        if self.simplify is not None:
            check_number(self.simplify, "Thinning in metres (--simplify)")
        if self.regions not in REGION_POINTS:
            raise InputError(
                f"A region cannot be stood for by '{self.regions}'. Choose one of: {', '.join(REGION_POINTS)} "
                "(--regions)."
            )
        if self.cell_size is not None:
            check_number(self.cell_size, "The cell size (--cell-size)", above_zero=True)
        check_number(self.power, "The power of the lp distance (--power)")
        if not 1 <= self.power <= 100:
            raise InputError(f"The power of the lp distance (--power) must be from 1 to 100, not {self.power}.")
