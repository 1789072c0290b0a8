"""What stands round a plan's sentence: its tag, the line under it, the main figures, and a fold for the rest."""

import streamlit as st

from siteline.model import Notice, Plan, amount, counted, of_level, request_of, units_of, was_cut_short
from siteline.objectives import objective_of
from siteline.reports import gain_over_today, how_it_ended, how_sure, insurance, who_rides
from siteline_ui.panels.plan.result import plan_figures, under_the_map
from siteline_ui.text import plain

_MOST_FIGURES = 5  # on one line of a window 1366 pixels wide
_LEAST_NEEDED = ("Total travel", "True cost", "Longest trip", "9 in 10 are within", "Logistic cost", "Average trip")


def plan_tag(plan: Plan) -> str:
    """What must be seen before the sentence is trusted."""
    count = len(of_level("warning", under_the_map(plan, above=())))
    tags = ["Stopped early" * was_cut_short(plan), f"{counted(count, 'warning')} under the map" * bool(count)]
    return ", ".join(filter(None, tags))


def plan_detail(plan: Plan, advice: Notice | None = None, *, is_checking: bool = False) -> str:
    """`advice` is on how to be surer. Where it has a button, the line names that."""
    sure = "" if is_checking else how_sure(plan)
    if advice:
        label = next((remedy.label for remedy in advice.remedies), "")
        sure += f" Press {label} to look for a better one." if label else f" {advice.message}"
    return " ".join(filter(None, [gain_over_today(plan), sure, insurance(plan), who_rides(plan)]))


def main_figures(plan: Plan) -> dict[str, tuple[str, str]]:
    """As many as fit on one line. The one that the goal is about always stays."""
    found = plan_figures(plan)
    own = objective_of(request_of(plan)).measure(plan).removeprefix("the ").capitalize()
    spare = [name for name in _LEAST_NEEDED if name in found and name != own][: max(len(found) - _MOST_FIGURES, 0)]
    return {name: figure for name, figure in found.items() if name not in spare}


def how_it_was_found(plan: Plan) -> None:
    shown = main_figures(plan)
    lines = [f"{name}: {' '.join(figure)}" for name, figure in plan_figures(plan).items() if name not in shown]
    lines += [f"{name}: {amount(value)}" for name, value in plan.solver_figures.items()]
    if plan.thinned_to_m:
        lines.append(f"The obstacles' outlines were simplified by up to {units_of(plan).text(plan.thinned_to_m, 'm')}.")
    with st.expander("How this plan was found", icon=":material/manage_search:"):
        st.markdown(plain("\n".join([how_it_ended(plan), *lines])))
