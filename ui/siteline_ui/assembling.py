"""Making a scenario of the dropped files and what lies beneath them.

It is made anew after every change, by role and then by name. So the order of dropping plays no part, and whatever a
file had replaced is back as soon as the file is removed or given another role.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from siteline.files import AREA, PLANAR, TABLE, combined, read_trip_table
from siteline.model import ELEVATION, GIVEN_ROLES, GTFS, MATRIX, MATRIX_ROLES, OSM, Elevation, Feed, InputError, Layer
from siteline.scenarios import elevation_of, layer_of, matrix_of, timetable_of
from siteline_ui.dropped import Dropped
from siteline_ui.importing import Draft, with_feed, with_new_layers

T = TypeVar("T")
# Each file of demand or of streets has columns that mean something only within it: groups, speeds, directions.
CAN_BE_ADDED = tuple(role for role in GIVEN_ROLES if role not in ("demand", "streets"))


def assemble(beneath: Draft, files: Sequence[Dropped]) -> Draft:
    """Each file is left with what it gave, or why it gave nothing."""
    files = sorted(files, key=lambda file: (file.name, file.claim))
    for file in files:
        file.forget_outcome()

    def of(role: str) -> list[Dropped]:
        return [file for file in files if file.role == role]

    matrices = _winners(of(MATRIX), lambda file: file.read((), lambda: read_trip_table(file.source)))
    # The others follow the demand. Were it the other way, one odd file could turn longitudes into plain x and y.
    leading = of("demand") or [file for file in files if file.role]
    planar = beneath.is_planar or any(file.said.get("crs") == PLANAR for file in leading)
    beside_matrix = bool(matrices) or matrix_of(beneath.scenario) is not None
    as_layer = partial(Dropped.as_layer, planar=planar, beside_matrix=beside_matrix)
    found = {"demand": _demand(of("demand"), of(TABLE), of(AREA), as_layer)}
    for role in (role for role in GIVEN_ROLES if role != "demand"):
        found[role] = _winners(of(role), as_layer)
    layers = _fitting_together(beneath, found)
    draft = with_new_layers(beneath, *layers.values())

    extracts = _winners(of(OSM), partial(Dropped.as_extract, draft=draft, obstacles=layers.get("obstacles")))
    for file, extract in extracts.items():
        # A file of its own comes first, and what the extract lacks leaves the visitor's own alone.
        spared = [*layers, *(role for role in beneath.own_inputs if role in extract and not len(extract[role]))]
        given = {role: layer for role, layer in extract.items() if role not in spared}
        with _refusing(file):
            draft, file.gave = with_new_layers(beneath, *layers.values(), *given.values()), given
    for file, matrix in matrices.items():
        draft, file.gave = draft.holding({MATRIX: matrix}), {MATRIX: matrix}
    return _with_cut_files(draft, of(GTFS), of(ELEVATION))


@contextmanager
def _refusing(file: Dropped) -> Iterator[None]:
    """A bad file holds back no other."""
    try:
        yield
    except InputError as error:
        file.faults = error.notices


def _winners(files: Sequence[Dropped], read: Callable[[Dropped], T]) -> dict[Dropped, T]:
    """Of one role's files, those to use, with what was read. Equal claims are a question, and none of them is used."""
    found: dict[Dropped, T] = {}
    for file in files:
        with _refusing(file):
            found[file] = read(file)
    winner: list[Dropped] = []
    for claim in sorted({file.claim for file in found}, reverse=True):
        equal = [file for file in found if file.claim == claim]
        if not winner and (len(equal) == 1 or all(file.is_added for file in equal)):
            winner = equal
            continue
        for file in equal:
            file.rivals, file.is_tied = winner or [own for own in equal if own is not file], not winner
    return {file: own for file, own in found.items() if not file.rivals}


def _demand(
    files: Sequence[Dropped], tables: Sequence[Dropped], areas: Sequence[Dropped], as_layer: Callable[..., Layer]
) -> dict[Dropped, Layer]:
    """With its table and its area, which go to the latest demand, and then stay with that one."""
    table, area = (next(iter(_winners(own, lambda _: None)), None) for own in (tables, areas))
    latest = max((file.claim[0] for file in files), default=0)

    def partner(own: Dropped | None, file: Dropped) -> Dropped | None:
        if own and own.demand:  # by its name, which a new version of that file has too
            return own if own.demand == file.name else None
        return own if file.claim[0] == latest else None

    def read(file: Dropped) -> Layer:
        return as_layer(file, table=partner(table, file), area=partner(area, file))

    found = _winners(files, read)
    for own in filter(None, (table, area)):
        own.serves = next((file for file in found if partner(own, file)), None)
    return found


def _fitting_together(beneath: Draft, found: dict[str, dict[Dropped, Layer]]) -> dict[str, Layer]:
    """By role. Where kinds of coordinates are mixed, the files that differ from those before them are refused."""
    pairs = [pair for own in found.values() for pair in own.items()]
    try:
        with_new_layers(beneath, *(layer for _, layer in pairs))
    except InputError:
        taken: list[tuple[Dropped, Layer]] = []
        for file, layer in pairs:
            with _refusing(file):
                with_new_layers(beneath, *(own for _, own in taken), layer)
                taken.append((file, layer))
        pairs = taken
    for file, layer in pairs:
        file.gave = {layer.role: layer}
    roles = dict.fromkeys(layer.role for _, layer in pairs)
    return {role: _one_layer([pair for pair in pairs if pair[1].role == role]) for role in roles}


def _one_layer(pairs: list[tuple[Dropped, Layer]]) -> Layer:
    if len({layer.lacks_coordinates for _, layer in pairs if len(layer)}) > 1:
        for file, layer in pairs:
            if layer.lacks_coordinates:
                said = f"{file.name} has no coordinates, so it cannot be added to a file that has. Add them to it."
                file.gave, file.faults = {}, InputError(said).notices
    return combined([layer for file, layer in pairs if file.gave])


def _with_cut_files(draft: Draft, feeds: Sequence[Dropped], rasters: Sequence[Dropped]) -> Draft:
    """Timetables and heights are cut to the places and the streets, so they come last."""
    scenario = draft.scenario
    layers = [layer for role in (*MATRIX_ROLES, "streets") if len(layer := layer_of(scenario, role))]
    where = scenario.planar, [(layer.role, layer.bounds.tobytes()) for layer in layers]

    def feed_of(file: Dropped) -> Feed:
        return file.read(where, lambda: timetable_of(scenario.replace(gtfs=file.evidence.bundle.as_feed()))[0])

    def heights_of(file: Dropped) -> Elevation | None:
        return file.read(where, lambda: elevation_of(scenario.replace(elevation=file.source)))

    read: dict[Dropped, Feed] = {}
    for file in feeds:
        with _refusing(file):
            read[file] = feed_of(file)
    for file, feed in read.items():
        copies = [own for own in read if read[own].is_a_copy_of(feed)]
        if (newest := max(copies, key=lambda own: (own.claim, own.number))) is file:
            draft, file.gave = with_feed(draft, feed), {GTFS: feed}
        else:
            file.rivals = [newest]
    for file, heights in _winners(rasters, heights_of).items():
        draft, file.gave = draft.holding({ELEVATION: heights}), {ELEVATION: heights}
    return draft
