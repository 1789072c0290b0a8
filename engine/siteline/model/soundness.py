"""The check on every bound and proof: they must agree with the value of the plan that was found.

A plan is a witness. No true lower bound lies above its value, and no bound that proves it best lies below. A claim that
fails is a fault in Siteline, and is never rounded into a proof.
"""

import os

from siteline.model.notices import warning

STRICT = "SITELINE_STRICT"  # set to 1 by the tests; an environment variable, so that servers and commands inherit it
# Searches call a plan proved within 2e-7 of its value, and HiGHS holds its constraints to about the same.
ROUNDING = 1e-6

UNSOUND_BOUND = warning(
    "unsound_bound",
    "The solver's claim of how near this plan is to the best failed a check, and was dropped. The plan and its figures "
    "were measured again and hold, but a better plan may exist. This is a fault in Siteline, not in your data.",
)


def is_sound(bound: float, value: float, *, proved: bool, slack: float = 0.0) -> bool:
    """`slack` is rounding that is no share of the value. Where `STRICT` is set, a failure raises."""
    allowed = ROUNDING * abs(value) + slack
    if bound <= value + allowed and (not proved or bound >= value - allowed):
        return True
    if os.environ.get(STRICT) == "1":
        raise AssertionError(f"Unsound {'proof' if proved else 'bound'}: {bound!r}, for a plan of value {value!r}.")
    return False
