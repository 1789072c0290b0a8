"""`--matrix`: rows of a demand name, a site name and a cost; or a row for each demand and a column for each site."""

import re

import numpy as np
import pandas as pd

from siteline.files.advice import advising
from siteline.files.faults import Faults
from siteline.files.reading.formats import open_source
from siteline.files.source import Choices, Input, Sheet, unwrapped
from siteline.files.tables.columns import simplified
from siteline.files.tables.keys import key_texts
from siteline.files.tables.numbers import decimal_mark, looks_numeric, parse_numbers
from siteline.model.errors import InputError, counted, listing
from siteline.model.notices import note, warning
from siteline.model.trip_table import TripTable

_COLUMNS = {
    "demand": r"(demand|origin|orig|from|source|zone|input|o|i)_?(id|name|zone|no)?",
    "site": r"(site|destination|dest|to|target|facility|candidate|d|j)_?(id|name|zone|no)?",
    "cost": r"(.*_)?(cost|time|min|mins|minutes|seconds|duration|distance|dist|km|length)(_.*)?",
}
# By a word in the cost's name: the unit that is reported, and how many of it one of the file's is.
_UNITS = {
    r"min|mins|minutes?": ("min", 1.0), r"s|sec|secs|seconds?": ("min", 1 / 60), r"h|hours?": ("min", 60.0),
    r"km|kilomet(re|er)s?": ("km", 1.0), r"m|met(re|er)s?": ("km", 0.001), r"mi|miles?": ("km", 1.609344),
}  # fmt: skip


def read_trip_table(source: Input, decimal: str | None = None) -> TripTable:
    source, choices = unwrapped(source, Choices(decimal=decimal, plain_table=True))
    with advising("matrix"):
        sheet = open_source(source, None, choices)
    table, notes = sheet.table, list(sheet.notes)
    if table.shape[1] < 3 or not len(table):
        raise InputError(f"{sheet.source} is no travel matrix. It needs rows of a demand name, a site name and a cost.")
    found = _long_columns(sheet)
    if found is None:
        sheet = _lengthened(sheet)
        table, found = sheet.table, list(sheet.table)
        notes.append(
            note("wide_matrix", f"{sheet.source} was read as a row for each demand point and a column for each site.")
        )
    demand, site, cost = found
    unit, factor = next(
        (own for words, own in _UNITS.items() if re.search(rf"(^|_)({words})($|_)", simplified(cost))), ("units", 1.0)
    )
    told = f"in {unit}" if unit != "units" else "in no known unit (call that column 'minutes' or 'km' to give one)"
    notes.append(
        note(
            "matrix_columns",
            f"{sheet.source}: trips lead from '{demand}' to '{site}' and cost '{cost}', reported {told}.",
        )
    )

    no_way = table[cost].astype(str).str.strip().str.lower().isin(["inf", "infinity"]).to_numpy()
    costs, wrong = parse_numbers(table[cost], choices.decimal or decimal_mark(table[cost].iloc[:5000]) or ".")
    names = [key_texts(table[name]) for name in (demand, site)]
    faults = Faults(sheet)
    examples = listing((f"'{cell}'" for cell in table[cost][wrong & ~no_way].iloc[:3]), 3)
    faults.add(wrong & ~no_way, f"'{cost}' is not a number ({examples})", "Write plain numbers, or nothing for no way")
    faults.add(costs < 0, f"'{cost}' is negative", "Use 0 or more, or leave the pair out")
    faults.add((names[0] == "") | (names[1] == ""), "a name is missing", "Fill it in, or remove the row")
    faults.raise_any()
    (rows, demand_names), (sites, site_names) = map(pd.factorize, names)
    trips = pd.DataFrame({"demand": rows, "site": sites, "cost": costs * factor}).dropna().sort_values("cost")
    if repeated := int(trips.drop_duplicates().duplicated(["demand", "site"]).sum()):
        notes.append(
            warning(
                "repeated_pairs",
                f"{sheet.source} gives {counted(repeated, 'pair')} more than one cost; the least is used.",
            )
        )
    trips = trips.drop_duplicates(["demand", "site"])
    rows, sites, costs = (trips[name].to_numpy(copy=True) for name in trips)
    notes = [notice.for_role("matrix") for notice in notes]
    return TripTable(tuple(demand_names), tuple(site_names), rows, sites, costs, unit, sheet.source, tuple(notes))


def _long_columns(sheet: Sheet) -> list[str] | None:
    """The columns of demand, site and cost: by their names, or else by their order. None for a wide table."""
    table = sheet.table
    named = [[name for name in table if re.fullmatch(words, simplified(name))] for words in _COLUMNS.values()]
    if all(named):
        return [own[0] for own in named]
    first, second = table.columns[:2]
    costs_twice = table[first].is_unique and table[second].astype(str).map(looks_numeric).all() and not named[2]
    if (costs_twice and first != "column 1") or (table[first].is_unique and table.shape[1] > 3):
        return None
    if table.shape[1] > 3:
        raise InputError(
            f"{sheet.source} has the columns {listing(table, 12)}. Call three of them demand, site and cost."
        )
    return list(table)


def _lengthened(sheet: Sheet) -> Sheet:
    names, sites = sheet.table.iloc[:, 0].to_numpy(), sheet.table.columns[1:].to_numpy()
    table = pd.DataFrame(
        {
            "demand": np.repeat(names, len(sites)),
            "site": np.tile(sites, len(names)),
            "cost": sheet.table.iloc[:, 1:].to_numpy().ravel(),
        }
    )
    return Sheet(sheet.source, table, np.repeat(sheet.places, len(sites)))
