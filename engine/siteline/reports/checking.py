"""What was read from each file and how, and every doubt about it. Nothing is solved."""

from functools import partial

import numpy as np

from siteline.model.control import Control
from siteline.model.elevation import ELEVATION, HEIGHT_UNITS, Elevation
from siteline.model.errors import InputError, amount, counted, listing
from siteline.model.layer import Layer
from siteline.model.modes.transit import GTFS, TRANSIT
from siteline.model.notices import Notice, note
from siteline.model.roles import ROLES
from siteline.model.shown_units import KM, Units, Wording, worded
from siteline.model.timetable import Feed
from siteline.model.travel import DEFAULT_DISTANCE, Travel
from siteline.model.trip_table import UNITS
from siteline.planning.groups import group_notes
from siteline.planning.warmup import warm_up
from siteline.reports.wording import columns_in_words
from siteline.scenarios.answers import as_answered
from siteline.scenarios.preparing import prepare
from siteline.scenarios.scenario import Scenario, elevation_of, layer_of, matrix_of, timetable_of, true_travel
from siteline.transit.calendar import days_in_words

READ = "read"  # the code of the note that sums up a file


def input_notices(scenario: Scenario, travel: Travel, control: Control) -> list[Notice]:
    """What a plan would say of these inputs. Where they do not fit together, the refusal is among the notices."""
    notices = [note(READ, said).for_role(role) for role, said in _readings(scenario).items()]
    try:
        notices += _as_prepared(scenario, travel, control) if len(layer_of(scenario, "demand")) else _as_read(scenario)
    except InputError as error:
        notices += [*_as_read(scenario), *error.notices]
    return list(as_answered(scenario, dict.fromkeys(notices)))


def _as_prepared(scenario: Scenario, travel: Travel, control: Control) -> list[Notice]:
    ruler = true_travel(scenario, travel)
    if ruler.distance == DEFAULT_DISTANCE:  # its paths take long to prepare, and show nothing more of the files
        ruler = ruler.along("euclidean")
    else:
        warm_up(control, [ruler.distance])
    control.stage("Checking the files against each other.")
    of_feeds = [notice for feed in timetable_of(scenario) for notice in feed.notes if travel.mode != TRANSIT]
    return [*prepare(scenario, ruler).notes, *of_feeds, *_of_hills(scenario, ruler), *group_notes(scenario)]


def _of_hills(scenario: Scenario, ruler: Travel) -> list[Notice]:
    """What a plan on foot would say of the heights, where this way to travel does not use them."""
    if (elevation := elevation_of(scenario)) is None or ruler.feels_hills:
        return []
    try:
        on_foot = prepare(scenario, ruler.by("walk")).notes
    except InputError:  # there are no streets to walk on
        return list(elevation.notes)
    return [notice for notice in on_foot if notice.layer == ELEVATION and notice.code != "hills"]


def _as_read(scenario: Scenario) -> list[Notice]:
    """Each file's own notices, for when the files cannot be put together."""
    files = [
        *(layer_of(scenario, role) for role in ROLES),
        matrix_of(scenario),
        elevation_of(scenario),
        *timetable_of(scenario),
    ]
    return [notice for file in files if file is not None for notice in file.notes]


def how_read(scenario: Scenario, units: Units = KM) -> dict[str, str]:
    """By role, each file's size and total, with the columns, the unit and the coordinate system that were taken."""
    return {role: worded(said, units) for role, said in _readings(scenario).items()}


def _readings(scenario: Scenario) -> dict[str, Wording]:
    found: dict[str, Wording] = {role: _layer_read(layer) for role in ROLES if len(layer := layer_of(scenario, role))}
    if (matrix := matrix_of(scenario)) is not None:
        # Not demand and sites: which end is which is only known beside the layers, and has a note of its own.
        found["matrix"] = lambda units: (
            f"{matrix.source}: {counted(len(matrix), 'trip')} from {counted(len(matrix.demand_names), 'origin')} to "
            f"{counted(len(matrix.site_names), 'destination')}; reported in "
            f"{units.value if matrix.unit == 'km' else UNITS[matrix.unit].title}."
        )
    if timetable := timetable_of(scenario):
        found[GTFS] = " ".join(map(_feed_read, timetable))
    if elevation := elevation_of(scenario):
        found[ELEVATION] = partial(_elevation_read, elevation)
    return found


def title_of(role: str) -> str:
    return ROLES[role].title if role in ROLES else {GTFS: "Timetable", ELEVATION: "Heights"}.get(role, "Travel matrix")


def _feed_read(feed: Feed) -> str:
    sizes = (
        counted(len(feed.lines), "line"),
        counted(len(feed.stop_names), "stop"),
        counted(len(feed.trip_starts), "trip"),
    )
    by = f" by {listing(feed.agencies, 3)}" if feed.agencies else ""
    return f"{feed.source}: {', '.join(sizes)}{by}; runs {days_in_words((feed,))}; time zone {feed.timezone}."


def _elevation_read(elevation: Elevation, units: Units) -> str:
    heights, gaps = elevation.heights, int(np.isnan(elevation.heights).sum())
    unit = HEIGHT_UNITS[elevation.unit].title
    low, high = (units.number(end(heights), "m") for end in (np.nanmin, np.nanmax))
    parts = [
        f"{heights.shape[1]:,} x {heights.shape[0]:,} cells of {units.text(elevation.cell_metres, 'm')}",
        f"heights from {low:,.0f} to {high:,.0f} {units.label('m')}, read in {unit}",
        f"{counted(gaps, 'cell')} with none" if gaps else "",
        "cut to the study area" if elevation.was_cut else "",
    ]
    return f"{elevation.source}: {'; '.join(filter(None, parts))}."


def _layer_read(layer: Layer) -> str:
    sizes = [counted(len(layer), "row")]
    for name in ("weight", "capacity"):
        if name in layer.fields and not np.isnan(values := layer.numbers(name)).all():
            sizes.append(f"total {name} {amount(np.nansum(values))}")
    parts = [
        ", ".join(sizes),
        f"{len(layer.left_out):,} left out" if len(layer.left_out) else "",
        columns_in_words(layer.columns, layer.captions),
        layer.read_in and f"read in {layer.read_in}",
    ]
    return f"{layer.source or 'Drawn'}: {'; '.join(filter(None, parts))}."
