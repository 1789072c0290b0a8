"""The places on a network that are worth building at when only a radius counts, and whom each of them covers.

A search from a point, cut at the radius, covers some links whole and an interval of others. Along a link the set that
a site covers changes only where an interval starts or ends, so the largest sets lie where a start is followed by an
end. Those places, less any whose set lies within another's, hold a best plan (Church and Meadows, 1979).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from siteline.model.arrays import Floats, Ints, Mask
from siteline.networks.dial import Search, dijkstra
from siteline.networks.graph import Arcs
from siteline.networks.snapping import Snaps
from siteline.runtime.compiled import THREADS, in_chunks, kernel, unsigned, whole

_WORD = 64  # sets are kept as bits
_ONE = np.uint64(1)
# With more members than this in all the sets, a link is given just two: its largest, and the union of them all.
_MOST_MEMBERS = 3e7
_AT_ONCE = 4096  # sets compared between two calls of `proceed`


class Links(NamedTuple):
    """Where a site may join a network, numbered as in `Snaps.link`. A node is a link from itself to itself."""

    first: Ints
    second: Ints
    forward: Floats
    backward: Floats
    walk: Floats  # no more than the walk of any site that joins here; infinite where none can


class CoveringSets(NamedTuple):
    """Whomever a site anywhere covers, one of these sets holds them all."""

    xy: Floats
    covers: csr_array  # one row a place, one column a point: true, or the share of the point that is won
    is_site: Mask  # if not, nothing can be built at `xy` that covers the set, which then serves only for a bound


class _Intervals(NamedTuple):
    """The parts of links that are within the radius of a point, in the order of the links."""

    offsets: Ints  # link `i` has the intervals `offsets[i]:offsets[i + 1]`
    points: Ints
    starts: Floats  # as shares of the link
    ends: Floats


def covering_sets(
    arcs: Arcs, points: Snaps, links: Links, radius: float, *, last_spots: Snaps,
    locate: Callable[[Ints, Floats], Floats], may_build: Callable[[Floats], Mask], proceed: Callable[[], None],
) -> CoveringSets:  # fmt: skip
    """`arcs` and `points` are reversed, so that a search leads away from a point. `locate` finds a share of a link.

    `last_spots` are where links leave the ground that may be built on. A link's largest set may lie beyond them.
    """
    wholly, intervals = _within_radius(arcs, points, links, radius, proceed)
    both = zip(_largest_sets(wholly, intervals), _sets_at(last_spots, wholly, intervals), strict=True)
    link, share, size, is_union = map(np.concatenate, both)
    xy = locate(link, share)
    is_site = ~is_union & (links.walk[link] == 0) & may_build(xy)

    order = np.lexsort((~is_site, -size))  # a set can lie only within one that comes before it
    holders = np.zeros((len(order) // _WORD + 1, len(points.link) + 1), dtype=np.uint64)
    kept, count = np.empty(len(order), dtype=np.int64), 0
    for first in range(0, len(order), _AT_ONCE):
        proceed()
        spots = order[first : first + _AT_ONCE]
        count = _keep_undominated(wholly, intervals, (link, share, is_union, is_site), spots, holders, kept, count)
    kept = kept[:count]
    covers = vstack([csr_array(_bits(word[:-1]).T) for word in holders[: count // _WORD + 1]], format="csr")[:count]

    # Those who live farther than the radius from the network are covered only by a site at their very door.
    apart = np.flatnonzero(points.walk > radius)
    doors, door = np.unique(points.xy[apart], axis=0, return_inverse=True)
    at_doors = csr_array((np.ones(len(apart), dtype=bool), (door.ravel(), apart)), shape=(len(doors), len(points.link)))
    return CoveringSets(
        np.vstack([xy[kept], doors]),
        vstack([covers, at_doors], format="csr"),
        np.append(is_site[kept], may_build(doors)),
    )


def _bits(words: Ints) -> Mask:
    """A row of 64 for each word."""
    return np.unpackbits(words.astype("<u8").view(np.uint8), bitorder="little").reshape(-1, _WORD).view(bool)


def _within_radius(
    arcs: Arcs, points: Snaps, links: Links, radius: float, proceed: Callable[[], None]
) -> tuple[Ints, _Intervals]:
    """For each link, as bits, the points that cover it whole; and the intervals that others cover."""
    wholly = np.zeros((-(-len(points.link) // _WORD), len(links.first)), dtype=np.uint64)
    found = [np.empty((0, 4))]
    for batch in range(0, len(wholly), THREADS):
        proceed()

        def work(first: int, last: int, batch: int = batch) -> Floats:
            search, words = Search.on(arcs), range(batch + first, batch + last)
            return np.vstack([_search_from(arcs, points, word, links, radius, search, wholly[word]) for word in words])

        found += in_chunks(work, min(THREADS, len(wholly) - batch), _WORD * len(links.first))
    link, point, start, end = np.vstack(found).T
    order = np.argsort(link, kind="stable")
    offsets = np.searchsorted(link[order], np.arange(len(links.first) + 1))
    return np.ascontiguousarray(wholly.T), _Intervals(offsets, point[order].astype(np.int64), start[order], end[order])


@kernel
def _search_from(
    arcs: Arcs, points: Snaps, word: int, links: Links, radius: float, search: Search, wholly: Ints
) -> Floats:
    """For the points of one word: set their bits in `wholly`, and give rows of link, point, start and end."""
    first, second, forward, backward, walk = links
    found, used, costs = np.empty(0), whole(0), search.costs
    for point in range(word * _WORD, min((word + 1) * _WORD, len(points.link))):
        if used + 8 * len(first) + 4 > len(found):  # room for two intervals on each link, and one more on its own
            grown = np.empty(2 * used + 16 * len(first) + 4)
            for slot in range(used):
                grown[slot] = found[slot]
            found = grown
        if points.walk[point] > radius:
            continue
        dijkstra(arcs, points, point, point + 1, whole(-1), radius, search)
        bit, own = _ONE << np.uint64(point % _WORD), points.link[point]
        for link in range(len(first)):
            limit = radius - walk[link]
            at_first, at_second = (
                limit - costs[unsigned(first[link])],
                limit - costs[unsigned(second[link])],
            )  # to spare
            if at_first < 0 and at_second < 0 and link != own:
                continue
            if at_first >= forward[link] or at_second >= backward[link]:
                wholly[link] |= bit
                continue
            for way in range(3):  # by the first node, by the second, or along the point's own link
                spare, origin = (at_first, 0.0) if way == 0 else (at_second, 1.0)
                if way == 2:
                    spare, origin = limit - points.walk[point] if link == own else -1.0, points.share[point]
                if spare >= 0:
                    found[used], found[used + 1] = link, point
                    found[used + 2] = max(origin - spare / backward[link], 0.0)
                    found[used + 3] = min(origin + spare / forward[link], 1.0)
                    used += 4
    return found[:used].copy().reshape(-1, 4)


def _largest_sets(wholly: Ints, intervals: _Intervals) -> tuple[Ints, Floats, Ints, Mask]:
    """For each set: its link, a share of the link at which it is covered, about its size, and if it is a union."""
    counts, core = np.diff(intervals.offsets), _bit_counts(wholly)
    link = np.tile(np.repeat(np.arange(len(counts)), counts), 2)
    share, step = np.append(intervals.starts, intervals.ends), np.repeat([1, -1], len(intervals.points))
    order = np.lexsort((share, link))  # it is stable, so intervals that only touch overlap
    link, share, step = link[order], share[order], step[order]
    peaks = np.flatnonzero((step[:-1] > 0) & (step[1:] < 0))
    plain = np.flatnonzero((counts == 0) & (core > 0))
    link = np.append(link[peaks], plain)
    # The middle is taken, so that rounding a site's coordinates is the least likely to lose anyone.
    share = np.append((share[peaks] + share[peaks + 1]) / 2, np.full(len(plain), 0.5))
    size = core[link] + np.append(np.cumsum(step)[peaks], np.zeros(len(plain), dtype=np.int64))
    if size.sum() <= _MOST_MEMBERS:
        return link, share, size, np.zeros(len(link), dtype=bool)
    order = np.argsort(-size, kind="stable")
    _, firsts, sets = np.unique(link[order], return_index=True, return_counts=True)
    largest, merged = order[firsts], order[firsts[sets > 1]]
    both, sizes = np.append(largest, merged), np.append(size[largest], (core + counts)[link[merged]])
    return link[both], share[both], sizes, np.arange(len(both)) >= len(largest)


def _sets_at(spots: Snaps, wholly: Ints, intervals: _Intervals) -> tuple[Ints, Floats, Ints, Mask]:
    """Likewise for these spots, less those that cover no one."""
    link, share = spots.link[spots.link >= 0], spots.share[spots.link >= 0]
    size = _bit_counts(wholly[link])
    for spot, own in enumerate(map(slice, intervals.offsets[link], intervals.offsets[link + 1])):
        size[spot] += np.count_nonzero((intervals.starts[own] <= share[spot]) & (share[spot] <= intervals.ends[own]))
    some = np.flatnonzero(size)
    return link[some], share[some], size[some], np.zeros(len(some), dtype=bool)


def _bit_counts(words: Ints) -> Ints:
    """Of each row."""
    in_a_byte = np.unpackbits(np.arange(256, dtype=np.uint8)).reshape(-1, 8).sum(axis=1, dtype=np.uint8)
    return in_a_byte[words.view(np.uint8)].sum(axis=1, dtype=np.int64)


@kernel
def _keep_undominated(
    wholly: Ints, intervals: _Intervals, sets: tuple[Ints, Floats, Mask, Mask], spots: Ints, holders: Ints, kept: Ints,
    count: int,
) -> int:  # fmt: skip
    """Add to the `count` in `kept` each of these sets that lies within none of them, and return the new count.

    `holders[word, point]` has a bit for each kept set that holds the point, so 64 are compared at once. A last column
    marks those that are sites, as if all sites held one more point: only a site can then take a site's place.
    """
    links, shares, is_union, is_site = sets
    members = np.empty(4 * holders.shape[1], np.uint32)
    for spot in spots:
        link, share, size = links[spot], shares[spot], 0
        # Those at the rim come first, as they are the likeliest to rule another set out.
        for slot in range(intervals.offsets[link], intervals.offsets[link + 1]):
            if is_union[spot] or intervals.starts[slot] <= share <= intervals.ends[slot]:
                members[size] = intervals.points[slot]
                size += 1
        for word in range(wholly.shape[1]):
            bits, point = wholly[link, word], word * _WORD
            while bits:
                members[unsigned(size)] = point
                size, bits, point = size + whole(bits & _ONE), bits >> _ONE, point + 1
        members[size] = holders.shape[1] - 1
        size += whole(is_site[spot])
        holding = np.uint64(0)
        for word in range(count // _WORD, -1, -1):
            holding = holders[word, members[0]]
            for slot in range(1, size):
                if not holding:
                    break
                holding &= holders[unsigned(word), members[unsigned(slot)]]
            if holding:
                break
        if not holding:
            for slot in range(size):
                holders[count // _WORD, members[slot]] |= _ONE << np.uint64(count % _WORD)
            kept[count] = spot
            count += 1
    return count
