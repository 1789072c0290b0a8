"""The sidebar's form: a question, and then only what it needs. Its controls come from the declared options."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Any

import streamlit as st

from siteline.model import DECAYS, LIMITS, OPTIONS, SETTINGS, Option, Topic
from siteline.objectives import OBJECTIVES, JointObjective, objective_of
from siteline.planning import solvers_for
from siteline.scenarios import layer_of
from siteline.solvers import SOLVERS
from siteline.solvers import Option as SolverOption
from siteline.studies import with_demand_changed
from siteline_ui.panels.common.controls import applies, control, length_control, options_for
from siteline_ui.panels.common.form_memory import can_answer, takes_capacity
from siteline_ui.panels.common.goal import set_decay
from siteline_ui.panels.common.how_many import BUDGET, NUMBER, TARGET, count_of, has_own_costs, set_count
from siteline_ui.panels.common.intent import (
    ADD,
    APART,
    JUDGE,
    QUESTIONS,
    ask_question,
    choose_goal,
    goals_for,
    question_asked,
    question_of,
    takes_any_count,
)
from siteline_ui.panels.common.travel import distance_setting, mode_settings
from siteline_ui.visitor import bound
from siteline_ui.workspace import Workspace

_PAIR = (5, 6)  # widths of two fields in a row: the second is just wide enough for its steppers
_DECAY = ("decay", "beta")  # goals' settings that few will change, which have a fold of their own
_LIMITS = ("target", "budget", "spacing", "survive")  # they belong to a question, and are not offered beside others


def question_setting(space: Workspace) -> None:
    bound(
        space, st.selectbox, "Question", question_asked(space).title,
        lambda title: ask_question(space, QUESTIONS[title]), options=list(QUESTIONS),
    )  # fmt: skip


def main_settings(space: Workspace, *, without: Collection[str] = (), by_intent: bool = False) -> None:
    """`by_intent` is for a page on which the visitor has picked a question."""
    request, question = space.request, question_of(space.request)
    goals = goals_for(ADD if question is JUDGE and not by_intent else question)
    counts_people = layer_of(space.scenario, "demand").counts_people
    bound(
        space, st.selectbox, "Goal", request.objective, partial(choose_goal, space),
        options=list(dict.fromkeys([*goals, request.objective])), help=objective_of(request).explanation,
        format_func=lambda name: OBJECTIVES[name].titled(counts_people=counts_people),
    )  # fmt: skip
    fields = _counts(space, without, by_intent)
    fields += [partial(_controls, space, [OPTIONS[name]]) for name in _in_view(space)]
    for first in range(0, len(fields), 2):
        pair = fields[first : first + 2]
        # "How many to move" needs the wider half, or it wraps.
        widths = _PAIR[::-1] if request.close and first == 0 else _PAIR
        for column, field in zip(st.columns(widths[: len(pair)], gap="xsmall"), pair, strict=True):
            with column:
                field()
    if request.survive and not by_intent:
        control(space, OPTIONS["survive"])
    distance_setting(space, streets_only="distance" in without)
    if "solver" not in without and _shows_solver(space):
        _solver(space)


def _counts(space: Workspace, without: Collection[str], by_intent: bool) -> list[Callable[[], None]]:
    request, most, way = space.request, LIMITS["facilities"].most, count_of(space.request)
    is_move = bool(request.close) and request.close == request.k and "k" not in without
    fields: list[Callable[[], None]] = []
    if request.close:

        def close(count: int) -> None:
            space.ask(close=count, k=count if is_move else request.k)

        label, limits = "How many to move" if is_move else "How many to close", {"max_value": max(most, request.close)}
        fields.append(partial(bound, space, st.number_input, label, request.close, close, min_value=1, **limits))
    is_open = not objective_of(request).counts_facilities and "k" not in without
    if way != NUMBER or (is_open and takes_any_count(question_of(request))):
        hint = "A number of new facilities, the fewest that reach a target, or the best that a budget buys."
        options = {"options": [NUMBER, TARGET, BUDGET], "help": hint}
        fields.append(partial(bound, space, st.selectbox, "How many?", way, partial(set_count, space), **options))
    if way == NUMBER and is_open and not is_move and (request.k != 0 or not by_intent):
        fields.append(partial(control, space, OPTIONS["k"], max_value=most, placeholder="Any"))
    return fields


def _in_view(space: Workspace) -> list[str]:
    """The options, other than a count, that this question and this goal cannot do without."""
    request, objective = space.request, objective_of(space.request)
    wanted = {
        "target": request.target is not None,
        "budget": request.budget is not None,
        "fixed_cost": request.budget is not None and not has_own_costs(space.scenario),
        "spacing": question_asked(space) is APART,
        "radius": objective.uses_radius or request.k == 0,
    }
    return [*filter(wanted.get, wanted), *(name for name in objective.settings if name not in _DECAY)]


def _shows_solver(space: Workspace) -> bool:
    """The papers' solvers answer only the plain question. For any other the choice is folded away."""
    is_plain = question_asked(space) is ADD and count_of(space.request) == NUMBER
    return is_plain and not isinstance(objective_of(space.request), JointObjective)


def _solver(space: Workspace) -> None:
    def choose(name: str) -> None:
        space.form.pop("solver", None)  # or one that was put away would come back over this one
        space.ask(solver=name, options={})

    now = space.request.solver
    offered = [name for name in solvers_for(space.scenario) if can_answer(name, space.request)]
    bound(
        space, st.selectbox, "Solver", now, choose,
        options=list(dict.fromkeys([*offered, now])), format_func=lambda name: SOLVERS[name].title,
        help=SOLVERS[now].explanation,
    )  # fmt: skip


def more_settings(space: Workspace, *, by_intent: bool = False) -> None:
    request, question, shown = space.request, question_asked(space), _in_view(space)
    if decay := [OPTIONS[name] for name in objective_of(request).settings if name in _DECAY]:
        with st.expander("How interest falls with the trip"):
            _controls(space, decay)
    mode_settings(space)
    if request.survive and not (
        by_intent and "survive" in question.folded
    ):  # the question itself says it, or the form does
        shown.append("survive")
    if not (takes_capacity(request) or request.capacity):
        shown.append("capacity")
    unasked = [name for name in _LIMITS if name not in question.folded and getattr(request, name) is None]
    with st.expander("Costs, capacity and demand"):
        _controls(space, options_for(space, Topic.COST, but=shown))
        if request.budget is not None:
            most = LIMITS["facilities"].most
            control(space, OPTIONS["k"], label="At most so many", min_value=1, max_value=most, placeholder="Any")
        _demand_change(space)
        _controls(space, options_for(space, Topic.QUESTION, but=("k", *shown, *unasked)))
    with st.expander("More settings"):
        if question is not JUDGE and not _shows_solver(space):
            _solver(space)
        _controls(space, options_for(space, Topic.SOLVER))
        _scenario_settings(space)
        for name, option in SOLVERS[request.solver].options.items():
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
    own: dict[str, Callable[[Workspace, Option], None]] = {
        "aversion": _aversion, "busy": _busy, "capacity": _capacity, "decay": _decay, "fixed_cost": _fixed_cost,
        "radius": length_control, "spacing": length_control,
    }  # fmt: skip
    for option in options:
        own.get(option.name, control)(space, option)


def _aversion(space: Workspace, option: Option) -> None:
    control(space, option, st.slider, max_value=max(4.0, space.request.aversion))


def _busy(space: Workspace, option: Option) -> None:
    bound(
        space, st.number_input, option.label, round(100 * space.request.busy, 8),
        lambda percent: space.ask(busy=percent / 100), min_value=0.0, max_value=99.0, step=5.0, format="%g",
        help=option.hint,
    )  # fmt: skip


def _decay(space: Workspace, option: Option) -> None:
    objective = objective_of(space.request)
    bound(
        space, st.selectbox, option.label, objective.decay, partial(set_decay, space),
        options=objective.decays, format_func=DECAYS.get, help=option.hint,
    )  # fmt: skip


def _fixed_cost(space: Workspace, option: Option) -> None:
    if space.request.budget is None:
        control(space, option)
    else:
        control(space, option, label="Cost of each", help="In the budget's money. A candidate's own comes first.")


def _capacity(space: Workspace, option: Option) -> None:
    sizes = space.request.capacity
    text = ", ".join(f"{size:.12g}" for size in (sizes if isinstance(sizes, tuple) else [sizes]) if size)
    label = option.label if layer_of(space.scenario, "demand").counts_people else "Capacity (weight)"
    bound(space, st.text_input, label, text, partial(_limit_to, space), placeholder="No limit", help=option.hint)


def _limit_to(space: Workspace, text: str) -> None:
    space.ask(capacity=text.strip() or None)
    sizes, k = space.request.capacity, space.request.k
    existing = len(layer_of(space.scenario, "existing"))
    if isinstance(sizes, tuple) and k and len(sizes) not in (k, k + existing):
        space.ask(k=len(sizes))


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
