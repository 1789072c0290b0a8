"""Small questions drawn from a seed, across all the options at once. Their trips are known without Siteline.

To add an option, draw it in `_question`. `reference.py` says what it means.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import connected_components

from siteline import Scenario
from tests.enumeration.reference import JOINT, VALUES
from tests.helpers import shapes

# A penalty on the unserved cannot tell these apart, so they show whether serving more truly comes first.
_CLOSE_WEIGHTS = (
    lambda random, count: random.integers(1_000_000, 1_000_003, count),
    lambda random, count: np.append(50, random.integers(1, 9, count - 1) * 1e-5),
)
_WEIGHTS = (
    *_CLOSE_WEIGHTS,
    lambda random, count: np.ones(count),
    lambda random, count: random.integers(0, 10, count),
    lambda random, count: random.integers(100, 104, count),
    lambda random, count: random.uniform(0.1, 3, count).round(2),
    lambda random, count: random.choice([0, 0.001, 1, 2, 200, 5000], count),
    lambda random, count: random.choice([1e-6, 3e-6, 0.5, 20], count),
)
_ISLANDS, _PITCH = 3, 20  # in a row in one lake; each is 10 wide


@dataclass(frozen=True)
class Case:
    """Sites are numbered with the existing ones first."""

    weights: np.ndarray
    trips: np.ndarray  # a row for each site
    pieces: np.ndarray  # of the points and then the sites: those that a way joins have the same number
    sites: pd.DataFrame  # name, x, y, capacity, fixed_cost, locked and attraction; NaN where a site has none of its own
    existing: int
    is_matrix: bool
    without_bridge: dict  # the trips, by the name of the bridge that is blocked
    asked: dict  # the arguments of `solve`
    read: Callable[[], Scenario]  # put off, since it is a third of the work and `solve_matrix` does without
    rivals: tuple = ()  # for each competitor, its attraction and its trips

    @property
    def scenario(self):
        return self.read()

    @property
    def pinned(self):
        places = list(zip(self.sites.x, self.sites.y, strict=True))
        return tuple(places.index(pin, self.existing) for pin in self.asked.get("pin", ()))


def draw(seed):
    random = np.random.default_rng(seed)
    is_limited, is_matrix = random.random() < 0.45, random.random() < 0.55
    is_scarce = random.random() < 0.3  # few sites, each of which reaches few: the question is who is served
    points, existing = random.integers(1, 6 if is_limited else 10), random.choice([0, 0, 1, 2, 3 - is_limited])
    count = existing + random.integers(1, 5 if is_limited else 7)
    if is_scarce:
        is_limited, is_matrix, existing = random.random() < 0.25, random.random() < 0.6, random.choice([0, 0, 1, 2])
        points, count = (5, existing + 4) if is_limited else (random.integers(6, 10), existing + 7)
    kinds = _CLOSE_WEIGHTS if is_scarce and random.random() < 0.8 else _WEIGHTS
    weights = kinds[random.integers(len(kinds))](random, points).astype(float)
    weights[0] += not weights.any()
    xy, trips, without_bridge, layers = (_matrix if is_matrix else _islands)(random, points, count, is_scarce)
    if not is_matrix and random.random() < 0.5:  # a main island, one that is cut off, and one that is small too
        island = (xy[:points, 0] // _PITCH).astype(int)
        weights = random.permutation([100.0, 15, 2])[island] / np.bincount(island)[island]

    sites = pd.DataFrame({"name": [f"site{at}" for at in range(count)], "x": xy[points:, 0], "y": xy[points:, 1]})
    sites[["capacity", "fixed_cost", "locked", "attraction"]] = np.nan

    def sizes(many):
        """Some are short and some ample, and some are just what a few of the points need."""
        filled = (random.random((many, points)) < 0.5) @ weights
        return np.where(
            (filled > 0) & (random.random(many) < 0.4), filled, random.uniform(0.15, 1, many) * weights.sum()
        )

    if is_limited and random.random() < 0.5:
        sites["capacity"] = np.where(random.random(count) < 0.85, sizes(count), np.nan)
    if random.random() < 0.2:
        sites.loc[existing:, "fixed_cost"] = random.integers(0, 6, count - existing) * weights.mean()
    if random.random() < 0.3:
        sites.loc[: existing - 1, "locked"] = (random.random(existing) < 0.4) * 1.0
    asked = _question(random, sites, existing, trips, weights, sizes if is_limited else None, is_scarce)

    demand = pd.DataFrame({"name": [f"zone{at}" for at in range(points)], "weight": weights})
    demand[["x", "y"]] = xy[:points]
    given = {"existing": sites[:existing], "candidates": sites[existing:]}
    given = {role: table.dropna(axis=1, how="all") for role, table in given.items() if len(table)}
    read = cache(lambda: Scenario(demand, crs="planar", **given, **layers))
    return Case(weights, trips, _pieces(trips, xy, layers), sites, existing, is_matrix, without_bridge, asked, read)


def draw_joint(seed):
    """A case with no capacities and no closing, asked for market share or backup cover instead."""
    random, case = np.random.default_rng([seed, 1]), draw(seed)
    sites, trips, existing = case.sites.assign(capacity=np.nan), case.trips, case.existing
    lengths = np.append(trips[np.isfinite(trips) & (trips > 0)], 1)
    asked = {name: case.asked[name] for name in ("solver", "seed", "cut_off", "pin") if name in case.asked}
    asked |= {"radius": round(float(random.choice(lengths)), 10)}
    kept = len(sites) - int(random.integers(1, 3))  # the last candidates become the competitors
    if kept <= max((existing, *case.pinned)) or random.random() < 0.4:
        kept, asked = len(sites), asked | {"objective": "backup", "busy": float(random.choice([0, 0.3, 0.3, 0.9]))}
    else:
        decay, beta = [("power", None), ("power", 0.7), ("power", 0), ("exponential", 0.3)][random.integers(4)]
        asked |= {"objective": "share", "decay": decay, "beta": beta}
        sites["attraction"] = random.choice([np.nan, np.nan, 0, 0.5, 3, 2000], len(sites))
        if random.random() < 0.6:
            del asked["radius"]
    asked["k"] = int(random.integers(1, min(kept - existing, 3) + 1))
    given = {"existing": sites[:existing], "candidates": sites[existing:kept], "competitors": sites[kept:]}
    scenario = case.scenario.replace(**{role: own.dropna(axis=1, how="all") for role, own in given.items() if len(own)})
    return replace(
        case, sites=sites[:kept], trips=trips[:kept], pieces=case.pieces[: len(case.weights) + kept], asked=asked,
        read=lambda: scenario, rivals=tuple(zip(sites.attraction[kept:].fillna(1), trips[kept:], strict=True)),
    )  # fmt: skip


def _question(random, sites, existing, trips, weights, sizes, is_scarce):
    def maybe(chance):
        return random.random() < chance

    objectives = (
        ["median", "center", "fair"] if is_scarce else ["median", *(name for name in VALUES if name not in JOINT)]
    )
    objective, offered = str(random.choice(objectives)), len(sites) - existing
    asked = {"objective": objective, "solver": str(random.choice(["auto", "exact"])), "seed": int(random.integers(9))}
    asked |= {
        "cut_off": str(random.choice(["serve", "serve", "leave", "leave-small", "leave-small"])),
        "split": maybe(0.4),
    }
    if objective in ("cover", "attendance", "fewest") or maybe(0.1):
        # Mostly just as long as some trip, but for rounding.
        lengths = np.append(trips[np.isfinite(trips) & (trips > 0)], 1)
        asked["radius"] = round(float(random.choice(lengths, 1 + 2 * (objective == "fewest")).max()), 10)
    if objective != "fewest" and maybe(0.15):
        asked["fixed_cost"] = float(random.integers(0, 9) * weights.mean())
    is_priced = "fixed_cost" in asked or sites.fixed_cost.notna().any()
    if is_priced and maybe(0.3):
        asked["price_per_km"] = float(random.choice([0.25, 3]))
    if objective != "fewest" and not (objective == "median" and is_priced and maybe(0.6)):
        asked["k"] = int(random.integers(1, min(offered, 2 if sizes else 3) + 1))
    if (closable := int((sites.locked[:existing] != 1).sum())) and maybe(0.4):
        asked["close"] = int(random.integers(1, closable + 1))
        if "k" in asked and asked["close"] < existing and maybe(0.4):
            asked["k"] = 0
    if asked.get("k") != 0 and not sites.duplicated(["x", "y"]).any() and maybe(0.14):
        asked["pin"] = [tuple(sites.loc[existing + random.integers(offered), ["x", "y"]])]
    if sizes and sites.capacity.isna().all() and asked.get("k", 0) > 1 and maybe(0.6):
        asked["capacity"] = sizes(asked["k"]).tolist()
    elif sizes and (sites.capacity.isna().all() or maybe(0.3)):
        asked["capacity"] = float(sizes(1)[0])
    return asked


def _matrix(random, points, count, is_scarce):
    """Whole numbers tie often, and tenths add up with rounding. Each site has a trip, and a point may have none."""
    trips = random.integers(0, random.choice([4, 12, 90]), (count, points)) * random.choice([1, 1, 0.1])
    is_listed = random.random(trips.shape) < random.choice([0.1, 0.25] if is_scarce else [0.25, 0.5, 0.8, 1])
    is_listed[np.arange(count), random.integers(points, size=count)] = True
    pairs = [(f"zone{point}", f"site{site}", trips[site, point]) for site, point in np.argwhere(is_listed)]
    matrix = pd.DataFrame(pairs, columns=["demand", "site", "cost"])
    xy = np.column_stack([np.arange(points + count), random.permutation(points + count)]).astype(float)
    return xy, np.where(is_listed, trips, np.inf), {}, {"matrix": matrix}


def _islands(random, points, count, is_scarce):
    """Every trip is a straight line: within an island, or along the axis that all bridges and places then lie on."""
    bridged = [gap for gap in range(_ISLANDS - 1) if random.random() < 0.3 and not is_scarce]
    spots = np.array([(_PITCH * island + x, 0.0) for island in range(_ISLANDS) for x in range(1, 10)])
    odds = np.repeat(np.ones(_ISLANDS) if is_scarce else random.dirichlet(np.ones(_ISLANDS)) + 0.02, 9)
    odds /= odds.sum()
    sites = random.choice(spots, count, replace=random.random() < 0.4, p=odds)  # some at one place
    xy = np.vstack([random.choice(spots, points, p=odds), sites])
    xy[:, 1] = 0 if bridged else random.integers(-2, 3, len(xy))

    def trips(bridges):
        piece = _piece_at(xy, bridges)
        lengths = np.hypot(*(xy[points:, None] - xy[:points]).transpose(2, 0, 1))
        return np.where(piece[points:, None] == piece[:points], lengths, np.inf)

    land = shapely.union_all([shapely.box(_PITCH * at, -5, _PITCH * at + 10, 5) for at in range(_ISLANDS)])
    layers = {"obstacles": shapes(shapely.box(-10, -15, _PITCH * _ISLANDS, 15) - land)}
    if bridged:
        spans = [shapely.LineString([(_PITCH * gap + 9.5, 0), (_PITCH * gap + 20.5, 0)]) for gap in bridged]
        layers["bridges"] = shapes(*spans, name=[f"bridge{gap}" for gap in bridged])
    return xy, trips(bridged), {f"bridge{gap}": trips(set(bridged) - {gap}) for gap in bridged}, layers


def _piece_at(xy, bridged):
    return np.cumsum([0, *(gap not in bridged for gap in range(_ISLANDS - 1))])[(xy[:, 0] // _PITCH).astype(int)]


def _pieces(trips, xy, layers):
    if "matrix" not in layers:
        return _piece_at(xy, [int(name[-1]) for name in layers.get("bridges", {"name": []})["name"]])
    joined = np.zeros((len(xy), len(xy)), dtype=bool)
    joined[trips.shape[1] :, : trips.shape[1]] = np.isfinite(trips)
    return connected_components(joined, directed=False)[1]
