"""Reading the fields that Siteline uses from the user's columns: names, weights, capacities, costs and widths."""

import re

import numpy as np
import pandas as pd
import shapely

from siteline.files.faults import Faults
from siteline.files.source import NO_COLUMN, Choices, Sheet
from siteline.files.tables.columns import (
    column_named,
    columns_meaning,
    counts_a_part,
    doubtful_columns,
    is_head_count,
    simplified,
)
from siteline.files.tables.head_counts import head_counts, other_numbers
from siteline.files.tables.keys import key_texts
from siteline.files.tables.numbers import (
    decimal_mark,
    either_way,
    is_blank,
    mostly_numbers,
    parse_numbers,
    thousands_mark,
)
from siteline.files.tables.statuses import NO, YES
from siteline.model.arrays import Floats, Mask
from siteline.model.errors import InputError, listing
from siteline.model.notices import Notice, Remedy, note, reading, warning
from siteline.model.roles import AREAS
from siteline.model.units import metres

_MOST_OFFERED = 4  # as many as a question has buttons for
_NINES = 10.0 ** np.arange(4, 12) - 1


def read_names(sheet: Sheet, choices: Choices, columns: dict[str, str]) -> list[str]:
    table = sheet.table
    found = columns_meaning("name", sheet.joined) + columns_meaning("name", table)
    found = [name for name in found if name.lower() != "fid" or table[name].tolist() != list(range(1, len(table) + 1))]
    if choices.name == NO_COLUMN or not (found or choices.name):
        return [""] * len(table)
    columns["name"] = column_named(choices.name, table, sheet.source, reading("name")) if choices.name else found[0]
    names = key_texts(table[columns["name"]])
    for other in [] if choices.name or sheet.unmatched is None else found[1:]:  # the table has no name for those
        names = np.where(names == "", key_texts(table[other]), names)
    return list(names.tolist())


def read_numbers(sheet: Sheet, meaning: str, choices: Choices, columns: dict[str, str], faults: Faults) -> Floats:
    """A field's values. Only weights must be there for every row; without any, each row counts as 1."""
    name = column_for(sheet, meaning, choices, columns)
    if name is None:
        return np.full(len(sheet.table), 1.0 if meaning == "weight" else np.nan)
    if meaning == "locked":
        columns[meaning] = name
        return _yes_or_no(sheet, name, faults)
    cells = sheet.table[name]
    values, wrong = parse_numbers(cells, decimal_of(sheet, name, choices, columns, counts=meaning != "width"))
    columns[meaning] = name
    if meaning == "width":  # map data often holds widths such as "3 lanes", or 0 for "not known"
        values[wrong] = [metres(str(cell)) for cell in cells[wrong]]
        unusable = (wrong & np.isnan(values)) | (values <= 0)
        if unusable.any():
            sheet.notes.append(
                warning(
                    "bad_width",
                    f"{sheet.source}, {faults.where(unusable)}: '{name}' is no width in metres, so the default is "
                    "used.",
                ).about(np.flatnonzero(unusable))
            )
        return np.where(unusable, np.nan, values)

    def examples(rows: Mask) -> str:
        return listing((f"'{cell}'" for cell in dict.fromkeys(cells[rows].iloc[:20].tolist())), 3)

    column = f"'{name}' in the joined table" if name in sheet.joined else f"'{name}'"
    code, large = _is_a_code(values), values > 1e15
    found = [
        (wrong, f"{column} is not a number ({examples(wrong)})", "Write plain numbers"),
        (values < 0, f"{column} is negative, or a code for no value ({examples(values < 0)})", "Use 0 or more"),
        (code, f"{column} is a code for no value ({examples(code)})", "Fill in the true number"),
        (large, f"{column} is too large", "Use a larger unit"),
    ]
    if meaning == "weight":
        blank = np.isnan(values) & ~wrong
        blank[[] if sheet.unmatched is None else sheet.unmatched] = False
        found.append((blank, f"{column} is missing", "Fill in the weight, or 0 for no demand"))
    for rows, fault, mend in found:
        values[rows] = np.nan
        if meaning == "weight" or choices.strict:
            faults.add(rows, fault, mend)
        elif (rows := rows & ~faults.rows).any():  # those that are left out anyway do not matter
            sheet.notes.append(
                warning(
                    "bad_number",
                    f"{sheet.source}, {faults.where(rows)}: {fault}, so that site has no {meaning.replace('_', ' ')} "
                    f"of its own. {mend}.",
                ).about(np.flatnonzero(rows))
            )
    return values * sheet.shares if meaning == "weight" and sheet.shares is not None else values


def _yes_or_no(sheet: Sheet, name: str, faults: Faults) -> Floats:
    """What is unclear counts as yes, since the worse mistake is to close a facility that was meant to stay."""
    cells = pd.Series(key_texts(sheet.table[name])).str.removesuffix(".0")
    words = cells.map(simplified)
    no = (words.isin([*NO, "unlocked"]) | cells.map(is_blank)).to_numpy(dtype=bool)
    if (unclear := ~no & ~words.isin([*YES, "locked"]).to_numpy()).any():
        sheet.notes.append(
            warning(
                "neither_yes_nor_no",
                f"{sheet.source}, {faults.where(unclear)}: '{name}' is neither yes nor no, and is taken as yes.",
            ).about(np.flatnonzero(unclear))
        )
    return (~no).astype(float)


def _is_a_code(values: Floats) -> Mask:
    """A run of nines that dwarfs all other values."""
    nines = np.isin(values, _NINES)
    others = values[~nines & (values > 0)]
    return nines & (values > 50 * others.max()) if len(others) >= 4 else np.zeros(len(values), dtype=bool)


def column_for(sheet: Sheet, meaning: str, choices: Choices, columns: dict[str, str]) -> str | None:
    """The column that the user named or that wins clearly. Any doubt is added to the sheet's notes."""
    table, wanted, noun = sheet.table, getattr(choices, meaning), meaning.replace("_", " ")
    if meaning == "weight":
        wanted = wanted or sheet.joined_weight
    if wanted == NO_COLUMN and NO_COLUMN not in table:
        return None
    if wanted:
        by_label = [name for name, label in sheet.captions.items() if label == wanted and wanted not in table]
        return by_label[0] if by_label else column_named(wanted, table, sheet.source, reading(meaning))
    ranks = head_counts(sheet) if meaning == "weight" else [columns_meaning(meaning, table)]
    if found := sorted((name for rank in ranks for name in rank), key=lambda name: not mostly_numbers(table[name])):
        best = found[0]
        others = [name for name in found[1:] if mostly_numbers(table[name]) and not table[name].equals(table[best])]
        rivals = [name for name in others if any(best in rank and name in rank for rank in ranks)]
        if meaning == "weight" and (doubt := _not_everyone(sheet, best, list(columns.values()))):
            sheet.notes.append(doubt)
        elif others:
            sheet.notes.append(
                (warning if rivals else note)(
                    "rival_columns",
                    f"{sheet.source}: '{best}' is the {noun}, not {listing(rivals or others)}. "
                    "To change that, name it.",
                    *_offered(meaning, (rivals or others)[:_MOST_OFFERED]),
                )
            )
        elif best in sheet.joined and not columns_meaning(meaning, [best, sheet.captions.get(best, "")]):
            sheet.notes.append(
                note("values_as_weight", f"The table's '{best}' is the {noun}, though it does not say what it counts.")
            )
        return best
    doubtful = [name for name in doubtful_columns(meaning, table) if mostly_numbers(table[name])]
    quoted = listing(f"'{name}'" for name in doubtful)
    if meaning == "weight":
        passed = f" ({quoted} need not count people)" if doubtful else ""
        numbers = list(dict.fromkeys(doubtful + other_numbers(sheet, list(columns.values()))))
        choice = f": it has numbers in {listing(numbers)}" if numbers else ""
        # With nothing else to count, 1 for each point is what the file means. But no district holds one person.
        has_areas = sheet.geometry is not None and (shapely.get_dimensions(sheet.geometry) == AREAS).any()
        tell = warning if numbers or has_areas else note
        outcome = ", and a number of people is then a number of areas" if has_areas else ""
        sheet.notes.append(
            tell(
                "no_weight",
                f"{sheet.source} has no column that looks like a weight{passed}, so every row counts as 1{outcome}. "
                f"To weigh rows, name the column{choice}.",
                *(_offered(meaning, numbers[:_MOST_OFFERED]) or [reading(meaning)]),
            )
        )
    elif doubtful:
        sheet.notes.append(
            warning(
                "doubtful_column",
                f"{sheet.source}: {quoted} could mean many things, and was not taken for the {noun}. If it is that, "
                "name it.",
                *_offered(meaning, doubtful),
            )
        )
    return None


def _not_everyone(sheet: Sheet, name: str, used: list[str]) -> Notice | None:
    """A file whose only numbers are those of one group was made for that group, and raises no doubt."""
    lead = f"{sheet.source}: '{name}' is the weight, but"
    if re.search(r"(^|_)(thousands?|1?_?000s?|millions?|milliers|tsd)$", simplified(name)):
        told = f"{lead} it does not count single people. The sites are right; totals and capacities are in its unit."
        return warning("weight_in_thousands", told, *_offered("weight", [name]))
    if counts_a_part(name) and (numbers := other_numbers(sheet, [*used, name])):
        told = f"{lead} it counts only some of the people. Name the column to use: there is also {listing(numbers)}."
        return warning("part_as_weight", told, *_offered("weight", [name, *numbers][:_MOST_OFFERED]))
    return None


def _offered(meaning: str, names: list[str]) -> list[Remedy]:
    return [reading(meaning, name, f"Use '{name}'") for name in names]


def decimal_of(sheet: Sheet, name: str, choices: Choices, columns: dict[str, str], *, counts: bool) -> str:
    """A column's decimal mark: by the user's word, its own cells, or how the coordinates are written."""
    column = sheet.table[name]
    if choices.decimal or pd.api.types.is_numeric_dtype(column):
        return choices.decimal or "."
    distinct = pd.Series(column.unique(), dtype=object)
    mark = decimal_mark(distinct)
    row = None if mark or either_way(distinct) is None else either_way(column)
    if row is None:
        return mark or "."
    mark = decimal_mark(cell for axis in "xy" if axis in columns for cell in sheet.table[columns[axis]].iloc[:200])
    lead = f"{sheet.source}, {sheet.unit} {sheet.places[row]}: '{column.iloc[row]}' in '{name}'"
    grouping = thousands_mark(distinct) if counts else None
    if grouping == "," and mark != ",":
        return "."
    if grouping == ".":
        told = f"{lead} has a point between its thousands, to judge by the other rows. If it has decimals, say so."
        sheet.notes.append(note("thousands", told, reading("decimal", ".", "They are decimals")))
        return ","
    if mark is None and sheet.separator == ",":
        mark = "."
    is_people = is_head_count(name) and not re.match(r"(?i)weight|demand", name)
    if mark == "." and sheet.separator != ";" and is_people and "." in column.iloc[row]:
        told = f"{lead} was read with decimals, which is odd for people. If the point marks thousands, say so."
        remedies = reading("decimal", ",", "They are thousands"), reading("decimal", ".", "They are decimals")
        sheet.notes.append(warning("decimals_in_count", told, *remedies))
    # Coordinates often keep their points where all else is written the local way.
    if mark is None or (mark == "." and sheet.separator == ";"):
        raise InputError(
            f"{lead} could have decimals or thousands. Say which mark is the decimal one.",
            reading("decimal", ".", "The point"),
            reading("decimal", ",", "The comma"),
            code="decimal_mark",
        )
    return mark
