"""An option's control, made from its declaration."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import streamlit as st

from siteline.model import KM, OPTIONS, SETTINGS, Choice, Number, Option, Switch, Topic
from siteline.planning import check_units, typed_unit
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
    label = changes.pop("label", None) or _label(space, option)

    def keep(new: Any) -> None:
        if is_setting:
            space.change(space.scenario.replace(**{option.name: new}))
        else:
            space.ask(**{option.field: new})

    usual, looks = _widget(option)
    bound(space, widget or usual, label, value, keep, **{"help": option.hint or None} | looks | changes)


def length_control(space: Workspace, option: Option) -> None:
    """A box for text, so that a unit may follow the number. It then shows the same length in the label's unit."""

    def keep(text: str) -> None:
        value: Any = option.read(text.strip()) if text.strip() else None
        check_units(space.scenario, replace(space.request, **{option.field: value}))
        space.ask(**{option.field: value and float(value)})  # from here on it is in the label's unit

    value = getattr(space.request, option.field)
    hint = f"{option.hint} A number, or one with its unit, such as 800m or 2mi.".strip()
    text = "" if value is None else f"{value:.10g}"
    bound(space, st.text_input, _label(space, option), text, keep, placeholder="None", help=hint)


def _widget(option: Option) -> tuple[Callable[..., Any], dict[str, Any]]:
    kind, usual = option.kind, option.usual or "none"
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


def _label(space: Workspace, option: Option) -> str:
    return option.label.format(unit=typed_unit(option, space.scenario, space.request, KM).label)
