"""An option's control, made from its declaration."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import streamlit as st

from siteline.model import MILES, OPTIONS, SETTINGS, Choice, Number, Option, Switch, Topic, Units, as_typed
from siteline.planning import TypedUnit, check_units, typed_unit
from siteline.scenarios import settings_of
from siteline_ui.visitor import bound
from siteline_ui.workspace import Workspace


def options_for(space: Workspace, topic: Topic, *, but: Collection[str] = ()) -> list[Option]:
    """Those of a request that have a control under this topic, and that apply now."""
    own = [option for name, option in OPTIONS.items() if option.topic is topic and name not in but]
    return [option for option in own if applies(space, option)]


def applies(space: Workspace, option: Option) -> bool:
    request = space.request
    return bool(option.label and option.suits(request.mode) and (option.shown is None or option.shown(request)))


def control(space: Workspace, option: Option, widget: Callable[..., Any] | None = None, **changes: Any) -> None:
    """`widget` and `changes` come before what the option's kind would give."""
    is_setting = option.name in SETTINGS
    value = getattr(settings_of(space.scenario) if is_setting else space.request, option.field)
    unit = unit_for(space, option)
    label = (changes.pop("label", None) or option.label).format(unit=unit.label)
    hint = f"{option.hint} This rate is per {unit.label}." if option.measures == "decay" and unit.label else option.hint

    def keep(typed: Any) -> None:
        new = typed and unit.kept(typed)
        if is_setting:
            space.change(space.scenario.replace(**{option.name: new}))
        else:
            space.ask(**{option.field: new})

    usual, looks = _widget(option, space.units)
    bound(space, widget or usual, label, in_a_box(value, unit), keep, **{"help": hint or None} | looks | changes)


def length_control(space: Workspace, option: Option) -> None:
    """A box for text, so that a unit may follow the number. It then shows the same length in the label's unit."""
    unit = unit_for(space, option)

    def keep(text: str) -> None:
        value: Any = option.read(text.strip()) if text.strip() else None
        check_units(space.scenario, replace(space.request, **{option.field: value}))
        # From here on it is a plain number, so that it follows a change between km and minutes.
        space.ask(**{option.field: value and float(unit.kept(value))})

    value = in_a_box(getattr(space.request, option.field), unit)
    examples = "2mi or 900ft" if space.units is MILES else "800m or 2mi"
    hint = f"{option.hint} A number, or one with its unit, such as {examples}.".strip()
    text = "" if value is None else f"{value:.10g}"
    bound(space, st.text_input, option.label.format(unit=unit.label), text, keep, placeholder="None", help=hint)


def unit_for(space: Workspace, option: Option) -> TypedUnit:
    return typed_unit(option, space.scenario, space.request, space.units)


def in_a_box(value: Any, unit: TypedUnit) -> Any:
    """2 km shows as 1.24 miles. The value itself changes only when the visitor types, so it never drifts."""
    return value if value is None or unit.size == 1 else float(as_typed(unit.shown(value)))


def _widget(option: Option, units: Units) -> tuple[Callable[..., Any], dict[str, Any]]:
    kind, usual = option.kind, option.usual_in(units) or "none"
    empty = {"value": None, "placeholder": usual[0].upper() + usual[1:]} if option.default is None else {}
    if isinstance(kind, Switch):
        return st.checkbox, {}
    if isinstance(kind, Choice):
        clearable = {"index": None, "placeholder": empty["placeholder"]} if empty else {}
        return st.selectbox, {"options": list(kind.titles), "format_func": kind.titles.get, **clearable}
    if isinstance(kind, Number):
        number = int if kind.whole else float
        most = number(kind.most) if math.isfinite(kind.most) else None
        limits = {"min_value": number(kind.least), "max_value": most, "step": kind.step}
        return st.number_input, limits | empty | {"format": "%d" if kind.whole else "%.10g"}
    return st.text_input, empty
