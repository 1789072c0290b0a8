"""Putting an uploaded layer into the visitor's scenario."""

from collections.abc import Mapping
from dataclasses import asdict
from itertools import product, starmap

import shapely

from siteline.files import PLANAR, Source, Upload
from siteline.model import (
    DEFAULT_DISTANCE,
    DEFAULT_SOLVER,
    MATRIX,
    MATRIX_ROLES,
    MODES,
    ROLES,
    TRANSIT,
    Feed,
    InputError,
    Layer,
    Travel,
    TripTable,
)
from siteline.planning import solvers_for
from siteline.scenarios import (
    Scenario,
    answers_of,
    elevation_of,
    groups_of,
    layer_of,
    load_example,
    matrix_of,
    possible_modes,
    settings_of,
    timetable_of,
    with_answers,
    with_groups,
    with_layers,
    without_coordinates,
)
from siteline_ui.departing import settle_departure
from siteline_ui.workspace import View, Workspace, new_request


def take_layers(space: Workspace, *new: Layer) -> None:
    """Replace the layers of those roles. An example's own layers go too, if the upload is somewhere else."""
    planar, given = any(layer.read_in == PLANAR for layer in new), {layer.role: layer for layer in new}
    if all(layer.lacks_coordinates for layer in new):
        planar = space.scenario.planar and not space.example
    layers = {role: layer_of(space.scenario, role) for role in ROLES}
    elsewhere = planar != space.scenario.planar or not any(starmap(overlap, product(new, layers.values())))
    if space.example and elsewhere:
        example = load_example(space.example)
        layers = {role: old for role, old in layers.items() if not old.unblocked.is_like(layer_of(example, role))}
    kept = {role: old for role, old in layers.items() if len(old) and role not in given}
    if planar != space.scenario.planar and not all(old.lacks_coordinates for old in kept.values()):
        raise InputError(
            "Plain x and y cannot be mixed with longitude and latitude. Give this file the same kind of "
            "coordinates as the others, or start from an empty map."
        )
    # Heights go with the streets that they were cut to.
    has_moved = planar != space.scenario.planar or (space.example and elsewhere)
    feeds = [feed for feed in timetable_of(space.scenario) if not (has_moved and _is_the_examples(space, feed))]
    bare = Scenario(
        **asdict(settings_of(space.scenario)),
        matrix=matrix_of(space.scenario),
        elevation=None if has_moved else elevation_of(space.scenario),
        gtfs=None if planar else feeds,
        crs=PLANAR if planar else None,
    )
    noted = {role: old for role, old in layers.items() if old.notes}  # an empty layer may have something to say
    scenario = with_answers(with_layers(bare, *(noted | kept | given).values()), answers_of(space.scenario))
    if "demand" not in given and "demand" in kept:
        scenario = with_groups(scenario, groups_of(space.scenario))
    by_matrix = space.request.distance == MATRIX or bool(without_coordinates(scenario))
    if elsewhere and (space.example or not kept):
        # An example's capacities, goal and distance were chosen for its own data.
        request = new_request(k=space.request.k or 3, solver=space.request.solver) if space.example else space.request
        space.start_afresh(scenario, request, View())
    else:
        space.change(scenario, View() if "demand" in given else None)
        space.example = None if "demand" in given else space.example
    if by_matrix:
        space.request = space.request.travelling(Travel(MATRIX))
    if space.request.mode == TRANSIT and not timetable_of(scenario):
        space.request = space.request.travelling(Travel())
    if space.request.solver not in solvers_for(scenario):
        space.ask(solver=DEFAULT_SOLVER, options={})


def _is_the_examples(space: Workspace, feed: Feed) -> bool:
    return bool(space.example) and any(map(feed.is_a_copy_of, timetable_of(load_example(space.example or ""))))


def own_places(space: Workspace) -> list[Layer]:
    """What an extract is cut to: the visitor's demand and sites, and not an example's."""
    roles = () if space.example or space.scenario.planar else MATRIX_ROLES
    return [layer for role in roles if not (layer := layer_of(space.scenario, role)).lacks_coordinates]


def take_osm(space: Workspace, found: Mapping[str, Layer]) -> None:
    """What the extract lacks leaves the visitor's own alone. With streets, trips become minutes."""
    had = {role for role in found if len(layer_of(space.scenario, role)) and not space.example}
    take_layers(space, *(layer for role, layer in found.items() if len(layer) or role not in had))
    if len(found["streets"]) and space.request.distance == DEFAULT_DISTANCE:
        mode = TRANSIT if timetable_of(space.scenario) else next(iter(MODES))
        space.request = space.request.travelling(space.request.travel.by(mode))
        settle_departure(space)
    sizes = ", ".join(f"{ROLES[role].title.lower()}: {len(layer):,}" for role, layer in found.items())
    space.notice = f"Taken from OpenStreetMap ({sizes}). © OpenStreetMap contributors, ODbL."


def take_matrix(space: Workspace, matrix: TripTable | None) -> None:
    space.change(space.scenario.replace(matrix=matrix))
    travel = Travel() if matrix is None else Travel(MATRIX, direction=space.request.direction)
    space.request = space.request.travelling(travel)


def take_elevation(space: Workspace, source: Source) -> None:
    """Hills change minutes only, so trips that were in plain km become minutes on foot."""
    space.change(space.scenario.replace(elevation=source))
    if len(layer_of(space.scenario, "streets")) and space.request.travel == Travel():
        space.request = space.request.travelling(space.request.travel.by("walk"))


def take_feed(space: Workspace, file: Upload) -> None:
    """It joins the others, or replaces its own older copy. Trips are then by public transport, if there are streets."""
    (feed,) = timetable_of(space.scenario.replace(gtfs=file))
    others = [old for old in timetable_of(space.scenario) if not feed.is_a_copy_of(old)]
    space.change(space.scenario.replace(gtfs=[*others, feed]))
    if TRANSIT in possible_modes(space.scenario):
        space.request = space.request.travelling(space.request.travel.by(TRANSIT))
        settle_departure(space)


def remove_feed(space: Workspace, feed: Feed) -> None:
    space.change(space.scenario.replace(gtfs=[own for own in timetable_of(space.scenario) if own is not feed]))
    if space.request.mode == TRANSIT and not timetable_of(space.scenario):
        space.request = space.request.travelling(space.request.travel.by("walk"))
    settle_departure(space)


def overlap(first: Layer, second: Layer) -> bool:
    if any(not len(layer) or layer.lacks_coordinates for layer in (first, second)):
        return False
    boxes = [shapely.box(*layer.bounds) for layer in (first, second)]
    return bool(boxes[0].distance(boxes[1]) <= max(box.length for box in boxes) / 8)
