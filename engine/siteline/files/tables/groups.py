"""Columns of the demand that count the people of a group."""

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from siteline.files.tables.columns import column_named, is_no_count
from siteline.files.tables.numbers import decimal_mark, mostly_numbers, parse_numbers
from siteline.model.arrays import Floats
from siteline.model.errors import InputError, listing
from siteline.model.layer import Layer
from siteline.model.notices import Remedy
from siteline.runtime.caches import sized_cache

_A_SHARE = re.compile(r"%|pct|percent|share|proportion", re.IGNORECASE)


def group_columns(demand: Layer, wanted: str | Iterable[str] | None) -> tuple[str, ...]:
    """The columns as the demand spells them, each checked. Several may come as one text: "over65,no_car"."""
    if isinstance(wanted, str):
        wanted = [wanted] if wanted in demand.table else [name for part in wanted.split(",") if (name := part.strip())]
    by_label = {label: name for name, label in demand.captions.items() if label not in demand.table}
    source = demand.source or "The demand"
    names = [by_label.get(name) or column_named(name, demand.table, source, Remedy("groups")) for name in wanted or ()]
    for name in names:
        group_counts(demand, name)
    return tuple(dict.fromkeys(names))


@sized_cache(4)
def possible_groups(demand: Layer) -> list[str]:
    """The columns worth offering: counts that are no larger than everyone."""
    found, everyone = [], max(demand.numbers("weight").sum(), len(demand))
    used = set(demand.columns.values())
    for name in demand.table:
        if name not in used and not is_no_count(name) and mostly_numbers(demand.table[name]):
            with suppress(InputError):
                if 0 < np.nansum(_counts(demand, name)) <= everyone or "weight" not in demand.columns:
                    found.append(name)
    return found


@sized_cache(64)
def group_counts(demand: Layer, name: str) -> Floats:
    """The group's people in each row; NaN where the cell is blank."""
    return _counts(demand, name)


def _counts(demand: Layer, name: str) -> Floats:
    mark, portions = _as_the_weights_were_read(demand)
    cells = demand.table[name]
    values, wrong = parse_numbers(cells, decimal_mark(cells) or mark)
    known, fault = values[~np.isnan(values)], ""
    fractions = bool((known % 1).any())
    if (bad := wrong | (values < 0)).any():
        fault = "it holds " + listing((f"'{cell}'" for cell in dict.fromkeys(cells[bad].iloc[:20])), 3)
    elif not known.any():
        fault = "it counts nobody"
    elif _A_SHARE.search(name) or (fractions and known.max() <= 1 < np.median(demand.numbers("weight"))):
        fault = "it looks like a share"
    elif is_no_count(name) and (fractions or np.nansum(values * portions) > demand.numbers("weight").sum()):
        fault = "it looks like a rate, an average or a code"
    if fault:
        raise InputError(
            f"'{name}' in {demand.source or 'the demand'} is no count of people: {fault}. Name a column that says how "
            "many of the group live in each place (--groups)."
        )
    return values * portions


@sized_cache(4)
def _as_the_weights_were_read(demand: Layer) -> tuple[str, Floats]:
    """Their decimal mark, and what part of its cell each row now weighs: a region may be split, or demand scaled."""
    weights = demand.numbers("weight")
    if demand.columns.get("weight") not in demand.table:
        return ".", np.ones(len(demand)) if demand.columns.get("weight") else weights
    cells = demand.table[demand.columns["weight"]]
    readings = {mark: parse_numbers(cells, mark)[0] for mark in ".,"}
    mark = decimal_mark(cells) or max(readings, key=lambda mark: int((readings[mark] == weights).sum()))
    return mark, np.divide(weights, readings[mark], out=np.ones(len(demand)), where=readings[mark] > 0)
