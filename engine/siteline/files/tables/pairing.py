"""Choosing the two columns by which a table is joined to shapes, by weighing every pair that could be meant."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from siteline.files.source import Sheet
from siteline.files.tables.columns import column_named, columns_meaning, is_a_size, is_id_name, simplified
from siteline.files.tables.keys import is_counter_name, is_row_counter, key_texts, match_ids
from siteline.files.tables.numbers import mostly_numbers
from siteline.model.arrays import Ints
from siteline.model.errors import InputError, counted, listing
from siteline.model.notices import Notice, Remedy, warning

_LEAST_MATCHED = 0.3  # of the shapes, for a pair to be weighed at all
_NEAR = 0.9  # of the best pair's strength, for another to be its rival
_SLIGHT = 0.05  # of the shapes: rivals that differ in fewer show slips in one column, and are no other reading
_FIRST_COLUMNS = 12  # among which a table has its ids, even if they repeat
_BEFORE_THE_NUMBER = re.compile(r"^(\w{7}US|\D*)0*")


class Key:
    """A column that may hold ids."""

    def __init__(self, column: pd.Series) -> None:
        self.column, self.name = column, str(column.name)
        self.codes, distinct = pd.factorize(key_texts(column))
        self.ids: list[str] = distinct.tolist()
        self.first_rows = np.unique(self.codes, return_index=True)[1]

    @cached_property
    def is_counter(self) -> bool:
        return is_row_counter(self.column)

    @cached_property
    def may_be_counts(self) -> bool:
        return not is_id_name(self.name) and mostly_numbers(self.column) and len(set(map(len, self.ids))) > 1

    @cached_property
    def numbers(self) -> set[str]:
        return {text.lstrip("0") if text.isdecimal() else _BEFORE_THE_NUMBER.sub("", text) for text in self.ids}


@dataclass(frozen=True, eq=False)
class Pairing:
    own: Key
    theirs: Key
    areas: Ints  # for each shape, the position of its id among `theirs.ids`; -1 where the table does not have it

    @property
    def words(self) -> str:
        return f"'{self.own.name}' and '{self.theirs.name}'"

    @property
    def remedy(self) -> Remedy:
        return Remedy("join", f"{self.own.name}={self.theirs.name}", f"Join by {self.words}")

    @cached_property
    def matched(self) -> list[str]:
        return [self.theirs.ids[at] for at in np.unique(self.areas[self.areas >= 0])]

    @property
    def has_one_name(self) -> bool:
        return simplified(self.own.name) == simplified(self.theirs.name)

    @property
    def repeats(self) -> bool:
        return bool((np.bincount(self.theirs.codes)[self.areas[self.areas >= 0]] > 1).any())

    @property
    def counters(self) -> list[Key]:
        return [key for key in (self.own, self.theirs) if key.is_counter]

    @cached_property
    def is_of_small_numbers(self) -> bool:
        """Ranks, ages and counts match those by chance, as do "Clinic 1", "Clinic 2" and so on."""
        reach = 2 * max(len(self.own.ids), len(self.theirs.ids))
        return all(text.isdecimal() and len(text) < 9 and int(text) <= reach for text in self.matched)

    @cached_property
    def strength(self) -> float:
        """The ids that match. Small numbers count for less."""
        if not self.is_of_small_numbers:
            return len(self.matched)
        return len(self.matched) / (4 if self.repeats and not self.has_one_name else 2)

    def differences(self, other: "Pairing") -> int:
        """How many shapes get other people by the other pairing."""
        both = (self.areas >= 0) & (other.areas >= 0)
        ours, others = self.areas[both], other.areas[both]
        # One id may stand for several of the other's, as a name does that two towns have.
        within = self.theirs.codes[other.theirs.first_rows[others]] == ours
        around = other.theirs.codes[self.theirs.first_rows[ours]] == others
        return int((~within & ~around).sum())


def named_pairing(shapes: Sheet, table: Sheet, columns: str | tuple[str, str]) -> Pairing:
    own, equals, their = columns.partition("=") if isinstance(columns, str) else (columns[0], "=", columns[1])
    own = column_named(own, shapes.table, shapes.source, Remedy("join"))
    their = column_named(their if equals else own, table.table, table.source, Remedy("join"))
    pairing = _paired(Key(shapes.table[own]), Key(table.table[their]))
    if not pairing.matched:
        raise InputError(
            f"'{own}' in {shapes.source} ({listing(pairing.own.ids, 3)}) and '{their}' in {table.source} "
            f"({listing(pairing.theirs.ids, 3)}) have no id in common. Name two columns that do.",
            Remedy("join"),
            code="no_key",
        )
    return pairing


def best_pairing(shapes: Sheet, table: Sheet, notes: list[Notice]) -> Pairing:
    """The pair that wins clearly. Two that are near and would give different answers are refused."""
    found = _pairings(shapes.table, table.table)
    if not found:
        raise InputError(
            f"No column of {table.source} has the ids or names of the shapes in {shapes.source}. Check that both are "
            "of the same level (tracts, say), or name the two columns: the shapes have "
            f"{listing(shapes.table, 8)}; the table has {listing(table.table, 8)}.",
            Remedy("join"),
            code="no_key",
        )
    # Wards may well be numbered 1, 2, 3... in one file, if the other has them in an order or a spelling of its own.
    numbered = [one for one in found if not any(is_counter_name(key.name) for key in one.counters)]
    sound = [one for one in numbered if not one.counters or (one.has_one_name and len(one.counters) == 1)]
    sound = sound or [one for one in numbered if len(one.counters) == 1]
    sound = sound or [one for one in found if one.has_one_name]
    if not sound:
        raise InputError(
            f"Only row numbers match between {shapes.source} and {table.source} ({found[0].words}), and any two files "
            "have those in common. Give both a column of the areas' ids, or say that these are the key.",
            *(one.remedy for one in found[:3]),
            code="no_key",
        )
    best = sound[0]
    _weigh_rivals(best, sound[1:], f"{table.source} can be joined to {shapes.source}", notes)
    if not any(map(str.isdigit, "".join(best.matched))):  # names get misspelt, but can bear out the areas' numbers
        borne_out = (one for one in numbered if not one.repeats and not best.differences(one))
        return max([best, *borne_out], key=lambda one: len(one.matched))
    if best.counters and not (best.has_one_name and len(best.counters) == 1 and best in numbered):
        notes.append(
            warning(
                "joined_by_counter",
                f"{table.source} was joined by {best.words}, as nothing else fits, but '{best.counters[0].name}' may "
                "only number the rows. If the numbers mean the same areas in both files, say so.",
                best.remedy,
            )
        )
    return best


def _weigh_rivals(best: Pairing, others: list[Pairing], lead: str, notes: list[Notice]) -> None:
    for rival in others:
        if rival.strength >= _NEAR * best.strength and (differing := best.differences(rival)):
            told = (
                f"{lead} by {best.words}, or by {rival.words}, which gives {counted(differing, 'shape')} other people."
            )
            if differing > _SLIGHT * len(best.areas) and (rival.has_one_name or not best.has_one_name):
                raise InputError(f"{told} Say which is meant.", best.remedy, rival.remedy, code="rival_keys")
            notes.append(
                warning("rival_keys", f"{told} The first was used. Say which is meant.", best.remedy, rival.remedy)
            )
            return


def _pairings(ours: pd.DataFrame, theirs: pd.DataFrame) -> list[Pairing]:
    """The pairs of columns that match, the best first."""
    own_keys = [key for key in _keys(ours) if len(key.ids) > _LEAST_MATCHED * len(ours)]
    found = []
    for key in _keys(theirs):
        for own in own_keys:
            # A table with a row for each of its areas may cover only a part of the shapes.
            least = _LEAST_MATCHED * min(len(own.ids), len(theirs))
            # A census table has hundreds of columns of counts, which a quick look rules out.
            unlike = (own.may_be_counts or key.may_be_counts) and len(own.numbers & key.numbers) <= least
            if len(key.ids) > least and not unlike and len((pairing := _paired(own, key)).matched) > least:
                found.append(pairing)
    return sorted(found, key=lambda one: (-one.strength, one.repeats, not one.has_one_name))


def _keys(table: pd.DataFrame) -> list[Key]:
    """Head counts, sizes and coordinates are no ids, though both files may have the same ones."""
    measures = {name for meaning in ("weight", "x", "y") for name in columns_meaning(meaning, table)}
    keys = []
    for at, name in enumerate(table):
        if mostly_numbers(table[name]) and not is_id_name(name):
            is_a_late_count = at >= _FIRST_COLUMNS and table[name].nunique() < 0.9 * len(table)
            if name in measures or is_a_size(name) or is_a_late_count:
                continue
        keys.append(Key(table[name]))
    return keys


def _paired(own: Key, theirs: Key) -> Pairing:
    return Pairing(own, theirs, match_ids(own.ids, theirs.ids)[own.codes])
