"""The sidebar's form: what is asked of the solver. Distances, solvers and options come from their registries."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

import shapely
import streamlit as st

from siteline.model import DECAYS, DEFAULT_SOLVER, LIMITS, REGION_POINTS, Request
from siteline.objectives import OBJECTIVES, Kind, objective_named, objective_of
from siteline.scenarios import layer_of, settings_of, unit_of
from siteline.solvers import SOLVERS, Option
from siteline.studies import with_demand_changed
from siteline_ui.panels.common.intent import ADD, CLOSE, JUDGE, intent_of
from siteline_ui.panels.common.travel import distance_setting, mode_settings
from siteline_ui.visitor import bound
from siteline_ui.workspace import Workspace


def main_settings(space: Workspace, *, without: Collection[str] = (), by_intent: bool = False) -> None:
    """`by_intent` is for a page on which the visitor has said what they want to do."""
    request, intent = space.request, intent_of(space.request)
    objective = objective_of(request)
    if intent != JUDGE or not by_intent:
        goals = [name for name, own in OBJECTIVES.items() if intent != CLOSE or own.kind is not Kind.COUNT]
        bound(
            space, st.selectbox, "Goal", request.objective, partial(_aim_for, space), options=goals,
            format_func=lambda name: OBJECTIVES[name].title, help=objective.explanation,
        )  # fmt: skip
    with st.container(horizontal=True, gap="xsmall"):
        _counts(space, without, by_intent)
        if _shows_radius(request):
            _radius(space)
    if objective.setting == "aversion":
        hint = "At 0 all trips count alike. At 2, one of twice the average counts several times over."
        most = max(4.0, request.aversion)
        _setting(
            space, st.slider, "Aversion to long trips", "aversion", min_value=0.0, max_value=most, step=0.25, help=hint
        )
    if objective.setting == "decay":
        _setting(space, st.selectbox, "Attendance falls", "decay", options=list(DECAYS), format_func=DECAYS.get)
    distance_setting(space, streets_only="distance" in without)
    if "solver" not in without and intent == ADD:
        bound(
            space,
            st.selectbox,
            "Solver",
            request.solver,
            lambda name: space.ask(solver=name, options={}),
            options=list(SOLVERS),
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
    if is_asked and not is_move and "k" not in without and objective_of(request).kind is not Kind.COUNT:
        options = {"min_value": 0, "max_value": most, "value": None, "placeholder": "Any"}
        _setting(space, st.number_input, "New facilities (k)", "k", **options)


def more_settings(space: Workspace) -> None:
    mode_settings(space)
    with st.expander("Costs, capacity and demand"):
        sizes = space.request.capacity
        bound(
            space,
            st.text_input,
            "Capacity (people)",
            ", ".join(f"{size:.12g}" for size in (sizes if isinstance(sizes, tuple) else [sizes]) if size),
            partial(_limit_to, space),
            placeholder="No limit",
            help="One number for all, or one for each facility: 100, 200, 300. A site's own capacity comes first.",
        )
        if sizes or space.request.split:
            hint = "A point's people may go to several facilities. Without this, each point goes whole."
            _setting(space, st.checkbox, "Share points among facilities", "split", help=hint)
        _optional(
            space, "Fixed cost of a facility", "fixed_cost", 0.0, 1000.0, "With no k, it decides how many are built."
        )
        _price(space)
        if not _shows_radius(space.request):
            _radius(space)
        _demand_change(space)
        hint = "Without this, people who cannot reach the rest get a facility of their own."
        leaving = space.request.cut_off == "leave"
        bound(
            space,
            st.checkbox,
            "Leave cut-off demand unserved",
            leaving,
            lambda on: space.ask(cut_off="leave" if on else "serve"),
            help=hint,
        )
    with st.expander("More settings"):
        _setting(space, st.number_input, "Seed", "seed", min_value=0, help="The same seed gives the same plan.")
        _optional(space, "Time limit (s)", "time_limit", 0.1, 1.0, "Then the best plan so far is given.")
        hint = "Go on until no plan can be more than 0.5% better, or to the time limit."
        _setting(space, st.checkbox, "Prove the plan", "prove", help=hint)
        _scenario_settings(space)
        for name, option in SOLVERS[space.request.solver].options.items():
            _option(space, name, option)


def _demand_change(space: Workspace) -> None:
    def change(percent: float | None) -> None:
        if percent:
            space.change(with_demand_changed(space.scenario, percent))

    hint = "Every weight changes by this share, each time that you enter one."
    bound(space, st.number_input, "Change demand by (%)", None, change, value=None, placeholder="10, or -5", help=hint)


def _scenario_settings(space: Workspace) -> None:
    def setting(widget: Callable[..., Any], label: str, field: str, **options: Any) -> None:
        value = getattr(settings_of(space.scenario), field, None)
        bound(space, widget, label, value, lambda new: space.change(space.scenario.replace(**{field: new})), **options)

    number = partial(st.number_input, min_value=0.0, value=None, format="%g")
    hint = "Fewer points along detailed banks make solving quicker. 0 keeps them all."
    setting(number, "Thin banks to (m)", "simplify", step=1.0, placeholder="Up to 5", help=hint)
    if layer_of(space.scenario, "demand").has_areas:
        setting(st.selectbox, "A region's point", "regions", options=list(REGION_POINTS), format_func=REGION_POINTS.get)
        hint = "Each heavier region becomes several parts of equal area. Undo joins them again."
        setting(number, "Split regions above (people)", "spread", step=1000.0, placeholder="None", help=hint)
    if space.request.distance.startswith("mesh"):
        setting(number, f"Cell size ({length_unit(space)})", "cell_size", step=0.1, placeholder="To suit the area")
    if space.request.distance == "lp":
        setting(st.number_input, "Power p", "power", min_value=1.0, max_value=100.0, step=0.1, format="%g")


def length_unit(space: Workspace) -> str:
    return "unit" if space.scenario.planar else "km"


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
        radius = 6.0 if request.mode == "drive" else 15.0
    elif radius is None and objective.uses_radius and len(demand):
        _, south, _, north = shapely.total_bounds(demand.geometry)
        radius = float(f"{(north - south) * (1 if space.scenario.planar else 111) / 4:.1g}") or 1.0
    k = request.k
    if objective.kind is Kind.COUNT:
        k = None
    elif not k and objective_of(request).kind is Kind.COUNT:
        k = request.close or 3
    able = objective.linear or "any objective" in SOLVERS[request.solver].honours
    solver = request.solver if able else DEFAULT_SOLVER
    options = request.options if solver == request.solver else {}
    space.ask(objective=name, radius=radius, k=k, solver=solver, options=options)


def _radius(space: Workspace) -> None:
    unit = unit_of(space.scenario, space.request.travel)
    _optional(space, f"Radius ({unit})", "radius", 0.0, 1.0 if unit == "min" else 0.5, None)


def _price(space: Workspace) -> None:
    unit = "km" if space.request.mode else unit_of(space.scenario, space.request.travel).rstrip("s")
    _setting(space, st.number_input, f"Price per {unit}", "price_per_km", min_value=0.0, step=0.1, format="%g")


def _optional(space: Workspace, label: str, field: str, least: float, step: float, help: str | None) -> None:
    _setting(
        space,
        st.number_input,
        label,
        field,
        min_value=least,
        step=step,
        value=None,
        format="%.10g",
        placeholder="None",
        help=help,
    )


def _setting(space: Workspace, widget: Callable[..., Any], label: str, field: str, **options: Any) -> None:
    bound(space, widget, label, getattr(space.request, field), lambda value: space.ask(**{field: value}), **options)


def _option(space: Workspace, name: str, option: Option) -> None:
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
