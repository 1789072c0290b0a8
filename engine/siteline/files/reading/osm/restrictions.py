"""Turn restrictions, from an extract's relations to marks on the rows of its streets."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import pandas as pd

from siteline.files.reading.osm.elements import Elements, Relation, Tags
from siteline.model.arrays import Ints
from siteline.model.errors import counted
from siteline.model.modes import StreetMode, street_modes
from siteline.model.modes.drive import Drive
from siteline.model.notices import Notice, note
from siteline.networks.restrictions import Leg, Restriction, marks_of, turns_column

_HOURS = {"day_on", "day_off", "hour_on", "hour_off", "date_on", "date_off", "time"}  # older than `:conditional`
_RULE = re.compile(r"(no|only)_(?!.*on_red)\w+")  # a ban on turning at a red light forbids no route

Rows = Mapping[int, list[int]]  # the rows of each way; one that the extract cuts may have several


def with_restrictions(table: pd.DataFrame, nodes: Sequence[Ints], found: Elements, notes: list[Notice]) -> pd.DataFrame:
    """`nodes` are those of each row."""
    modes = {name: mode for name, mode in street_modes().items() if mode.obeys_turns}
    rows: dict[int, list[int]] = defaultdict(list)
    for row, key in enumerate(table["osm_id"] if found.restrictions else ()):
        rows[int(key.removeprefix("way/"))].append(row)
    kept: dict[str, list[Restriction]] = {name: [] for name in modes}
    timed = broken = 0
    for relation in found.restrictions.values():
        ways = [member.number for member in relation.members if member.kind == "way"]
        if found.streets_outside and not any(way in rows for way in ways):
            continue  # it lies in the part of the extract that was cut away
        timed += any(_depends_on_the_hour(relation.tags, mode) for mode in modes.values())
        rules = {name: rule for name, mode in modes.items() if (rule := _rule(relation.tags, mode))}
        if not rules or any(way in found.ways and way not in rows for way in ways):
            continue  # it binds nobody, or is about a way that nobody may use
        paths = list(_paths(relation, rows, nodes, found))
        broken += not paths
        for name, rule in rules.items():
            kept[name] += [Restriction(rule == "only", legs) for legs in paths]
    if timed:
        said = f"left out {counted(timed, 'turn restriction')} that only certain hours or conditions bring."
        notes.append(note("timed_turns", f"{found.source}: {said}"))
    if broken:
        said = f"left out {counted(broken, 'turn restriction')} whose streets are missing or do not meet."
        notes.append(note("broken_turns", f"{found.source}: {said}"))
    columns = {turns_column(name): pd.Series(marks_of(own), dtype=object) for name, own in kept.items() if own}
    return table.assign(**columns)


def _keys(tags: Tags, mode: StreetMode) -> list[str]:
    """Those that could bind the mode, the most specific first."""
    vehicles = [key for key in mode.access_keys if key != "access"]
    only_for = tags["type"].partition(":")[2]  # as in `type=restriction:hgv`
    is_exempt = (only_for and only_for not in vehicles) or {*re.findall(r"\w+", tags.get("except", ""))} & {*vehicles}
    return [] if is_exempt else [*(f"restriction:{key}" for key in vehicles), "restriction"]


def _depends_on_the_hour(tags: Tags, mode: StreetMode) -> bool:
    has_hours = not _HOURS.isdisjoint(tags)
    return any(f"{key}:conditional" in tags or (has_hours and key in tags) for key in _keys(tags, mode))


def _rule(tags: Tags, mode: StreetMode) -> str | None:
    """ "no" or "only", if one of them binds the mode at all hours."""
    for key in _keys(tags, mode) if _HOURS.isdisjoint(tags) else ():
        if tags.get(key) == "none" or tags.get(f"{key}:conditional", "").startswith("none"):
            return None
        if rule := _RULE.fullmatch(tags.get(key, "").strip()):
            return rule[1]
    return None


def _paths(relation: Relation, rows: Rows, nodes: Sequence[Ints], found: Elements) -> Iterator[tuple[Leg, ...]]:
    """One for each pair of a `from` and a `to`: `no_entry` and `no_exit` have several."""

    def members(role: str, kind: str = "way") -> list[int]:
        return list(dict.fromkeys(own.number for own in relation.members if (own.role, own.kind) == (role, kind)))

    def legs_at(way: int, node: int, *, arriving: bool) -> list[Leg]:
        """The ways to come to a node, or to leave it. A way ought to end there, and so give just one."""
        legs = [
            Leg(row, other, at) if arriving else Leg(row, at, other)
            for row in rows.get(way, ())
            for at in (nodes[row] == node).nonzero()[0].tolist()
            for other in (at - 1, at + 1)
            if 0 <= other < len(nodes[row])
        ]
        if len(legs) > 1 and "highway" in (tags := found.ways[way].tags):
            speeds = Drive().way_speeds(tags, Drive.kmh)
            return [leg for leg in legs if speeds[leg.stop < leg.start]]
        return legs

    vias: list[tuple[int, tuple[Leg, ...], int]] = [(node, (), node) for node in members("via", "node")]
    if ways := members("via"):
        vias = list(_chains(ways, rows, nodes))
    for first, last in product(members("from"), members("to")):
        paths = [
            (arrival, *between, departure)
            for start, between, end in vias
            for arrival in legs_at(first, start, arriving=True)
            for departure in legs_at(last, end, arriving=False)
        ]
        if len(paths) == 1:
            yield paths[0]


def _chains(ways: list[int], rows: Rows, nodes: Sequence[Ints]) -> Iterator[tuple[int, tuple[Leg, ...], int]]:
    """These ways end to end, in whatever order they fit: the first node, the legs and the last node."""
    if any(len(rows.get(way, ())) != 1 for way in ways):
        return
    either_way = [
        Leg(row, *ends)
        for way in ways
        for row in rows[way]
        for ends in ((0, len(nodes[row]) - 1), (len(nodes[row]) - 1, 0))
    ]
    for first in either_way:
        chain = [first]
        while following := [
            leg
            for leg in either_way
            if nodes[leg.row][leg.start] == nodes[chain[-1].row][chain[-1].stop]
            and all(leg.row != own.row for own in chain)
        ]:
            chain.append(following[0])
        if len(chain) == len(ways):
            yield nodes[first.row][first.start], tuple(chain), nodes[chain[-1].row][chain[-1].stop]
