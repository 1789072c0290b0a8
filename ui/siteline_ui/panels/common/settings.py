"""The sidebar's form: what is asked of the solver. Its controls come from the declared options."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Any

import numpy as np
import shapely
import streamlit as st

from siteline.model import DECAYS, DEFAULT_SOLVER, LIMITS, MODES, OPTIONS, SETTINGS, Mode, Option, Request, Topic
from siteline.objectives import OBJECTIVES, objective_named, objective_of
from siteline.planning import solvers_for
from siteline.scenarios import layer_of, matrix_of, unit_of
from siteline.solvers import SOLVERS
from siteline.solvers import Option as SolverOption
from siteline.studies import with_demand_changed
from siteline_ui.panels.common.controls import applies, control, options_for
from siteline_ui.panels.common.intent import ADD, CLOSE, JUDGE, intent_of
from siteline_ui.panels.common.travel import distance_setting, mode_settings
from siteline_ui.visitor import bound
from siteline_ui.workspace import Workspace


def main_settings(space: Workspace, *, without: Collection[str] = (), by_intent: bool = False) -> None:
    """`by_intent` is for a page on which the visitor has said what they want to do."""
    request, intent = space.request, intent_of(space.request)
    objective = objective_of(request)
    if intent != JUDGE or not by_intent:
        goals = [name for name, own in OBJECTIVES.items() if intent != CLOSE or not own.counts_facilities]
        bound(
            space, st.selectbox, "Goal", request.objective, partial(_aim_for, space), options=goals,
            format_func=lambda name: OBJECTIVES[name].title, help=objective.explanation,
        )  # fmt: skip
    with st.container(horizontal=True, gap="xsmall"):
        _counts(space, without, by_intent)
        if _shows_radius(request):
            _radius(space)
    _controls(space, [one for one in options_for(space, Topic.OBJECTIVE) if one.name in objective.settings])
    distance_setting(space, streets_only="distance" in without)
    if "solver" not in without and intent == ADD:
        bound(
            space,
            st.selectbox,
            "Solver",
            request.solver,
            lambda name: space.ask(solver=name, options={}),
            options=list(dict.fromkeys([*solvers_for(space.scenario), request.solver])),
            format_func=lambda name: SOLVERS[name].title,
            help=SOLVERS[request.solver].explanation,
        )


def _shows_radius(request: Request) -> bool:
    return objective_of(request).uses_radius or request.k == 0


def _counts(space: Workspace, without: Collection[str], by_intent: bool) -> None:
    request, most = space.request, LIMITS["facilities"].most
    is_move = bool(request.close) and request.close == request.k and "k" not in without
    if request.close:

        def close(count: int) -> None:
            space.ask(close=count, k=count if is_move else request.k)

        label = "How many to move" if is_move else "How many to close"
        bound(space, st.number_input, label, request.close, close, min_value=1, max_value=max(most, request.close))
    is_asked = request.k != 0 or not by_intent
    if is_asked and not is_move and "k" not in without and not objective_of(request).counts_facilities:
        control(space, OPTIONS["k"], max_value=most, placeholder="Any")


def more_settings(space: Workspace) -> None:
    mode_settings(space)
    with st.expander("Costs, capacity and demand"):
        _controls(space, options_for(space, Topic.COST))
        if not _shows_radius(space.request):
            _radius(space)
        _demand_change(space)
        _controls(space, options_for(space, Topic.QUESTION, but=("k", "radius")))
    with st.expander("More settings"):
        _controls(space, options_for(space, Topic.SOLVER))
        _scenario_settings(space)
        for name, option in SOLVERS[space.request.solver].options.items():
            _solver_option(space, name, option)


def _demand_change(space: Workspace) -> None:
    def change(percent: float | None) -> None:
        if percent:
            space.change(with_demand_changed(space.scenario, percent))

    hint = "Every weight changes by this share, each time that you enter one."
    bound(space, st.number_input, "Change demand by (%)", None, change, value=None, placeholder="10, or -5", help=hint)


def _scenario_settings(space: Workspace) -> None:
    has_areas = layer_of(space.scenario, "demand").has_areas
    for option in SETTINGS.values():
        if applies(space, option) and (has_areas or option.topic is not Topic.DEMAND):
            control(space, option)
    if has_areas:  # no setting, since it changes the demand once and is not kept
        bound(
            space, st.number_input, "Split regions above (people)", None,
            lambda most: space.change(space.scenario.replace(spread=most)),
            min_value=0.0, value=None, format="%g", step=1000.0, placeholder="None",
            help="Each heavier region becomes several parts of equal area. Undo joins them again.",
        )  # fmt: skip


def _controls(space: Workspace, options: Iterable[Option]) -> None:
    """Some options read better with a control of their own than with the one that their kind would give."""
    own = {"aversion": _aversion, "capacity": _capacity, "decay": _decay}
    for option in options:
        own.get(option.name, control)(space, option)


def _aversion(space: Workspace, option: Option) -> None:
    control(space, option, st.slider, max_value=max(4.0, space.request.aversion))


def _decay(space: Workspace, option: Option) -> None:
    objective = objective_of(space.request)
    bound(
        space, st.selectbox, option.label, objective.decay, lambda name: space.ask(decay=name),
        options=objective.decays, format_func=DECAYS.get, help=option.hint,
    )  # fmt: skip


def _capacity(space: Workspace, option: Option) -> None:
    sizes = space.request.capacity
    text = ", ".join(f"{size:.12g}" for size in (sizes if isinstance(sizes, tuple) else [sizes]) if size)
    bound(space, st.text_input, option.label, text, partial(_limit_to, space), placeholder="No limit", help=option.hint)


def _limit_to(space: Workspace, text: str) -> None:
    space.ask(capacity=text.strip() or None)
    sizes, k = space.request.capacity, space.request.k
    existing = len(layer_of(space.scenario, "existing"))
    if isinstance(sizes, tuple) and k and len(sizes) not in (k, k + existing):
        space.ask(k=len(sizes))


def _aim_for(space: Workspace, name: str) -> None:
    """Fill in what the new goal needs, so that the button works at once."""
    request, demand = space.request, layer_of(space.scenario, "demand")
    objective, radius = objective_named(name), request.radius
    if radius is None and objective.uses_radius and unit_of(space.scenario, request.travel) == "min":
        radius = (MODES[request.mode] if request.mode else Mode).usual_radius
    elif radius is None and objective.uses_radius and demand.lacks_coordinates:
        matrix = matrix_of(space.scenario)  # half the usual trip is about the quarter of the area's height below
        radius = (matrix is not None and float(f"{np.median(matrix.costs[np.isfinite(matrix.costs)]) / 2:.1g}")) or 1.0
    elif radius is None and objective.uses_radius and len(demand):
        _, south, _, north = shapely.total_bounds(demand.geometry)
        radius = float(f"{(north - south) * (1 if space.scenario.planar else 111) / 4:.1g}") or 1.0
    k = request.k
    if objective.counts_facilities:
        k = None
    elif not k and objective_of(request).counts_facilities:
        k = request.close or 3
    able = objective.linear or "any objective" in SOLVERS[request.solver].honours
    solver = request.solver if able else DEFAULT_SOLVER
    options = request.options if solver == request.solver else {}
    space.ask(objective=name, radius=radius, k=k, solver=solver, options=options)


def _radius(space: Workspace) -> None:
    control(space, OPTIONS["radius"], step=1.0 if unit_of(space.scenario, space.request.travel) == "min" else 0.5)


def _solver_option(space: Workspace, name: str, option: SolverOption) -> None:
    kind = type(option.default)
    widget: Callable[..., Any] = st.checkbox
    if kind is str:
        widget = partial(st.selectbox, options=option.choices)
    elif kind is not bool:
        limits: dict[str, Any] = {"min_value": kind(option.least), "max_value": kind(option.most)}
        widget = partial(st.number_input, **limits, format="%g" if kind is float else "%d")
    value = option.parse(name, space.request.options.get(name, option.default))
    bound(
        space,
        widget,
        option.title,
        value,
        lambda value: space.ask(options={**space.request.options, name: value}),
        key=f"option {space.request.solver} {name}",
    )
