"""Flags that several commands share. Nothing heavy is imported here, so that help is quick."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, is_dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from siteline.cli.option_flags import OptionFlags
from siteline.model.errors import errors_shown_in
from siteline.model.options import Topic
from siteline.model.request import OPTIONS
from siteline.model.roles import GIVEN_ROLES
from siteline.model.settings import SETTINGS
from siteline.model.shown_units import Units, units_for


def _flag(panel: str, help: str, *names: str, metavar: str | None = None) -> Any:
    return Option(*names, help=help, metavar=metavar, rich_help_panel=panel, show_default=False)


def _input(help: str, metavar: str = "FILE") -> Any:
    return _flag("Demand and scenario", help, metavar=metavar)


def _reading(help: str, *names: str, metavar: str = "COLUMN") -> Any:
    return _flag("Reading files", help, *names, metavar=metavar)


def _layer(role: str) -> Any:
    return _flag(GIVEN_ROLES[role].panel, GIVEN_ROLES[role].help, metavar="FILE")


def _land(help: str, metavar: str = "FILE") -> Any:
    return _flag("Water and streets", help, metavar=metavar)


def _switch(panel: str, help: str, name: str) -> Any:
    return _flag(panel, help, name, metavar=" ")


class LayerFlags:
    """A flag for each layer that users may give a file for."""

    def parameters(self) -> list[inspect.Parameter]:
        return [
            inspect.Parameter(
                role, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[Path | None, _layer(role)]
            )
            for role in GIVEN_ROLES
        ]

    def gathered(self, typed: dict[str, Any]) -> dict[str, Path | None]:
        return {role: typed[role] for role in GIVEN_ROLES}


Json = Annotated[bool, _switch("Output", "Print one JSON object and nothing else.", "--json")]
Miles = Annotated[
    bool, _switch("Output", "Read and type lengths in miles, feet and mph. JSON and GIS files stay in km.", "--miles")
]
Out = Annotated[
    Path | None, _flag("Output", "Write the plan to this file; its ending names the format.", metavar="FILE")
]
TableOut = Annotated[Path | None, _flag("Output", "A .csv or .xlsx file. Default: print CSV.", metavar="FILE")]
Crs = Annotated[
    str | None, _reading("For files that do not state theirs: EPSG:N, or planar for plain x and y.", metavar="C")
]
Obstacles = Annotated[Path | None, _layer("obstacles")]
Bridges = Annotated[Path | None, _layer("bridges")]
Streets = Annotated[Path | None, _layer("streets")]
Read = Annotated[
    list[str] | None, _reading("Say how one file is read, such as existing.layer=libraries.", metavar="ROLE.KEY=VALUE")
]
Table = Annotated[Path | None, _input("A table of people, to join to the demand's shapes.")]
JoinColumns = Annotated[
    str | None, _input("The shapes' key column and the table's. Default: found by their values.", "A=B")
]
Strict = Annotated[bool, _switch("Reading files", "Refuse rows that would be left out.", "--strict")]
Osm = Annotated[Path | None, _land("An OpenStreetMap extract: water, sea, crossings and streets. Other flags win.")]
Gtfs = Annotated[list[Path] | None, _land("A timetable for --mode transit: a GTFS zip or folder. Repeatable.")]
Elevation = Annotated[Path | None, _land("A GeoTIFF of the ground's heights: hills then count on foot and by bike.")]
Closures = Annotated[Path | None, _layer("closures")]

# Each of these stands for a flag an option, and reaches the command as the values that were given, by name.
Given = dict[str, Any]
Solving = Annotated[Given, OptionFlags(OPTIONS)]
Scoring = Annotated[Given, OptionFlags(OPTIONS, lambda option: option.scores)]
Travelling = Annotated[Given, OptionFlags(OPTIONS, lambda option: option.topic is Topic.TRAVEL)]
Varied = Annotated[Given, OptionFlags(OPTIONS, lambda option: option.name != "leeway", lists=True)]  # it has no column
Settings = Annotated[Given, OptionFlags(SETTINGS)]
GroundSettings = Annotated[Given, OptionFlags(SETTINGS, lambda option: option.topic is not Topic.DEMAND)]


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
class Presenting:
    """The fields of a `Presentation`. One that is not given is None, and may then come from a saved plan."""

    title: Annotated[str | None, _flag("Output", "The report's title.", metavar="TEXT")] = None
    author: Annotated[str | None, _flag("Output", "Who the report is from.", metavar="TEXT")] = None


@dataclass(frozen=True)
class Inputs:
    example: Annotated[str | None, _input("A bundled example from `siteline list`.", "NAME")] = None
    scenario: Annotated[Path | None, _input("A saved .siteline file.")] = None
    kept: Annotated[str | None, _input("One of its kept scenarios, not the current one.", "NAME")] = None
    layers: Annotated[dict[str, Path | None], LayerFlags()] = field(default_factory=dict)
    table: Table = None
    join: JoinColumns = None
    groups: Annotated[str | None, _input("Columns of the demand that count a group's people.", "COL[,COL]")] = None
    osm: Osm = None
    gtfs: Gtfs = None
    elevation: Elevation = None
    matrix: Annotated[Path | None, _input("Your own trips, as a router or a transport model wrote them.")] = None
    crs: Crs = None
    spread: Annotated[float | None, _input("Split polygons that weigh more than this.", "WEIGHT")] = None
    settings: Settings = field(default_factory=dict)
    read: Read = None
    strict: Strict = False
    miles: Miles = False

    @property
    def units(self) -> Units:
        return units_for(miles=self.miles)

    @property
    def demand(self) -> Path | None:
        return self.layers.get("demand")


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


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer a command's dataclasses and sets of options as single flags, and gather them again."""
    named: dict[str, inspect.Parameter] = {}
    for flag in _flags_of(command):  # a flag that two groups have is shown as the first describes it, and given to both
        named.setdefault(flag.name, flag)
    flat = [p.replace(kind=inspect.Parameter.KEYWORD_ONLY) for p in named.values()]

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        with errors_shown_in(units_for(miles=given["miles"])):
            _call(command, given)

    vars(gathered)["__signature__"] = inspect.Signature(flat)
    gathered.__annotations__ = {p.name: p.annotation for p in flat}
    return gathered


def _options_in(parameter: inspect.Parameter) -> OptionFlags | LayerFlags | None:
    return next(
        (own for own in getattr(parameter.annotation, "__metadata__", ()) if isinstance(own, OptionFlags | LayerFlags)),
        None,
    )


def _flags_of(target: Any) -> list[inspect.Parameter]:
    found = []
    for own in inspect.signature(target).parameters.values():
        if options := _options_in(own):
            found += options.parameters()
        else:
            found += _flags_of(own.annotation) if is_dataclass(own.annotation) else [own]
    return found


def _call(target: Any, given: Given) -> Any:
    arguments = {}
    for name, own in inspect.signature(target).parameters.items():
        if options := _options_in(own):
            arguments[name] = options.gathered(given)
        else:
            arguments[name] = _call(own.annotation, given) if is_dataclass(own.annotation) else given[name]
    return target(**arguments)
