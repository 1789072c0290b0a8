"""Whether a raster holds people in each cell or a density, and in what unit, by what the file says of itself."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple


class Unit(NamedTuple):
    words: str
    km2: float | None  # the area that a value is for; None for a count

    @property
    def label(self) -> str:
        return self.words.capitalize()


# By the name that `values` takes.
RASTER_UNITS: Mapping[str, Unit] = {
    "count": Unit("people in each cell", None),
    "density": Unit("people per square km", 1.0),
    "per-hectare": Unit("people per hectare", 0.01),
    "per-square-mile": Unit("people per square mile", 2.589988110336),
    "per-acre": Unit("people per acre", 0.0040468564224),
    "per-square-metre": Unit("people per square metre", 1e-6),
}

# The patterns are for text as `plain_words` gives it, in which "persons/km²" is "persons per km 2".
_PER = r"(?:per|pro|par|por|je)"
_SQUARE = r"(?:sq|square) ?"
_KM, _MILE, _METRE = r"(?:km|kilomet\w+)", r"(?:mi|miles?)", r"(?:m|met(?:er|re)s?)"
_AREAS = {
    "density": rf"{_SQUARE}{_KM}|{_KM}|qkm|kmq|quadratkilometer",
    "per-hectare": r"ha|hectares?|hectareas?|hektar|ettaro",
    "per-square-mile": rf"{_SQUARE}{_MILE}|{_MILE} (?:2|sq)",
    "per-acre": r"acres?",
    "per-square-metre": rf"{_SQUARE}{_METRE}|{_METRE} 2",
}
_INVERSES = {"density": "km -2", "per-hectare": "ha -1", "per-square-mile": "mi -2", "per-square-metre": "m -2"}
# WorldPop's file names say ppp for people per pixel, pph for people per hectare, and pd for a density.
_PER_CELL = re.compile(rf"\b{_PER} (?:(?:\d+|k?m|x|sq|square|km|grid|raster) )*(?:(?:grid)?cell|pixel|zelle)|\bppp\b")
_DENSITY = re.compile(
    r"\b(?:\w*densit(?:y|ies)|(?:pop|population)?dens|popden|densi(?:te|ta|dad|dade)|\w*dichte|\w*dichtheid|pd)\b"
)
_COUNT = re.compile(r"\b(?:(?:pop|population|head)?counts?|number of)\b|^(?:people|persons?|inhabitants)$")


class Statement(NamedTuple):
    unit: str  # a key of `RASTER_UNITS`
    where: str


def stated_units(texts: Mapping[str, str]) -> list[Statement]:
    """The different units that texts state, in their order. `texts` are by where each was found, the surest first.

    A unit that is spelled out settles it, since counts are often published under the title "population density".
    """
    words = {where: plain_words(text) for where, text in texts.items()}
    for find in (_spelled_out, _implied):
        found: dict[str, Statement] = {}
        for where, text in words.items():
            for unit in find(text):
                found.setdefault(unit, Statement(unit, where))
        if found:
            return list(found.values())
    return []


def _spelled_out(text: str) -> list[str]:
    if _PER_CELL.search(text):
        return ["count"]
    found = [unit for unit, area in _AREAS.items() if re.search(rf"\b{_PER} ?(?:1 )?(?:{area})\b", text)]
    found += [unit for unit, inverse in _INVERSES.items() if re.search(rf"\b{inverse}\b", text)]
    return found + (["per-hectare"] if re.search(r"\bpph\b", text) else [])


def _implied(text: str) -> list[str]:
    return [unit for unit, pattern in (("density", _DENSITY), ("count", _COUNT)) if pattern.search(text)]


def plain_words(text: str) -> str:
    """In lower case and with one space between words, so that Odense is never taken for a density."""
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().replace("/", " per ").replace("\u2212", "-")
    # A minus is kept only as a unit's power, as in km-2 or km^-2; in "1km-2020" or "100m-2" it is a hyphen.
    text = re.sub(r"(?<![a-z\d])(km|ha|mi|m)[\^*{( ]*-([12])(?!\d)", r"\1 ~\2", text)
    return " ".join(re.findall(r"[^\W\d_]+|~?\d+", text)).replace("~", "-")
