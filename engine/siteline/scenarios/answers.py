"""Doubts about the inputs that the user has answered with "keep it as it is"."""

from collections.abc import Iterable
from dataclasses import replace

from siteline.model.answer import Answer
from siteline.model.elevation import ELEVATION
from siteline.model.notices import Notice
from siteline.model.roles import ROLES
from siteline.scenarios.scenario import Scenario, answers_of, elevation_of, layer_of, matrix_of, with_answers


def keeping(scenario: Scenario, doubt: Notice) -> Scenario:
    """A copy in which this warning is no longer one."""
    return with_answers(scenario, [*answers_of(scenario), _answer_to(scenario, doubt)])


def is_same_but_for_answers(first: Scenario, second: Scenario) -> bool:
    """An answer changes no input, so a plan that was made before it still holds."""
    return all(own is vars(second)[name] for name, own in vars(first).items() if name != "_answers")


def is_answered(scenario: Scenario, notice: Notice) -> bool:
    answers = answers_of(scenario)
    return bool(answers) and notice.level == "warning" and _answer_to(scenario, notice) in answers


def as_answered(scenario: Scenario, notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """An answered warning becomes a note, so that whoever reads a report still learns of it."""
    return tuple(
        replace(notice.after("Kept as it is, by choice: "), level="note") if is_answered(scenario, notice) else notice
        for notice in notices
    )


def _answer_to(scenario: Scenario, doubt: Notice) -> Answer:
    """A choice between readings of one file stays the same question when a figure in its sentence changes.

    Any other doubt is known by its whole sentence, so that keeping two rows never hides a third.
    """
    if doubt.layer and doubt.layer in ROLES:
        source = layer_of(scenario, doubt.layer).source
    else:
        file = {"matrix": matrix_of(scenario), ELEVATION: elevation_of(scenario)}.get(doubt.layer or "")
        source = "" if file is None else file.source
    readings = [remedy.flag for remedy in doubt.remedies if remedy.role and remedy.value is not None]
    return Answer(doubt.code, source, " ".join(readings) if source and readings and not doubt.rows else doubt.message)
