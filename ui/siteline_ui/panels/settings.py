"""The sidebar's form: what is asked of the solver. Distances, solvers and options come from their registries."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any

import streamlit as st

from siteline.distances import DISTANCES
from siteline.model.limits import LIMITS
from siteline.scenario import thinning_of
from siteline.solvers import SOLVERS
from siteline.solvers.base import Option
from siteline_ui.map.widget import TILES
from siteline_ui.visitor import bound
from siteline_ui.workspace import Workspace


def main_settings(space: Workspace, *, without: Collection[str] = ()) -> None:
    request = space.request
    left, right = st.columns(2, gap="xsmall")
    with left:
        _setting(
            space,
            st.number_input,
            "New facilities (k)",
            "k",
            min_value=0,
            max_value=LIMITS["facilities"].most,
            value=None,
        )
    with right:
        _setting(
            space,
            st.number_input,
            f"Price per {length_unit(space)}",
            "price_per_km",
            min_value=0.0,
            step=0.1,
            format="%g",
        )
    if "distance" not in without:
        _setting(
            space,
            st.selectbox,
            "Distance",
            "distance",
            options=list(DISTANCES),
            format_func=lambda name: DISTANCES[name].title,
            help=DISTANCES[request.distance].explanation,
        )
    if "solver" not in without:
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


def more_settings(space: Workspace) -> None:
    with st.expander("More settings"):
        bound(
            space,
            st.selectbox,
            "Background map",
            space.tiles,
            partial(setattr, space, "tiles"),
            options=list(TILES),
            help="A background map needs internet. Everything else works without.",
        )
        _setting(space, st.number_input, "Seed", "seed", min_value=0, help="The same seed gives the same plan.")
        _setting(
            space,
            st.number_input,
            "Time limit (s)",
            "time_limit",
            min_value=0.1,
            value=None,
            step=1.0,
            format="%g",
            placeholder="None",
        )
        bound(
            space,
            st.number_input,
            "Thin banks to (m)",
            thinning_of(space.scenario),
            lambda metres: space.change(space.scenario.replace(simplify=metres)),
            min_value=0.0,
            value=None,
            step=1.0,
            format="%g",
            placeholder="Up to 5",
            help="Fewer points along detailed banks make solving quicker. 0 keeps them all.",
        )
        for name, option in SOLVERS[space.request.solver].options.items():
            _option(space, name, option)


def length_unit(space: Workspace) -> str:
    return "unit" if space.scenario.planar else "km"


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
