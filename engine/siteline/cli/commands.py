"""What each command does."""

import sys
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from siteline.api import plans, studies
from siteline.api.arguments import arguments_of, line_of
from siteline.api.files import check_export_path, checked_pair, export, write_file
from siteline.cli import output
from siteline.cli.bare_numbers import as_meant, span_as_meant
from siteline.cli.flags import Given, Inputs, Presenting, Reading
from siteline.cli.gathering import gather, saved_project, with_files
from siteline.cli.sources import join_of, sources_of
from siteline.distances import DISTANCES, travel_title
from siteline.files.crs import PLANAR
from siteline.files.pairs import read_pairs
from siteline.files.read import read_layer
from siteline.files.source import Choices
from siteline.files.writing.columns import typed
from siteline.files.writing.spreadsheets import csv_text
from siteline.geometry.misplaced import far_rows
from siteline.model.control import Control
from siteline.model.errors import InputError, amount, listing
from siteline.model.layer import Layer
from siteline.model.plan import Plan, presentation_of, presented, shown_in, travel_of, units_of
from siteline.model.presentation import Presentation
from siteline.model.request import DEFAULT_OBJECTIVE, OPTIONS, Request
from siteline.planning.evaluation import evaluate_plan, score_existing
from siteline.planning.file_rows import by_file_rows, by_used_rows
from siteline.planning.leeway.finding import with_leeway
from siteline.planning.merging import merged, settles_count
from siteline.planning.requests import check_capacities
from siteline.planning.warmup import warm_up
from siteline.planning.worst_case import with_worst_case
from siteline.reports.export import GIS_ENDINGS, check_mappable
from siteline.reports.report import report_page
from siteline.reports.sections import leeway_section
from siteline.reports.wording import columns_in_words
from siteline.scenarios.saved_file import Case, all_shown_in
from siteline.scenarios.scenario import Scenario, layer_of, true_distance, unit_of
from siteline.studies.bridge_plan import plan_for_bridges
from siteline.studies.bridge_ranking import Closure, Findings
from siteline.studies.bridge_suggestions import Crossing
from siteline.studies.comparing import cost_of_ignoring
from siteline.studies.modes import comparison
from siteline.studies.moves import Loss, Losses, enough_moves
from siteline.studies.pairs import pair_distances
from siteline.studies.sections import (
    of_bridges,
    of_crossings,
    of_distances,
    of_losses,
    of_modes,
    of_moves,
    report_sections,
)
from siteline.studies.staleness import measured_again


def solve(inputs: Inputs, reading: Reading, asked: Given, presenting: Presenting, out: Path | None, json: bool) -> None:
    if out:
        check_export_path(out)
    case = gather(inputs, reading, asked)
    presentation = _presentation(case, presenting)
    if out and out.suffix.lower() in GIS_ENDINGS:  # before the wait for a plan
        check_mappable(case.scenario)
    with output.progress() as control:
        found = plans.solve(case.scenario, **arguments_of(case.request), **asdict(presentation), **line_of(control))
        out = after_full_report(inputs, case.scenario, found, out, control)
    show_plan(case.scenario, shown_in(found, inputs.units), out, json)


def score(inputs: Inputs, reading: Reading, asked: Given, presenting: Presenting, out: Path | None, json: bool) -> None:
    """The sites of a saved plan if there is one, and else the existing facilities."""
    if out:
        check_export_path(out)
    case = gather(inputs, reading, asked)
    scenario, request, presentation = case.scenario, case.request, _presentation(case, presenting)
    try:
        plans.check_scorable(request)
    except InputError:
        if "objective" in asked:
            raise
        request = replace(request, objective=DEFAULT_OBJECTIVE)  # an example's or a file's need not suit scoring
    with output.progress() as control:
        if case.plan:
            held = with_worst_case(scenario, evaluate_plan(scenario, request, control, case.plan), control)
            found = with_leeway(scenario, held, control)
            found = replace(found, notices=(*measured_again(case.plan), *found.notices))
        else:
            if isinstance(sizes := request.capacity, tuple) and request.k:  # the list is for new facilities too
                check_capacities(scenario, request)
                own = sizes[: len(layer_of(scenario, "existing"))] if len(sizes) != request.k else ()
                request = replace(request, capacity=own or None)
            scoring = arguments_of(request, [option for option in OPTIONS.values() if option.scores])
            found = plans.score(scenario, **scoring, **line_of(control))
        found = presented(found, presentation)
        out = after_full_report(inputs, scenario, found, out, control)
    show_plan(scenario, shown_in(found, inputs.units), out, json)


def _presentation(case: Case, presenting: Presenting) -> Presentation:
    """Flags come before what a saved plan holds."""
    return (presentation_of(case.plan) if case.plan else Presentation()).but(**asdict(presenting))


def after_full_report(
    inputs: Inputs, scenario: Scenario, found: Plan, out: Path | None, control: Control
) -> Path | None:
    """A report from a saved file has all that the file holds. Returns the path that is still to be written."""
    if not (out and inputs.scenario and out.suffix.lower() == ".html"):
        return out
    problem, used = checked_pair(scenario, shown_in(found, inputs.units))
    write_file(
        out, report_page(problem, used, report_sections(saved_project(inputs.scenario), scenario, used, control))
    )
    return None


def show_plan(scenario: Scenario, found: Plan, out: Path | None, json: bool) -> None:
    output.tell(found.notices, units_of(found))
    if out:
        export(scenario, found, out)
        output.tell_of_km(found, out)
    if json:
        output.print_json(by_file_rows(scenario, found).to_dict())
    else:
        output.print_plan(*checked_pair(scenario, found))


def compare(inputs: Inputs, reading: Reading, asked: Given, json: bool) -> None:
    case = gather(inputs, reading, asked)
    with output.progress() as control:
        runs = list(studies.compare(case.scenario, **arguments_of(case.request), **line_of(control))["plan"])
        found = comparison(case.scenario, list(map(by_used_rows, runs)), control)
    output.tell((notice for one in runs for notice in one.notices), inputs.units)
    if json:
        by_mode = [
            {
                "mode": name,
                "plan": by_file_rows(case.scenario, one.own).to_dict(),
                "mean_minutes": {d: p.mean_distance for d, p in one.others.items()},
            }
            for name, one in found.modes.items()
        ]
        listed, summary = [one.to_dict() for one in runs], cost_of_ignoring(runs)
        output.print_json({"runs": listed, "summary": summary, "street_ratios": found.ratios, "modes": by_mode})
        return
    found, runs = all_shown_in([found, runs], inputs.units)
    output.print_sections([of_distances(found), *([of_modes(found)] if found.modes else [])])
    for name, ratio in found.ratios.items():
        print(f"By street, trips are {ratio:.2f} times as long as by {DISTANCES[name].short}.")
    _print_as_asked(case, {f"By {travel_title(travel_of(one), short=True)}": one for one in runs})


def _print_as_asked(case: Case, found: dict[str, Plan]) -> None:
    """Under each plan's title, the proof and the leeway, if those were asked for."""
    for title, one in found.items():
        if case.request.prove and one.bound:
            print(f"{title}: {one.bound}")
        if one.leeway and (section := leeway_section(*checked_pair(case.scenario, one))):
            output.print_sections([replace(section, title=f"{title}: {section.title}")])


def moves(inputs: Inputs, reading: Reading, asked: Given, most: int, json: bool) -> None:
    case = gather(inputs, reading, asked)
    with output.progress() as control:
        each = studies.closing_costs(case.scenario, **arguments_of(case.request), **line_of(control))
        table = studies.moves(case.scenario, most, **arguments_of(case.request), **line_of(control))
    found = dict(zip(table["moves"].tolist(), table["plan"], strict=True))
    losses = Losses(found[0], [Loss(**row) for row in _records(each)])
    output.tell(losses.today.notices, inputs.units)
    if json:
        runs = [
            {"moves": row.moves, "gain_percent": row.gain_percent, "plan": row.plan.to_dict()}
            for row in table.itertuples()
        ]
        output.print_json({"closing": list(map(asdict, losses.each)), "moves": runs, "summary": enough_moves(found)})
    else:
        losses, found = all_shown_in([losses, found], inputs.units)
        output.print_sections([of_losses(losses), of_moves(found)])
        _print_as_asked(case, {f"Moving {count}": one for count, one in found.items()})


def bridges(inputs: Inputs, reading: Reading, asked: Given, again: bool, suggest: float | None, json: bool) -> None:
    case = gather(inputs, reading, asked)
    scenario, request = case.scenario, case.request
    chosen = "distance" in asked or request.mode or inputs.matrix
    if not chosen and not (inputs.scenario and DISTANCES[request.distance].avoids_obstacles):
        request = replace(request, distance=true_distance(scenario))
    anew = "k" in asked or settles_count(asked)
    with output.progress() as control:
        if (
            inputs.layers.get("existing") and not anew
        ):  # they come before the plan that an example or a saved file would make
            found = score_existing(scenario, request, control)
        else:
            found = plan_for_bridges(scenario, request, control, None if anew else case.plan)
        rows, new = _records(studies.rank_bridges(scenario, found, solve_again=again, **line_of(control))), []
        if suggest is not None:
            longest = span_as_meant(scenario, suggest, inputs.units)
            new = _records(studies.suggest_bridges(scenario, found, longest=longest, **line_of(control)))
    output.tell(found.notices, inputs.units)
    if json:
        output.print_json(
            {
                "cost": found.cost,
                "unit": found.unit,
                "bridges": rows,
                "suggestions": new,
                **output.notices_json(found.notices),
            }
        )
        return
    found = shown_in(found, inputs.units)
    sections = [of_bridges(Findings(found, found, [Closure(rows=(), **row) for row in rows]))]
    if suggest is not None:
        ends = [tuple(row.pop(name) for name in ("sx", "sy", "tx", "ty")) for row in new]
        crossings = [Crossing(ends=own, **row) for own, row in zip(ends, new, strict=True)]
        sections.append(of_crossings(Findings(found, found, crossings)))
    output.print_sections(sections)


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows as plain values again: pandas has made NaN of None."""
    return [
        {str(name): None if pd.isna(value) is True else value for name, value in row.items()}
        for row in table.to_dict("records")
    ]


def distance(pairs: Path, inputs: Inputs, asked: Given, out: Path | None) -> None:
    if out:
        check_export_path(out, output.TABLE_ENDINGS)
    request = merged(Request(), asked)
    table, starts, ends = read_pairs(sources_of(inputs, pairs=pairs)["pairs"], inputs.crs)
    # The pairs' corners stand in as demand, so that a large extract is cut to them.
    places = np.vstack([starts, ends])
    corners = Layer.of_shapes("demand", shapely.points([places.min(axis=0), places.max(axis=0)]), weight=1)
    scenario = with_files(Scenario(corners, crs=inputs.crs), inputs, Reading(), pairs=pairs)
    travel = as_meant(scenario, request, asked, inputs.units).travel
    with output.progress() as control:
        warm_up(control, [travel.distance])
        found = pair_distances(scenario, starts, ends, travel)
    output.tell(found.notices, inputs.units)
    table = typed(table, table) if out and out.suffix.lower() != ".csv" else table
    table = studies.with_distances(table, found, inputs.units, unit_of(scenario, travel))
    if out:
        output.write_table(table, out, "Pairs")
    else:
        sys.stdout.write(csv_text(table))


def inspect(inputs: Inputs, reading: Reading, json: bool) -> None:
    sources, choices = sources_of(inputs), Choices(crs=inputs.crs, strict=inputs.strict, **asdict(reading))
    layer = read_layer(sources["demand"], None, choices, join_of(inputs, sources))
    notices = [*layer.notes, *(far.notice for far in far_rows(layer, layer, layer.read_in == PLANAR))]
    found = {
        "rows": len(layer),
        "total_weight": float(layer.numbers("weight").sum()),
        "bounds": None if layer.lacks_coordinates else shapely.total_bounds(layer.geometry).tolist(),
        "crs": layer.read_in,
        "columns": dict(layer.columns),
        "left_out": layer.left_out.rows.tolist(),
    }
    output.tell(notices, inputs.units)
    if json:
        output.print_json(found | output.notices_json(notices) | {"labels": dict(layer.captions)})
    else:
        box = "" if layer.lacks_coordinates else ", ".join(f"{value:.6g}" for value in layer.bounds)
        lines = {"Rows": f"{len(layer):,}", "Total weight": amount(layer.numbers("weight").sum()), "Bounds": box}
        lines |= {"Read in": layer.read_in, "Columns": columns_in_words(layer.columns, layer.captions)}
        output.print_pairs(lines | {"Left out": listing(layer.left_out.names)})
