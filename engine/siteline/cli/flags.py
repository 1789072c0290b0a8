"""Flags that several commands share. Nothing heavy is imported here, so that help is quick."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option


def _flag(panel: str, help: str, *names: str, metavar: str | None = None) -> Any:
    return Option(*names, help=help, metavar=metavar, rich_help_panel=panel, show_default=False)


def _input(help: str, metavar: str = "FILE") -> Any:
    return _flag("Demand and scenario", help, metavar=metavar)


def _reading(help: str, *names: str, metavar: str = "COLUMN") -> Any:
    return _flag("Reading files", help, *names, metavar=metavar)


def _place(help: str, metavar: str = "FILE") -> Any:
    return _flag("Sites", help, metavar=metavar)


def _land(help: str, metavar: str = "FILE") -> Any:
    return _flag("Water and streets", help, metavar=metavar)


def _switch(panel: str, help: str, name: str) -> Any:
    return _flag(panel, help, name, metavar=" ")


Json = Annotated[bool, _switch("Output", "Print one JSON object and nothing else.", "--json")]
Out = Annotated[
    Path | None, _flag("Output", "Write the plan to this file; its ending names the format.", metavar="FILE")
]
TableOut = Annotated[Path | None, _flag("Output", "A .csv or .xlsx file. Default: print CSV.", metavar="FILE")]
Close = Annotated[int | None, _flag("Question", "Close so many existing facilities; with -k, move them.", metavar="N")]
Split = Annotated[
    bool | None, _switch("Capacity and cost", "Let a point's people go to several facilities.", "--split")
]
CutOff = Annotated[str | None, _flag("Question", "serve cut-off demand (default), or leave it.", metavar="serve|leave")]
Decay = Annotated[
    str | None, _flag("Question", "How attendance falls: linear (default) or exponential.", metavar="HOW")
]
Crs = Annotated[
    str | None, _reading("For files that do not state theirs: EPSG:N, or planar for plain x and y.", metavar="C")
]
Simplify = Annotated[float | None, _land("Thin banks by this much; 0 for not at all. Default: up to 5.", "METRES")]
Obstacles = Annotated[Path | None, _land("Rivers, lakes and the like: polygons, or lines with a width.")]
Bridges = Annotated[Path | None, _land("Bridges: lines, deck polygons or points.")]
Streets = Annotated[Path | None, _land("Streets, as lines. They become the ruler for true cost.")]
Read = Annotated[
    list[str] | None, _reading("Say how one file is read, such as existing.layer=libraries.", metavar="ROLE.KEY=VALUE")
]
Table = Annotated[Path | None, _input("A table of people, to join to the demand's shapes.")]
JoinColumns = Annotated[
    str | None, _input("The shapes' key column and the table's. Default: found by their values.", "A=B")
]
Strict = Annotated[bool, _switch("Reading files", "Refuse rows that would be left out.", "--strict")]
Osm = Annotated[Path | None, _land("An OpenStreetMap extract: water, sea, crossings and streets. Other flags win.")]
Closures = Annotated[Path | None, _land("Areas whose streets and crossings are shut, such as a flood.")]
Radius = Annotated[float | None, _flag("Question", "Who is within reach: km, or minutes with --mode.", metavar="R")]
ModeName = Annotated[str | None, _flag("Travel", "walk, bike or drive: along the streets, in minutes.", metavar="M")]
Direction = Annotated[str | None, _flag("Travel", "to the facility (default), or from it.", metavar="to|from")]
Speed = Annotated[float | None, _flag("Travel", "Walking or cycling. Default: 5 and 15.", metavar="KMH")]
Traffic = Annotated[float | None, _flag("Travel", "A factor on driving times, such as 1.5.", metavar="F")]
CellSize = Annotated[float | None, _flag("Travel", "Of a mesh. Default: to suit the area.", metavar="KM")]
Power = Annotated[float | None, _flag("Travel", "Of the lp distance. Default: 1.5.", metavar="P")]
ObjectiveName = Annotated[
    str | None, _flag("Question", "median (default), or another from `siteline list`.", metavar="O")
]
DistanceName = Annotated[str | None, _flag("Travel", "spd (default), or another from `siteline list`.", metavar="D")]


@dataclass(frozen=True)
class Reading:
    weight: Annotated[str | None, _reading("The weight column, or none. Default: guessed.")] = None
    x: Annotated[str | None, _reading("The longitude or x column.", "--x")] = None
    y: Annotated[str | None, _reading("The latitude or y column.", "--y")] = None
    name: Annotated[str | None, _reading("The column that names each row, or none.")] = None
    layer: Annotated[str | None, _reading("The layer or sheet.", metavar="NAME")] = None
    encoding: Annotated[str | None, _reading("The text encoding, such as cp1252.", metavar="NAME")] = None
    decimal: Annotated[str | None, _reading("The decimal mark: . or ,", metavar="MARK")] = None


@dataclass(frozen=True)
class Inputs:
    example: Annotated[str | None, _input("A bundled example from `siteline list`.", "NAME")] = None
    scenario: Annotated[Path | None, _input("A saved .siteline file.")] = None
    kept: Annotated[str | None, _input("One of its kept scenarios, not the current one.", "NAME")] = None
    demand: Annotated[Path | None, _input("Points or polygons with weights, or a population raster.")] = None
    table: Table = None
    join: JoinColumns = None
    groups: Annotated[str | None, _input("Columns of the demand that count a group's people.", "COL[,COL]")] = None
    obstacles: Obstacles = None
    bridges: Bridges = None
    existing: Annotated[Path | None, _place("Facilities that are there already. A column 'locked' protects some.")] = (
        None
    )
    candidates: Annotated[Path | None, _place("Build only at these sites.")] = None
    no_build: Annotated[Path | None, _place("Never build in these polygons.")] = None
    starts: Annotated[Path | None, _place("Starting centres.")] = None
    streets: Streets = None
    osm: Osm = None
    closures: Closures = None
    matrix: Annotated[Path | None, _input("Your own trips: rows of demand name, site name and cost.")] = None
    crs: Crs = None
    simplify: Simplify = None
    regions: Annotated[str | None, _input("What stands for a polygon: centre, median or centroid.", "POINT")] = None
    spread: Annotated[float | None, _input("Split polygons that weigh more than this.", "WEIGHT")] = None
    cell_size: CellSize = None
    power: Power = None
    read: Read = None
    strict: Strict = False


@dataclass(frozen=True)
class Measuring:
    distance: DistanceName = None
    mode: ModeName = None
    direction: Direction = None
    speed: Speed = None
    traffic: Traffic = None
    radius: Radius = None
    capacity: Annotated[
        str | None, _flag("Capacity and cost", "In people: 500 for all, or 100,200,300.", metavar="N[,N...]")
    ] = None
    price_per_km: Annotated[
        float | None, _flag("Capacity and cost", "For the logistic cost. Default: 1.", metavar="P")
    ] = None
    aversion: Annotated[float | None, _flag("Question", "To long trips, for fair. Default: 1.", metavar="A")] = None
    decay: Decay = None


@dataclass(frozen=True)
class Solving:
    k: Annotated[int | None, _flag("Question", "How many new facilities.", "-k", "--k", metavar="N")] = None
    solver: Annotated[str | None, _flag("Solver", "A solver from `siteline list`.", metavar="S")] = None
    objective: ObjectiveName = None
    fixed_cost: Annotated[
        float | None, _flag("Capacity and cost", "Of each new facility; with no -k it decides how many.", metavar="C")
    ] = None
    close: Close = None
    pin: Annotated[list[str] | None, _flag("Question", "Hold one new facility here. Repeatable.", metavar="X,Y")] = None
    leeway: Annotated[
        float | None,
        _flag("Question", "Find where each new site could stand, at most so much worse.", metavar="PERCENT"),
    ] = None
    split: Split = None
    cut_off: CutOff = None
    prove: Annotated[bool | None, _switch("Solver", "Go on until the plan is within 0.5% of the best.", "--prove")] = (
        None
    )
    seed: Annotated[int | None, _flag("Solver", "On one machine, the same seed repeats a plan.", metavar="N")] = None
    time_limit: Annotated[float | None, _flag("Solver", "Then give the best so far.", metavar="SECONDS")] = None
    option: Annotated[list[str] | None, _flag("Solver", "One of the solver's options.", metavar="NAME=VALUE")] = None


@dataclass(frozen=True)
class Risk:
    area: Annotated[Path | None, _flag("Mesh", "The study area, as polygons.", metavar="FILE")] = None
    population: Annotated[Path | None, _flag("Mesh", "Points, polygons or a GeoTIFF.", metavar="FILE")] = None
    hazards: Annotated[
        Path | None, _flag("Mesh", "Faults, or any shapes to be near.", "--hazards", "--faults", metavar="FILE")
    ] = None
    elevation: Annotated[Path | None, _flag("Mesh", "Elevation, or any GeoTIFF.", metavar="FILE")] = None
    preset: Annotated[
        str | None, _flag("Mesh", "rectangle, boundary, population, hazards or elevation.", metavar="NAME")
    ] = None
    mix: Annotated[
        str | None, _flag("Mesh", "Such as population=2,hazards=1. Default: all given layers alike.", metavar="SHARES")
    ] = None


@dataclass(frozen=True)
class Varied:
    k: Annotated[str | None, _flag("Varied", "Such as 3,5,8-12.", "-k", "--k", metavar="LIST")] = None
    solver: Annotated[str | None, _flag("Varied", "Such as auto,kmeans.", metavar="LIST")] = None
    distance: Annotated[str | None, _flag("Varied", "Such as spd,euclidean.", metavar="LIST")] = None
    mode: Annotated[str | None, _flag("Varied", "Such as walk,drive.", metavar="LIST")] = None
    direction: Direction = None
    speed: Speed = None
    traffic: Traffic = None
    seed: Annotated[str | None, _flag("Varied", "Such as 0-9.", metavar="LIST")] = None
    aversion: Annotated[str | None, _flag("Varied", "Such as 0,1,2, with --objective fair.", metavar="LIST")] = None
    objective: ObjectiveName = None
    close: Close = None
    split: Split = None
    cut_off: CutOff = None
    decay: Decay = None
    radius: Radius = None
    capacity: Annotated[str | None, _flag("Capacity and cost", "In people, for each facility.", metavar="N")] = None
    fixed_cost: Annotated[float | None, _flag("Capacity and cost", "Of each new facility.", metavar="C")] = None
    time_limit: Annotated[float | None, _flag("Solver", "For each run.", metavar="SECONDS")] = None


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of a command's dataclass parameters as flags, and gather them again."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = [p for name in own for p in (members[name].values() if name in groups else [own[name]])]

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        made = {name: group(**{flag: given.pop(flag) for flag in members[name]}) for name, group in groups.items()}
        command(**given, **made)

    signature = inspect.Signature([p.replace(kind=inspect.Parameter.KEYWORD_ONLY) for p in flat])
    vars(gathered)["__signature__"] = signature
    gathered.__annotations__ = {p.name: p.annotation for p in flat}
    return gathered
