"""Colours that readers with any common colour blindness can tell apart, the same in map, chart and table."""

# Six of Okabe and Ito's set first, then more of a middle lightness, which shows on light and dark alike.
SERIES = (
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#3fa7dc", "#7e62c9", "#8c6d31", "#999933", "#aa4499",
)  # fmt: skip
DISTINCT = 6  # so many of the series stay apart for every reader; the others each resemble one of them for some
MUTED = "#9aa7b0"

# Gain and loss against today: a shorter trip, and a longer one. No change is MUTED.
GAIN, LOSS = SERIES[:2]
# The signs of facilities: a star for a new one, a cross for a closed one, a small dot for one that stays. An arrow from
# cross to star is a move, and has the star's colour. They are darker than any colour of the demand, to stand out on it.
OPENS, CLOSES, STAYS = "#17242d", "#b3261e", "#66747e"
# Bands of trips, the shortest first. Each is darker than the one before, so the order shows in grey too.
TRIP_BANDS = ("#e6c84a", "#7fbf5a", "#2a9d8f", "#3a6fb0", "#7d3590")


def colour(number: int) -> str:
    return SERIES[number % len(SERIES)]
