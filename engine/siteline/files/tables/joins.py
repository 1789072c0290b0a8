"""`--table`: joining a table of numbers to boundaries, and telling what was matched and what was lost."""

import os
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from siteline.files.advice import advising
from siteline.files.reading.formats import open_source
from siteline.files.source import Choices, Input, Sheet, unwrapped
from siteline.files.tables.breakdowns import chosen_rows, one_row_each
from siteline.files.tables.columns import is_id_name
from siteline.files.tables.fields import column_for, decimal_of
from siteline.files.tables.keys import key_texts
from siteline.files.tables.margins import is_called_total
from siteline.files.tables.numbers import decimal_mark, either_way, mostly_numbers, parse_numbers
from siteline.files.tables.offices import unpacked, with_whole_ids, with_wider_ids
from siteline.files.tables.pairing import Pairing, best_pairing, named_pairing
from siteline.model.arrays import Floats, Ints, Mask, sums
from siteline.model.errors import InputError, amount, counted, listing
from siteline.model.notices import Notice, note, warning

_MOST_DROPPED = 0.01  # of the table's people, before a warning
_MOST_TOTALS = 500  # large areas with no shape that are looked at, to see whether they are totals


@dataclass(frozen=True)
class Join:
    table: Input
    columns: str | tuple[str, str] | None = None  # "A=B": the shapes' column and the table's


def joined(sheet: Sheet, join: Join, choices: Choices) -> Sheet:
    """The shapes with the table's columns beside their own. `choices` are the demand's that also reach its table."""
    notes = list(sheet.notes)
    with advising("table"):
        source, choices = unwrapped(join.table, replace(choices, plain_table=True))
        other = unpacked(open_source(source, None, choices))
        if not len(other.table):
            raise InputError(f"{other.source} has no rows. It needs one for each area, with its id and its people.")
        other = other.only(np.flatnonzero(chosen_rows(other, choices.rows)))
        own_columns, weight = list(other.table), _weight_column(other, choices)
        shapes, other = (replace(own, table=with_whole_ids(own.table)) for own in (sheet, other))
        other, pairing = _paired(shapes, other, join, notes)
        key = pairing.theirs.name
        other = _with_plain_numbers(other, weight, key, choices)
        has_shape = np.isin(pairing.theirs.codes, pairing.areas)
        used = one_row_each(other.only(np.flatnonzero(has_shape)), key, weight, choices.rows)
    ids = np.array([*pairing.theirs.ids, ""], dtype=object)[pairing.areas]
    rows = pd.Index(key_texts(used.table[key])).get_indexer(ids)
    found, unused = rows >= 0, int((~has_shape).sum())
    notes += [notice.for_role("table") for notice in used.notes]
    notes.append(
        note(
            "joined",
            f"{found.sum():,} of {counted(len(found), 'shape')} matched a row of {other.source}, by {pairing.words}."
            + (f" Its other {counted(unused, 'row has', 'rows have')} no shape." if unused else ""),
        )
    )
    if weight and unused:
        notes += _people_dropped(other, weight, pairing, has_shape)

    taken = {name.lower() for name in sheet.table}
    names = {name: f"{name} (table)" if name.lower() in taken else name for name in own_columns}
    own_names = {name: name for name in sheet.table}
    for name in [name for name in sheet.table if name in names and name != pairing.own.name]:
        own_names[name], names[name] = f"{name} (shapes)", name  # the table's numbers keep their names
    brought = used.table[own_columns].astype(object).reindex(rows).reset_index(drop=True).rename(columns=names)
    return replace(
        sheet,
        table=pd.concat([sheet.table.rename(columns=own_names), brought], axis=1),
        notes=notes,
        captions={names[name]: label for name, label in other.captions.items() if name in names},
        untyped=(*(own_names[name] for name in sheet.untyped), *(names[name] for name in other.untyped)),
        joined=tuple(brought),
        joined_weight=names[weight] if weight and choices.weight else None,
        unmatched=np.flatnonzero(~found),
        shares=_shares(sheet, rows, notes),
    )


def likely_pairing(sheet: Sheet, table: Input) -> Pairing:
    """The columns by which `joined` would go, if it were not told."""
    source, choices = unwrapped(table, Choices(plain_table=True))
    other = unpacked(open_source(source, None, choices))
    shapes, other = (replace(own, table=with_whole_ids(own.table)) for own in (sheet, other))
    return _paired(shapes, other, Join(table), [])[1]


def _paired(shapes: Sheet, table: Sheet, join: Join, notes: list[Notice]) -> tuple[Sheet, Pairing]:
    """A table that has no key may be of smaller areas than the shapes are. It then gains a column with theirs."""

    def pairing(own: Sheet) -> Pairing:
        return named_pairing(shapes, own, join.columns) if join.columns else best_pairing(shapes, own, notes)

    try:
        return table, pairing(table)
    except InputError as error:
        wider = replace(table, table=with_wider_ids(table.table, shapes.table))
        if error.notices[0].code == "rival_keys" or wider.table.shape == table.table.shape:
            raise
    return wider, pairing(wider)


def _weight_column(table: Sheet, choices: Choices) -> str | None:
    """As it will be chosen once the table is joined, which is when any doubt or fault is told."""
    try:
        return column_for(replace(table, joined=tuple(table.table), notes=[]), "weight", choices, {})
    except InputError:  # it may be one of the shapes' columns
        return None


def _with_plain_numbers(sheet: Sheet, weight: str | None, key: str, choices: Choices) -> Sheet:
    """What 1.200 means is settled while the table's own separator and all its rows are there to judge by."""
    if weight is None or either_way(sheet.table[weight]) is None:
        return sheet
    mark, table = decimal_of(sheet, weight, choices, {}, counts=True), sheet.table.copy()
    for name in table:
        if name == weight or (name != key and not is_id_name(name) and mostly_numbers(table[name])):
            cells = table[name]
            if either_way(cells) is not None:
                values, wrong = parse_numbers(cells, mark if name == weight else decimal_mark(cells) or mark)
                table[name] = np.where(wrong, cells.to_numpy(dtype=object), values.astype(object))
    return replace(sheet, table=table)


def _people_dropped(table: Sheet, weight: str, pairing: Pairing, has_shape: Mask) -> list[Notice]:
    """The people of the rows that no shape has. Areas are compared by all their rows, whatever those are."""
    cells, key = table.table[weight], pairing.theirs
    people = sums(key.codes, np.nan_to_num(parse_numbers(cells, decimal_mark(cells) or ".")[0]).clip(0))
    kept = np.isin(np.arange(len(key.ids)), key.codes[has_shape])
    lost = ~kept & (people > 0) & ~_larger_areas(table, pairing, people, kept)
    # A city's shapes often meet the table of its whole state, and then their ids begin in a way of their own.
    start = os.path.commonprefix(pairing.matched)  # noqa: RUF071 - letter by letter is what is meant
    elsewhere = lost & np.array([not text.startswith(start) for text in key.ids])
    notices = []
    if kept.sum() >= 10 and elsewhere.sum() >= 2 * kept.sum():
        lost &= ~elsewhere
        notices.append(
            note(
                "table_is_wider",
                f"{table.source} covers a wider region than the shapes, whose ids all begin with {start}. Its "
                f"{counted(int(elsewhere.sum()), 'area')} elsewhere, with {people[elsewhere].sum() / people.sum():.0%} "
                "of its total, went unused.",
            )
        )
    if people[lost].sum() > _MOST_DROPPED * people[kept | lost].sum():
        largest = [key.ids[at] or "no id" for at in np.argsort(-people, kind="stable") if lost[at]]
        weight_lost = f" ({amount(people[lost].sum())})" if np.bincount(key.codes)[lost].max() == 1 else ""
        notices.append(
            warning(
                "people_dropped",
                f"{people[lost].sum() / people[kept | lost].sum():.1%} of the '{weight}' in {table.source}"
                f"{weight_lost} is left out, as there is no shape for {counted(len(largest), 'area')} of it: "
                f"{listing(largest, 5)}. If they belong to the study, check that both files are of the same year.",
            )
        )
    return [notice.for_role("table") for notice in notices]


def _larger_areas(table: Sheet, pairing: Pairing, people: Floats, kept: Mask) -> Mask:
    """The ids whose people are counted in other rows too: totals, and regions whose id begins those of their parts."""
    key, everyone = pairing.theirs, people[kept].sum()
    starts = {text[:end] for text in pairing.matched for end in range(1, len(text))}
    widths = set(map(len, pairing.matched))
    # Among ids of one width, one of another is of another level. Among 1, 2 ... 12 it is not.
    larger = np.array([len(widths) == 1 and text.rstrip("0") in starts and len(text) not in widths for text in key.ids])
    names = table.table[[name for name in table.table if not mostly_numbers(table.table[name])][:3]]
    for at in np.flatnonzero(~kept & (people > people[kept].max()))[:_MOST_TOTALS]:
        # A column such as "sex" says Total in the rows of every area.
        labels = [str(names[name].iloc[key.first_rows[at]]) for name in names if names[name].iloc[:200].is_unique]
        is_the_sum = kept.sum() > 2 and np.isclose(people[at], [everyone, people.sum() / 2], rtol=1e-6).any()
        larger[at] |= is_the_sum or any(map(is_called_total, [key.ids[at], *labels]))
    return larger


def _shares(sheet: Sheet, rows: Ints, notes: list[Notice]) -> NDArray[np.float64] | None:
    """A district that comes as several shapes shares its people among them, by area."""
    parts = np.bincount(rows + 1)[rows + 1]
    if not (several := (parts > 1) & (rows >= 0)).any():
        return None
    notes.append(
        note(
            "shared_key",
            f"{counted(int(several.sum()), 'shape')} share a key with another, and share its weight by area.",
        )
    )
    areas = np.ones(len(rows)) if sheet.geometry is None else np.nan_to_num(shapely.area(sheet.geometry)) + 1e-300
    return np.where(several, areas / sums(rows + 1, areas)[rows + 1], 1.0)
