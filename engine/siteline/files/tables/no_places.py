"""A table of demand or sites with no coordinates, which will do beside a travel matrix."""

from collections.abc import Collection

import shapely

from siteline.files.source import NO_COLUMN, Choices, Sheet
from siteline.files.tables.keys import is_counter_name, key_texts
from siteline.files.tables.places import find_places
from siteline.model.arrays import Shapes
from siteline.model.errors import InputError
from siteline.model.layer import no_places
from siteline.model.notices import note, reading

NO_MAP = reading("x", NO_COLUMN, "Use no coordinates")


def wants_no_places(sheet: Sheet, choices: Choices) -> bool:
    return choices.x == NO_COLUMN and NO_COLUMN not in sheet.table


def places_if_any(sheet: Sheet, choices: Choices) -> tuple[Shapes, dict[str, str]]:
    """As `find_places`, but where no row has a place, each gets an empty point. Columns that were named must work."""
    if wants_no_places(sheet, choices):
        return no_places(len(sheet.table)), {}
    is_named = bool(choices.x or choices.y)
    try:
        if is_named or not _is_an_id_and_a_count(sheet):
            shapes, columns = (
                find_places(sheet, choices) if sheet.geometry is None or is_named else (sheet.geometry, {})
            )
            if is_named or shapely.get_num_coordinates(shapes).any():
                return shapes, columns
    except InputError as error:
        if is_named or error.notices[0].code != "no_coordinates":
            raise
    said = f"{sheet.source} has no coordinates that Siteline can find, so there is no map. The matrix gives every trip."
    sheet.notes.append(note("no_map", said, reading("x"), reading("y")))
    return no_places(len(sheet.table)), {}


def _is_an_id_and_a_count(sheet: Sheet) -> bool:
    """Two columns with no header would pass for x and y, but not if the first has a whole number for each row alone."""
    if list(sheet.table) != ["column 1", "column 2"]:
        return False
    ids = key_texts(sheet.table["column 1"])
    return len(set(ids)) == len(ids) and all(map(str.isdecimal, ids))


def id_column(sheet: Sheet, used: Collection[str]) -> str | None:
    """The first column that tells all rows apart. With no map, "Point 7" would tell a reader nothing."""
    for name in sorted(sheet.table, key=is_counter_name):
        if name not in used and len(set(key_texts(sheet.table[name])) - {""}) == len(sheet.table):
            return str(name)
    return None
