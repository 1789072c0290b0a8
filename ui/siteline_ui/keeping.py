"""Keeping scenarios under a name, and saving or opening all of a visitor's work."""

from dataclasses import replace

from siteline.model import Control, InputError, Plan, Request
from siteline.planning import evaluate_plan, with_leeway, with_worst_case
from siteline.scenarios import Case, Project, Scenario, Study, layer_of
from siteline.studies import STUDIES
from siteline_ui.dragging import DRAGGED
from siteline_ui.workspace import Result, View, Workspace

CURRENT = "Current"
_MOST_KEPT = 30


def current_case(space: Workspace) -> Case:
    return Case(CURRENT, space.scenario, space.request, space.fresh_plan)


def free_name(space: Workspace) -> str:
    taken = {case.name for case in space.kept}
    return next(name for number in range(1, _MOST_KEPT + 2) if (name := f"Scenario {number}") not in taken)


def keep(space: Workspace, name: str) -> None:
    space.tabs.require_seen()
    name = name.strip() or free_name(space)
    if not len(layer_of(space.scenario, "demand")):
        raise InputError("There is nothing to keep yet. Add demand first.")
    if name in {CURRENT, *(case.name for case in space.kept)}:
        raise InputError(f"The name '{name}' is taken. Choose another, or remove that scenario under What-ifs.")
    if len(space.kept) >= _MOST_KEPT:
        raise InputError(f"{_MOST_KEPT} scenarios are kept already. Save them to a file, and remove some.")
    space.kept = [*space.kept, replace(current_case(space), name=name)]
    space.notice = f"Kept as {name}. Change anything, then compare under What-ifs."


def work_on_copy(space: Workspace, case: Case, kept: list[Case] | None = None) -> None:
    space.start_afresh(case.scenario, case.request, View(), kept=kept)
    if case.plan:
        space.results["plan"] = Result(case.scenario, case.request, case.plan)


def remove(space: Workspace, case: Case) -> None:
    """Undo brings it back."""
    results, kept = dict(space.results), [other for other in space.kept if other is not case]
    space.start_afresh(space.scenario, space.request, space.view, space.example, kept)
    space.results = results


def project_of(space: Workspace) -> Project:
    results = dict(space.results)
    solved = results.get("plan")
    last = Case("", solved.scenario, solved.request, solved.value) if solved else None
    studies = tuple(Study(kind, own.scenario, own.request, own.value) for kind in STUDIES if (own := results.get(kind)))
    return Project(replace(current_case(space), plan=None), last, tuple(space.kept), space.risk, studies)


def take_project(space: Workspace, project: Project) -> None:
    work_on_copy(space, project.current, list(project.kept))
    space.risk, space.choices["risk view"] = project.risk, View()
    if project.solved and project.solved.plan:
        space.results["plan"] = Result(project.solved.scenario, project.solved.request, project.solved.plan)
    space.results |= {study.kind: Result(study.scenario, study.request, study.value) for study in project.studies}


def score_sites(space: Workspace, plan: Plan, *, quickly: bool = False) -> None:
    """Make a plan's sites the plan of the scenario as it is now. `quickly` leaves the leeway out."""

    def work(scenario: Scenario, request: Request, control: Control) -> Plan:
        held = with_worst_case(scenario, evaluate_plan(scenario, request, control, plan), control)
        return held if quickly else with_leeway(scenario, held, control)

    new = sum(not site.existing for site in plan.facilities)
    space.ask(k=None if space.request.k is None else new, close=len(plan.closed))
    if not quickly:
        space.choices.pop(DRAGGED, None)
    space.start("plan", work)
