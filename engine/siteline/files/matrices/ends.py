"""The two ends of the trips in a long table, which has a row for each pair of places."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from siteline.files.matrices.names import end_named, is_cost_name, is_id_name, is_no_cost_name, names_a_role, unit_named
from siteline.files.source import Choices, Sheet
from siteline.files.tables.columns import column_named, columns_meaning
from siteline.files.tables.keys import key_texts
from siteline.files.tables.numbers import mostly_numbers
from siteline.model.arrays import Ints
from siteline.model.errors import InputError, listing
from siteline.model.notices import reading

_SAMPLE_BLOCKS, _BLOCK_ROWS = 20, 2_000
_NEAR = 0.5  # of a score: less than any one name counts for
_JOINED = " - "  # ArcGIS calls a trip "origin - destination"


@dataclass(frozen=True, eq=False)
class End:
    """One end of every trip: trip `i` has the place `names[places[i]]` there."""

    column: str
    places: Ints
    names: tuple[str, ...]

    @classmethod
    def of(cls, column: pd.Series) -> "End":
        places, values = pd.factorize(column)
        texts = key_texts(pd.Series(np.asarray(values, dtype=object), dtype=object))
        # Cells that differ only by spaces are one place. An empty cell has the code -1, and so the last text.
        merged, names = pd.factorize(np.append(texts, "") if (places < 0).any() else texts)
        return cls(str(column.name), merged.astype(np.int32)[places], tuple(names))

    def described_by(self, column: pd.Series) -> pd.Series | None:
        """The column's value for each place, if it has just one for each and so says nothing of the trips."""
        rows = np.zeros(len(self.names), dtype=np.int64)
        rows[self.places] = np.arange(len(self.places))
        some = sample_rows(len(column))
        if (
            not column.iloc[some]
            .reset_index(drop=True)
            .equals(column.iloc[rows[self.places[some]]].reset_index(drop=True))
        ):
            return None
        codes = pd.factorize(column)[0]
        return column.iloc[rows] if (codes[rows][self.places] == codes).all() else None


def sample_rows(count: int) -> Ints:
    """Runs of rows from all over a table: a run shows what repeats, and the first rows alone may have one origin."""
    if count <= _SAMPLE_BLOCKS * _BLOCK_ROWS:
        return np.arange(count)
    starts = np.linspace(0, count - _BLOCK_ROWS, _SAMPLE_BLOCKS).astype(np.int64)
    return (starts[:, None] + np.arange(_BLOCK_ROWS)).ravel()


def with_names_split(table: pd.DataFrame) -> pd.DataFrame:
    """With two more columns for one that holds the names of both ends."""
    for name in columns_meaning("name", table):
        first = key_texts(table[name].iloc[:50])
        if not 0 < len(set(first)) == len(first) or not all(_JOINED in text for text in first):
            continue
        codes, texts = pd.factorize(key_texts(table[name]))
        if len(halves := np.array(_halves(list(texts)), dtype=object)) == len(texts):
            return table.assign(**{f"{name} (from)": halves[codes, 0], f"{name} (to)": halves[codes, 1]})
    return table


def _halves(texts: list[str]) -> list[list[str]]:
    """Of those that can be split. Where a place has a dash in its own name, the other trips show where it ends."""
    split = [text.split(_JOINED) for text in texts]
    origins, destinations = ({parts[end] for parts in split if len(parts) == 2} for end in (0, 1))
    halves = []
    for parts in split:
        ways = [[_JOINED.join(parts[:at]), _JOINED.join(parts[at:])] for at in range(1, len(parts))]
        halves += [way for way in ways if way[0] in origins or way[1] in destinations][:1]
    return halves


def find_ends(sheet: Sheet, choices: Choices) -> tuple[End, End]:
    """The origin and the destination: the two columns that between them tell the rows apart, as in a grid."""
    table = sheet.table
    said = {
        end: column_named(wanted, table, sheet.source, reading(key))
        for end, key in enumerate(("origin", "destination"))
        if (wanted := getattr(choices, key))
    }
    cost = choices.cost and column_named(choices.cost, table, sheet.source, reading("cost"))
    if len({*said.values(), cost or None} - {None}) < len(said) + bool(cost):
        raise InputError(f"{sheet.source} needs three different columns for the origin, the destination and the cost.")
    sample = table.iloc[sample_rows(len(table))]
    codes = {name: pd.factorize(sample[name])[0] + 1 for name in table if name != cost}
    likeness = {name: _likeness_to_ids(sample[name]) for name in codes}
    scores = {
        pair: _score(pair, codes, likeness, list(table))
        for pair in combinations(codes, 2)
        if set(said.values()) <= set(pair)
    }
    best, *others = sorted(scores, key=lambda pair: -scores[pair])
    for other in others:
        if scores[other] > scores[best] - _NEAR and not _group_alike(best, other, codes):
            raise InputError(
                f"{sheet.source} could hold trips between '{best[0]}' and '{best[1]}', or between '{other[0]}' and "
                f"'{other[1]}'. Its columns are {listing(table, 12)}. Say which are the two ends.",
                reading("origin"),
                reading("destination"),
                code="which_ends",
            )
    first, second = best
    is_turned = end_named(first) == 1 or end_named(second) == 0
    if said:
        is_turned = said.get(0) == second or said.get(1) == first
    elif end_named(first) == end_named(second):
        is_turned = False
    return End.of(table[second if is_turned else first]), End.of(table[first if is_turned else second])


def _likeness_to_ids(column: pd.Series) -> float:
    name = str(column.name)
    has_decimals = any("." in text or "," in text for text in key_texts(column.iloc[:200]))
    if is_cost_name(name) or is_no_cost_name(name) or (has_decimals and unit_named(name) and mostly_numbers(column)):
        return -3.0
    values = -float(has_decimals) if mostly_numbers(column) else 1.0
    # 'demand' is also what a weight is called, so it counts for less than 'origin' does.
    named = 0.0 if end_named(name) is None else 1.0 if names_a_role(name) else 2.0
    return values + named + is_id_name(name)


def _score(pair: tuple[str, str], codes: dict[str, Ints], likeness: dict[str, float], order: list[str]) -> float:
    first, second = (codes[name] for name in pair)
    rows, pairs = len(first), _distinct_pairs(first, second)
    sizes = len(np.unique(first)), len(np.unique(second))
    # A column that differs in every row, such as a row number or a cost, makes any pair look distinct.
    is_a_grid = pairs > max(sizes) or min(sizes) == 1
    ends = {end_named(name) for name in pair}
    return (
        sum(likeness[name] for name in pair)
        + 4 * is_a_grid * (min(sizes) > 1 or pairs == rows)
        + 2 * pairs / rows
        + 2 * pairs / (sizes[0] * sizes[1]) * (min(sizes) > 1)
        - 3 * (len(ends) == 1 and None not in ends)
        + (list(pair) == order[:2])
    )


def _distinct_pairs(first: Ints, second: Ints) -> int:
    return len(np.unique(first * (second.max() + 1) + second))


def _group_alike(one: tuple[str, str], other: tuple[str, str], codes: dict[str, Ints]) -> bool:
    """Whether the two readings only call the same places by other names."""

    def alike(first: str, second: str) -> bool:
        return bool(np.array_equal(codes[first], codes[second]))  # codes go by first appearance

    return any(all(map(alike, one, turned)) for turned in (other, other[::-1]))
