"""What planning by a simpler distance costs in real minutes, by each mode."""

from collections.abc import Sequence
from dataclasses import dataclass

from siteline.distances import DISTANCES
from siteline.model.control import Control
from siteline.model.errors import CancelledError, InputError
from siteline.model.figures import by_mode, trips_apart
from siteline.model.modes.transit import TRANSIT
from siteline.model.plan import Plan, request_of, travel_of
from siteline.model.travel import MODES, STREETS
from siteline.planning.evaluation import evaluate_plan
from siteline.planning.running import run_solver
from siteline.scenarios.scenario import Scenario, layer_of, possible_modes
from siteline.studies.comparing import street_ratios


@dataclass(frozen=True, eq=False)
class ByMode:
    own: Plan  # made for this mode
    others: dict[str, Plan]  # each distance's sites, with everyone going to them by this mode


@dataclass(frozen=True, eq=False)
class Comparison:
    plans: list[Plan]  # one for each distance
    ratios: dict[str, float]  # of street trips to each distance's
    modes: dict[str, ByMode]


def comparison(scenario: Scenario, plans: list[Plan], control: Control) -> Comparison:
    return Comparison(plans, street_ratios(scenario, plans), compare_modes(scenario, plans, control))


def compare_modes(scenario: Scenario, plans: Sequence[Plan], control: Control) -> dict[str, ByMode]:
    """`plans` are those of `compare_distances`. Empty unless a mode was asked for or the streets have classes."""
    request, streets = request_of(plans[-1]), layer_of(scenario, "streets")
    if not request.mode and (scenario.planar or not ("highway" in streets.table or "class" in streets.columns)):
        return {}
    found = {}
    for name in possible_modes(scenario):
        if name == TRANSIT != request.mode:  # nobody has chosen its day and hour
            continue
        asked, own = request.travelling(request.travel.by(name)), control.titled(MODES[name].title)
        try:
            best = plans[-1] if travel_of(plans[-1]) == asked.travel else run_solver(scenario, asked, own)
        except InputError:  # no street for this mode, or none within the radius
            continue
        except CancelledError:
            break
        if control.stop_reason:  # a plan that was cut short is no yardstick
            break
        simpler = [plan for plan in plans if plan.distance != STREETS and not travel_of(plan).is_routed]
        found[name] = ByMode(best, {p.distance: evaluate_plan(scenario, asked, own.insisting(), p) for p in simpler})
    return found


def cost_in_minutes(modes: dict[str, ByMode], mode: str | None, distance: str = "spd") -> str:
    """One sentence, for the mode that was asked for or else the first."""
    if not modes:
        return ""
    both = modes.get(mode or "") or next(iter(modes.values()))
    own, other, name = both.own, both.others[distance], DISTANCES[distance].short
    if other.unserved_weight != own.unserved_weight:
        return f"The plans by {name} and by real minutes serve different people{by_mode(own)}, so their means differ."
    simpler, real = trips_apart(other.mean_distance, own.mean_distance, own)
    return f"Planned by {name}, the average trip is {simpler}{by_mode(own)}; planned by real minutes, {real}."
