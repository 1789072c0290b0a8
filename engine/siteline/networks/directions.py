"""Which way traffic runs on each line, from the codes that publishers use. A code means what its neighbours show."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from siteline.model.arrays import Shapes

ALONG, AGAINST, BOTH, CLOSED = "yes", "-1", "no", "reversible"  # as values of OpenStreetMap's `oneway`
_YES = ("yes", "y", "true", "1", "ja", "j", "oui", "si", "sim", "oneway", "1way")
_NO = ("no", "n", "false", "0", "nein", "non")
# With spaces and punctuation taken out. They are those of Esri, HERE, Ordnance Survey, IGN, New York and OpenStreetMap.
_WORDS = {
    ALONG: (
        *_YES, "f", "ft", "fromto", "forward", "with", "indirection", "positive", "inpositivedirection", "ab", "direct",
        "sensdirect", "onewaydigitizingdirection",
    ),
    AGAINST: (
        "-1", "t", "tf", "tofrom", "reverse", "backward", "against", "inoppositedirection", "negative",
        "innegativedirection", "ba", "inverse", "sensinverse", "onewayagainstdigitizingdirection",
    ),
    BOTH: (
        *_NO, "", "b", "both", "bothdirections", "bothways", "bidirectional", "bi", "2", "2way", "twoway", "tw",
        "double", "doublesens", "alternating", "none",
    ),
    CLOSED: ("reversible", "nv", "nonvehicular", "closed", "closedinbothdirections", "sansobjet"),
}  # fmt: skip
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words}
_COMPASS = {
    word: (east, north)
    for name, east, north in (("north", 0, 1), ("south", 0, -1), ("east", 1, 0), ("west", -1, 0))
    for word in (name, name[0], f"{name[0]}b", f"{name}bound")
}


def codes_of(text: pd.Series) -> pd.Series:
    """A merged street whose parts differ is one-way if its first part is."""
    return text.map({own: re.sub(r"[\W_](?<!^-)", "", own.lower().partition(";")[0]) for own in text.unique()})


def code_meanings(codes: pd.Series, given: str = "") -> Mapping[str, str]:
    """What each of a column's codes means; those that are not understood are left out.

    `given` lists the codes for along, against and closed, with commas between. Any other then means both ways.
    """
    counts = codes.value_counts()
    found = set(counts.index)
    if given:
        said = zip(codes_of(pd.Series(given.split(","))), (ALONG, AGAINST, CLOSED), strict=False)
        return dict.fromkeys(found, BOTH) | {code: meaning for code, meaning in said if code and code in found}
    meanings, stated = dict(_MEANINGS), found - {""}
    if stated == {"t", "f"} and counts.get("", 0) < len(codes) / 2:  # else the many blanks are the two-way streets
        meanings |= {"t": ALONG, "f": BOTH}
    elif stated <= {"w", "a", "t", "p"} and ("a" in stated or {"w", "t"} <= stated):
        # New York's LION: with, against, two-way and pedestrian. Its lines with no code are no streets.
        meanings = {"w": ALONG, "a": AGAINST, "t": BOTH, "p": CLOSED, "": CLOSED}
    elif stated <= {"h", "t", "b", "o"} and "h" in stated:  # the Dutch NWB: heen, terug, beide, onbekend
        meanings |= {"h": ALONG, "o": BOTH}
    elif found & {"ft", "tf", "f", "t"} and counts.get("n", 0) <= counts.get("", 0) + counts.get("b", 0):
        meanings["n"] = CLOSED  # Esri's and HERE's "neither", since another code stands for both ways
    elif "2" in found and found & {"0", "3"} and "-1" not in found:
        del meanings["2"]  # the codes are numbered, and each publisher has its own order
        if "3" in found:
            del meanings["1"]
    return {code: meanings[code] for code in found if code in meanings}


def is_by_compass(codes: pd.Series) -> bool:
    """Whether the codes are headings. A lone N is "no", and W beside A or T is "with"."""
    found = set(codes.unique())
    return bool(found & (_COMPASS.keys() - {"n", "w"})) and found <= {*_COMPASS, *_WORDS[BOTH]}


def directions(text: pd.Series, lines: Shapes, given: str = "") -> pd.Series:
    """Each line's, with both ways for a code that is not understood, and "" for a blank that means both."""
    codes = codes_of(text)
    if given or not is_by_compass(codes):
        found = codes.map(dict.fromkeys(codes.unique(), BOTH) | dict(code_meanings(codes, given)))
        return found.mask((codes == "") & (found == BOTH), "")
    xy, row = shapely.get_coordinates(lines, return_index=True)
    rows = np.arange(len(lines))
    drawn = xy[np.searchsorted(row, rows, side="right") - 1] - xy[np.searchsorted(row, rows).clip(max=len(xy) - 1)]
    agreement = (drawn * np.array([_COMPASS.get(code, (0, 0)) for code in codes])).sum(axis=1)
    return pd.Series(np.select([agreement > 0, agreement < 0], [ALONG, AGAINST], BOTH), dtype=object)
