"""Which of a layer's columns holds the ids that one end of a travel matrix uses."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from siteline.files.matrices.names import is_id_name, stem
from siteline.files.tables.keys import is_counter_name, is_row_counter, key_texts, match_ids
from siteline.files.tables.numbers import mostly_numbers
from siteline.files.tables.offices import with_whole_ids
from siteline.model.arrays import Ints
from siteline.model.errors import InputError
from siteline.model.layer import Layer
from siteline.model.notices import Notice, Remedy, note, reading, warning
from siteline.model.trip_table import Naming

_NEAR = 0.9  # of the most ids that any column matches
_BEATS_A_COUNTER = 0.75  # likewise; a row counter matches small numbers by chance, so true ids may match fewer
_FEW_ROWS = 2_000  # with more, only columns that look like ids are matched loosely, which is slow


@dataclass(frozen=True, eq=False)
class Match:
    """A layer's rows among the places at one end of a matrix."""

    places: Ints  # for each row, or -1
    ids: NDArray[np.object_]  # each row's
    column: str | None  # the layer's; None where rows go by their position, and empty for names that were typed
    theirs: str  # the matrix's column
    is_counter: bool = False
    rival: str | None = None  # a column that fits as well, and ties the rows to other places

    @property
    def count(self) -> int:
        return len(np.unique(self.places[self.places >= 0]))


def match_layer(layer: Layer, names: tuple[str, ...], naming: Naming) -> Match:
    """Never refuses, since a matrix is tried both ways round. `match_notices` does, for the way that is taken."""
    namings = {naming.column: names, **naming.others}
    found = [match for theirs, own in namings.items() for match in _matches(layer, own, theirs) if match.count]
    if not found:
        return Match(np.full(len(layer), -1), np.array(layer.labels(), dtype=object), "", naming.column)
    most, name = max(match.count for match in found), layer.columns.get("name", "")
    if said := [match for match in found if match.column == name and layer.named_by_user and match.count > most / 2]:
        return replace(max(said, key=lambda match: match.count), is_counter=False)
    true_ids = [match for match in found if not match.is_counter and match.count >= _BEATS_A_COUNTER * most]
    least = _NEAR * max(match.count for match in true_ids) if true_ids else most
    near = sorted((match for match in true_ids or found if match.count >= least), key=lambda match: -match.count)
    near = _preferring(near, lambda match: not all(map(str.isdecimal, namings[match.theirs])))
    near = _preferring(near, lambda match: match.column is not None)
    near = _preferring(near, _has_one_name)
    best = _preferring(near, lambda match: match.column == name)[0]
    # Zones may be numbered in the file's order, so a counter that has the matrix's own name for them stays in the race.
    counters = [match for match in found if _has_one_name(match) and not is_counter_name(match.column or "")]
    rivals = (
        match.column
        for match in (*near, *counters)
        if match.count >= best.count and match.theirs == best.theirs and match.column and _disagree(match, best)
    )
    return replace(best, rival=next(rivals, None))


def match_notices(match: Match, layer: Layer, source: str) -> list[Notice]:
    """How the rows were matched. Two columns that fit alike are refused, unless one holds the layer's names."""
    own = layer.source or f"the {layer.role}"
    if match.column == "" or not match.count:
        return []

    def naming(column: str | None) -> Remedy:
        return reading("name", column, f"Match by {column}" if column else "", role=layer.role)

    if match.rival:
        told = f"The ids in {source} fit both '{match.column}' and '{match.rival}' of {own}, for different rows."
        remedies = naming(match.column), naming(match.rival)
        if layer.columns.get("name") not in (match.column, match.rival):
            raise InputError(f"{told} Say which holds the names.", *remedies, code="which_ids")
        notice = warning("which_ids", f"{told} '{match.column}' was used. Say which holds the names.", *remedies)
    elif match.column is None or (match.is_counter and is_counter_name(match.column)):
        by = "their order in the file" if match.column is None else f"'{match.column}', which only numbers them"
        told = (
            f"The rows of {own} were matched to {source} by {by}. That is right only if the router was given them in "
            "this order. To be sure, name a column of ids."
        )
        notice = warning("matched_by_order", told, naming(match.column))
    else:
        theirs = f"'{match.theirs}'" if match.theirs else "the header"
        notice = note("matrix_ids", f"'{match.column}' of {own} was matched to {theirs} of {source}.")
    return [notice.for_role(layer.role)]


def _matches(layer: Layer, names: tuple[str, ...], theirs: str) -> Iterator[Match]:
    known, name = pd.Index(names), layer.columns.get("name", "")
    given = layer.fields["name"].rename(name)
    if (given == "").any():  # "Point 7" matches only as it is written: without its word it would be a row counter
        labels = np.array(layer.labels(), dtype=object)
        yield Match(known.get_indexer(labels), labels, name, theirs)
    measures = {column for meaning, column in layer.columns.items() if meaning != "name"}
    table = with_whole_ids(layer.table)
    for column in (given, *(table[own] for own in table if own not in measures)):
        ids, label = key_texts(column), str(column.name)
        looks_like_ids = label == name or is_id_name(label) or stem(label) == stem(theirs) or not mostly_numbers(column)
        places = known.get_indexer(ids)
        if not looks_like_ids and len(set(ids)) < _NEAR * len(ids) and (places < 0).any():
            continue  # numbers that repeat are counts, unless each is a zone that several rows lie in
        if (places < 0).any() and (looks_like_ids or len(ids) <= _FEW_ROWS):
            places = match_ids(ids, names)
        yield Match(places, ids, label, theirs, is_row_counter(column))
    rows = layer.in_file(np.arange(len(layer)))
    if _NEAR * len(layer) <= len(names) <= len(layer) + len(layer.left_out) and all(map(str.isdecimal, names)):
        for first in (0, 1):  # as Python counts, and as R does
            ids = (rows + first).astype(str).astype(object)
            if (match := Match(known.get_indexer(ids), ids, None, theirs, True)).count >= len(names) - len(
                layer.left_out
            ):
                yield match


def _has_one_name(match: Match) -> bool:
    return bool(match.column) and stem(match.column or "") == stem(match.theirs)


def _disagree(first: Match, second: Match) -> bool:
    return bool(((first.places != second.places) & (first.places >= 0) & (second.places >= 0)).any())


def _preferring(matches: list[Match], is_good: Callable[[Match], bool]) -> list[Match]:
    return list(filter(is_good, matches)) or matches
