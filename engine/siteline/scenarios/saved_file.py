"""The saved file. It is a zip of one JSON document, which docs/files.md describes.

A change to the records below, or to `Plan`, `Request` or `Settings`, is a change of the format: give a new field
a default, or raise `VERSION` and migrate in `read_project`.
"""

from __future__ import annotations

import io
import operator
import zipfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, fields, is_dataclass, replace
from typing import Any

import msgspec
import numpy as np
import shapely

from siteline.distances import distance_named
from siteline.files.crs import checked_crs
from siteline.files.reading.archives import unpacked
from siteline.files.reading.formats import SAVED_MEMBER
from siteline.files.source import Upload
from siteline.model.answer import Answer
from siteline.model.elevation import HEIGHT_UNITS, Elevation
from siteline.model.errors import InputError
from siteline.model.layer import Layer
from siteline.model.limits import check_limit
from siteline.model.plan import STOP_REASONS, UNSERVED, Plan, request_of, shown_in
from siteline.model.request import Request
from siteline.model.roles import ROLES
from siteline.model.settings import Settings
from siteline.model.shown_units import KM, Units
from siteline.model.timetable import Feed
from siteline.model.trip_table import TripTable
from siteline.objectives import objective_named, objective_of
from siteline.scenarios.migrations import from_version_1, with_notices, with_old_streets_noted
from siteline.scenarios.risk_inputs import RISK_LAYERS, RiskInputs
from siteline.scenarios.saved_feeds import checked_feed
from siteline.scenarios.saved_layers import LayerRecord, opened_layer, require, stored_layer
from siteline.scenarios.scenario import (
    Scenario,
    answers_of,
    elevation_of,
    groups_of,
    layer_of,
    matrix_of,
    settings_of,
    timetable_of,
    with_answers,
    with_groups,
    with_layers,
)

VERSION = 3
ENDING = ".siteline"


@dataclass(frozen=True, eq=False)
class Case:
    """A scenario, what was asked of it, and the plan that came out, if any."""

    name: str
    scenario: Scenario
    request: Request
    plan: Plan | None = None


@dataclass(frozen=True, eq=False)
class Study:
    """The answer to one of the questions that take several plans, such as a ranking of the bridges."""

    kind: str
    scenario: Scenario
    request: Request
    value: Any


@dataclass(frozen=True)
class Project:
    current: Case
    solved: Case | None = None  # the last plan, whose inputs may have changed since
    kept: tuple[Case, ...] = ()
    risk: RiskInputs | None = None
    studies: tuple[Study, ...] = ()


class _Header(msgspec.Struct):
    version: int


class _Scenario(msgspec.Struct):
    name: str
    planar: bool
    settings: Settings
    layers: list[int]
    matrix: int | None = None
    groups: tuple[str, ...] = ()
    answers: tuple[Answer, ...] = ()
    feeds: tuple[int, ...] = ()
    elevation: int | None = None


class _Case(msgspec.Struct):
    name: str
    scenario: int
    request: Request
    plan: Plan | None


class _Study(msgspec.Struct):
    kind: str
    scenario: int
    request: Request
    value: msgspec.Raw


class _Risk(msgspec.Struct):
    sources: dict[str, int | Upload]  # a layer's number, or a raster
    cell_size: float | None
    inside: bool
    planar: bool
    mix: dict[str, float]


class _File(msgspec.Struct):
    version: int
    layers: list[LayerRecord]
    scenarios: list[_Scenario]
    current: _Case
    solved: _Case | None
    kept: list[_Case]
    risk: _Risk | None
    matrices: list[TripTable] = []
    studies: list[_Study] = []
    feeds: list[Feed] = []
    elevations: list[Elevation] = []


class _Array(msgspec.Struct):
    type: str
    shape: list[int]
    data: bytes


# Gives a bulky value's place in the document, from the value and a way to encode it.
Part = Callable[[Any, Callable[[], bytes]], bytes]


def write_project(project: Project) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        archive.writestr(SAVED_MEMBER, project_document(project, lambda _, encode: encode()))
    return buffer.getvalue()


def project_document(project: Project, part: Part) -> bytes:
    """A layer or a scenario that several cases share is there once."""
    layers: dict[Layer, int] = {}
    scenarios: dict[Scenario, int] = {}
    matrices: dict[TripTable, int] = {}
    feeds: dict[Feed, int] = {}
    elevations: dict[Elevation, int] = {}

    def bulky(value: Any, stored: Callable[[Any], Any] = lambda value: value) -> Any:
        return msgspec.Raw(part(value, lambda: msgspec.json.encode(stored(value), enc_hook=_encoded)))

    def in_km(value: Any) -> Any:
        return all_shown_in(value, KM)  # whoever opens the file has units of their own

    def number(scenario: Scenario) -> int:
        return scenarios.setdefault(scenario, len(scenarios))

    def case(one: Case) -> _Case:
        return _Case(one.name, number(one.scenario), one.request, one.plan and bulky(one.plan, in_km))

    def record(scenario: Scenario) -> _Scenario:
        own = [layer for role in ROLES if len(layer := layer_of(scenario, role)) or layer.notes]
        numbers = [layers.setdefault(layer, len(layers)) for layer in own]
        matrix = None if (trips := matrix_of(scenario)) is None else matrices.setdefault(trips, len(matrices))
        said = groups_of(scenario), answers_of(scenario)
        timetable = tuple(feeds.setdefault(feed, len(feeds)) for feed in timetable_of(scenario))
        heights = None if (grid := elevation_of(scenario)) is None else elevations.setdefault(grid, len(elevations))
        return _Scenario(
            scenario.name, scenario.planar, settings_of(scenario), numbers, matrix, *said, timetable, heights
        )

    cases = case(project.current), case(project.solved) if project.solved else None, list(map(case, project.kept))
    studies = [_Study(one.kind, number(one.scenario), one.request, bulky(one.value, in_km)) for one in project.studies]
    records = list(map(record, scenarios))
    risk = None
    if mesh := project.risk:
        sources = {
            name: layers.setdefault(source, len(layers)) if isinstance(source, Layer) else bulky(source)
            for name in RISK_LAYERS
            if (source := getattr(mesh, name)) is not None
        }
        risk = _Risk(sources, mesh.cell_size, mesh.inside, mesh.planar, dict(mesh.mix))
    stored = [bulky(layer, stored_layer) for layer in layers]
    file = _File(
        VERSION,
        stored,
        records,
        *cases,
        risk,
        list(map(bulky, matrices)),
        studies,
        list(map(bulky, feeds)),
        list(map(bulky, elevations)),
    )
    return msgspec.json.encode(file, enc_hook=_encoded)


def feed_document(feed: Feed) -> bytes:
    """A feed alone, as a saved file holds it."""
    return msgspec.json.encode(feed, enc_hook=_encoded)


def read_feed(document: bytes) -> Feed:
    return checked_feed(msgspec.json.decode(document, type=Feed, dec_hook=_decoded))


def saved_document(file: Upload) -> bytes:
    check_limit("file_mb", len(file.data) / 1e6, file.name)
    members = unpacked(file) if file.data.startswith(b"PK") else []
    document = next((member.data for member in members if member.name == SAVED_MEMBER), None)
    if document is None:
        raise InputError(f"{file.name} is not a file that Siteline saved. Give a {ENDING} file, or upload it as data.")
    return document


def read_project(name: str, document: bytes, check: Callable[[Request], None], kinds: Mapping[str, Any]) -> Project:
    """`check` refuses a request that names something unknown, and `kinds` are the types of the studies' values."""
    try:
        if (version := msgspec.json.decode(document, type=_Header).version) <= VERSION:
            document = with_notices(document) if version < 3 else document
            return _project(msgspec.json.decode(document, type=_File, dec_hook=_decoded), check, kinds)
    except (msgspec.MsgspecError, ValueError, LookupError, TypeError, RecursionError, shapely.errors.ShapelyError) as e:
        raise InputError(f"{name} is damaged ({str(e)[:150]}). Open an earlier copy, or save it again.") from None
    raise InputError(
        f"{name} was saved by a newer Siteline (format {version}; this one reads up to {VERSION}). "
        "Upgrade Siteline to open it."
    )


def _project(file: _File, check: Callable[[Request], None], kinds: Mapping[str, Any]) -> Project:
    layers, scenarios = list(map(opened_layer, file.layers)), []
    for record in file.scenarios:
        given: dict[str, Any] = {layers[number].role: layers[number] for number in record.layers}
        require(record.planar or all(_in_degrees(layer) for layer in given.values()), "a place is not on Earth")
        crs = "planar" if record.planar else None
        matrix = None if record.matrix is None else _checked_matrix(file.matrices[record.matrix])
        timetable = tuple(checked_feed(file.feeds[number]) for number in record.feeds)
        heights = None if record.elevation is None else _checked_elevation(file.elevations[record.elevation])
        scenario = Scenario(
            matrix=matrix, gtfs=timetable, elevation=heights, **asdict(record.settings), crs=crs, name=record.name
        )
        scenario = with_layers(scenario, *(layer for role, layer in given.items() if role in ROLES))
        scenario = with_answers(with_groups(scenario, record.groups), record.answers)
        scenario = from_version_1(scenario) if file.version == 1 else scenario
        scenarios.append(with_old_streets_noted(scenario) if file.version < 3 else scenario)

    def case(record: _Case) -> Case:
        check(record.request)
        if record.plan:
            _check_plan(record.plan, scenarios[record.scenario])
        return Case(record.name, scenarios[record.scenario], record.request, record.plan)

    def study(record: _Study) -> Study:
        check(record.request)
        value = msgspec.json.decode(record.value, type=kinds[record.kind], dec_hook=_decoded)
        plans = list(plans_in(value))
        require(plans, "a study is empty")
        for plan in plans:
            _check_plan(plan, scenarios[record.scenario])
        return Study(record.kind, scenarios[record.scenario], record.request, value)

    risk = None
    if mesh := file.risk:
        given = {name: layers[one] if isinstance(one, int) else one for name, one in mesh.sources.items()}
        risk = RiskInputs(**given, cell_size=mesh.cell_size, inside=mesh.inside, planar=mesh.planar, mix=mesh.mix)
    solved, kept = case(file.solved) if file.solved else None, tuple(map(case, file.kept))
    return Project(case(file.current), solved, kept, risk, tuple(map(study, file.studies)))


def plans_in(value: Any) -> Iterator[Plan]:
    """A plan itself, or all those that a study's value or a case holds."""
    if isinstance(value, Plan):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from plans_in(item)
    elif is_dataclass(value) and not isinstance(value, Scenario):
        yield from plans_in([getattr(value, own.name) for own in fields(value)])


def with_plans(value: Any, change: Callable[[Plan], Plan]) -> Any:
    """`value` with each of its plans changed.

    Results are told apart by identity. So a part in which nothing changes stays the same object, and one that is there
    twice is still one object afterwards.
    """
    done: dict[int, Any] = {}

    def once(part: Any) -> Any:
        if id(part) not in done:
            done[id(part)] = changed(part)
        return done[id(part)]

    def changed(part: Any) -> Any:
        if isinstance(part, Plan):
            return change(part)
        if type(part) in (list, tuple):
            items = list(map(once, part))
            return part if all(map(operator.is_, items, part)) else type(part)(items)
        if isinstance(part, dict):
            new = {key: own for key, item in list(part.items()) if (own := once(item)) is not item}
            return part | new if new else part
        if is_dataclass(part) and not isinstance(part, type | Scenario | Layer):
            held = {one.name: getattr(part, one.name) for one in fields(part) if one.init}
            new = {name: own for name, item in held.items() if (own := once(item)) is not item}
            return replace(part, **new) if new else part
        return part

    return once(value)


def all_shown_in(value: Any, units: Units) -> Any:
    """A plan, or all those of a study or a case, for a reader of these units."""
    return with_plans(value, lambda plan: shown_in(plan, units))


def _in_degrees(layer: Layer) -> bool:
    return bool((np.abs(shapely.get_coordinates(layer.geometry)) <= (720, 90)).all())


def _checked_matrix(matrix: TripTable) -> TripTable:
    for numbers, names in ((matrix.demand, matrix.demand_names), (matrix.sites, matrix.site_names)):
        fits = numbers.shape == matrix.costs.shape and numbers.dtype.kind == "i" and len(set(names)) == len(names)
        require(fits and ((numbers >= 0) & (numbers < len(names))).all(), "a matrix does not fit")
    require((matrix.costs >= 0).all(), "a trip is negative")
    return matrix


def _checked_elevation(elevation: Elevation) -> Elevation:
    grid, affine = elevation.heights, np.reshape(elevation.transform, (2, 3))
    fits = grid.ndim == 2 and grid.dtype.kind == "f" and np.isfinite(grid).any() and not np.isinf(grid).any()
    require(fits and elevation.unit in HEIGHT_UNITS and np.linalg.det(affine[:, :2]), "the heights do not fit")
    checked_crs(elevation.crs)
    return elevation


def _check_plan(plan: Plan, scenario: Scenario) -> None:
    points, existing = (len(layer_of(scenario, role)) for role in ("demand", "existing"))
    require(all(0 <= site.row < existing for site in plan.closed), "a plan closes what is not there")
    require(plan.today_distances is None or plan.today_distances.shape == (points,), "today's trips do not fit")
    require(plan.chances is None or plan.chances.shape == (points,), "a plan's chances do not fit")
    require(all(0 <= own.facility < len(plan.facilities) for own in plan.leeway), "a leeway does not fit")
    new = [number for number, site in enumerate(plan.facilities) if not site.existing]
    require(sorted(stage.facility for stage in plan.stages) in ([], new), "the stages do not fit")
    if worst := plan.worst_case:
        crossings = sum(len(layer_of(scenario, role)) for role in ("bridges", "streets"))
        count = {"bridge": crossings, "facility": len(plan.facilities)}.get(request_of(plan).survive or "", 0)
        require(worst.lost is not None and 0 <= worst.lost < count, "a worst day does not fit")
    shapely.from_wkt([own.wkt for own in plan.leeway])
    distance_named(plan.distance)
    objective_named(plan.objective)
    objective_of(request_of(plan))
    moments = [(plan.assignment, len(plan.facilities)), *((f.assignment, len(f.sites)) for f in plan.frames)]
    fits = all(
        own.shape == (points,) and own.dtype.kind == "i" and ((own >= UNSERVED) & (own < sites)).all()
        for own, sites in moments
    )
    whole = plan.facilities and plan.distances.shape == (points,) and plan.stop_reason in STOP_REASONS
    require(fits and whole and all(0 <= row < points for row in plan.unserved_reasons), "a plan does not fit")


def _encoded(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        kind = value.dtype.newbyteorder("<")
        return _Array(kind.str, list(value.shape), value.astype(kind).tobytes())
    return float(value) if isinstance(value, float) else value.item()  # a measured number, or one of numpy's


def _decoded(_: Any, value: Any) -> Any:
    array = msgspec.convert(value, _Array)
    require(array.type in ("<f4", "<f8", "<i2", "<i4", "<i8"), "an array is of no known type")
    return np.frombuffer(array.data, array.type).reshape(array.shape)
