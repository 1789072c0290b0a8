"""The work and the tables of the Bridges page."""

from collections.abc import Callable
from functools import partial
from typing import Any

import shapely
import streamlit as st

from siteline.model import MUTED, Control, Request, Shape, about, colour, cost_text, listing, people, trip_change
from siteline.planning import TypedUnit, evaluate_plan
from siteline.scenarios import Scenario, layer_of
from siteline.studies import (
    Closure,
    Crossing,
    Findings,
    best_crossing,
    dearest_closure,
    of_bridges,
    plan_for_bridges,
    scenario_ferries,
    with_bridge,
    with_bridge_toggled,
    with_ferry_toggled,
)
from siteline_ui.map import overlays
from siteline_ui.map.focus import BRIDGE_MAP, place_of, rows_lead_to
from siteline_ui.panels.common.banner import section_table
from siteline_ui.panels.common.controls import in_a_box
from siteline_ui.text import plain
from siteline_ui.visitor import bound, button
from siteline_ui.workspace import Result, Workspace

_SPAN, _USUAL_SPAN = "Longest new bridge", 400.0


def examine(space: Workspace, task: str, analyse: Callable[..., list[Any]]) -> None:
    """Analyse the last plan's sites, if they answer what is asked now, and else a new plan. It becomes the plan."""
    last = space.results.get("plan")

    def work(scenario: Scenario, request: Request, control: Control) -> Findings:
        earlier = last if last and last.request == request else None
        if earlier and earlier.scenario is scenario:
            plan = earlier.value
        else:
            plan = plan_for_bridges(scenario, request, control, earlier.value if earlier else None)
        bridges, streets, all_open = layer_of(scenario, "bridges"), layer_of(scenario, "streets"), plan
        if bridges.blocked or streets.blocked:
            opened = scenario.replace(bridges=bridges.unblocked, streets=streets.unblocked)
            all_open = evaluate_plan(opened, request, control, plan)
        return Findings(plan, all_open, analyse(scenario, request, control, plan=plan))

    space.start(
        task, work, lambda done: space.results.update(plan=Result(done.scenario, done.request, done.value.plan))
    )


def span_setting(space: Workspace) -> float:
    """In metres or planar units, whatever it is typed in."""
    unit = TypedUnit.of("units" if space.scenario.planar else "m", space.units)
    longest: float = space.choices.get(_SPAN, _USUAL_SPAN)
    bound(
        space, st.number_input, f"{_SPAN} ({unit.label})", in_a_box(longest, unit),
        lambda typed: space.choices.update({_SPAN: unit.kept(typed)}), min_value=0.0, step=50.0, format="%g",
    )  # fmt: skip
    return longest


def opening(scenario: Scenario, ranked: Findings | None, suggested: Findings | None) -> tuple[str, str]:
    """The page's sentence, and the line under it."""
    best = best_crossing(suggested.found, suggested.plan) if suggested else ""
    if ranked and ranked.found:
        dearest, effect = dearest_closure(ranked.found, ranked.plan), _effect_of_blocking(scenario, ranked)
        if effect:
            return effect, f"Of those still open: {dearest}"
        return dearest, best or "Those that matter most are ranked on the map."
    if suggested:
        return (
            best,
            "Places are judged by travel alone, not by cost."
            if suggested.found
            else "Raise the length of the longest new bridge, and try again.",
        )
    if scenario_ferries(scenario):
        return (
            "What is each bridge and ferry worth?",
            "Press Rank the bridges. Ferries count on foot, by bike and by car.",
        )
    if not len(layer_of(scenario, "bridges")):
        return "This map has no bridges.", "Draw one across the water, or press Suggest a new bridge."
    return "What is each bridge worth?", "Press Rank the bridges, or click one to block it."


def _effect_of_blocking(scenario: Scenario, findings: Findings) -> str:
    bridges, before, after = layer_of(scenario, "bridges"), findings.all_open, findings.plan
    blocked = [
        *bridges.labels(sorted(bridges.blocked)),
        *(own.name for own in scenario_ferries(scenario) if own.blocked),
    ]
    if not blocked:
        return ""
    lost = after.unserved_weight - before.unserved_weight
    return (
        f"With {listing(dict.fromkeys(blocked), 3)} blocked, the average trip "
        f"{trip_change(before.mean_distance, after.mean_distance, after)}"
        + (f", and {about(lost)} {people(after)} are cut off." if lost > 0 else ".")
    )


def marks(scenario: Scenario, closures: list[Closure], crossings: list[Crossing]) -> dict[str, Any]:
    streets = layer_of(scenario, "streets").geometry
    dear = [closure for closure in closures if closure.extra_cost > 0 or closure.cut_off_weight][:5]
    labels = [overlays.label(_shape(scenario, closure), f"Rank {rank}") for rank, closure in enumerate(dear, 1)]
    ferries = [
        line
        for ferry in scenario_ferries(scenario)
        for line in overlays.line(
            shapely.multilinestrings(streets[list(ferry.rows)]), MUTED if ferry.blocked else colour(0), 3, (8, 6)
        )
    ]
    return {
        "labels": labels
        + [overlays.label(one.line, letter) | {"below": True} for letter, one in zip("ABC", crossings, strict=False)],
        "lines": ferries
        + (overlays.line(shapely.multilinestrings([one.line for one in crossings]), colour(1), 6) if crossings else []),
        "key": [(colour(0), "Ferry", "line")] * bool(ferries) + [(colour(1), "New bridge", "line")] * bool(crossings),
    }


def _shape(scenario: Scenario, closure: Closure) -> Shape:
    return layer_of(scenario, "streets" if closure.ferry else "bridges").geometry[closure.rows[0]]


def ranking(space: Workspace, findings: Findings, changed: Callable[[], object]) -> None:
    closures: list[Closure] = findings.found
    if not closures:
        return
    leading = rows_lead_to(
        BRIDGE_MAP,
        f"ranked bridges {space.revision}",
        lambda row: place_of(_shape(space.scenario, closures[row]), closures[row].name),
    )
    section_table(of_bridges(findings), row_height=28, height=min(200, 28 * len(closures) + 38), **leading)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        by_rows = {(own.ferry, own.rows): own.name for own in sorted(closures, key=lambda own: (own.ferry, own.rows))}
        label = "Bridge or ferry" if any(own.ferry for own in closures) else "Bridge"
        is_ferry, rows = st.selectbox(label, list(by_rows), format_func=by_rows.__getitem__, width=320)
        toggled = (with_ferry_toggled if is_ferry else with_bridge_toggled)(space.scenario, rows)
        button(space, "Block or open it", partial(_change, space, toggled, changed))


def suggestions(space: Workspace, findings: Findings, changed: Callable[[], object]) -> None:
    unit, noun = "units" if space.scenario.planar else "m", people(findings.plan)
    for letter, one, cell in zip("ABC", findings.found, st.columns(3), strict=False):
        with cell.container(border=True):
            gain = f"Saves {cost_text(one.saving, findings.plan)} for {about(one.helped_weight)} {noun}."
            if one.reconnected_weight:
                gain = f"Connects {about(one.reconnected_weight)} {noun} that are cut off."
            st.markdown(f"**{letter}: a span of {space.units.text(one.length, unit)}**  \n{plain(gain)}")
            build = partial(_build, space, one, f"New bridge {len(layer_of(space.scenario, 'bridges')) + 1}", changed)
            button(space, f"Build {letter}", build)


def _build(space: Workspace, crossing: Crossing, name: str, changed: Callable[[], object]) -> None:
    _change(space, with_bridge(space.scenario, crossing.line, name), changed)


def _change(space: Workspace, scenario: Scenario, changed: Callable[[], object]) -> None:
    space.change(scenario)
    changed()
