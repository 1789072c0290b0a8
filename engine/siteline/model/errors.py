"""The errors that Siteline raises on purpose, and wording that their messages share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from siteline.model.notices import Notice, Remedy, texts
from siteline.model.rounding import percent
from siteline.model.shown_units import Units, Wording


class SitelineError(Exception):
    """The base of every error that Siteline raises on purpose."""

    def shown_in(self, units: Units) -> "SitelineError":
        """The same error, with any length in these units."""
        return self


class InputError(SitelineError, ValueError):
    """The input cannot be used. The message names the cause and the mend; `notices` has one for each fault."""

    def __init__(self, message: Wording = "", *remedies: Remedy, code: str = "bad_input") -> None:
        self.notices: tuple[Notice, ...] = (Notice.saying("error", code, message, remedies),)
        super().__init__(self.notices[0].text)

    @classmethod
    def of(cls, notices: Iterable[Notice]) -> "InputError":
        """One error for several faults, with a line for each."""
        faults = tuple(notices)
        error = cls("\n".join(fault.text for fault in faults))
        error.notices = faults
        return error

    def shown_in(self, units: Units) -> "InputError":
        shown = [fault.shown_in(units) for fault in self.notices]
        return self if texts(shown) == texts(self.notices) else InputError.of(shown)


class CancelledError(SitelineError):
    """The work was cancelled before there was any plan to return."""


class InvalidPlanError(SitelineError):
    """A solver's plan failed the scorer's checks: a fault in Siteline, not in the input."""


@contextmanager
def errors_shown_in(units: Units) -> Iterator[None]:
    try:
        yield
    except SitelineError as error:
        if (shown := error.shown_in(units)) is error:
            raise
        raise shown from None


def listing(items: Iterable[object], most: int = 6) -> str:
    """The first few items as text: 'a, b, c and 4 more'."""
    words = [str(item) for item in items]
    shown = ", ".join(word if len(word) <= 60 else word[:57] + "..." for word in words[:most])
    return shown if len(words) <= most else f"{shown} and {len(words) - most:,} more"


def in_a_row(words: Iterable[str]) -> str:
    """'a, b and c'."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """'1 point' or '2 points'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def amount(value: float) -> str:
    """For a table, or a total to check a file by: whole when it is large, otherwise to three significant digits."""
    if 99.95 <= value < 100 - 1e-9:  # in a column of percentages, 100 would say that nobody is left out
        return percent(value / 100).removesuffix("%")
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
