"""Checks of the streets against the other inputs. A street file that is cut short or badly joined gives no error."""

from collections.abc import Sequence

import numpy as np
import shapely

from siteline.distances import AlongStreets, ByTransit
from siteline.distances.base import Distance
from siteline.model.arrays import Floats, Ints
from siteline.model.errors import amount, listing
from siteline.model.figures import weight_text
from siteline.model.layer import Layer
from siteline.model.notices import Notice, Remedy, note, warning
from siteline.model.plan import Shares
from siteline.model.roles import ROLES
from siteline.model.shown_units import Units

_DETOUR = 3.0  # times the straight line; trips in a town are typically 1.2 to 1.5 times it
_MANY = 0.2  # of the people who are served


def sites_off_the_streets(distance: Distance, layer: Layer, xy: Floats, rows: Ints) -> list[Notice]:
    """`xy` are the local places of these rows of a layer of sites."""
    distance = distance.walk if isinstance(distance, ByTransit) else distance
    if not isinstance(distance, AlongStreets) or not len(xy):
        return []
    walks = distance.snaps(xy).walk_length
    far = np.flatnonzero(walks > distance.far)
    if not len(far):
        return []
    far = far[np.argsort(-walks[far], kind="stable")]
    names, length = layer.labels(rows[far]), distance.extras.projection.length_in_words
    opening = f"{ROLES[layer.role].title} far from any street{distance.usable_in_words}"

    def said(units: Units) -> str:
        named = (
            f"{name} ({length(walk, units) if np.isfinite(walk) else 'no way to one'})"
            for name, walk in zip(names, walks[far], strict=True)
        )
        return (
            f"{opening}: {listing(named)}. Every trip walks that stretch in a straight line. Give streets that reach "
            "there, or check the place."
        )

    return [layer.concerning(np.sort(rows[far]), warning("site_far_from_streets", said))]


def unless_ferried(notices: Sequence[Notice], distance: Distance) -> list[Notice]:
    """Where ferries or lines run, land with no bridge need not be cut off. The network's own notices say who is."""
    may_cross = isinstance(distance, ByTransit) or (
        isinstance(distance, AlongStreets) and distance.streets.ferries.any()
    )
    return [notice for notice in notices if not (may_cross and notice.code == "cut_off_land")]


def ferry_riders(distance: Distance, demand: Layer, sites: Floats, shares: Shares) -> list[Notice]:
    if not isinstance(distance, AlongStreets):
        return []
    riding = distance.takes_a_ferry(sites, shares.sites, shares.rows) & (shares.weights > 0)
    if not riding.any():
        return []
    people, rows = shares.weights[riding].sum(), np.unique(shares.rows[riding])
    said = (
        f"{amount(people)} {'people' if demand.counts_people else 'of the weight'} "
        f"({100 * people / shares.weights.sum():.3g}% of those served) depend on a ferry: "
        f"{listing(demand.labels(rows))}. No wait for it is counted. The plan can be made without ferries."
    )
    return [demand.concerning(rows, note("by_ferry", said, Remedy("ferries", False, "Use no ferries")))]


def long_detours(distance: Distance, demand: Layer, sites: Floats, shares: Shares, lengths: Floats) -> list[Notice]:
    """`lengths` are those of the routes, in local units. A detour round a known obstacle is no doubt."""
    if not isinstance(distance, AlongStreets):
        return []
    homes, goals, enough = distance.points[shares.rows], sites[shares.sites], _MANY * shares.weights.sum()
    straight = np.hypot(*(homes - goals).T)
    long = np.flatnonzero((lengths > _DETOUR * straight) & (lengths - straight > 2 * distance.far))
    if shares.weights[long].sum() <= enough:
        return []
    lines, terrain = shapely.linestrings(np.stack([homes[long], goals[long]], axis=1)), distance.terrain
    for known in (terrain.true_water, terrain.blocked_area):
        crossing = shapely.STRtree(lines).query(known, predicate="intersects")
        long, lines = np.delete(long, crossing), np.delete(lines, crossing)
    if (people := shares.weights[long].sum()) <= enough:
        return []
    rows = np.unique(shares.rows[long])
    said = (
        f"For {people / shares.weights.sum():.0%} of the demand ({weight_text(people, demand)}), the route by street "
        f"is over {_DETOUR:g} times the straight line, with no obstacle between: {listing(demand.labels(rows))}. "
        "Check that no street is missing, unjoined or one-way in the wrong direction."
    )
    return [demand.concerning(rows, warning("long_detours", said))]
