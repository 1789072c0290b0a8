"""The grades of streets, and the doubts that they cast on a raster of heights.

A street is cut into pieces of one grade, and each is a link of its own. Speed is thus even along every link, which
places in mid-street, covering sets and the bounds for free placement all rest on.
"""

from collections.abc import Iterable

import numpy as np
import shapely

from siteline.geometry.heights import heights_at
from siteline.geometry.projection import Projection
from siteline.model.arrays import Floats, Mask, Shapes
from siteline.model.elevation import ELEVATION, HEIGHT_UNITS, Elevation, unit_remedies
from siteline.model.notices import Notice, Remedy, note, warning
from siteline.networks.segments import Segments

STEP_M = 30.0  # between two heights along a street, at most
STEEPEST = (
    0.35  # about the steepest street there is; more is a fault of the raster, such as a roof or a cliff beside it
)
_AROUND_M = 1_000.0  # streets farther from the box round the people carry few of their trips
_MANY = 0.05  # of those streets' length
_MOST_AT_STEEPEST = 0.03  # of the length. Hilly Porto Alegre has 0.001, and 0.1 with feet taken for metres
_MOST_PIECES = 10_000  # of one segment, which keeps plain x and y in a tiny unit from filling the memory


def in_short_pieces(segments: Segments, level_rows: Mask) -> Segments:
    """Each segment that is not of a level row, in equal pieces no longer than the step."""
    # The rounding keeps 30 m that came out a hair longer in one piece.
    counts = np.ceil((segments.lengths / STEP_M).round(3)).clip(1, _MOST_PIECES).astype(np.int64)
    cuts = np.where(level_rows[segments.rows], 0, counts - 1)
    own = np.repeat(np.arange(len(segments)), cuts)
    shares = ((np.arange(len(own)) - np.repeat(np.cumsum(cuts) - cuts, cuts) + 1) / counts[own])[:, None]
    starts, ends = segments.xy[segments.pairs[own, 0]], segments.xy[segments.pairs[own, 1]]
    segments, added = segments.with_vertices(starts + shares * (ends - starts))
    return segments.through(own, added)


def on_decks(segments: Segments, decks: Shapes) -> Mask:
    return shapely.intersects_xy(shapely.union_all(decks), *segments.xy[segments.pairs].mean(axis=1).T)


def grades_of(segments: Segments, is_level: Mask, elevation: Elevation, projection: Projection) -> Floats:
    """Each segment's rise over its run, in the direction that it was drawn. NaN where a height is not known."""
    used, heights = np.flatnonzero(segments.degrees), np.full(len(segments.xy), np.nan)
    heights[used] = heights_at(elevation, projection.to_user(segments.xy[used]))
    rise = heights[segments.pairs[:, 1]] - heights[segments.pairs[:, 0]]
    return np.where(is_level, 0.0, (rise / np.maximum(segments.lengths, 1e-9)).clip(-STEEPEST, STEEPEST))


def hill_notes(segments: Segments, grades: Floats, elevation: Elevation, places: Floats) -> list[Notice]:
    """Of the streets round these local places."""
    near = segments.near(np.append(places.min(axis=0) - _AROUND_M, places.max(axis=0) + _AROUND_M))
    lengths, steepness = segments.lengths[near], np.abs(grades[near])
    is_known, notes = ~np.isnan(steepness), []
    if not is_known.all():
        notes.append(_without_heights(elevation, lengths[~is_known].sum() / lengths.sum()))
    if (known := lengths[is_known].sum()) > 0:
        mean = lengths[is_known] @ steepness[is_known] / known
        notes.append(note("hills", f"Hills count: by {elevation.source}, the mean grade of the streets is {mean:.1%}."))
        if (share := lengths[steepness >= STEEPEST].sum() / known) > _MOST_AT_STEEPEST:
            notes.append(_too_steep(elevation, share))
    return [notice.for_role(ELEVATION) for notice in notes]


def twice_counted(street_notes: Iterable[Notice]) -> list[Notice]:
    said = (
        "The streets' own times or speeds were taken as those on the flat, and hills were applied to them. If they "
        "already allow for hills, leave the heights out."
    )
    has_own_times = any(notice.code == "street_times" for notice in street_notes)
    return [warning("hills_on_given_times", said).for_role(ELEVATION)] if has_own_times else []


def _without_heights(elevation: Elevation, share: float) -> Notice:
    part = f"{share:.0%}" if share >= 0.01 else "Under 1%"
    said = f"{part} of the streets round the demand lie outside {elevation.source} or in its gaps, and count as flat."
    if share <= _MANY:
        return note("streets_without_heights", said)
    again = " It was cut to the study area as it was read; if that has grown since, give it again."
    said += f" Give a raster that covers them.{again if elevation.was_cut else ''}"
    return warning("streets_without_heights", said, Remedy(ELEVATION))


def _too_steep(elevation: Elevation, share: float) -> Notice:
    said = (
        f"With {elevation.source} in {HEIGHT_UNITS[elevation.unit].title}, {share:.0%} of the streets have a grade of "
        f"{STEEPEST:.0%} or more, which hardly any town has. Check that it holds the heights of the bare ground"
    )
    if elevation.is_unit_given or elevation.unit != "m":
        return warning("streets_too_steep", f"{said}.")
    return warning("streets_too_steep", f"{said}, or say that they are in feet.", *unit_remedies("ft"))
