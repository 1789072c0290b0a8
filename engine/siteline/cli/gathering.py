"""From flags to a scenario and a request."""

from dataclasses import asdict, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from siteline.cli.bare_numbers import as_meant, settings_as_meant
from siteline.cli.flags import Given, Inputs, Reading
from siteline.cli.sources import join_of, sources_of
from siteline.files.crs import MIXED, PLANAR, checked_crs
from siteline.files.read import read_layer
from siteline.files.reading.archives import load
from siteline.files.source import Choices
from siteline.files.trip_table import read_trip_table
from siteline.model.errors import InputError, listing
from siteline.model.layer import Layer
from siteline.model.notices import Notice
from siteline.model.request import Request
from siteline.model.roles import GIVEN_ROLES
from siteline.model.travel import MATRIX
from siteline.planning.merging import merged
from siteline.scenarios.examples import bundled_examples, load_example
from siteline.scenarios.saved_file import Case, Project
from siteline.scenarios.scenario import Scenario, crs_of, matrix_of
from siteline.studies.opening import open_project


def gather(inputs: Inputs, reading: Reading, asked: Given) -> Case:
    """Flags come before the files and settings of an example or a saved scenario.

    The plan is a saved one, unless existing facilities are given in its place.
    """
    base = starting_case(inputs)
    request = merged(starting_request(base, inputs), asked)
    scenario = with_files(base.scenario, inputs, reading)
    request = as_meant(scenario, request, asked, inputs.units)
    return Case(base.name, scenario, request, None if inputs.layers.get("existing") else base.plan)


def saved_project(path: Path) -> Project:
    return _opened(load(path)[0])


_opened = lru_cache(maxsize=1)(open_project)  # a report needs the file a second time


def starting_case(inputs: Inputs) -> Case:
    if (inputs.example and inputs.scenario) or not (inputs.example or inputs.scenario or inputs.demand):
        raise InputError("Give a demand file (--demand), an example (--example) or a saved file (--scenario).")
    if inputs.example and inputs.demand:
        raise InputError("Give either a demand file (--demand) or an example (--example), and not both.")
    if inputs.example:
        return Case(
            inputs.example, load_example(inputs.example), Request(**bundled_examples()[inputs.example].settings)
        )
    if not inputs.scenario:
        if inputs.kept:
            raise InputError("--kept names a scenario in a saved file. Give the file too (--scenario).")
        return Case(inputs.demand.name if inputs.demand else "", Scenario(crs=inputs.crs), Request())
    project = saved_project(inputs.scenario)
    if inputs.kept is None:
        solved = project.solved
        plan = solved.plan if solved and solved.scenario is project.current.scenario else None
        return replace(project.current, name=inputs.scenario.name, plan=plan)
    for case in project.kept:
        if case.name == inputs.kept:
            return case
    names = listing((case.name for case in project.kept), 20) or "none"
    raise InputError(f"{inputs.scenario.name} has no kept scenario '{inputs.kept}'. It has (--kept): {names}.")


def starting_request(case: Case, inputs: Inputs) -> Request:
    """A matrix that is given just now is what to measure by, unless a flag names a distance or a mode."""
    return merged(case.request, {"distance": MATRIX}) if inputs.matrix else case.request


def with_files(base: Scenario, inputs: Inputs, reading: Reading, **others: Path | None) -> Scenario:
    """Every file is read before any fault is reported. `others` are the command's own files, which --read may name."""
    sources = sources_of(inputs, **others)
    joins = {"demand": join_of(inputs, sources)}
    changes: dict[str, Any] = settings_as_meant(base, inputs.settings, inputs.units)
    changes |= {} if inputs.spread is None else {"spread": inputs.spread}
    crs = "planar" if base.planar else inputs.crs
    usual, beside_matrix = Choices(crs=crs, strict=inputs.strict), bool(inputs.matrix) or matrix_of(base) is not None
    faults: list[Notice] = []
    for role in GIVEN_ROLES:
        if role in sources:
            own = asdict(reading) if role == "demand" else {"decimal": reading.decimal}
            try:
                changes[role] = read_layer(
                    sources[role], role, replace(usual, **own), joins.get(role), beside_matrix=beside_matrix
                )
            except InputError as error:
                faults += error.notices
    try:
        changes |= {"matrix": read_trip_table(sources["matrix"], reading.decimal)} if inputs.matrix else {}
    except InputError as error:
        faults += error.notices
    if any(
        isinstance(one, Layer) and one.read_in and (one.read_in == PLANAR) != (checked_crs(crs) == PLANAR)
        for one in changes.values()
    ):
        faults.append(MIXED)
    if faults:
        raise InputError.of(faults)
    changes |= {} if inputs.groups is None else {"groups": inputs.groups}
    changes |= {"gtfs": inputs.gtfs, "strict": inputs.strict} if inputs.gtfs else {}
    changes |= {"elevation": sources["elevation"]} if inputs.elevation else {}
    if not changes and not inputs.osm and crs == crs_of(base):
        return base
    return base.replace(**changes, osm=inputs.osm, **({"crs": crs} if crs else {}))
