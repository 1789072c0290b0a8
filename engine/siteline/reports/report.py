"""One HTML file for a council: the decision on its first page, then each change, and the rest in an appendix.

Its maps and charts are plain SVG, so it needs no script and prints sharply.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from siteline.geometry.grid import round_size
from siteline.model import palette
from siteline.model.errors import amount
from siteline.model.figures import plan_trip, trip_number, trip_unit
from siteline.model.notices import Level, of_level
from siteline.model.plan import Plan, presentation_of, units_of
from siteline.planning.changes import site_numbers
from siteline.reports.assumptions import assumptions, files_read
from siteline.reports.certainty import how_sure
from siteline.reports.coverage import within_reach
from siteline.reports.drawing import Drawing
from siteline.reports.effects import Effect, Effects, plan_effects
from siteline.reports.first_page import first_warnings, key_figures
from siteline.reports.gains import account_of, gains_section, in_a_sentence, title_of
from siteline.reports.map_names import FONT_SIZES
from siteline.reports.moves import moved_from
from siteline.reports.sections import (
    Section,
    cell_text,
    curve_section,
    facilities_section,
    group_measures,
    group_titles,
    groups_section,
    leeway_section,
    left_out_section,
    served_title,
    stages_section,
    today_section,
    worst_day_section,
)
from siteline.reports.wording import gain_over_today, headline, who_rides
from siteline.reports.worst_day import what_is_lost
from siteline.scenarios.no_coordinates import without_coordinates
from siteline.scenarios.problem import Problem

_MOST_CLOSE_UPS = 60  # fifteen pages
_LISTED = range(3, 7)  # so many changes are too many for the decision's sentence, and few enough for the first page


def report_page(problem: Problem, plan: Plan, studies: Sequence[Section] = ()) -> bytes:
    """`studies` are whatever else the user worked out."""
    import jinja2  # most commands write no report, and need not wait for it

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    tools = {"amount": amount, "cell_text": cell_text, "palette": palette, "font_sizes": FONT_SIZES}
    parts = _first_page(problem, plan) | _changes(problem, plan) | _findings(problem, plan, studies)
    page = templates.get_template("report.html").render(tools | parts | _appendix(problem, plan), plan=plan)
    return page.encode(errors="replace")


def _first_page(problem: Problem, plan: Plan) -> dict[str, Any]:
    presentation, (warnings, are_all) = presentation_of(plan), first_warnings(plan)
    return {
        "title": presentation.title or problem.scenario.name or "Facility plan",
        "author": presentation.author,
        "date": date.today(),
        "decision": headline(plan),
        "remarks": " ".join(filter(None, [gain_over_today(plan), who_rides(plan), how_sure(plan)])),
        "figures": key_figures(plan),
        "first_warnings": warnings,
        "are_all_warnings": are_all,
        "planar": problem.scenario.planar,
        "without_coordinates": without_coordinates(problem.scenario, plan),
        "served_title": served_title(plan),
    }


def _changes(problem: Problem, plan: Plan) -> dict[str, Any]:
    """Who gains and loses by each site, and all the maps."""
    effects = plan_effects(problem, plan)
    moves = _moves(problem, plan, effects)
    drawing = Drawing(problem, plan, effects, moves) if problem.has_map else None
    said = {old: f"{in_a_sentence(new.site.name)} takes its place." for old, new in moves}
    said |= {new: f"It takes the place of {in_a_sentence(old.site.name)}." for old, new in moves}
    largest = sorted(effects.each, key=lambda own: -own.people.weights.sum())[:_MOST_CLOSE_UPS]
    close_ups = [
        (account_of(problem, plan, own, said.get(own, "")), drawing and drawing.close_up(own))
        for own in effects.each
        if own in largest
    ]
    return {
        "changes": len(effects.each),
        "listed": [f"{title_of(own)} {own.site.address}" for own in effects.each if len(effects.each) in _LISTED],
        "gains": gains_section(problem, plan, effects),
        "overview": drawing and drawing.overview(),
        "close_ups": close_ups,
        "close_up_kinds": {kind for _, own in close_ups if own for kind in own.kinds},
        "worst_map": drawing and plan.worst_case and drawing.worst_day(),
    }


def _moves(problem: Problem, plan: Plan, effects: Effects) -> list[tuple[Effect, Effect]]:
    by_number, numbers = {own.number: own for own in effects.each}, site_numbers(plan)
    return [(by_number[old.row], by_number[numbers[new]]) for new, old in moved_from(problem, plan).items()]


def _findings(problem: Problem, plan: Plan, studies: Sequence[Section]) -> dict[str, Any]:
    scenario, today = problem.scenario, today_section(plan)
    own = [stages_section(plan), curve_section(plan), leeway_section(problem, plan)]
    return {
        "today": today and replace(today, sentence=""),  # who gains and loses has a part of its own
        "worst_day": worst_day_section(plan),
        "worst_loss": plan.worst_case and what_is_lost(plan, plan.worst_case),
        "reach": _reach_chart(problem, plan),
        "groups": groups_section(scenario, plan),
        "group_names": group_titles(scenario, plan),
        "group_measures": group_measures(plan),
        "studies": [*filter(None, own), *studies],
    }


def _reach_chart(problem: Problem, plan: Plan) -> dict[str, Any]:
    """The plan's curve, and then today's."""
    longest = trip_number(max(plan.max_distance or 1, (plan.today or {}).get("max_distance") or 0), plan)
    step = round_size(longest / 5)
    top = step * np.ceil(longest / step)
    lengths = np.linspace(0, top, 201) * units_of(plan).size(plan.unit)
    plans = (
        [plan] if plan.today_distances is None else [plan, replace(plan, distances=plan.today_distances, flows=None)]
    )
    mean, most, worst = (plan_trip(plan, name) for name in ("mean_distance", "p90_distance", "max_distance"))
    sentence = (
        f"The average trip is {mean}. Nine in ten of those served are within {most}, and the longest trip is {worst}."
    )
    return {
        "sentence": "Nobody is served." if plan.mean_distance is None else sentence,
        "unit": trip_unit(plan),
        "curves": [within_reach(problem.scenario, own, lengths).tolist() for own in plans],
        "ticks": [(length / top, f"{length:,.6g}") for length in np.arange(0, top + step / 2, step)],
    }


def _appendix(problem: Problem, plan: Plan) -> dict[str, Any]:
    table = facilities_section(plan, planar=problem.scenario.planar).table
    exists = np.array([site.existing for site in plan.facilities])

    def facilities(title: str, rows: Any) -> Section | None:
        return Section(title, "", table[rows].dropna(axis=1, how="all")) if rows.any() else None

    def messages(level: Level) -> list[str]:
        """Without the command's flags, which mean nothing to a reader of the report."""
        return [notice.message_in(units_of(plan)) for notice in of_level(level, plan.notices)]

    return {
        "new": facilities("The new facilities", ~exists),
        "staying": facilities("Facilities that stay" if plan.today else "Today's facilities", exists),
        "assumptions": assumptions(problem, plan),
        "files": files_read(problem.scenario, units_of(plan)),
        "notices": {"warning": messages("warning"), "note": messages("note")},
        "left_out": left_out_section(problem.scenario),
    }
