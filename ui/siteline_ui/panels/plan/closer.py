"""A closer look at a plan: groups, leeway, closing each facility, how many to move, and the price of fairness."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from siteline.files import possible_groups
from siteline.model import Control, Plan, request_of, travel_of
from siteline.objectives import objective_of
from siteline.planning import constraints_of, with_another_leeway, with_its_groups
from siteline.reports import (
    curve_title,
    gainers_and_losers,
    group_measures,
    group_titles,
    groups_section,
    leeway_section,
    worst_day_section,
)
from siteline.scenarios import groups_of, layer_of, prepare, with_groups, without_coordinates
from siteline.studies import (
    closing_costs,
    for_one_group,
    gains_by_moves,
    of_fairness,
    of_losses,
    of_moves,
    plans_by_aversion,
    plans_by_moves,
)
from siteline_ui import charts
from siteline_ui.map.focus import rows_lead_to_sites
from siteline_ui.map.worst_day import show_days
from siteline_ui.panels.common.banner import progress, say, section_table
from siteline_ui.panels.common.intent import question_of
from siteline_ui.panels.plan.curve import curve_view
from siteline_ui.panels.plan.facilities import facilities_view
from siteline_ui.panels.plan.solving import find_sites
from siteline_ui.panels.plan.stages import stages_view
from siteline_ui.text import message, plain, shortened
from siteline_ui.visitor import bound, button, remembered
from siteline_ui.workspace import Result, Work, Workspace


def closer_views(space: Workspace, solved: Result | None) -> dict[str, Callable[[], object]]:
    """Those that apply."""
    views: dict[str, Callable[[], object]] = {}
    if solved and solved.value.worst_case:
        views["The worst day"] = partial(_worst_day, space, solved)
    if solved and solved.value.curve:
        views[curve_title(solved.value)] = partial(curve_view, space, solved.value)
    if solved:
        views["Facilities"] = partial(facilities_view, space, solved)
        views["Who gains"] = partial(_groups, space, solved)
    if solved and not all(site.existing for site in solved.value.facilities):
        if not solved.value.closed and question_of(space.request).builds:
            views["Stages"] = partial(stages_view, space, solved)
        if not (space.request.survive or constraints_of(space.request)):
            views["Leeway"] = partial(_leeway, space, solved)
    if len(layer_of(space.scenario, "existing")) > 1:
        views["Closing each"] = partial(_study, space, "losses", "Close each in turn", closing_costs, _losses)
    if len(layer_of(space.scenario, "existing")) and not (space.request.survive or space.request.k_is_the_most):
        views["How many to move"] = partial(
            _study, space, "moves", "Try 1 to 5 moves", partial(plans_by_moves, most=5), partial(_moves, space)
        )
    if "aversion" in objective_of(space.request).settings:
        views["What fairness costs"] = partial(
            _study, space, "fairness", "Try several aversions", plans_by_aversion, _fairness
        )
    return views


def _study(space: Workspace, task: str, label: str, work: Work, show: Callable[[Result], None]) -> None:
    done = space.results.get(task)
    if task in space.jobs:
        progress(space, task)
        return
    if done is None or space.is_stale(done):
        if space.error:
            st.error(message(space.error))
        button(space, label, partial(space.start, task, work), type="primary", icon=":material/play_arrow:")
    if done and space.is_stale(done):
        st.caption("An input has changed since this was worked out.")
    if done:
        show(done)


def _worst_day(space: Workspace, solved: Result) -> None:
    scenario, plan = solved.scenario, solved.value
    if not without_coordinates(scenario, plan):
        show_days(space, scenario, plan, "days", height=380)
    if section := worst_day_section(plan):
        say(section.sentence or "These sites were given, so there is no cheapest plan to set them beside.")
        section_table(section, row_height=28)


def _losses(done: Result) -> None:
    section = of_losses(done.value)
    say(section.sentence)
    today = {(site.name, site.address, site.load): site for site in done.value.today.facilities}  # names may repeat
    sites = [today[loss.name, loss.address, loss.load] for loss in done.value.each]
    section_table(section, row_height=28, **rows_lead_to_sites("losses", sites))


def _moves(space: Workspace, done: Result) -> None:
    plans, gains = done.value, gains_by_moves(done.value)
    section = of_moves(plans)
    say(section.sentence)
    left, right = st.columns([2, 3])
    with left:
        figure = charts.line(list(gains), list(gains.values()), [f"{gain:.1f}%" for gain in gains.values()])
        figure.update_layout(xaxis_dtick=1)
        charts.show(
            figure, "The gain from each number of moves", charts.IN_THE_TABLE, x="Facilities moved", y="Percent"
        )
    with right:
        section_table(section, row_height=28)
        with st.container(horizontal=True, gap="xsmall"):
            for count, plan in plans.items():
                if count and len(plan.closed) == count:  # any other is the plan before it
                    button(space, f"Show {count}", partial(_use, space, done, plan))


def _use(space: Workspace, done: Result, plan: Plan) -> None:
    if done.scenario is not space.scenario:
        space.change(done.scenario)
    space.request = replace(request_of(plan), options=done.request.options, leeway=None)
    space.results |= {"plan": Result(done.scenario, space.request, plan), "moves": replace(done, request=space.request)}


def _fairness(done: Result) -> None:
    plans, section = done.value, of_fairness(done.value, done.request.aversion)
    say(section.sentence)
    left, right = st.columns(2)
    aversions = [request_of(plan).aversion for plan in plans]
    extra = [100 * ((plan.mean_distance or 0) / (plans[0].mean_distance or 1) - 1) for plan in plans]
    with left:
        figure = charts.line(aversions, extra, [f"{share:+.1f}%" for share in extra])
        title = "What fairness adds to the average trip"
        charts.show(figure, title, charts.IN_THE_TABLE, x="Aversion to long trips", y="Percent")
    with right:
        section_table(section, row_height=28)


def _amend(space: Workspace, task: str, solved: Result, work: Callable[[Control], Plan]) -> None:
    """Add to the plan what a change of the inputs asks for, where that change leaves its sites as they are."""

    def take(done: Result) -> None:
        del space.results[task]
        if (now := space.results.get("plan")) and now.value.facilities == solved.value.facilities:
            space.results["plan"] = replace(
                done, value=replace(done.value, bound=now.value.bound, lower_bound=now.value.lower_bound)
            )

    space.start(task, lambda _, __, control: work(control), take)


def _groups(space: Workspace, solved: Result) -> None:
    def choose(columns: list[str]) -> None:
        is_fresh = not space.is_stale(solved)
        space.change(scenario := with_groups(space.scenario, columns))
        if is_fresh:
            _amend(space, "groups", solved, partial(with_its_groups, scenario, solved.value))

    def plan_for(column: str) -> None:
        space.change(for_one_group(space.scenario, column))
        find_sites(space)

    demand, plan, chosen = layer_of(space.scenario, "demand"), solved.value, list(groups_of(space.scenario))
    columns = list(dict.fromkeys([*chosen, *possible_groups(demand)]))
    section = groups_section(solved.scenario, plan)
    if sentence := gainers_and_losers(plan) or (section and section.sentence):
        say(sentence, section.sentence if section and plan.today else "")
    if not columns:
        st.caption("To see how groups fare, upload demand with columns that count them, such as people over 65.")
        return
    bound(
        space, st.multiselect, "Groups: columns that count people", chosen, choose, options=columns,
        format_func=lambda name: f"{name}: {demand.captions[name]}" if name in demand.captions else name,
        placeholder="Such as people over 65, or with no car",
    )  # fmt: skip
    if "groups" in space.jobs:
        progress(space, "groups")
    if not section:
        return
    names, measures = group_titles(solved.scenario, plan), group_measures(plan)
    for cell, (title, (before, after)) in zip(st.columns(len(measures)), measures.items(), strict=True):
        with cell:
            in_words = charts.listed(names, {"today": before, "with the plan": after})
            charts.show(charts.before_and_after(names, before, after), title, in_words, height=80 + 55 * len(names))
    if not plan.radius:
        st.caption("Give a radius under Costs, capacity and demand to see each group's share within it.")
    with st.container(horizontal=True, gap="xsmall"):
        for group, name in zip(plan.groups, names, strict=True):
            if group.name != demand.columns.get("weight") and group.name in chosen:
                button(
                    space, plain(f"Plan for {shortened(name)}"), partial(plan_for, group.name), key=f"for {group.name}"
                )


def _leeway(space: Workspace, solved: Result) -> None:
    def find(percent: float | None) -> None:
        is_fresh = not space.is_stale(solved)
        space.ask(leeway=percent)
        if is_fresh:
            _amend(
                space,
                "leeway",
                solved,
                lambda control: with_another_leeway(solved.scenario, solved.value, control, percent),
            )
        else:
            find_sites(space)

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        options = {"min_value": 0.01, "step": 0.5, "format": "%g", "width": 200}
        percent = remembered(
            space, st.number_input, "At most so much worse (%)", max(space.request.leeway or 1.0, 0.01), **options
        )
        button(space, "Find the leeway", partial(find, percent), type="primary", icon=":material/play_arrow:")
        if space.request.leeway:
            button(space, "Remove it", partial(find, None))
    if "leeway" in space.jobs:
        progress(space, "leeway")
    elif section := leeway_section(prepare(solved.scenario, travel_of(solved.value)), solved.value):
        hint = "It is shaded on the map. With Drag or reshape, under Edit, see what another place costs."
        say(section.sentence, "" if without_coordinates(solved.scenario, solved.value) else hint)
        section_table(section, row_height=28)
    else:
        st.caption("No city gets the exact spot. This shows where each new facility could stand at little cost.")
