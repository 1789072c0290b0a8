"""What every solver is, and how it states its options."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from siteline.model.control import Control
from siteline.model.errors import InputError
from siteline.model.plan import Solution
from siteline.model.request import Request
from siteline.scenarios.problem import Problem

Solve = Callable[[Problem, Request, Control], Solution]


@dataclass(frozen=True)
class Option:
    """An expert setting. Its default's type is its type; pages and commands build their inputs from this."""

    title: str
    default: bool | int | float | str
    least: float = 0
    most: float = 1e12
    choices: tuple[str, ...] = ()

    def parse(self, name: str, value: object) -> Any:
        text = str(value).strip().lower()
        if isinstance(self.default, bool):
            wanted = "true or false"
            if text in ("true", "false"):
                return text == "true"
        elif isinstance(self.default, str):
            wanted = " or ".join(self.choices)
            if text in self.choices:
                return text
        else:
            whole = isinstance(self.default, int)
            wanted = f"a {'whole ' if whole else ''}number from {self.least:g} to {self.most:g}"
            try:
                if self.least <= (number := type(self.default)(text)) <= self.most:
                    return number
            except ValueError:
                pass
        raise InputError(f"The option '{name}' must be {wanted}, not {value!r}.")


@dataclass(frozen=True)
class Solver:
    title: str
    explanation: str
    run: Solve  # gets a request with every option filled in
    options: Mapping[str, Option] = field(default_factory=dict)
    honours: frozenset[str] = frozenset()  # among those in `auto.py`, which has them all
    sketch: Solve | None = None  # among candidates: a shorter search with no bound, for the plans on the way to one
    compiles: bool = True  # whether it has kernels of its own to warm up

    def settle(self, given: Mapping[str, object]) -> dict[str, Any]:
        """Every option's value: the user's, checked, or else the default."""
        for name in given:
            if name not in self.options:
                known = ", ".join(self.options) or "none"
                raise InputError(f"{self.title} has no option '{name}'. Its options are: {known}.")
        return {name: option.parse(name, given.get(name, option.default)) for name, option in self.options.items()}
