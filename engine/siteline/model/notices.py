"""What the user should know about an input or a result, and what can be done about it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, replace
from operator import attrgetter
from typing import Any, Literal

from siteline.model.shown_units import KM, MILES, Units, Wording, worded

Level = Literal["note", "warning", "error"]  # an error is a refusal, as an `InputError` holds

# The keys that have a flag and an argument of their own, which reach the demand alone.
_DEMAND_KEYS = ("layer", "encoding", "x", "y", "name", "weight")
# After --read; any other key takes a column.
_BLANKS = {"layer": "NAME", "encoding": "NAME", "crs": "EPSG:N", "unit": "UNIT", "no_way": "NUMBER", "closed": "VALUE"}
_BLANKS |= {"speed_unit": "UNIT", "time_unit": "UNIT", "oneway_codes": "ALONG,AGAINST,CLOSED", "no_data": "NUMBER"}
_FORMS = {"crs": "EPSG:N", "join": "A=B"}  # after a flag whose value has a form that nobody would guess
_MOST_ALTERNATIVES = 3  # in a sentence


@dataclass(frozen=True)
class Remedy:
    """Give `key` this `value`: an option, or with a `role`, a choice of how that layer's file is read.

    With no value the user must find one. `label` is for a button.
    """

    key: str
    value: str | bool | int | float | None = None
    label: str = ""
    role: str | None = None  # empty until it is known what the file is read for

    @property
    def _has_a_flag(self) -> bool:
        of_the_demand = self.role in ("", "demand") and self.key in _DEMAND_KEYS
        return self.role is None or of_the_demand or self.key == "decimal"  # which reaches every file

    @property
    def flag(self) -> str:
        """As the command takes it."""
        if not self._has_a_flag:
            value = _BLANKS.get(self.key, "COLUMN") if self.value is None else self.value
            return f"--read {self.role or 'demand'}.{self.key}={_quoted(value)}"
        flag = "-k" if self.key == "k" else f"--{'no-' if self.value is False else ''}{self.key.replace('_', '-')}"
        given = _FORMS.get(self.key) if self.value is None else self.value
        return flag if given is None or isinstance(given, bool) else f"{flag} {_quoted(given)}"

    @property
    def argument(self) -> str:
        """As the library takes it."""
        given = f"{self.key}={'...' if self.value is None else repr(self.value)}"
        return given if self.role is None else f"{self.role or 'demand'}=Source(..., {given})"


def _quoted(value: object) -> str:
    text = str(value)
    return text if all(letter.isalnum() or letter in "_-.,:=" for letter in text) else f'"{text}"'


def reading(key: str, value: str | None = None, label: str = "", *, role: str = "") -> Remedy:
    """A choice of how a file is read. A reader need not know the role: `Notice.for_role` fills it in."""
    return Remedy(key, value, label, role)


@dataclass(frozen=True)
class Notice:
    """A *note* says what was done, and a *warning* that the result may be wrong.

    `code` names the kind of event, and stays when the wording changes. `message` names no flag; it ends on what the
    remedies would do. Several remedies with values are alternatives, and so make a question. `rows` are those of
    `layer`, from 0 in the order of its file, with those that were left out counted too.

    Notices are cached, saved and shared between visitors, so one that names a length holds its message twice: in km,
    and `in_miles`. A copy that is `shown_in` miles says the second, and is still the same notice.
    """

    level: Level
    code: str
    message: str
    remedies: tuple[Remedy, ...] = ()
    layer: str | None = None
    rows: tuple[int, ...] = ()
    in_miles: str = field(default="", compare=False, repr=False)
    _units: Units = field(default=KM, compare=False, repr=False)

    @classmethod
    def saying(cls, level: Level, code: str, wording: Wording, remedies: tuple[Remedy, ...] = ()) -> Notice:
        return cls(level, code, "", remedies)._saying(wording)

    def _saying(self, wording: Wording) -> Notice:
        in_km, in_miles = worded(wording, KM), worded(wording, MILES)
        return replace(self, message=in_km, in_miles="" if in_miles == in_km else in_miles)

    def message_in(self, units: Units) -> str:
        return self.in_miles if units is MILES and self.in_miles else self.message

    def shown_in(self, units: Units) -> Notice:
        return self if self._units is units or not self.in_miles else replace(self, _units=units)

    def after(self, opening: str) -> Notice:
        """With these words before its message."""
        return self._saying(lambda units: opening + self.message_in(units))

    @property
    def text(self) -> str:
        """The message with its remedies as flags."""
        return self._worded(attrgetter("flag"))

    def __str__(self) -> str:
        """The message with its remedies as the library's arguments."""
        return self._worded(attrgetter("argument"))

    def _worded(self, word: Callable[[Remedy], str]) -> str:
        remedies, message = self.remedies, self.message_in(self._units)
        if not remedies:
            return message
        if len(remedies) > _MOST_ALTERNATIVES:
            remedies = tuple(dict.fromkeys(Remedy(own.key, role=own.role) for own in remedies))
        blanks = ", ".join(word(own) for own in remedies if own.value is None)
        ways = filter(None, [blanks, *(word(own) for own in remedies if own.value is not None)])
        return f"{message.removesuffix('.')} ({' or '.join(ways)})."

    def about(self, rows: Iterable[int], layer: str | None = None) -> Notice:
        return replace(self, layer=layer, rows=tuple(map(int, rows)))

    def for_role(self, role: str) -> Notice:
        """A reader's notice, once it is known what the file was read for. The first role to be given stays."""
        remedies = tuple(replace(own, role=role) if own.role == "" else own for own in self.remedies)
        return replace(self, remedies=remedies, layer=self.layer or role)

    def to_dict(self) -> dict[str, Any]:
        return {
            "level": self.level, "code": self.code, "text": self.text, "layer": self.layer, "rows": list(self.rows),
            "remedies": [asdict(remedy) for remedy in self.remedies],
        }  # fmt: skip


def note(code: str, message: Wording, *remedies: Remedy) -> Notice:
    return Notice.saying("note", code, message, remedies)


def warning(code: str, message: Wording, *remedies: Remedy) -> Notice:
    return Notice.saying("warning", code, message, remedies)


def of_level(level: Level, notices: Iterable[Notice]) -> list[Notice]:
    """In their order, and each once."""
    return [notice for notice in dict.fromkeys(notices) if notice.level == level]


def warnings_first(notices: Iterable[Notice]) -> list[Notice]:
    """Each once."""
    return sorted(dict.fromkeys(notices), key=lambda notice: notice.level == "note")


def texts(notices: Iterable[Notice]) -> list[str]:
    return [notice.text for notice in notices]
