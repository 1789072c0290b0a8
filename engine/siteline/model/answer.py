"""A user's word that a warning about the inputs needs no remedy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Answer:
    code: str  # of the warning
    source: str  # the file that it was about, if any
    question: str  # what tells it from other warnings of that code and file
