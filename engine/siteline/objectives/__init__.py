"""Private: the objectives. A new one is a module with an `Objective` subclass and a line in `OBJECTIVES`."""

from collections.abc import Mapping

from siteline.model.errors import InputError
from siteline.model.request import Request
from siteline.objectives.attendance import Attendance
from siteline.objectives.backup import Backup
from siteline.objectives.base import Kind, Objective, Outcome
from siteline.objectives.center import Center
from siteline.objectives.cover import Cover
from siteline.objectives.fair import Fair
from siteline.objectives.fewest import Fewest
from siteline.objectives.joint import JointObjective
from siteline.objectives.median import Median
from siteline.objectives.share import Share

__all__ = [
    "OBJECTIVES",
    "Attendance",
    "Backup",
    "Center",
    "Fair",
    "JointObjective",
    "Kind",
    "Median",
    "Objective",
    "Outcome",
    "Share",
    "objective_named",
    "objective_of",
]

OBJECTIVES: Mapping[str, type[Objective]] = {
    "median": Median,
    "cover": Cover,
    "center": Center,
    "fewest": Fewest,
    "fair": Fair,
    "attendance": Attendance,
    "share": Share,
    "backup": Backup,
}


def objective_named(name: str) -> type[Objective]:
    if name not in OBJECTIVES:
        raise InputError(f"There is no objective called '{name}'. Choose one of: {', '.join(OBJECTIVES)}.")
    return OBJECTIVES[name]


def objective_of(request: Request) -> Objective:
    return objective_named(request.objective)(request)
