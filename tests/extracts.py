"""Small OpenStreetMap extracts, drawn in metres."""

from xml.sax.saxutils import quoteattr

import numpy as np

import siteline
from siteline.files.source import Upload
from siteline.model.travel import Travel
from siteline.studies.pairs import pair_distances
from tests.helpers import on_earth


class Town:
    """Ways share a node wherever they have the same place. Write `oneway__bicycle` for `oneway:bicycle`."""

    def __init__(self):
        self._nodes, self._node_tags, self._ways, self._relations = {}, {}, [], []

    def node(self, place, /, **tags):
        self._node_tags[place] = tags or self._node_tags.get(place, {})
        return self._nodes.setdefault(place, len(self._nodes) + 1)

    def way(self, *places, **tags):
        refs = "".join(f'<nd ref="{self.node(place)}"/>' for place in places)
        self._ways.append(f'<way id="{len(self._ways) + 1}">{refs}{_tags(tags)}</way>')
        return self

    def street(self, *places, highway="residential", **tags):
        return self.way(*places, highway=highway, **tags)

    def lake(self, west, south, east, north):
        return self.way((west, south), (east, south), (east, north), (west, north), (west, south), natural="water")

    def relation(self, members, **tags):
        listed = "".join(f'<member type="way" ref="{member}" role="outer"/>' for member in members)
        self._relations.append(f'<relation id="{len(self._relations) + 1}">{listed}{_tags(tags)}</relation>')
        return self

    def restriction(self, first, via, last, **tags):
        """Ways are numbered from 1 as they were added. `via` is a place, or a list of ways."""
        between = [("way", way) for way in via] if isinstance(via, list) else [("node", self.node(via))]
        members = [("way", first, "from"), *((*own, "via") for own in between), ("way", last, "to")]
        listed = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
        tags = _tags({"type": "restriction", **tags})
        self._relations.append(f'<relation id="{len(self._relations) + 1}">{listed}{tags}</relation>')
        return self

    def file(self):
        nodes = "".join(
            f'<node id="{number}" lon="{x:.9f}" lat="{y:.9f}">{_tags(self._node_tags[place])}</node>'
            for place, number in self._nodes.items()
            for x, y in on_earth(place[:2])
        )
        text = f'<osm version="0.6">{nodes}{"".join(self._ways)}{"".join(self._relations)}</osm>'
        return Upload("town.osm", text.encode())

    def scenario(self, **inputs):
        return siteline.Scenario(osm=self.file(), **inputs)

    def trip(self, start, end, mode, **travel):
        """Minutes and metres."""
        return trip(self.scenario(), start, end, mode, **travel)


def trip(scenario, start, end, mode, **travel):
    starts, ends = (np.array([xy], float) if scenario.planar else on_earth(xy) for xy in (start, end))
    found = pair_distances(scenario, starts, ends, Travel("streets", mode, **travel))
    return found.distances[0], found.km[0] * 1000


def _tags(tags):
    return "".join(f'<tag k="{key.replace("__", ":")}" v={quoteattr(value)}/>' for key, value in tags.items())


def two_banks():
    """A river 100 m wide. North Bridge is at x = 0 and a footbridge at 500; cars have another bridge at 2,000."""
    town = Town().lake(-3000, -50, 5000, 50)
    for y in (-100, 100):
        town.street(*((x, y) for x in (-500, 0, 500, 1000, 2000)), name="South Quay" if y < 0 else "North Quay")
    town.street((0, -100), (0, 100), bridge="yes", name="Near Bridge", oneway="yes")
    town.street((500, -100), (500, 100), highway="footway", bridge="yes")
    town.street((2000, -100), (2000, 100), bridge="yes", name="Far Bridge")
    town.node((1000, 400), place="suburb", name="Upper <b>Town</b>")
    return town
