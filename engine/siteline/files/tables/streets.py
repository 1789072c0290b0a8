"""Which columns of a street file say how it is travelled.

A name makes a column a candidate, and its values decide. One that looks like a direction, a level, a speed or a time is
either used, with a note on how, or named as unused. The unit or the codes of a column become its caption.
"""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from siteline.files.source import NO_COLUMN, Choices, Sheet
from siteline.files.tables.columns import column_named, simplified
from siteline.files.tables.street_units import Unit, rough_km, speed_unit, time_unit, unit_in_name, whereabouts
from siteline.model.arrays import Shapes
from siteline.model.errors import InputError, listing
from siteline.model.layer import GRAPH
from siteline.model.modes.on_streets import PATHS, ROADS
from siteline.model.notices import Remedy, note, reading, warning
from siteline.networks.columns import KMH_PER_UNIT, UNITS_PER_HOUR, as_kmh, as_numbers, plain_text
from siteline.networks.directions import AGAINST, ALONG, BOTH, CLOSED, code_meanings, codes_of, is_by_compass

_KEYS = {"class": "highway", "limit": "maxspeed", "level": "levels"}  # of `Choices`, where that is not the meaning
_NOUNS = {"oneway": "direction of traffic", "level": "level", "limit": "speed limit", "speed": "speed", "time": "time"}

# Patterns for a whole name with no marks between its words, the likeliest first.
_SIDE = r"(ft|ab|fr|f|forward|fwd)?"
_SPEED_UNIT = r"(kph|kmh|mph|mps|ms|fpm|ftmin)?"
_TIME_UNIT = r"(s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?)"
_LEVEL = r"(z?(level|lev|lvl)(co|code)?|z?elev(ation)?|z|gradesep(aration)?)"
_NAMES = {
    "class": (r"highway|fclass", r"(road|street|link)?(class|type|category)"),
    "oneway": (
        r"(is|st|street|road)?oneway(dir|direction|street|code|cd|ind|flag)?|sensunique|einbahn(strasse)?|sentidounico",
        r"(traf|traff|traffic|travel|trvl)(dir|direction|flow)|dir(ection)?(of)?(travel|trav|traffic|flow)|"
        r"directionality|flowdir(ection)?|sens(de)?circulation|fahrtrichtung|rijrichti?ng",
    ),
    "limit": (
        rf"{_SIDE}(max(imum)?(speed|spd)|(posted)?(speed|spd)(lim|limit|lmt|max)|post(ed)?(speed|spd)|vmax){_SPEED_UNIT}",
    ),
    "speed": (
        rf"{_SIDE}((avg|average|mean|free|freeflow|ff|travel|car|drive)?(speed|spd){_SPEED_UNIT}|kph|kmh|mph)(ft|ab)?",
        r"vitmoyvl|vitesse|velocidade?|geschwindigkeit|snelheid",
    ),
    "time": (
        rf"{_SIDE}((travel|trav|drive|driving|car|freeflow|ff)time{_TIME_UNIT}?|(time|travel|drive|cost){_TIME_UNIT}|"
        r"minutes|seconds|fftt)(ft|ab)?|(ft|ab)(time|mins?)|time(ft|ab)?",
    ),
    "level": (
        rf"(f|fr|frm|from|start|begin|ref)(node)?{_LEVEL}|(node)?{_LEVEL}(f|from|start)",
        r"z?level|zlev|layer|gradesep(aration)?|possol|niveau",
    ),
}  # fmt: skip
# Words anywhere in a name that make a column look as if it had the meaning.
_HINTS = {
    "oneway": r"one_?way|(^|_)(dir|direction|richtung|sens|sentido|senso)(_|$)|direction$",
    "level": r"z_?lev|grade_?sep|(^|_)(f|t|fr|frm|from|to|start|end)_(level|lvl)|(level|lvl)_(f|t|from|to)$",
    "speed": r"speed|(^|_)(spd|mph|kph|kmh|tempo)|vitesse|veloci|geschwind|snelheid",
    "time": r"(?<!date_)(?<!date)time(?!_?(stamp|zone))|minutes|seconds|impedance|fahrzeit|tiempo|temps",
}
# How the name of a column for the other direction, or the other end, differs.
_OPPOSITES = (
    ("ft", "tf"), ("ab", "ba"), ("from", "to"), ("frm", "to"), ("fr", "to"), ("f", "t"), ("start", "end"),
    ("begin", "end"), ("ref", "nref"), ("forward", "backward"), ("fwd", "bwd"), ("", "back"), ("", "reverse"),
)  # fmt: skip
_OSM = ("highway", "fclass")  # beside these, `maxspeed` is OpenStreetMap's, in which a bare number is km/h
_MOST_CODES = 30  # a column with more holds names or measurements; New York has 26 levels
_LONGEST_TIME = 20_000  # of a median street in any unit: anything more is a date


def street_columns(sheet: Sheet, choices: Choices, lines: Shapes, *, planar: bool) -> dict[str, str]:
    """By meaning. The sheet gains the notices and the captions."""
    reader = _Reader(sheet, choices, lines, None if planar else whereabouts(lines))
    reader.read_class()
    reader.read_direction()
    reader.read_levels()
    reader.read_pace()
    if sheet.origin == GRAPH and "length" in sheet.table:
        reader.columns["length"] = "length"
    return reader.columns


class _Reader:
    def __init__(self, sheet: Sheet, choices: Choices, lines: Shapes, place: tuple[float, float] | None) -> None:
        self.columns: dict[str, str] = {}
        self._sheet, self._choices, self._lines, self._place = sheet, choices, lines, place
        self._words = {name: simplified(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", str(name))) for name in sheet.table}
        self._joined = {name: words.replace("_", "") for name, words in self._words.items()}

    def read_class(self) -> None:
        """A class of road counts only if its values are OpenStreetMap's, whose speeds are known."""
        for name in self._candidates("class"):
            classes = self._text(name).str.lower().str.partition(";")[0]
            if self._choices.highway or classes.isin(ROADS | PATHS).mean() > 0.5:
                self.columns["class"] = name
                return

    def read_direction(self) -> None:
        given, named, hinted = self._choices.oneway_codes or "", self._candidates("oneway"), self._hinted("oneway")
        vague = [name for name in hinted if name not in named]
        found = [name for name in named if self._is_known(name)] + [name for name in vague if self._is_signed(name)]
        if not found and not self._choices.oneway:
            found = [name for name in self._words if self._has_from_and_to(name)]
        found = found or named or (vague if given else [])
        if not found:
            # Many files have a column for the N of "N Main St", which is no doubt.
            self._unused("oneway", [name for name in vague if self._could_be_a_direction(name)])
            return
        name = self.columns["oneway"] = found[0]
        self._caption(name, given)
        text = self._text(name)
        codes, off = codes_of(text), reading("oneway", NO_COLUMN, "Let all streets run both ways")
        if not given and is_by_compass(codes):
            self._note("street_directions", f"'{name}' gives one-way streets by their heading on the compass.", off)
            return
        meanings, shown = code_meanings(codes, given), dict(zip(codes, text, strict=True))
        ways = {ALONG: "along the line", AGAINST: "against it", BOTH: "both ways", CLOSED: "closed to cars"}
        told = [
            f"{listing(own, 4)} for {words}"
            for meaning, words in ways.items()
            if (own := sorted(shown[code] or "blank" for code in meanings if meanings[code] == meaning))
        ]
        if unclear := sorted(shown[code] for code in shown.keys() - meanings.keys()):
            self._warn(
                "unknown_directions",
                f"streets whose '{name}' is {listing(unclear, 4)} are taken to run both ways. If they do not, list the "
                "codes for along the line, against it and closed, as in 2,3,4.",
                reading("oneway_codes"),
            )
        if told:
            self._note("street_directions", f"'{name}' gives the one-way streets, with {'; '.join(told)}.", off)

    def _is_known(self, name: str) -> bool:
        codes = codes_of(self._text(name))
        return bool((codes != "").any()) and (is_by_compass(codes) or len(code_meanings(codes)) == codes.nunique())

    def _is_signed(self, name: str) -> bool:
        """Whether the codes can only be directions of traffic, whatever the column is called. 0 and 1 could be any."""
        codes = codes_of(self._text(name))
        meanings = code_meanings(codes)
        telling = [code for code, meaning in meanings.items() if meaning in (ALONG, AGAINST) and len(code) > 1]
        is_clear = AGAINST in meanings.values() or set(telling) - {"yes", "true"} or {"f", "b"} <= meanings.keys()
        return bool(is_clear) and codes.isin(meanings).mean() > 0.95

    def _has_from_and_to(self, name: str) -> bool:
        cells = self._sheet.table[name]
        if pd.api.types.is_numeric_dtype(cells) or not {"FT", "TF"} <= set(cells.iloc[:5000].astype(str)):
            return False
        return self._is_signed(name)

    def _could_be_a_direction(self, name: str) -> bool:
        codes = set(codes_of(self._text(name)))
        in_a_name = {"", "n", "s", "e", "w", "ne", "nw", "se", "sw", "north", "south", "east", "west"}
        of_the_name = re.search(r"(^|_)(pre|suf|post|bike|cycle|bus)", self._words[name])
        return 1 < len(codes) <= _MOST_CODES and not codes <= in_a_name and not of_the_name

    def read_levels(self) -> None:
        wanted = self._choices.levels or ""
        if "," in wanted and wanted not in self._sheet.table:
            found = [[self._column("level", own.strip()) for own in wanted.split(",", 1)]]
        else:
            found = [[name, *self._opposite(name)] for name in self._candidates("level")]
        for names in found:
            if wanted or self._are_levels(names):
                self.columns |= dict(zip(("level", "level_end"), names, strict=False))
                how = "join only on the same level" if len(names) == 2 else "pass over or under each other"
                said = f"by {_quoted(names)}, streets {how}."
                self._note("street_levels", said, reading("levels", NO_COLUMN, "Ignore the levels"))
                return
        self._unused("level", [name for name in self._hinted("level") if self._text(name).nunique() > 1])

    def _are_levels(self, names: list[str]) -> bool:
        """Levels are a few codes. Heights in metres are many, and a drawing's layers have names."""
        text = pd.concat([self._text(name) for name in names])
        if len(names) == 2:
            return text.nunique() <= _MOST_CODES and bool(text.str.fullmatch(r"-?\d{0,2}|\D").all())
        is_one_end = re.fullmatch(_NAMES["level"][0], self._joined[names[0]])
        on_the_ground = text.isin(["", "0"]).mean()
        return not is_one_end and 0.5 <= on_the_ground < 1 and text.str.fullmatch(r"(-?\d;?)*").mean() > 0.99

    def read_pace(self) -> None:
        meanings = ["time", "speed", "limit"]  # each wins over the next, so none is guessed ahead of one that is named
        named = [own for own in meanings if getattr(self._choices, _KEYS.get(own, own)) not in (None, "", NO_COLUMN)]
        for meaning in meanings[meanings.index(named[0]) if named else 0 :]:
            for name in self._candidates(meaning):
                if unit := self._time_unit(name) if meaning == "time" else self._speed_unit(name, meaning):
                    self._take(meaning, name, unit)
                    break
        used = set(self.columns.values())
        for meaning in ("speed", "time"):
            names = list(dict.fromkeys([*self._candidates(meaning), *self._hinted(meaning)]))
            if self._choices.maxspeed == NO_COLUMN:
                names = [name for name in names if name not in self._named("limit")]
            numbers = {name: self._numbers(name) for name in names if name not in used}
            self._unused(
                meaning,
                [name for name, own in numbers.items() if len(own) and np.median(own) < _LONGEST_TIME],
                matters=not self.columns.keys() & {"time", "speed", "limit"},
            )

    def _numbers(self, name: str) -> np.ndarray:
        """Those above 0, as they are written."""
        numbers = as_kmh(self._text(name), "km/h")
        return numbers[numbers > 0]

    def _time_unit(self, name: str) -> Unit | None:
        if self._choices.time_unit:
            return _chosen(self._choices.time_unit, UNITS_PER_HOUR, "time_unit")
        named = Unit("seconds") if self._sheet.origin == GRAPH and name == "travel_time" else None
        named = named or unit_in_name(self._words[name], UNITS_PER_HOUR)
        if named and (self._choices.time or self._sheet.origin == GRAPH):
            return named
        return time_unit(as_numbers(self._text(name)), rough_km(self._lines, self._place), named)

    def _speed_unit(self, name: str, meaning: str) -> Unit | None:
        if self._choices.speed_unit:
            return _chosen(self._choices.speed_unit, KMH_PER_UNIT, "speed_unit")
        text = self._text(name)
        if named := unit_in_name(self._words[name], KMH_PER_UNIT):
            return named
        bare = as_kmh(text[~text.str.contains("[A-Za-z]")], "km/h")
        by_osms_rule = self._words[name] == "maxspeed" and (self._joined.get(self.columns.get("class", "")) in _OSM)
        if by_osms_rule or not (bare > 0).any():
            return Unit("km/h") if (text != "").any() and (meaning == "limit" or len(self._numbers(name))) else None
        return speed_unit(bare[bare > 0], self._place)

    def _take(self, meaning: str, name: str, unit: Unit) -> None:
        names = [name, *self._opposite(name)]
        self.columns |= dict(zip((meaning, f"{meaning}_back"), names, strict=False))
        self._caption(name, unit.name)
        key, units = ("time_unit", UNITS_PER_HOUR) if meaning == "time" else ("speed_unit", KMH_PER_UNIT)
        back = f" (and '{names[1]}' against the line)" if names[1:] else ""
        said = f"'{name}'{back} gives the {_NOUNS[meaning]}, read as {unit.name}"
        if unit.rival and "time" not in self.columns:
            remedies = (reading(key, own, f"It is in {own}") for own in unit)
            self._warn("speed_unit", f"{said}, but it could be {unit.rival}. Say which.", *remedies)
        else:
            others = (reading(key, own, f"It is in {own}") for own in units if own != unit.name)
            self._note(f"street_{meaning}_unit", f"{said}. Another unit can be given.", *others)

    def _unused(self, meaning: str, names: list[str], *, matters: bool = True) -> None:
        if not names:
            return
        key = _KEYS.get(meaning, meaning)
        look = "looks" if len(names) == 1 else "look"
        said = f"{_quoted(names)} {look} like a {_NOUNS[meaning]}, and went unused. To use one, name it."
        remedies = [reading(key, name, f"Use '{name}'") for name in names]
        if getattr(self._choices, key):  # it was named, so what is lacking is its unit
            said = f"{_quoted(names)} gives no believable {_NOUNS[meaning]}, and went unused. Give its unit."
            remedies, matters = [reading(f"{meaning}_unit")], True
        elif matters:
            remedies.append(reading(key, NO_COLUMN, "Leave it unused"))
        (self._warn if matters else self._note)("unused_street_column", said, *remedies)

    def _candidates(self, meaning: str) -> list[str]:
        """The column that the user named, or else those whose whole name says so."""
        wanted = getattr(self._choices, _KEYS.get(meaning, meaning))
        if not wanted:
            return self._named(meaning)
        return [] if wanted == NO_COLUMN else [self._column(meaning, wanted)]

    def _named(self, meaning: str) -> list[str]:
        return [name for own in _NAMES[meaning] for name, joined in self._joined.items() if re.fullmatch(own, joined)]

    def _hinted(self, meaning: str) -> list[str]:
        if getattr(self._choices, _KEYS.get(meaning, meaning)):
            return []
        return [name for name, words in self._words.items() if re.search(_HINTS[meaning], words)]

    def _column(self, meaning: str, wanted: str) -> str:
        return column_named(wanted, self._sheet.table, self._sheet.source, reading(_KEYS.get(meaning, meaning)))

    def _opposite(self, name: str) -> list[str]:
        """The column for the other direction or the other end, if there is one."""
        own = self._joined[name]
        wanted = {other + own.removeprefix(one) for one, other in _OPPOSITES if own.startswith(one)}
        wanted |= {own.removesuffix(one) + other for one, other in _OPPOSITES if own.endswith(one)}
        return [other for other, joined in self._joined.items() if joined in wanted][:1]

    def _text(self, name: str) -> pd.Series:
        return plain_text(self._sheet.table[name])

    def _caption(self, name: str, caption: str) -> None:
        others = {own: said for own, said in self._sheet.captions.items() if own != name}
        self._sheet.captions = others | ({name: caption} if caption else {})

    def _note(self, code: str, said: str, *remedies: Remedy) -> None:
        self._sheet.notes.append(note(code, f"{self._sheet.source}: {said}", *remedies))

    def _warn(self, code: str, said: str, *remedies: Remedy) -> None:
        self._sheet.notes.append(warning(code, f"{self._sheet.source}: {said}", *remedies))


def _quoted(names: Iterable[str]) -> str:
    return listing(f"'{name}'" for name in dict.fromkeys(names))


def _chosen(wanted: str, units: Iterable[str], key: str) -> Unit:
    known = {simplified(unit).replace("_", ""): unit for unit in units}
    plain = simplified(wanted).replace("_", "").replace("kph", "kmh")
    if len(found := [unit for own, unit in known.items() if plain and own.startswith(plain)]) == 1:
        return Unit(found[0])
    raise InputError(
        f"There is no unit '{wanted}'. Choose one of: {listing(units)}.", reading(key), code="no_such_unit"
    )
