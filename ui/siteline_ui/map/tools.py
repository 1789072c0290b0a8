"""Which of the map's tools apply. What each is called and does is in `assets/tools.js`."""

from siteline.model import GIVEN_ROLES, MATRIX, STREETS, TRANSIT, Request
from siteline.scenarios import Scenario, layer_of


def plan_tools(scenario: Scenario, request: Request) -> list[str]:
    has = {role for role in GIVEN_ROLES if len(layer_of(scenario, role))}
    distance, builds = request.travel.distance, request.k != 0
    is_measured = distance != MATRIX  # a matrix has no trips for a drawn place, and takes no notice of the ground
    can_be_edited = bool(has - {"streets"})
    applies = {
        "pan": True,
        "demand": is_measured,
        "existing": is_measured,
        "candidates": is_measured and builds,
        "competitors": is_measured and request.objective == "share",
        "river": is_measured,
        "obstacles": is_measured,
        "bridges": is_measured and bool(has & {"obstacles", "streets"}),
        "no_build": builds,
        "starts": builds,
        "block": is_measured and "bridges" in has,
        "closures": distance in (STREETS, TRANSIT),  # other distances would pass through the area
        "move": can_be_edited,
        "lock": bool(request.close) and "existing" in has,
        "delete": can_be_edited,
    }
    return [name for name, is_offered in applies.items() if is_offered]


def bridge_tools(scenario: Scenario) -> list[str]:
    return ["block" if len(layer_of(scenario, "bridges")) else "pan", "bridges"]


def risk_tools(*, has_shapes: bool) -> list[str]:
    return ["pan", "area", "hazards", *(["move", "delete"] if has_shapes else [])]
