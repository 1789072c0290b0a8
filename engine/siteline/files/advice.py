"""Messages advise flags such as --layer, which reach the demand alone. For other layers they become --read."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from siteline.model.errors import InputError

_VALUES = {"layer": "NAME", "encoding": "NAME", "x": "COLUMN", "y": "COLUMN", "name": "COLUMN", "weight": "COLUMN"}
_FLAG = re.compile(rf"--({'|'.join(_VALUES)})\b")


def for_role(text: str, role: str | None) -> str:
    """A message may also say `ROLE.` where it can only advise --read."""
    text = text.replace("--read ROLE.", f"--read {role or 'demand'}.")
    if role in (None, "demand"):
        return text
    return _FLAG.sub(lambda flag: f"--read {role}.{flag[1]}={_VALUES[flag[1]]}", text)


@contextmanager
def advising(role: str | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(for_role(str(error), role)) from None
