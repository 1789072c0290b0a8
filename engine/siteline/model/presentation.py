"""How a plan is put before people. None of it bears on the sites, so it is no part of the request."""

from dataclasses import dataclass, replace
from typing import Any

from siteline.model.errors import InputError

LONGEST_TEXT = 200  # characters: more would crowd the map off the report's first page


@dataclass(frozen=True, kw_only=True)
class Presentation:
    title: str = ""  # with none, a report goes by its scenario's name
    author: str = ""

    def __post_init__(self) -> None:
        for name in ("title", "author"):
            text = getattr(self, name)
            if not isinstance(text, str):
                raise InputError(f"The {name} (--{name}) must be text, not {text!r}.")
            if len(text := " ".join(text.split())) > LONGEST_TEXT:
                raise InputError(f"The {name} (--{name}) has {len(text):,} characters. Shorten it to {LONGEST_TEXT}.")
            object.__setattr__(self, name, text)

    def but(self, **given: Any) -> "Presentation":
        """With those that are given changed. None leaves one as it is."""
        return replace(self, **{name: value for name, value in given.items() if value is not None})
