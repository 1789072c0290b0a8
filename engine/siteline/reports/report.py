"""One HTML file to take to a meeting. Its map and charts are plain SVG, so it needs no script and prints sharply."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from siteline.geometry.grid import round_size
from siteline.model.errors import amount
from siteline.model.figures import cost_unit, covered_share, trip
from siteline.model.palette import MUTED, colour
from siteline.model.plan import Plan, presentation_of
from siteline.reports import wording
from siteline.reports.assumptions import assumptions, files_read
from siteline.reports.certainty import how_sure
from siteline.reports.coverage import within_reach
from siteline.reports.drawing import plan_drawing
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
    stages_section,
    today_section,
    worst_day_section,
)
from siteline.scenarios.no_coordinates import without_coordinates
from siteline.scenarios.problem import Problem

_PLAN = "#117699"


def report_page(problem: Problem, plan: Plan, studies: Sequence[Section] = ()) -> bytes:
    """`studies` are whatever else the user worked out."""
    import jinja2  # most commands write no report, and need not wait for it

    template = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    scenario = problem.scenario
    longest = max(plan.max_distance or 1, (plan.today or {}).get("max_distance") or 0)
    step = round_size(longest / 5)
    top = step * np.ceil(longest / step)
    lengths = np.linspace(0, top, 201)
    curves = [(within_reach(scenario, plan, lengths), _PLAN)]
    if plan.today_distances is not None:
        curves.insert(
            0, (within_reach(scenario, replace(plan, distances=plan.today_distances, flows=None), lengths), MUTED)
        )
    page = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined).from_string(template)
    return page.render(
        title=presentation_of(plan).title or scenario.name or "Facility plan",
        author=presentation_of(plan).author,
        plan=plan,
        words=wording,
        how_sure=how_sure(plan),
        amount=amount,
        trip=trip,
        cost_unit=cost_unit,
        covered_share=covered_share,
        colour=colour,
        cell_text=cell_text,
        markers=wording.markers(plan),
        map=plan_drawing(problem, plan) if problem.has_map else None,
        without_coordinates=without_coordinates(scenario),
        curves=[
            (" ".join(f"{45 + 2 * at},{190 - 180 * share:.1f}" for at, share in enumerate(own)), shade)
            for own, shade in curves
        ],
        ticks=[(45 + 400 * length / top, f"{length:.6g}") for length in np.arange(0, top + step / 2, step)],
        today=today_section(plan),
        worst_day=worst_day_section(plan),
        facilities=facilities_section(plan, planar=scenario.planar),
        groups=groups_section(scenario, plan),
        group_names=group_titles(scenario, plan),
        group_measures=group_measures(plan),
        studies=list(
            filter(None, [stages_section(plan), curve_section(plan), leeway_section(problem, plan), *studies])
        ),
        left_out=left_out_section(scenario),
        assumptions=assumptions(problem, plan),
        files=files_read(scenario),
    ).encode(errors="replace")
