"""Names and ids that tie one table to another."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siteline.model.arrays import Ints

_COUNTER_NAME = re.compile(
    r"_id|(esri_?)?o(bject)?_?id(_?\d+)?_?|(ogc_|orig_|target_)?fid(_?\d+)?_?|gid|cartodb_id|row_?(id|no|num|number)?|"
    r"index|column 1|unnamed: 0|field_?1|\.\.\.1|"
)
_CENSUS_PREFIX = re.compile(r"\d{3}[0-9a-z]{4}us(?=\d)")  # the US census's, which names the level: 1400000US
_LEADING_ZEROS = re.compile(r"^0+(?=\d)")
_ZERO_DECIMALS = re.compile(r"(?<=\d)\.0+$")
_DIGIT = re.compile(r"\d")
_IN_NAMES = re.compile(r"[-_.,'\u2010-\u2019]")

Forms = dict[int, str]  # how each distinct id is written for now, by its position


def key_texts(column: pd.Series) -> NDArray[np.object_]:
    """Each cell as trimmed text, empty where it has no value. A whole number has no ".0"."""
    codes, values = pd.factorize(column)
    texts = [str(int(v) if isinstance(v, float) and v.is_integer() else v).strip() for v in values.tolist()]
    return np.array([*texts, ""], dtype=object)[codes]


def is_counter_name(name: object) -> bool:
    """Whether programs give this name to the row numbers that they add."""
    return _COUNTER_NAME.fullmatch(str(name).strip().casefold()) is not None


def is_row_counter(column: pd.Series) -> bool:
    """Whether it only numbers the rows, and so would match any other counter.

    It does if it runs 1, 2, 3... or 0, 1, 2... Under a name such as OBJECTID it may also have been sorted or thinned.
    """
    if not len(column) or not all(text.isdecimal() for text in key_texts(column.iloc[:20])):
        return False
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if numbers[0] in (0, 1) and (np.diff(numbers) == 1).all():
        return not re.match(r"0\d", str(column.iloc[0]))  # 001, 002... are codes that someone gave
    nameless = str(column.name).casefold() in ("", "column 1", "unnamed: 0", "index", "field_1")  # may hold true ids
    reach = 3 * len(numbers) if nameless else np.inf
    return is_counter_name(column.name) and column.is_unique and bool(numbers.max() <= reach)


def match_ids(ours: Iterable[str], theirs: Iterable[str]) -> Ints:
    """For each of our ids, the position of the first of theirs that is the same id; -1 where none is.

    Ids are texts, as from `key_texts`, and may repeat. They match exactly first. For the rest, case, accents, a
    trailing .0, leading zeros, spaces and a prefix that a whole column shares are set aside, but only where that makes
    no two ids of a column alike. So two different ids never get the same match. An empty id matches nothing.
    """
    codes, own = pd.factorize(np.array(list(ours), dtype=object))
    their_codes, their = pd.factorize(np.array(list(theirs), dtype=object))
    left, right = ({at: text for at, text in enumerate(ids.tolist()) if text} for ids in (own, their))
    pairs = _paired(left, right, {})
    if len(pairs) < min(len(left), len(right)):
        left, right = _each(str.casefold, left), _each(str.casefold, right)
        pairs = _loosely_paired(left, right, pairs)
    if len(pairs) < min(len(left), len(right)):
        pairs = _paired(_each(_as_header, left), _each(_as_header, right), pairs)
    if len(pairs) < min(len(left), len(right)):
        tries = [(bare, right) for bare in _unprefixed(left, right)]
        tries += [(left, bare) for bare in _unprefixed(right, left)]
        # Different letters before the same number are different ids; but the census's prefixes change with the years.
        tries += [(one, other) for one in _by_census_level(left) for other in _by_census_level(right)]
        # Ids that matched with their prefix show that it belongs to them.
        pairs = max([pairs, *(_loosely_paired(one, other, {}) for one, other in tries)], key=len)
    first_rows = np.unique(their_codes, return_index=True)[1]
    rows = np.full(len(own), -1, dtype=np.int64)
    rows[list(pairs)] = first_rows[list(pairs.values())]
    return rows[codes]


def _each(change: Callable[[str], str], forms: Forms) -> Forms:
    return {at: change(text) for at, text in forms.items()}


def _paired(left: Forms, right: Forms, pairs: dict[int, int]) -> dict[int, int]:
    """The pairs so far, and those of the other ids that are written as one id on each side is."""
    here, there, taken = Counter(left.values()), Counter(right.values()), set(pairs.values())
    free = {text: at for at, text in right.items() if there[text] == 1 and here.get(text) == 1 and at not in taken}
    return {at: free[text] for at, text in left.items() if text in free} | pairs


def _loosely_paired(left: Forms, right: Forms, pairs: dict[int, int]) -> dict[int, int]:
    pairs = _paired(left, right, pairs)
    for change in (_as_plain_name, _without_decimals, _without_zeros, _without_spaces):
        if len(pairs) == min(len(left), len(right)):
            break
        changed = _each(change, left), _each(change, right)
        # A column that has both 01 and 1 shows that zeros count in all its ids. Two like names say nothing of the rest.
        merges = any(
            len(set(new.values())) < len(set(old.values())) for new, old in zip(changed, (left, right), strict=True)
        )
        if changed != (left, right) and (change is _as_plain_name or not merges):
            left, right = changed
            pairs = _paired(left, right, pairs)
    return pairs


def _as_plain_name(text: str) -> str:
    """Without accents. In a name, which has no digit, a hyphen or a point is only a way to spell it."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return text if _DIGIT.search(text) else " ".join(_IN_NAMES.sub(" ", text).split()) or text


def _as_header(text: str) -> str:
    """R and GIS tools put a point or an underscore for each space or mark in a column's name: EX1.2ED, Site_1."""
    return re.sub(r"[\W_]", "_", text) if any(map(str.isalpha, text)) else text


def _without_decimals(text: str) -> str:
    return _ZERO_DECIMALS.sub("", text) if "." in text else text


def _without_zeros(text: str) -> str:
    return _LEADING_ZEROS.sub("", text) if text[0] == "0" else text


def _without_spaces(text: str) -> str:
    return "".join(text.split())


def _unprefixed(forms: Forms, others: Forms) -> Iterator[Forms]:
    """The ids without what they all begin with, in each way that it could be cut off."""
    yield from _by_census_level(forms)
    numbered = {at: text for at, text in forms.items() if _DIGIT.search(text)}  # a row called "Total" has no say
    shared = os.path.commonprefix(list(numbered.values()))  # noqa: RUF071 - letter by letter is what is meant
    word = shared.rstrip("0123456789.")
    cuts = {len(word)} if any(map(str.isalpha, word)) else set()
    cuts |= {len(found[0])} if (found := re.match(r"\D+", shared)) and cuts else set()
    # A state's and a county's digits before a tract's own: only the other column's width tells where they end.
    widths, width = set(map(len, numbered.values())), max(map(len, others.values()))
    if len(widths) == 1 and len(numbered) > 2 and width >= 3 and 0 < (cut := widths.pop() - width) <= len(shared):
        cuts.add(cut)
    for cut in sorted(cuts):
        yield {at: text[cut:] for at, text in numbered.items() if text[cut:]}


def _by_census_level(forms: Forms) -> list[Forms]:
    """One file may hold many levels, and a county and a ZIP code may have the same number."""
    levels: dict[str, Forms] = {}
    for at, text in forms.items():
        if found := _CENSUS_PREFIX.match(text):
            levels.setdefault(found[0], {})[at] = text[found.end() :]
    return list(levels.values())
