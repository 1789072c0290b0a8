"""From the declarations of options to flags, and from what was typed to their values."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from inspect import Parameter
from typing import Annotated, Any

import typer

from siteline.model.errors import InputError
from siteline.model.limits import check_limit
from siteline.model.options import Option, Topic
from siteline.model.shown_units import KM
from siteline.model.units import KM_PER_MILE
from siteline.model.values import InKm, Number, Several, Switch

_PER_MILE = "price_per_mile"
_PANELS = {
    Topic.QUESTION: "Question",
    Topic.OBJECTIVE: "Question",
    Topic.TRAVEL: "Travel",
    Topic.COST: "Capacity and cost",
    Topic.SOLVER: "Solver",
    Topic.DEMAND: "Demand and scenario",
    Topic.WATER: "Water and streets",
}


class OptionFlags:
    """A flag for each option that is `wanted`. With `lists`, those that a sweep varies take several values."""

    def __init__(
        self, options: Mapping[str, Option], wanted: Callable[[Option], bool] | None = None, *, lists: bool = False
    ) -> None:
        self._options, self._lists = list(filter(wanted, options.values())), lists

    def parameters(self) -> list[Parameter]:
        annotations = {}
        for option in self._options:
            annotations[option.name] = self._annotation(option)
            if option.measures == "price":
                annotations[_PER_MILE] = self._annotation(_per_mile(option))
        return [
            Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=own) for name, own in annotations.items()
        ]

    def gathered(self, typed: Mapping[str, Any]) -> dict[str, Any]:
        """Only those that were given, so that the rest can come from an example or a saved file."""
        given = {
            option.name: self._value(option, typed[option.name])
            for option in self._options
            if typed[option.name] not in (None, [])
        }
        for price in (own for own in self._options if own.measures == "price" and typed[_PER_MILE] is not None):
            if price.name in given:
                raise InputError("Give one price: --price-per-km or --price-per-mile, and not both.")
            given[price.name] = InKm(_per_mile(price).read(typed[_PER_MILE]) / KM_PER_MILE)
        return given

    def _annotation(self, option: Option) -> Any:
        help, metavar, panel = option.help, option.metavar, _PANELS[option.topic]
        typed = {Switch: bool | None, Several: list[str] | None}.get(type(option.kind), str | None)
        if not isinstance(option.kind, Switch) and (default := option.usual_in(KM) or option.default):
            help += f" Default: {default:g}." if isinstance(default, float) else f" Default: {default}."
        if self._lists and option.sweeps:
            several = "Or several, such as 3,5,8-12." if _is_whole(option) else "Or several, with commas."
            help, metavar, panel = f"{help} {several}", "LIST", "Varied"
        flag = typer.Option(*option.flags, help=help, metavar=metavar, rich_help_panel=panel, show_default=False)
        return Annotated[typed, flag]

    def _value(self, option: Option, typed: Any) -> Any:
        if isinstance(option.kind, Switch):
            return not option.default
        if not (self._lists and option.sweeps):
            return option.read(typed)
        parts = [part.strip() for part in typed.split(",")]
        if _is_whole(option):
            return [number for part in parts for number in _span(option, part)]
        return list(map(option.read, parts))


def _per_mile(price: Option) -> Option:
    """The price's own flag says km in its name, so --miles cannot change what it means."""
    return replace(price, flags=("--price-per-mile",), help="In place of --price-per-km.", default=None)


def _is_whole(option: Option) -> bool:
    return isinstance(option.kind, Number) and option.kind.whole


def _span(option: Option, text: str) -> range:
    span = re.fullmatch(r"(\d{1,9})(?:(?:-|\.\.)(\d{1,9}))?", text)
    if not span or int(span[2] or span[1]) < int(span[1]):
        raise InputError(f"{option.flags[0]} takes whole numbers and rising ranges, such as 3,5,8-12, not '{text}'.")
    numbers = range(int(span[1]), int(span[2] or span[1]) + 1)
    check_limit("runs", len(numbers), "The sweep")
    return numbers
