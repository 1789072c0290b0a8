"""The question that the visitor asks. All but stages are read from the request, so links and saved files have them."""

from dataclasses import dataclass

from siteline.model import DEFAULT_OBJECTIVE, OPTIONS, Request
from siteline.objectives import OBJECTIVES, JointObjective, objective_of
from siteline.planning import typed_unit
from siteline_ui.panels.common.form_memory import put_away, settle, typed_for
from siteline_ui.panels.common.goal import height_of, round_in, set_goal
from siteline_ui.panels.common.how_many import NUMBER, count_of, set_count
from siteline_ui.workspace import Workspace


@dataclass(frozen=True)
class Question:
    title: str  # short enough for the sidebar
    button: str
    in_full: str  # over the map, until there is a plan
    survive: str | None = None
    builds: bool = True  # it adds facilities and closes none
    folded: tuple[str, ...] = ()  # the limits that it may have too, which are folded away


# fmt: off
ADD = Question("Where should they go?", "Find sites", "Where should the facilities go?")
STAGES = Question(
    "Which should open first?", "Find the order", "In which order should the facilities open?",
    folded=("spacing", "survive"),
)
APART = Question("Where, if kept apart?", "Find sites", "Where should the facilities go, if they must stand apart?")
BRIDGE_DAY = Question(
    "Where, if a bridge is blocked?", "Find sites", "Which plan is best on the day that any one bridge is blocked?",
    survive="bridge", folded=("spacing",),
)
FACILITY_DAY = Question(
    "Where, if one may be out?", "Find sites", "Which plan is best on the day that any one facility is out?",
    survive="facility", folded=("spacing",),
)
MOVE = Question(
    "Which should move?", "Find the best moves", "Which facilities should move, and where to?", builds=False,
)
CLOSE = Question("Which should close?", "Find what to close", "Which facilities would be missed least?", builds=False)
JUDGE = Question("How good are today's?", "Score today's sites", "How well do today's facilities serve?", builds=False)
# fmt: on
QUESTIONS = {one.title: one for one in (ADD, STAGES, APART, BRIDGE_DAY, FACILITY_DAY, MOVE, CLOSE, JUDGE)}

_IN_STAGES, _GOAL, _COUNT = "in stages", "the goal that a question ruled out", "the count that a question ruled out"


def question_of(request: Request) -> Question:
    if request.close:
        return CLOSE if request.k == 0 else MOVE
    if request.k == 0:
        return JUDGE
    if request.survive:
        return BRIDGE_DAY if request.survive == BRIDGE_DAY.survive else FACILITY_DAY
    return ADD if request.spacing is None else APART


def question_asked(space: Workspace) -> Question:
    """Stages are asked of any plan that only builds."""
    question = question_of(space.request)
    return STAGES if question.builds and space.form.get(_IN_STAGES) else question


def goals_for(question: Question) -> list[str]:
    def suits(name: str) -> bool:
        if OBJECTIVES[name].counts_facilities:
            return question not in (CLOSE, JUDGE) and not question.survive
        return not issubclass(OBJECTIVES[name], JointObjective) or question not in (MOVE, CLOSE)

    return list(filter(suits, OBJECTIVES))


def takes_any_count(question: Question) -> bool:
    """Whether a target or a budget may stand in for a number."""
    return question.builds and not question.survive


def choose_goal(space: Workspace, name: str) -> None:
    goal = OBJECTIVES[name]
    if goal.counts_facilities or (space.request.target is not None and not goal.takes_target):
        set_count(space, NUMBER)
    space.form.pop(_GOAL, None)
    set_goal(space, name)


def ask_question(space: Workspace, question: Question) -> None:
    """What the new question has no use for is put away, and what was typed for it before comes back."""
    now = question_of(space.request)
    space.form[_IN_STAGES] = question is STAGES
    if question is STAGES:  # of the plan that was being asked for
        question = now if now.builds else ADD
    if question is now:
        return
    if not takes_any_count(question) and (count := count_of(space.request)) != NUMBER:
        space.form[_COUNT] = count
        set_count(space, NUMBER)
    if space.request.objective not in goals_for(question):
        space.form.setdefault(_GOAL, space.request.objective)
        nearest = objective_of(space.request).at_a_given_count().objective
        set_goal(space, nearest if nearest in goals_for(question) else DEFAULT_OBJECTIVE)
    _swap_fields(space, now, question)
    if space.form.get(_GOAL) in goals_for(question):
        set_goal(space, space.form.pop(_GOAL))
    if takes_any_count(question) and _COUNT in space.form:
        set_count(space, space.form.pop(_COUNT))


def _swap_fields(space: Workspace, old: Question, new: Question) -> None:
    before = space.request
    put_away(space, old, ["spacing", "survive", "close"])
    changes = typed_for(space, new) | {"survive": new.survive}
    if old.builds and not new.builds:
        put_away(space, "building", ["k", "pinned"])
    if new.builds and not old.builds:
        changes |= {"k": 3} | typed_for(space, "building")
    if not new.builds:
        count = changes.get("close") or before.close or 1
        changes |= {"close": 0 if new is JUDGE else count, "k": count if new is MOVE else 0, "pinned": ()}
    if new is APART and not changes.get("spacing"):
        unit = typed_unit(OPTIONS["spacing"], space.scenario, before, space.units)
        changes["spacing"] = round_in(height_of(space.scenario) / ((before.k or 3) + 1), unit)  # so that all fit
    space.ask(**changes)
    if objective_of(space.request).counts_facilities:
        space.ask(k=None)
    settle(space)
