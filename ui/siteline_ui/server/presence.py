"""Who has a page open now, whether or not they click."""

from collections.abc import Iterator
from contextlib import contextmanager

_tokens: list[str] = []  # one for each open page


@contextmanager
def page_open(token: str) -> Iterator[None]:
    _tokens.append(token)
    try:
        yield
    finally:
        _tokens.remove(token)


def present() -> set[str]:
    return set(_tokens)
