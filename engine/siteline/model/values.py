"""The kinds of value that an option may have: how each is read from text, and what is refused."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from numbers import Integral, Real
from typing import Any, ClassVar

from siteline.model.errors import InputError
from siteline.model.units import metres, minutes


class Value:
    """As it stands here, any value will do. That suits a name which a registry checks, such as a solver's."""

    def read(self, text: str) -> Any:
        """Text that makes no sense comes back as it is, for `checked` to refuse."""
        return text

    def checked(self, value: Any, subject: str) -> Any:
        """The value as it is kept. `subject` opens the sentence that refuses it."""
        return value


@dataclass(frozen=True, kw_only=True)
class Number(Value):
    whole: bool = False
    above_zero: bool = False
    least: float = 0.0
    most: float = math.inf
    step: float | None = None  # of the dashboard's control

    def read(self, text: str) -> Any:
        try:
            return int(text) if self.whole else float(text)
        except ValueError:
            return text

    def checked(self, value: Any, subject: str) -> Any:
        check_number(value, subject, whole=self.whole, above_zero=self.above_zero)
        if not self.least <= value <= self.most:
            span = f"from {self.least:,g} to" if self.least else "at most"
            raise InputError(f"{subject} must be {span} {self.most:,.16g}, not {value}.")
        return value


class Measured(float):
    """A number that came with a unit, now in km or minutes. Only a scenario can tell whether that is the right one."""

    unit: ClassVar[str]


class InKm(Measured):
    unit = "km"


class _Minutes(Measured):
    unit = "min"


@dataclass(frozen=True, kw_only=True)
class Extent(Number):
    """How far. As text it may carry a unit: 800m, 2mi or 15min."""

    def read(self, text: str) -> Any:
        if not isinstance(number := super().read(text), str):
            return number
        for kind, value in ((InKm, metres(text) / 1000), (_Minutes, minutes(text))):
            if not math.isnan(value) and text.strip()[-1].isalpha():
                return kind(f"{value:.12g}")
        return text

    def checked(self, value: Any, subject: str) -> Any:
        if isinstance(value, str):
            raise InputError(
                f"{subject} must be a number above 0, not {value!r}. On the command line and in the dashboard it may "
                "carry a unit, such as 800m, 2mi or 15min."
            )
        return super().checked(value, subject)


@dataclass(frozen=True)
class Choice(Value):
    titles: Mapping[str, Any]  # by name

    def checked(self, value: Any, subject: str) -> Any:
        if not isinstance(value, str) or value not in self.titles:
            raise InputError(f"{subject} cannot be {value!r}. Choose one of: {', '.join(self.titles)}.")
        return value


class Moment(Value):
    """A day and a whole minute on the local clock. It is kept as text: '2019-05-14 13:00'."""

    def checked(self, value: Any, subject: str) -> Any:
        parts = re.fullmatch(r"(\d{4})-(\d\d?)-(\d\d?)[ T]+(\d\d?):(\d\d)(?::00)?", str(value).strip())
        try:
            if parts and 1900 < int(parts[1]) < 3000:
                year, month, day, hour, minute = map(int, parts.groups())
                return f"{datetime(year, month, day, hour, minute):%Y-%m-%d %H:%M}"
        except ValueError:
            pass
        raise InputError(
            f'{subject} must be a day and a local time with no time zone, such as "2019-05-14 13:00", not {value!r}.'
        )


class Switch(Value):
    def read(self, text: str) -> Any:
        return {"true": True, "1": True, "false": False, "0": False}.get(text.lower(), text)

    def checked(self, value: Any, subject: str) -> Any:
        if value not in (True, False, None):  # the text "no" would otherwise count as yes
            raise InputError(f"{subject} must be True or False, not {value!r}.")
        return bool(value)


@dataclass(frozen=True)
class Several(Value):
    """Of a flag that may be given many times."""

    convert: Callable[[Any, str], Any]

    def checked(self, value: Any, subject: str) -> Any:
        return self.convert(value, subject)


class Sizes(Value):
    """One number or several, which may come as text: '500', or '100, 200, 300'."""

    def checked(self, value: Any, subject: str) -> Any:
        parts = value.replace(";", ",").split(",") if isinstance(value, str) else value
        try:
            sizes = tuple(map(float, parts if isinstance(parts, Iterable) else [parts]))
        except (TypeError, ValueError):
            sizes = ()
        if not sizes or not all(math.isfinite(size) and size > 0 for size in sizes):
            raise InputError(
                f"{subject} must be a number above 0, or one for each facility such as 100,200,300, not {value!r}. "
                "Write numbers without thousands separators."
            )
        return sizes if len(sizes) > 1 else sizes[0]


def places(given: Any, subject: str) -> tuple[tuple[float, float], ...]:
    """From pairs, or from texts such as '16.37,48.21'."""
    found = []
    for place in given:
        try:
            x, y = map(float, place.split(",") if isinstance(place, str) else place)
        except (TypeError, ValueError):
            x = y = math.nan
        if not math.isfinite(x + y):
            raise InputError(
                f"{subject} is a longitude and a latitude, or x and y, such as 16.37,48.21, not {place!r}."
            )
        found.append((x, y))
    return tuple(found)


def named_values(given: Any, subject: str) -> Mapping[str, Any]:
    """From a mapping, or from texts such as 'max_iterations=50'."""
    if isinstance(given, Mapping):
        return given
    found = {}
    for text in given if isinstance(given, list | tuple) else [given]:
        name, equals, value = str(text).partition("=")
        if not equals:
            raise InputError(f"{subject} takes NAME=VALUE, such as max_iterations=50, not {text!r}.")
        found[name.strip().replace("-", "_")] = value
    return found


def check_number(value: object, subject: str, *, whole: bool = False, above_zero: bool = False) -> None:
    right_kind = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
    number = float(value) if right_kind and isinstance(value, Real) else math.nan
    if not math.isfinite(number) or number < 0 or (above_zero and number == 0):
        raise InputError(
            f"{subject} must be a {'whole ' if whole else ''}number {'above 0' if above_zero else 'of 0 or more'}, "
            f"not {value!r}."
        )
