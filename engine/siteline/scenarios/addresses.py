"""Saying where a place is: by the streets and place names around it, or else by the nearest demand."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd
import shapely

from siteline.model.arrays import Floats, Ints
from siteline.model.layer import Layer
from siteline.networks.ferries import ferry_rows
from siteline.runtime.caches import sized_cache
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import layer_of

_STREET_M, _CORNER_M, _PLACE_M = 500.0, 250.0, 3_000.0  # how far a street, a second street and a place name may be
_METRES_A_DEGREE = 111_200.0


class _Named:
    """The rows of a layer that have a name, on a flat map that is good enough to tell which is nearest."""

    def __init__(self, layer: Layer, planar: bool) -> None:
        names = layer.fields["name"].to_numpy(dtype=object)
        has_words = pd.Series(names, dtype=object).map(is_a_name).to_numpy(dtype=bool) & ~ferry_rows(layer)
        self.names, self._scale = names[has_words], np.ones(2)
        if not planar and len(layer):
            self._scale = _METRES_A_DEGREE * np.array([np.cos(np.radians(layer.bounds[1::2].mean())), 1])
        self._tree = shapely.STRtree(shapely.transform(layer.geometry[has_words], lambda xy: xy * self._scale))
        self.around = lru_cache(2_048)(self._nearest_two)  # what-ifs score the same sites many times over

    def nearest(self, xy: Floats, reach: float) -> list[str]:
        """For many places at once. The name is empty where none is within reach."""
        found = np.full(len(xy), "", dtype=object)
        asked, rows = self._tree.query_nearest(shapely.points(self._scale * xy), reach, all_matches=False)
        found[asked] = self.names[rows]
        return list(found)

    def _nearest_two(self, x: float, y: float, reach: float) -> tuple[tuple[str, float], ...]:
        """Different names within reach, and how far each is."""
        point = shapely.points(self._scale * (x, y))
        rows = self._tree.query(point, "dwithin", reach)
        found: dict[str, float] = {}
        for gap, name in sorted(
            zip(shapely.distance(point, self._tree.geometries[rows]), self.names[rows], strict=True)
        ):
            found.setdefault(name, gap)
        return tuple(found.items())[:2]


_AN_ID = re.compile(r"(way|node|relation)/-?\d+|[0-9a-fA-F{}-]{12,}")
_named = sized_cache(8)(_Named)


def is_a_name(text: str) -> bool:
    """A file with no names may have given its ids as such."""
    return any(map(str.isalpha, text)) and not _AN_ID.fullmatch(text)


@sized_cache(4)
def _shared_ending(demand: Layer) -> str:
    """Such as ", Philadelphia County, Pennsylvania", which tells no place from another."""
    first, *others = demand.fields["name"].iloc[:: len(demand) // 1_000 + 1]
    endings = (first[at:] for at, mark in enumerate(first) if mark == "," and others)
    return next((ending for ending in endings if all(name.endswith(ending) for name in others)), "")


def _stretch(problem: Problem) -> float:
    """Planar data has no metres, so what counts as near goes by its width."""
    return (float(np.ptp(problem.points, axis=0).max()) / 10 / _STREET_M or 1.0) if problem.scenario.planar else 1.0


def neighbourhoods(problem: Problem, rows: Ints) -> list[str]:
    """Where these points of demand are: by the nearest place name, their own name, or the nearest street."""
    scenario, demand = problem.scenario, problem.geography.demand
    ending = _shared_ending(demand)
    own = [label.removesuffix(ending) for label in demand.labels(rows)]
    if not problem.has_map:
        return own
    xy = problem.geography.projection.to_user(problem.points[rows])
    places, streets = (
        _named(layer_of(scenario, role), scenario.planar).nearest(xy, reach * _stretch(problem))
        for role, reach in (("places", _PLACE_M), ("streets", _STREET_M))
    )
    return [
        place or (label if is_a_name(name) else street or label)
        for place, name, label, street in zip(places, demand.fields["name"].iloc[rows], own, streets, strict=True)
    ]


def addresses(problem: Problem, sites: Floats) -> list[str]:
    """For local sites: "near Mill Road and 5th Street, Oakland"."""
    if not problem.has_map:
        return [""] * len(sites)
    scenario, geography = problem.scenario, problem.geography
    streets, places = (_named(layer_of(scenario, role), scenario.planar) for role in ("streets", "places"))
    stretch, found = _stretch(problem), []
    ending = _shared_ending(geography.demand)
    nearest = [name.removesuffix(ending) for name in geography.demand.labels(geography.nearest_rows(sites))]
    for (x, y), demand in zip(geography.projection.to_user(sites).tolist(), nearest, strict=True):
        near = streets.around(x, y, _STREET_M * stretch)
        corner = [name for number, (name, gap) in enumerate(near) if not number or gap <= _CORNER_M * stretch]
        place = [name for name, _ in places.around(x, y, _PLACE_M * stretch)[:1]]
        found.append("near " + ", ".join([" and ".join(corner), *place] if corner else place or [demand]))
    return found
