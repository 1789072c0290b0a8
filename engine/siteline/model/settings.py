"""How a scenario's layers are turned into places and distances."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from siteline.model.options import Option, Topic, check_fields, options_of
from siteline.model.values import Choice, Number

REGION_POINTS: Mapping[str, str] = {
    "centre": "Centre, kept inside the region",
    "median": "Least total distance to the region",
    "centroid": "Plain centroid, even if outside",
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`siteline.Scenario` describes the fields."""

    # fmt: off
    simplify: Annotated[float | None, Option(
        "The thinning", Number(step=1.0), Topic.WATER,
        "Thin banks by so many metres (feet with --miles); 0 for not at all.", "D",
        usual=lambda units: f"up to {units.text(5, 'm')}",
        label="Thin banks to ({unit})", measures="short length",
        hint="Fewer points along detailed banks make solving quicker. 0 keeps them all.",
    )] = None
    regions: Annotated[str, Option(
        "The point that stands for a region", Choice(REGION_POINTS), Topic.DEMAND,
        "What stands for a polygon: centre, median or centroid.", "POINT", label="A region's point",
    )] = "centre"
    cell_size: Annotated[float | None, Option(
        "The cell size", Number(above_zero=True, step=0.1), Topic.TRAVEL, "Of a mesh: km, or miles with --miles.", "D",
        usual="to suit the area", label="Cell size ({unit})", measures="length",
        shown=lambda request: "mesh" in request.distance,
    )] = None
    power: Annotated[float, Option(
        "The power of the lp distance", Number(least=1, most=100, step=0.1), Topic.TRAVEL, "Of the lp distance.", "P",
        label="Power p", shown=lambda request: request.distance == "lp",
    )] = 1.5
    # fmt: on

    def __post_init__(self) -> None:
        check_fields(self, SETTINGS)


SETTINGS = options_of(Settings)
