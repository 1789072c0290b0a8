"""Putting what was read from files into a scenario, and fitting the request to it. Nothing here changes its input."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from itertools import product, starmap
from typing import Any

import shapely

from siteline.files import PLANAR
from siteline.model import (
    DEFAULT_DISTANCE,
    DEFAULT_SOLVER,
    ELEVATION,
    GTFS,
    MATRIX,
    MATRIX_ROLES,
    MODES,
    OSM,
    ROLES,
    STREETS,
    TRANSIT,
    Feed,
    InputError,
    Layer,
    Request,
    Travel,
)
from siteline.planning import solvers_for
from siteline.scenarios import (
    Scenario,
    answers_of,
    bundled_examples,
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

_MIXED = (
    "Plain x and y cannot be mixed with longitude and latitude. Give this file the same kind of coordinates as the "
    "others, or start from an empty map."
)


@dataclass(frozen=True)
class Draft:
    """A scenario, and the example that it still is, if any."""

    scenario: Scenario
    example: str | None

    @property
    def is_planar(self) -> bool:
        """Whether the visitor's own data is. An example gives way to any."""
        return self.scenario.planar and not self.example

    @property
    def own_places(self) -> tuple[Layer, ...]:
        """What an extract is cut to: the visitor's demand and sites, and not an example's."""
        layers = (layer_of(self.scenario, role) for role in (() if self.example else MATRIX_ROLES))
        return tuple(layer for layer in layers if len(layer) and not layer.lacks_coordinates)

    @property
    def own_inputs(self) -> list[str]:
        """The roles that the visitor has filled."""
        theirs = inputs_of(load_example(self.example)) if self.example else {}
        held = {role: own for role, own in inputs_of(self.scenario).items() if _is_given(own)}
        return [role for role, own in held.items() if not (role in theirs and _is_the_examples(own, theirs[role]))]

    def holding(self, inputs: Mapping[str, Any]) -> "Draft":
        """With these inputs, by role, as they are."""
        others = {role: own for role, own in inputs.items() if role not in ROLES}
        scenario = self.scenario.replace(**others) if others else self.scenario
        return replace(self, scenario=with_layers(scenario, *(inputs[role] for role in inputs if role in ROLES)))


def inputs_of(scenario: Scenario) -> dict[str, Any]:
    """By role, all that files can give."""
    others = {MATRIX: matrix_of(scenario), ELEVATION: elevation_of(scenario), GTFS: timetable_of(scenario)}
    return {role: layer_of(scenario, role) for role in ROLES} | others


def _is_given(held: Any) -> bool:
    return len(held) > 0 if isinstance(held, Layer | tuple) else held is not None


def _is_the_examples(held: Any, theirs: Any) -> bool:
    if isinstance(held, Layer):
        return held.unblocked.is_like(theirs)
    return isinstance(held, tuple) and all(any(map(feed.is_a_copy_of, theirs)) for feed in held)


def with_new_layers(draft: Draft, *new: Layer) -> Draft:
    """Replace the layers of those roles. An example's own layers go too, if the new ones are somewhere else."""
    if not new:
        return draft
    old, given = draft.scenario, {layer.role: layer for layer in new}
    kinds = {layer.read_in == PLANAR for layer in new if len(layer) and not layer.lacks_coordinates}
    planar = any(kinds) if kinds else draft.is_planar
    layers = {role: layer_of(old, role) for role in ROLES}
    telling = [given["demand"]] if "demand" in given else new  # a country's rivers may reach any example
    has_moved = planar != old.planar or not any(starmap(overlap, product(telling, layers.values())))
    leaves_example = bool(draft.example) and has_moved
    if leaves_example:
        layers = {role: layers[role] for role in draft.own_inputs if role in ROLES}
    if "obstacles" in given and "bridges" in layers:
        layers["bridges"] = _without_an_examples(layers["bridges"])
    kept = {role: layer for role, layer in layers.items() if len(layer) and role not in given}
    if len(kinds) > 1 or (planar != old.planar and not all(layer.lacks_coordinates for layer in kept.values())):
        raise InputError(_MIXED)
    theirs = timetable_of(load_example(draft.example)) if draft.example and has_moved else ()
    bare = Scenario(
        **asdict(settings_of(old)),
        matrix=matrix_of(old),
        # Heights go with the streets that they were cut to.
        elevation=None if leaves_example or planar != old.planar else elevation_of(old),
        gtfs=None if planar else [feed for feed in timetable_of(old) if not any(map(feed.is_a_copy_of, theirs))],
        crs=PLANAR if planar else None,
    )
    noted = {role: layer for role, layer in layers.items() if layer.notes}  # an empty layer may have something to say
    scenario = with_answers(with_layers(bare, *(noted | kept | given).values()), answers_of(old))
    if "demand" in kept:
        scenario = with_groups(scenario, groups_of(old))
    return Draft(scenario, None if leaves_example or "demand" in given else draft.example)


def _without_an_examples(bridges: Layer) -> Layer:
    """An example's bridges were made for its own river, and would be gaps in any other. Drawn ones stay."""
    if not bridges.credit or all(bridges.source != own.files.get("bridges") for own in bundled_examples().values()):
        return bridges
    drawn = bridges.without([row for row in range(len(bridges)) if row not in bridges.drawn])
    return replace(drawn, source="", credit="", notes=())


def with_feed(draft: Draft, feed: Feed) -> Draft:
    """It joins the others, or replaces its own older copy."""
    others = [old for old in timetable_of(draft.scenario) if not feed.is_a_copy_of(old)]
    return draft.holding({GTFS: [*others, feed]})


def fitted(request: Request, before: Scenario, after: Scenario) -> Request:
    """Trips go by what has newly come, and no longer by what has gone."""
    streets, travel = layer_of(after, "streets"), request.travel
    came = {role for role, own in inputs_of(after).items() if _is_given(own) and own is not inputs_of(before)[role]}
    has_a_new_feed = any(feed not in timetable_of(before) for feed in timetable_of(after))
    if travel.distance == MATRIX and matrix_of(after) is None:
        travel = Travel()
    if travel.mode == TRANSIT and not timetable_of(after):
        travel = travel.by("walk")
    if travel.distance in (STREETS, MODES[TRANSIT].distance) and not len(streets):
        travel = Travel()
    if ELEVATION in came and len(streets) and travel == Travel():  # hills change minutes only
        travel = travel.by("walk")
    if "streets" in came and travel.distance == DEFAULT_DISTANCE:
        # Only OpenStreetMap is sure to say which streets can be walked.
        travel = travel.by(next(iter(MODES))) if streets.origin == OSM else Travel(STREETS, direction=travel.direction)
    if TRANSIT in possible_modes(after) and (has_a_new_feed or TRANSIT not in possible_modes(before)):
        travel = travel.by(TRANSIT)
    if (MATRIX in came or without_coordinates(after)) and travel.distance != MATRIX:
        travel = Travel(MATRIX, direction=travel.direction)
    request = request if travel == request.travel else request.travelling(travel)
    return request if request.solver in solvers_for(after) else replace(request, solver=DEFAULT_SOLVER, options={})


def is_elsewhere(first: Scenario, second: Scenario) -> bool:
    """Whether they have no layer and no ground in common."""
    layers = [[own for role in ROLES if len(own := layer_of(scenario, role))] for scenario in (first, second)]
    is_near = any(one is other or overlap(one, other) for one, other in product(*layers))
    return first.planar != second.planar or not is_near


def overlap(first: Layer, second: Layer) -> bool:
    if any(not len(layer) or layer.lacks_coordinates for layer in (first, second)):
        return False
    boxes = [shapely.box(*layer.bounds) for layer in (first, second)]
    return bool(boxes[0].distance(boxes[1]) <= max(box.length for box in boxes) / 8)
