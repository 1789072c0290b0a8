"""How an option is declared: as the annotation of a field of `Request` or `Settings`.

The field gives its name, type and default, and so its key in the saved file. Checks, flags, sweeps, links and the
dashboard's controls follow from the `Option`. Nothing heavy may be imported here, since `--help` reads it.
"""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, fields, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any, Literal

from siteline.model.modes import modes_taking
from siteline.model.shown_units import Units, Wording, worded
from siteline.model.values import Switch, Value


class Topic(Enum):
    """Decides the panel of the command's help and the fold of the dashboard's form."""

    QUESTION = auto()
    OBJECTIVE = auto()  # for the objectives that name it as their setting
    TRAVEL = auto()
    COST = auto()
    SOLVER = auto()
    DEMAND = auto()
    WATER = auto()


@dataclass(frozen=True, eq=False)
class Option:
    subject: str  # opens a refusal: "The radius"
    kind: Value
    topic: Topic
    help: str  # of the flag
    metavar: str = " "  # what follows the flag; typer would print a type in place of an empty one
    usual: Wording = ""  # what a default of None stands for

    label: str = ""  # of the dashboard's control, if it has one. It may hold {unit}
    hint: str = ""  # the control's tooltip
    shown: Callable[[Any], object] | None = None  # from the request, whether the control is of any use

    # What gives it a unit, so that it can be typed and shown in miles. See planning/option_units.py.
    measures: Literal["", "trip", "length", "short length", "speed", "price", "decay"] = ""

    scores: bool = False  # it bears on sites that are given, so `score` takes it too
    sweeps: bool = False  # a sweep takes a list of them
    replaces_k: bool = False  # it settles how many are built, so an example's or a saved file's k gives way

    name: str = ""  # of the library's argument; by default the field's
    flags: tuple[str, ...] = ()  # by default made from the name
    field: str = ""  # this and the next come from the field
    default: Any = None

    @cached_property
    def title(self) -> str:
        return f"{self.subject} ({self.flags[0]})"

    def usual_in(self, units: Units) -> str:
        return worded(self.usual, units)

    def checked(self, value: Any) -> Any:
        return value if value is self.default else self.kind.checked(value, self.title)

    def read(self, text: str) -> Any:
        """From a flag, a link, or one entry of a sweep's list."""
        return self.checked(self.kind.read(text))

    @property
    def modes(self) -> list[str]:
        """Those that list it in their `takes`. If there are any, it is refused with every other."""
        return modes_taking(self.name)

    def suits(self, mode: str | None) -> bool:
        return not self.modes or mode in self.modes


def options_of(owner: Any) -> Mapping[str, Option]:
    """The options that a dataclass declares, by the names of their arguments."""
    found = {}
    for own in fields(owner):
        for option in getattr(own.type, "__metadata__", ()):
            name = option.name or own.name
            default = own.default if own.default_factory is MISSING else own.default_factory()
            prefix = "--no-" if isinstance(option.kind, Switch) and default else "--"
            flags = option.flags or (prefix + name.replace("_", "-"),)
            found[name] = replace(option, name=name, flags=flags, field=own.name, default=default)
    return found


def check_fields(owner: object, options: Mapping[str, Option]) -> None:
    """For a frozen dataclass's `__post_init__`."""
    for option in options.values():
        object.__setattr__(owner, option.field, option.checked(getattr(owner, option.field)))
