"""Looking at a scenario before anything is solved."""

from typing import Any

import pandas as pd

from siteline.api.arguments import question_of, units_asked
from siteline.reports.checking import input_notices
from siteline.scenarios.scenario import Scenario

_COLUMNS = ["level", "code", "text", "layer", "rows", "remedies"]


def check(scenario: Scenario, *, miles: bool = False, **arguments: Any) -> pd.DataFrame:
    """What was read from each file and how, and every doubt about it, as a row for each notice. Nothing is solved.

    The columns are `level`, `code`, `text`, `layer`, `rows` and `remedies`. Each file has a note with the code "read".
    Inputs that do not fit together, which `solve` would refuse, give a row whose level is "error". It takes the keyword
    arguments of `solve`, of which those on travel matter: with `mode="drive"` the streets are checked for cars.
    With `miles`, the lengths in each text are in miles and feet.
    """
    request, control = question_of(scenario, **arguments)
    notices = [own.shown_in(units_asked(miles)) for own in input_notices(scenario, request.travel, control)]
    return pd.DataFrame([notice.to_dict() for notice in notices], columns=_COLUMNS, dtype=object)
