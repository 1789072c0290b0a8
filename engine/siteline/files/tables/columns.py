"""Guessing what a column means from its name."""

import re
import unicodedata
from collections.abc import Iterable

from siteline.model.errors import InputError, listing
from siteline.model.notices import Remedy

_PEOPLE = (
    r"pop(ulation|n)?|people|persons|residents|inhabitants|head_?count|"
    r"einwohner(zahl|innen|_innen)?|ewz?|bevo(e?)lkerung(sstand)?|wohnbevolkerung|personen|"
    r"pob(lacion?|l)?|habitantes|habitants|hab|personas|residentes|personnes|"
    r"popolazione|abitanti|residenti|populacao|pessoas|moradores|individuos|"
    r"inwoners|inw|bevolking|ludnosc|obyvatel|nepesseg|lakossag|befolkning|folkmangd|folketal|vaesto|asukkaat|nufus|"
    r"penduduk|население|населения|人口|総人口|总人口|人口総数|인구|총인구"
)
# Words that may stand beside one for people, and still leave it a count of everyone.
_OF_EVERYONE = (
    r"(?<!\d)(?:(?:19|20)\d\d|p\d\d)(?!\d)|tot(?:al|ale|aal|ales)?|all|usual(?:ly)?|resident(?:e|es|ial)?|census|"
    r"est(?:imate|imated|imada)?|mid|acs|count|number|num|of|sum|ages|(?<![a-z])(?:no?|nb|nr|in|the|de?|en|al)(?![a-z])|"
    r"gesamt|insgesamt|ins|anzahl|nombre|numero|municipale|legale|princ|censo|aantal|aant|liczba|ogolem|"
    r"pocet|celkem|jumlah|toplam|численность"
)
_EVERYONE = (
    r"weights?|demand|population|pop|people",
    _PEOPLE,
    # The offices' codes: the US census and its surveys, Australia's, and some of Europe's.
    r"b0(100[13]|2001|300[23])_?(001e?|e_?0*1)|p(1|2|8|9|12)_001n|p0010001|p001001|(dp05|dp1)_0001[ec]|s0101_c01_001e|"
    r"(aantalinwoners|totalebevolking|bevolkingop1januari)_\d+|bev(std|\d{3})_bevo(e?)lkerung(sstand)?_anzahl|"
    r"all_ages|tot_p(_p|_\d{4})?|pmun(_?\d+)?|t1_1agett|e_totpop|t_tl|jinko|he_vakiy|(u7b|u7h|h7v)001",
    rf"(?:(?:{_OF_EVERYONE})_?)*(?:{_PEOPLE})(?:_?(?:{_OF_EVERYONE}|t))*(?:_(?:ex|in)cluding_\w+)?",
    rf"(tot|total)?_?(pop|population|pob|einwohner|ew)_?\d+|(?:{_PEOPLE})_(am_|al_|au_|op_)?\d\d?_(\d\d?|jan[a-z]*|de[cz][a-z]*)_(19|20)\d\d",
)

# An age or a sex. POP20 is the census of 2020, but POP65 is those of 65 and over.
_OF_A_PART = re.compile(
    r"(^|_)((fe)?males?|(wo)?men|aged?|under|over|child\w*|adults?|elderly)(_|\d|$)|\dplus|"
    r"^[a-z_]+([56][05]|7[05]|85|\d\d?_(to_)?\d\d?)$"
)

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
        *_EVERYONE,
        r"(weight|demand|population)_.*|.*_population|pop_\d{4}_.*",
        r"((n|num|no_of|number_of|total)_)?(households|customers|pupils|students|patients)",
    ],
    "name": [
        r"name",
        r"label|title|nom|nombre|nome|ward|district|lib|.*_name|name_?\d+|name_.*|community",
        r"id|geo_?id\d*|code|fid",
    ],
    "width": [r"width(_m|_metres|_meters)?"],
    "capacity": [r"capacity|capacite|kapazitat|capacidad|capacita", r"capacity_.*|.*_capacity|seats"],
    "fixed_cost": [r"fixed_?costs?|opening_cost|(build|building|construction|site)_cost"],
    "attraction": [r"attraction|attractiveness|attractivity|attraktivitat|attractivite|atractivo"],
    "locked": [r"(is_?)?locked|protected|must_stay"],
}

# Names that are never taken unasked: they are too short to be sure of, or they hold no head count.
_DOUBTFUL = {"weight": r"w|p|n|total|count|value", "capacity": r"cap|places|size", "fixed_cost": r"cost|price"}
_NO_COUNT = re.compile(
    r"(^|_)(dens\w*|\w*density|change\w*|chg|diff\w*|growth|share|pct|percent\w*|perc|proportion|median|mean|average|"
    r"avg|rate|ratio|per|index|rank|score|sq_?(km|mi)\w*|km2|moe|margin|error|year|date|class|type|category|code|id)(_|$)"
)
_BEDS = re.compile(r"(^|_)(\w*beds?|lits|\w*betten(zahl)?|camas|leitos|letti|bedden|lozka)(_|\d|$)|病床|床位|коек")
_ID = re.compile(
    r"(^|_)(id|code?|codes|codigo|codice|cd|cve|key|fips|zip|ags|geo_?id\d*|(state|county)fp\d*|(tract|block|blkgrp)ce\d*|tract)(_|$)"
)


def simplified(name: object) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", str(name)) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", plain.casefold()).strip("_")


def columns_meaning(meaning: str, names: Iterable[str]) -> list[str]:
    """The columns that could have this meaning, the likeliest first."""
    plain = {name: simplified(name) for name in names}
    if meaning in ("weight", "capacity"):
        plain = {name: own for name, own in plain.items() if not is_no_count(name)}
    if meaning == "capacity":
        plain = {name: own for name, own in plain.items() if not counts_beds(name)}
    found = [name for pattern in _PATTERNS[meaning] for name in plain if re.fullmatch(pattern, plain[name])]
    return list(dict.fromkeys(found))


def counts_beds(name: str) -> bool:
    return _BEDS.search(simplified(name)) is not None


def doubtful_columns(meaning: str, names: Iterable[str]) -> list[str]:
    """Those that someone might expect to be taken, and that are not."""
    pattern = _DOUBTFUL.get(meaning, "(?!)")
    about_people = meaning == "weight"
    return [
        name
        for name in names
        if re.fullmatch(pattern, simplified(name)) or (about_people and "pop" in simplified(name) and is_no_count(name))
    ]


def is_head_count(name: str) -> bool:
    """Whether a column's name or label says that it counts everyone, and not a part such as the women."""
    plain = simplified(name)
    return not (is_no_count(name) or counts_a_part(name)) and any(re.fullmatch(own, plain) for own in _EVERYONE)


def counts_a_part(name: str) -> bool:
    """Whether it names an age or a sex."""
    return re.search(r"\d\s*\+", name) is not None or _OF_A_PART.search(simplified(name)) is not None


def is_id_name(name: str) -> bool:
    """Parts of an id that were put together are named as "state + county"."""
    return " + " in name or _ID.search(_words(name)) is not None


def is_a_size(name: str) -> bool:
    """Whether it is one of the measures that GIS programs and the US census add to shapes."""
    return re.fullmatch(r"(shape|st)_+(area|len\w*)|a(land|water)\d*|perimeter", simplified(name)) is not None


def year_in(text: str) -> int | None:
    found = re.search(r"(?<!\d)(19|20)\d\d(?!\d)", text)
    return int(found[0]) if found else None


def _words(name: str) -> str:
    """Simplified, with popDensity taken for two words."""
    return simplified(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name))


def is_no_count(name: str) -> bool:
    return "%" in name or re.search(r"(?<!\d)/|/(?!\d)", name) is not None or _NO_COUNT.search(_words(name)) is not None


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
