"""Which columns of a street file say how it is travelled."""

from siteline.files.source import NO_COLUMN, Choices, Sheet
from siteline.files.tables.columns import column_named, columns_meaning
from siteline.model.layer import GRAPH
from siteline.model.modes.on_streets import PATHS, ROADS
from siteline.model.notices import reading

_KEYS = {"class": "highway", "oneway": "oneway", "limit": "maxspeed", "speed": "speed", "time": "time"}


def street_columns(sheet: Sheet, choices: Choices) -> dict[str, str]:
    """By meaning. A class of road counts only if its values are OpenStreetMap's, whose speeds are known."""
    table = sheet.table
    found = {meaning: columns_meaning(meaning, table) for meaning in _KEYS}
    found["class"] = [
        name for name in found["class"] if table[name].astype(str).str.lower().isin(ROADS | PATHS).mean() > 0.5
    ]
    for meaning, key in _KEYS.items():
        if wanted := getattr(choices, key):
            found[meaning] = [] if wanted == NO_COLUMN else [column_named(wanted, table, sheet.source, reading(key))]
    if sheet.origin == GRAPH:
        own = {"time_back": "travel_time_back", "length": "length"}
        found |= {meaning: [name] for meaning, name in own.items() if name in table}
    return {meaning: names[0] for meaning, names in found.items() if names}
