"""From a matrix's rows to one cost for each pair of places."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from siteline.files.matrices.ends import End
from siteline.model.arrays import Floats, Ints
from siteline.model.errors import counted
from siteline.model.notices import Notice, note, warning

_NEARLY_ALL = 0.9


class Pairs(NamedTuple):
    origins: Ints
    destinations: Ints
    costs: Floats  # NaN for no way


def each_once(pairs: Pairs, source: str, notes: list[Notice], *, by_departure: bool) -> Pairs:
    """`by_departure` says that a pair has a row for each time of leaving. R5 then takes the median, and so do we."""
    keys = pairs.origins.astype(np.int64) * (int(pairs.destinations.max()) + 1) + pairs.destinations
    if np.diff(np.sort(keys)).all():
        return pairs
    order = np.lexsort((pairs.costs, keys))  # no way comes last
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    counts, costs = np.diff(starts, append=len(keys)), np.nan_to_num(pairs.costs[order], nan=-1)
    if differing := int((costs[starts] != costs[starts + counts - 1]).sum()):
        told = f"{source} gives {counted(differing, 'pair')} more than one cost"
        notes.append(
            note("median_departure", f"{told}, by the time of leaving; the median is used.")
            if by_departure
            else warning("repeated_pairs", f"{told}; the least is used. If it mixes modes or hours, keep only one.")
        )
    kept = order[starts + (counts - 1) // 2 * by_departure]
    return Pairs(*(values[kept] for values in pairs))


def both_ways(
    pairs: Pairs, ends: tuple[End, End], source: str, notes: list[Notice]
) -> tuple[Pairs, tuple[str, ...]] | None:
    """Half a matrix made whole, and its places. None unless it lists nearly every two places, and each two once."""
    names = pd.Index(dict.fromkeys([*ends[0].names, *ends[1].names]))
    count = len(names)
    if count < 3 or min(len(end.names) for end in ends) < count - 1:
        return None
    most = count * (count - 1) // 2
    if not _NEARLY_ALL * most <= len(pairs.costs) <= most + count:
        return None
    first, second = (names.get_indexer(list(end.names))[places] for end, places in zip(ends, pairs, strict=False))
    apart = first != second
    if not ((first < second)[apart].all() or (first > second)[apart].all()):
        return None
    notes.append(
        note("half_matrix", f"{source} lists each two places once, so a trip was taken to cost the same both ways.")
    )
    whole = np.append(first, second[apart]), np.append(second, first[apart]), np.append(pairs.costs, pairs.costs[apart])
    return Pairs(*whole), tuple(names)
