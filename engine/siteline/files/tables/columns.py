"""Guessing what a column means from its name."""

import re
import unicodedata
from collections.abc import Iterable

from siteline.model.errors import InputError, listing

# For each meaning, patterns for the whole simplified name, the likeliest first.
_PATTERNS = {
    "x": [
        r"lon|lng|long|longitude|longitud|longitudine|lange|laenge|langengrad",
        r"x|easting|east|rechtswert",
        r".*_(lon|lng|long|longitude)|(lon|lng|longitude)_.*|intptlon\d*|.*longitude",
        r"(point|coord|coordinate|centroid|center|centre|utm|pos)_?x|x_?(coord|coordinate|m|ft|utm|km)|easting_.*",
    ],
    "y": [
        r"lat|latitude|latitud|latitudine|breite|breitengrad",
        r"y|northing|north|hochwert",
        r".*_(lat|latitude)|(lat|latitude)_.*|intptlat\d*|.*latitude",
        r"(point|coord|coordinate|centroid|center|centre|utm|pos)_?y|y_?(coord|coordinate|m|ft|utm|km)|northing_.*",
    ],
    "weight": [
        r"weights?|demand|population|pop|people",
        r"residents|inhabitants|persons|einwohner|poblacion|habitantes|habitants|bevolkerung|w",
        r"(tot|total)?_?pop(ulation)?_?(\d+|tot|total|est)?|(weight|demand|population)_.*|.*_population",
        r"households|customers|pupils|students|patients",
    ],
    "name": [r"name", r"label|title|nom|nombre|lib|.*_name|name_?\d+|name_.*|community", r"id|geoid\d*|code|fid"],
    "width": [r"width(_m|_metres|_meters)?"],
    "capacity": [r"capacity|cap|capacity_.*|places|seats|beds"],
    "fixed_cost": [r"fixed_?costs?|opening_cost|cost"],
    "class": [r"highway|fclass", r"(road|street|link)?_?(class|type|category)"],
    "oneway": [r"one_?way(_?(dir|direction|street))?", r"sens_unique|einbahn(strasse)?|sentido_unico"],
    "limit": [r"(max_?speed|speed_?lim(it)?|posted_?speed)(_?(kph|kmh|km_h|mph))?"],
    "speed": [r"((avg|average|mean|free_?flow)_?)?speed(_?(kph|kmh|km_h|mph))?|kph|kmh|mph"],
    "time": [r"(travel|drive)_?time(_?(s|sec|seconds|min|minutes))?|time_(s|sec|seconds|min|minutes)|minutes|seconds"],
}


def simplified(name: object) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", str(name)) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", plain.casefold()).strip("_")


def columns_meaning(meaning: str, names: Iterable[str]) -> list[str]:
    """The columns that could have this meaning, the likeliest first."""
    plain = {name: simplified(name) for name in names}
    found = [name for pattern in _PATTERNS[meaning] for name in plain if re.fullmatch(pattern, plain[name])]
    return list(dict.fromkeys(found))


def column_named(wanted: str, names: Iterable[str], source: str, flag: str) -> str:
    """The column that the user named, whatever its case or spacing."""
    names = list(names)
    for name in [name for name in names if name == wanted] + names:
        if simplified(name) == simplified(wanted):
            return name
    raise InputError(
        f"{source} has no column '{wanted}'. Choose one of its columns ({flag}): {listing(names, 20) or 'none'}."
    )
