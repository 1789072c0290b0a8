"""What the names of a matrix's columns suggest. A name is one piece of evidence, beside the column's values."""

import re

from siteline.files.tables.columns import columns_meaning, simplified

# Words for the two ends of a trip. Some tell which way it leads, and some tell which end has the facility.
_FROM = r"origins?|orig|ori|org|origen|origem|origine|from|source|src|start|input|in|o|i|von|quelle|herkunft|depart"
_TO = r"destinat\w*|dest|des|dst|destino|destinazione|to|target|end|near|d|j|nach|ziel|arrivee"
_DEMAND = r"demand|clients?|customers?|incidents?|home"
_SITE = r"sites?|facility|facilities|candidates?|supply|stores?|depots?|hospitals?|clinics?|schools?|stations?"
_ID = r"id|oid|fid|name|zone|no|nr|code|key|taz|index|idx|node|geoid|tract|(zone|taz|node)(id|no|nr)"

_TIME = r"time|times|tt|duration|durations|tiempo|tempo|temps|duree|dauer|\w*zeit|\w*tijd|(travel|drive|walk)time"
_LENGTH = r"distances?|dist|length|distancia|distanza|entfernung|distanz|afstand|lange"
_COST = r"costs?|impedance|costo|coste|custo|cout|kosten|skim"
_PART = (
    r"entry|exit|access|egress|wait|waiting|transfers?|ride|rides|departure|arrival|shape|straight|euclidean|"
    r"haversine|crow|geodesic|snap|snapped|fare|monetary|changes"
)
_NO_COST = r"rank|draw|count|speed|kmh|kph|mph|routes"
_MODE = r"car|auto|drive|driving|walk|walking|foot|bike|bicycle|cycle|cycling|bus|rail|transit|pt"
_TRAVELLERS = r"trips|flows?|commuters|workers|passengers|journeys|count|volume|viajes|viagens|flux|pendler"
_MEDIAN, _MEAN = r"p?0?50|median", r"mean|avg|average"
_STATISTIC = rf"{_MEDIAN}|{_MEAN}|p?\d+|min(imum)?|max(imum)?|std?(dev)?|sd|standard|deviation|variance|geometric"
UNIT_WORDS = {
    "min": r"min|mins|minu|minut(es?|os|en|i)?", "s": r"s|secs?|seconds?|segundos|sekunden|secondes",
    "h": r"h|hrs?|hours?", "km": r"kms?|kilomet(re|er|ro)s?", "m": r"m|met(re|er|ro)s?", "mi": r"mi|miles?",
    "ft": r"ft|feet",
}  # fmt: skip
TIME_UNITS = ("min", "s", "h")


def words_of(name: str) -> list[str]:
    """'Total_TravelTime' is total, travel and time; 'fromid' is from and id."""
    words = simplified(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name))
    return re.sub(rf"^({_FROM}|{_TO}|{_DEMAND}|{_SITE})(id|name|(zone|taz|node)(id|no|nr)?)$", r"\1_\2", words).split(
        "_"
    )


def without_copy_number(name: str) -> str:
    """The reader of tables puts '(2)' after a name that repeats."""
    return re.sub(r" \(\d+\)$", "", name)


def _has(pattern: str, name: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words_of(name))


def end_named(name: str) -> int | None:
    """0 for the origin or the demand, 1 for the destination or the site."""
    if is_cost_name(name) or _has(_NO_COST, name) or is_coordinate_name(name):
        return None
    return next((end for end, words in ((0, _FROM), (1, _TO), (0, _DEMAND), (1, _SITE)) if _has(words, name)), None)


def names_a_role(name: str) -> bool:
    """Whether it says that its places are the demand or the sites, and not only where trips begin or end."""
    return _has(f"{_DEMAND}|{_SITE}", name) and not _has(f"{_FROM}|{_TO}", name)


def is_plain_end_name(name: str) -> bool:
    """Such as 'from_tract' or 'hospital_id'; not 'West End', 'North Clinic' or 'Site 3', which are places."""
    known = f"{_ID}|{_FROM}|{_TO}|{_DEMAND}|{_SITE}"
    is_plain = _has(r"origins?|from|destinat\w*|to", name) or all(re.fullmatch(known, word) for word in words_of(name))
    return is_plain and end_named(name) is not None


def is_id_name(name: str) -> bool:
    return _has(_ID, name)


def is_plain_id_name(name: str) -> bool:
    """Such as 'zone_id' or 'OriginName'; not 'Zone A', which is a place."""
    words = words_of(name)
    return is_id_name(name) and all(
        re.fullmatch(f"{_ID}|{_FROM}|{_DEMAND}|{_SITE}", word) and len(word) > 1 for word in words
    )


def is_coordinate_name(name: str) -> bool:
    return bool(columns_meaning("x", [name]) or columns_meaning("y", [name])) or _has("x|y", name)


def stem(name: str) -> str:
    """Without the word for the end, so that 'from_id' is the like of a layer's 'id'."""
    return "".join(word for word in words_of(name) if not re.fullmatch(f"{_FROM}|{_TO}", word))


def is_cost_name(name: str) -> bool:
    return bool(kind_named(name) or _has(_COST, name)) and not _has(_NO_COST, name) and not is_id_name(name)


def is_plain_cost_name(name: str) -> bool:
    """Not 'Mile End', in which only one word is a unit."""
    known = "|".join([*UNIT_WORDS.values(), _MODE, "total", "travel", "trip", "in"])
    is_plain = _has(f"{_TIME}|{_LENGTH}|{_COST}", name) or all(re.fullmatch(known, word) for word in words_of(name))
    return is_plain and is_cost_name(name)


def is_no_cost_name(name: str) -> bool:
    return _has(_NO_COST, name) or words_of(name) == ["num", "times"] or is_coordinate_name(name)


def is_part_name(name: str) -> bool:
    """Of one leg of a trip, its hour, or the straight line beside it."""
    return _has(_PART, name)


def is_total_name(name: str) -> bool:
    return _has("total|tot|gesamt|totale", name)


def is_mode_name(name: str) -> bool:
    """A column for each mode is often called by that alone, as 'car' or 'pt_r_t' is."""
    return _has(_MODE, name) and end_named(name) is None and not is_id_name(name) and not _has(_TRAVELLERS, name)


def counts_travellers(name: str) -> bool:
    return _has(_TRAVELLERS, name) and not is_cost_name(name)


def typical_names(names: list[str]) -> list[str]:
    """Of several statistics of one measure, such as its least, mean and greatest, only the median or else the mean."""
    measures: dict[tuple[str, ...], dict[str, str]] = {}
    for name in names:
        words = words_of(re.sub(r"(?<=time)(?=\d)", "_", name))
        statistic = [word for word in words if re.fullmatch(_STATISTIC, word)]
        measures.setdefault(tuple(word for word in words if word not in statistic), {})[name] = " ".join(statistic)
    kept: list[str] = []
    for own in measures.values():
        median, mean = (
            [name for name in own if re.fullmatch(f"({kind})( min)?", own[name])] for kind in (_MEDIAN, _MEAN)
        )
        plain = [name for name in own if not own[name]]  # r5py's median, beside its other percentiles
        are_percentiles = all(re.fullmatch(r"(p\d+)?", statistic) for statistic in own.values())
        kept += median or mean or (are_percentiles and plain) or own
    return [name for name in names if name in kept]


def is_leg_name(name: str) -> bool:
    """Of the column that numbers the legs of a trip."""
    return words_of(name) in (["segment"], ["leg"])


def is_departure_name(name: str) -> bool:
    return _has("departure|draw", name)


def unit_named(name: str) -> str | None:
    """The last word that is a unit counts, as in 'min_distance_km'."""
    words = words_of(name)
    found = [unit for word in words for unit, pattern in UNIT_WORDS.items() if re.fullmatch(pattern, word)]
    if found and words[0] == "min" and _has(f"{_TIME}|{_LENGTH}|{_COST}", name):  # the minimum
        found = found[1:]
    if found and found[-1] == "m" and _has(_TIME, name):
        return "min"
    return found[-1] if found else None


def kind_named(name: str) -> str | None:
    """'time' or 'length'."""
    if unit := unit_named(name):
        return "time" if unit in TIME_UNITS else "length"
    return "time" if _has(_TIME, name) else "length" if _has(_LENGTH, name) else None
