"""An extract's ferries: their ways, and how long each takes."""

import math
import re
from collections.abc import Iterator

import numpy as np
import pyproj

from siteline.files.reading.osm.elements import Elements, Tags, Way, highway_of, is_ferry

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_CLOCK = re.compile(rf"(\d+):(\d\d?)(?::{_NUMBER})?")
_ISO = re.compile(rf"p(?:{_NUMBER}d)?(?:t(?:{_NUMBER}h)?(?:{_NUMBER}m)?(?:{_NUMBER}s)?)?")
_WORDS = re.compile(
    rf"(?:{_NUMBER}d(?:ays?)?)?(?:{_NUMBER}h(?:ours?|rs?)?)?(?:{_NUMBER}(?:m|mins?|minutes?)?)?(?:{_NUMBER}s(?:ec)?)?"
)
_MINUTES = (1440, 60, 1, 1 / 60)  # in a day, an hour, a minute and a second
_EARTH = pyproj.Geod(ellps="WGS84")


def duration_minutes(text: str) -> float:
    """Of "20", "01:30", "1:30:15", "PT1H30M" or "1 h 30 min". NaN where the text gives no time."""
    text = text.lower().replace(" ", "")
    if not (found := _CLOCK.fullmatch(text) or _ISO.fullmatch(text) or _WORDS.fullmatch(text)):
        return math.nan
    parts = zip(found.groups("0"), _MINUTES[-len(found.groups()) :], strict=True)
    return sum(float(number.replace(",", ".")) * unit for number, unit in parts) or math.nan


def ferry_ways(found: Elements) -> dict[int, tuple[Tags, float]]:
    """Each with its tags, and its minutes a metre or NaN. A way's own tags come before those of its route."""
    ferries: dict[int, tuple[Tags, float]] = {}
    for tags, numbers in _routes(found):
        ways = [found.ways.get(number) for number in numbers]
        # A duration is for the whole line, so it says nothing of one that the extract cuts short.
        metres = sum(metres_of(way) if way else math.nan for way in ways)
        pace = duration_minutes(tags.get("duration", "")) / (metres or math.nan)
        for number in (number for number, way in zip(numbers, ways, strict=True) if way):
            own, own_pace = ferries.get(number, ({}, math.nan))
            ferries[number] = {**tags, **own}, pace if math.isnan(own_pace) else own_pace
    return ferries


def metres_of(way: Way) -> float:
    return math.nan if np.isnan(way.xy).any() else float(_EARTH.line_length(*way.xy.T))


def _routes(found: Elements) -> Iterator[tuple[Tags, list[int]]]:
    yield from ((way.tags, [number]) for number, way in found.ways.items() if is_ferry(way.tags))
    for tags, members in found.ferry_routes.values():
        ashore = {own for own in members if own in found.ways and not _may_be_a_ferry(found.ways[own].tags)}
        yield tags, [own for own in dict.fromkeys(members) if own not in ashore]


def _may_be_a_ferry(tags: Tags) -> bool:
    """A route may list its piers too."""
    return is_ferry(tags) or not highway_of(tags)
