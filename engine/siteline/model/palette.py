"""Colours that readers with any common colour blindness can tell apart, the same in map, chart and table."""

# Okabe and Ito's set first, then more of a middle lightness, which shows on light and dark alike.
SERIES = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#7e62c9", "#8c6d31", "#3fa7dc", "#999933", "#aa4499",
)  # fmt: skip
MUTED = "#9aa7b0"


def colour(number: int) -> str:
    return SERIES[number % len(SERIES)]
