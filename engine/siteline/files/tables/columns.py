"""Guessing what a column means from its name."""

import re
import unicodedata
from collections.abc import Iterable

from siteline.model.errors import InputError, listing
from siteline.model.notices import Remedy

# For each meaning, patterns for the whole simplified name, the likeliest first.
_PATTERNS = {
    "x": [
        r"lon|lng|long|longitude|longitud|longitudine|lange|laenge|langengrad|经度|経度|долгота",
        r"x|easting|east|rechtswert",
        r".*_(lon|lng|long|longitude)|(lon|lng|longitude)_.*|intptlon\d*|.*longitude",
        r"(point|coord|coordinate|centroid|center|centre|utm|pos)_?x|x_?(coord|coordinate|m|ft|utm|km)|easting_.*",
    ],
    "y": [
        r"lat|latitude|latitud|latitudine|breite|breitengrad|纬度|緯度|широта",
        r"y|northing|north|hochwert",
        r".*_(lat|latitude)|(lat|latitude)_.*|intptlat\d*|.*latitude",
        r"(point|coord|coordinate|centroid|center|centre|utm|pos)_?y|y_?(coord|coordinate|m|ft|utm|km)|northing_.*",
    ],
    "weight": [
        r"weights?|demand|population|pop|people",
        r"residents|inhabitants|persons|einwohner|poblacion|habitantes|habitants|bevolkerung|popolazione|populacao|inwoners|ludnosc|население|人口",
        r"b0100[13]_?001e?|p1_001n|p0010001|dp05_0001e",
        r"(tot|total)?_?pop(ulation)?_?(\d+|tot|total|est)?|(weight|demand|population)_.*|.*_population|tot_p|pop_\d{4}_.*",
        r"households|customers|pupils|students|patients",
    ],
    "name": [
        r"name",
        r"label|title|nom|nombre|nome|ward|district|lib|.*_name|name_?\d+|name_.*|community",
        r"id|geo_?id\d*|code|fid",
    ],
    "width": [r"width(_m|_metres|_meters)?"],
    "capacity": [r"capacity|capacite|kapazitat|capacidad|capacita", r"capacity_.*|.*_capacity|seats|beds"],
    "fixed_cost": [r"fixed_?costs?|opening_cost|(build|building|construction|site)_cost"],
    "locked": [r"(is_?)?locked|protected|must_stay"],
    "class": [r"highway|fclass", r"(road|street|link)?_?(class|type|category)"],
    "oneway": [r"one_?way(_?(dir|direction|street))?", r"sens_unique|einbahn(strasse)?|sentido_unico"],
    "limit": [r"(max_?speed|speed_?lim(it)?|posted_?speed)(_?(kph|kmh|km_h|mph))?"],
    "speed": [r"((avg|average|mean|free_?flow)_?)?speed(_?(kph|kmh|km_h|mph))?|kph|kmh|mph"],
    "time": [r"(travel|drive)_?time(_?(s|sec|seconds|min|minutes))?|time_(s|sec|seconds|min|minutes)|minutes|seconds"],
}

# Names that are never taken unasked: they are too short to be sure of, or they hold no head count.
_DOUBTFUL = {"weight": r"w|p|n|total|count|value", "capacity": r"cap|places|size", "fixed_cost": r"cost|price"}
_NO_COUNT = re.compile(
    r"(^|_)(dens\w*|\w*density|change\w*|chg|diff\w*|growth|share|pct|percent\w*|perc|proportion|median|mean|average|"
    r"avg|rate|ratio|per|index|rank|score|sq_?(km|mi)\w*|km2|moe|margin|error|year|date|class|type|category|code|id)(_|$)"
)


def simplified(name: object) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", str(name)) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", plain.casefold()).strip("_")


def columns_meaning(meaning: str, names: Iterable[str]) -> list[str]:
    """The columns that could have this meaning, the likeliest first."""
    plain = {name: simplified(name) for name in names}
    if meaning in ("weight", "capacity"):
        plain = {name: own for name, own in plain.items() if not is_no_count(name)}
    found = [name for pattern in _PATTERNS[meaning] for name in plain if re.fullmatch(pattern, plain[name])]
    return list(dict.fromkeys(found))


def doubtful_columns(meaning: str, names: Iterable[str]) -> list[str]:
    """Those that someone might expect to be taken, and that are not."""
    pattern = _DOUBTFUL.get(meaning, "(?!)")
    about_people = meaning == "weight"
    return [
        name
        for name in names
        if re.fullmatch(pattern, simplified(name)) or (about_people and "pop" in simplified(name) and is_no_count(name))
    ]


def is_total_label(label: str) -> bool:
    """Whether a row of labels calls a column the whole population."""
    return (
        re.fullmatch(r"(estimate_)?(total_)?(population|persons|people|residents)(_total)?", simplified(label))
        is not None
    )


def is_no_count(name: str) -> bool:
    return (
        "%" in name
        or "/" in name
        or _NO_COUNT.search(simplified(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name))) is not None
    )


def column_named(wanted: str, names: Iterable[str], source: str, *remedies: Remedy) -> str:
    """The column that the user named, whatever its case or spacing."""
    names = list(names)
    for name in [name for name in names if name == wanted] + names:
        if simplified(name) == simplified(wanted):
            return name
    raise InputError(
        f"{source} has no column '{wanted}'. Choose one of its columns: {listing(names, 20) or 'none'}.",
        *remedies,
        code="no_such_column",
    )
