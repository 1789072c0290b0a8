"""Whether a better plan can exist, how to find out, and how the search went."""

from siteline.model.errors import amount
from siteline.model.notices import Notice, Remedy, note
from siteline.model.plan import STOP_REASONS, Plan, request_of, was_cut_short
from siteline.model.request import DEFAULT_SOLVER
from siteline.planning.guarantee import ENOUGH, may_be_guaranteed
from siteline.planning.verdict import NO_BOUND
from siteline.scenarios.scenario import Scenario, layer_of
from siteline.solvers import SOLVERS

_MORE_TIME = 4  # times the limit that was reached: enough to matter, and a wait that the user can foresee


def how_sure(plan: Plan) -> str:
    """Whether a better plan can exist, and by how much. Empty for sites that were given."""
    if plan.stop_reason == "given":
        return ""
    # A plan from an older file has that day's words for having no bound. A target's words say more.
    bound = NO_BOUND if plan.lower_bound is None and request_of(plan).target is None else plan.bound
    if not was_cut_short(plan):
        return bound
    return f"{'Time ran out' if plan.stop_reason == 'time_limit' else 'The search was stopped'}. {bound}"


def to_be_surer(scenario: Scenario, plan: Plan) -> Notice | None:
    """What the user can do about a plan that may not be the best, if anything."""
    request = request_of(plan)
    value = plan.worst_case.objective_value if plan.worst_case else plan.objective_value
    is_close = plan.lower_bound is not None and plan.lower_bound >= (1 - ENOUGH) * value
    if is_close or plan.stop_reason in ("given", "proved"):
        return None
    if plan.stop_reason == "time_limit" and request.time_limit:
        longer = Remedy("time_limit", max(round(_MORE_TIME * request.time_limit), _MORE_TIME), "Search longer")
        return note("more_time", "More time may find a better plan.", longer)
    if was_cut_short(plan):
        return note("finish_search", "Solve again, and let the search finish.")
    if request.pinned:
        return note("unpin", "Pinned sites keep it from being checked.")
    if SOLVERS[plan.solver].sketch is None:  # one of the papers' own
        message = f"The solver '{SOLVERS[DEFAULT_SOLVER].title}' searches harder, and may find a better plan."
        return note("usual_solver", message, Remedy("solver", DEFAULT_SOLVER))
    if not (len(layer_of(scenario, "candidates")) or plan.lower_bound is not None or may_be_guaranteed(scenario, plan)):
        return note("give_candidates", "Give candidate sites to have it checked.", Remedy("candidates"))
    if request.prove:
        return None
    return note(
        "prove",
        "A longer search may find a better plan, or show that there is none.",
        Remedy("prove", True, "Check further"),
    )


def how_it_ended(plan: Plan) -> str:
    """For a fold or an appendix: it does not bear on the decision."""
    if plan.stop_reason == "given":
        return "The sites were scored as given."
    took = "under a second" if plan.seconds < 1 else f"{amount(round(plan.seconds))} s"
    return f"The search took {took}, and ended because {STOP_REASONS[plan.stop_reason]}."
