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
    return _flag("Inputs", help, metavar=metavar)


def _reading(help: str, *names: str, metavar: str = "COLUMN") -> Any:
    return _flag("Reading the demand", help, *names, metavar=metavar)


Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[Path | None, Option(help="Write the plan to this file; its ending names the format.")]
Crs = Annotated[str | None, _input("For files that do not state theirs: EPSG:N, or planar for plain x and y.", "C")]
Simplify = Annotated[float | None, _input("Thin banks by this much; 0 for not at all. Default: up to 5.", "METRES")]
Obstacles = Annotated[Path | None, _input("Rivers, lakes and the like: polygons, or lines with a width.")]
Bridges = Annotated[Path | None, _input("Bridges: lines, deck polygons or points.")]
DistanceName = Annotated[str | None, _flag("Plan", "spd (default), or another from `siteline list`.", metavar="D")]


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
    demand: Annotated[Path | None, _input("Points or polygons, with weights.")] = None
    obstacles: Obstacles = None
    bridges: Bridges = None
    existing: Annotated[Path | None, _input("Facilities that are there already, and stay.")] = None
    candidates: Annotated[Path | None, _input("Build only at these sites.")] = None
    no_build: Annotated[Path | None, _input("Never build in these polygons.")] = None
    starts: Annotated[Path | None, _input("Starting centres.")] = None
    crs: Crs = None
    simplify: Simplify = None


@dataclass(frozen=True)
class Measuring:
    distance: DistanceName = None
    radius: Annotated[float | None, _flag("Plan", "Who counts as within reach, in km.", metavar="R")] = None
    capacity: Annotated[str | None, _flag("Plan", "In people: 500 for all, or 100,200,300.", metavar="N[,N...]")] = None
    price_per_km: Annotated[float | None, _flag("Plan", "For the logistic cost. Default: 1.", metavar="P")] = None


@dataclass(frozen=True)
class Solving:
    k: Annotated[int | None, _flag("Plan", "How many new facilities.", "-k", "--k", metavar="N")] = None
    solver: Annotated[str | None, _flag("Plan", "A solver from `siteline list`.", metavar="S")] = None
    objective: Annotated[str | None, _flag("Plan", "median (default), cover, center or fewest.", metavar="O")] = None
    fixed_cost: Annotated[
        float | None, _flag("Plan", "Of each new facility; with no -k it decides how many.", metavar="C")
    ] = None
    seed: Annotated[int | None, _flag("Plan", "The same seed gives the same plan.", metavar="N")] = None
    time_limit: Annotated[float | None, _flag("Plan", "Then give the best so far.", metavar="SECONDS")] = None
    option: Annotated[list[str] | None, _flag("Plan", "One of the solver's options.", metavar="NAME=VALUE")] = None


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
