"""A reader does not know what a file is for, and so whether to advise --layer or --read existing.layer."""

from collections.abc import Iterator
from contextlib import contextmanager

from siteline.model.errors import InputError


@contextmanager
def advising(role: str | None) -> Iterator[None]:
    """Ties the faults that are raised within, and their remedies, to this role."""
    try:
        yield
    except InputError as error:
        raise InputError.of(fault.for_role(role or "demand") for fault in error.notices) from None
