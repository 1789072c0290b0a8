"""The one rule by which a figure in a sentence is rounded, be it people, money, a length, minutes or a share.

Below 10 it keeps two significant digits (1.2, 0.85). From there on it is whole, with at most three (12, 152,000).
Tables keep more, by `amount`.
"""

import math

_SAME = 1e-6  # figures that differ by a smaller part than this differ only by the arithmetic's own rounding
_MOST_EXTRA = 7  # digits, which tell apart any two figures that are not the same


def rounded(value: float) -> str:
    """'0.85', '1.2', '12' or '152,000'."""
    if not math.isfinite(value):
        return str(value)
    text = _written(value, _decimals(value))
    return text.rstrip("0").removesuffix(".") if "." in text else text


def about(value: float) -> str:
    """'about 152,000' where whole people or money were rounded away, and otherwise as `rounded`."""
    is_exact = not math.isfinite(value) or abs(round(value, _decimals(value)) - value) <= 0.5
    return rounded(value) if is_exact else f"about {rounded(value)}"


def rounded_apart(first: float, second: float) -> tuple[str, str]:
    """Two figures that are read together, with the digits that show their difference: '1.21' and '1.24'.

    The texts are equal only if the figures are.
    """
    if math.isclose(first, second, rel_tol=_SAME):
        return rounded(second), rounded(second)
    if not math.isfinite(first + second) or _shows_difference(first, second, _decimals(first), _decimals(second)):
        return rounded(first), rounded(second)
    usual = max(_decimals(first), _decimals(second))
    tried = range(usual, usual + _MOST_EXTRA)
    decimals = next((own for own in tried if _shows_difference(first, second, own, own)), tried.stop)
    return _written(first, decimals), _written(second, decimals)


def percent(share: float) -> str:
    """A share of 1 as '87%' or '3.4%'. Only the whole is '100%': a little less is '99.96%'."""
    value = 100 * share
    if 99.5 <= abs(value) < 100 - 1e-10:
        decimals = -math.floor(math.log10(100 - abs(value)) + 1e-9)  # down to the first digit of what is missing
        return f"{_written(value, decimals).rstrip('0')}%"
    return f"{rounded(round(value, 10))}%"


def percents_apart(first: float, second: float) -> tuple[str, str]:
    """As `rounded_apart`, for two shares of 1."""
    if percent(first) == percent(second) and math.isclose(first, second, rel_tol=_SAME):
        return percent(first), percent(second)
    old, new = (
        percent(share) if abs(float(text.replace(",", ""))) in (0, 100) else f"{text}%"
        for share, text in zip((first, second), rounded_apart(100 * first, 100 * second), strict=True)
    )
    return old, new


def _decimals(value: float) -> int:
    """Negative where whole digits are rounded away."""
    if not value:
        return 0
    power = math.floor(math.log10(abs(value)))
    return 1 - power if power < 1 else min(0, 2 - power)


def _written(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}"  # adding 0.0 drops the sign of -0.0


def _shows_difference(first: float, second: float, first_decimals: int, second_decimals: int) -> bool:
    """To within half of it: 1.249 and 1.251 would look fifty times as far apart as 1.2 and 1.3."""
    shown = round(second, second_decimals) - round(first, first_decimals)
    return abs(shown - (second - first)) <= abs(second - first) / 2
