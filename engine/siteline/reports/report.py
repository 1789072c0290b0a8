"""One HTML file to take to a meeting. Its map and charts are plain SVG, so it needs no script and prints sharply."""

from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import shapely

from siteline.distances import DISTANCES, travel_title
from siteline.geometry.grid import round_size
from siteline.geometry.rings import parts_of
from siteline.model.arrays import Floats
from siteline.model.errors import amount, counted, listing
from siteline.model.figures import cost_unit, price_unit, trip
from siteline.model.layer import ROLES
from siteline.model.palette import colour
from siteline.model.plan import Plan, request_of, shares_of
from siteline.model.travel import DIRECTIONS, STREETS
from siteline.objectives import OBJECTIVES
from siteline.reports import wording
from siteline.reports.catchments import plan_catchments
from siteline.reports.coverage import within_reach
from siteline.reports.routes import local_routes, local_sites
from siteline.scenarios.examples import bundled_examples
from siteline.scenarios.problem import Problem
from siteline.scenarios.scenario import layer_of, matrix_of, true_travel
from siteline.solvers import SOLVERS

_WIDTH, _HEIGHT = 960, 600
_MOST_POINTS, _MOST_ROUTES = 4_000, 600


def assumptions(problem: Problem, plan: Plan) -> list[tuple[str, str]]:
    request, scenario = request_of(plan), problem.scenario
    found = [("Goal", OBJECTIVES[plan.objective].title), ("Distance", _measured_by(problem))]
    found.append(("True cost", f"Measured by: {travel_title(true_travel(scenario, problem.travel))}"))
    if plan.stop_reason != "given":
        found.append(("Solver", f"{SOLVERS[plan.solver].title}, seed {request.seed}"))
    found.append(("How sure", f"{plan.bound} {wording.how_it_ended(plan)}".strip()))
    sizes = np.atleast_1d(request.capacity or [])
    optional = {
        "Price": f"{plan.price_per_km:g} per person and {price_unit(plan)}",
        "Radius": plan.radius and f"{plan.radius:g} {plan.unit}",
        "Capacity": listing(map(amount, sizes), 20),
        "Sharing": request.split and "A point's people may go to several facilities",
        "Cut-off demand": request.cut_off == "leave" and "Left unserved",
        "Fixed costs": plan.fixed_cost and f"{amount(plan.fixed_cost)} in all",
        "Banks": plan.thinned_to_m and f"Thinned to {plan.thinned_to_m:g} m",
    }
    optional["Example"] = next((one.about for one in bundled_examples().values() if one.title == scenario.name), "")
    for role, kind in ROLES.items():
        if len(layer := layer_of(scenario, role)):
            parts = [counted(len(layer), "row"), f"{len(layer.left_out):,} left out" if len(layer.left_out) else ""]
            parts += [
                wording.columns_in_words(layer.columns, layer.captions),
                layer.read_in and f"read in {layer.read_in}",
            ]
            optional[kind.title] = f"{layer.source or 'Drawn'}: {'; '.join(filter(None, parts))}"
    if (matrix := matrix_of(scenario)) is not None:
        optional["Travel matrix"] = f"{matrix.source}: {counted(len(matrix), 'trip')}"
    optional["Credit"] = plan.credit
    return found + [(name, str(text)) for name, text in optional.items() if text]


def _measured_by(problem: Problem) -> str:
    travel = problem.travel
    if not travel.mode or travel.distance != STREETS:
        return f"{travel_title(travel)}. {DISTANCES[travel.distance].explanation}"
    pace = f"at {travel.kmh:g} km/h"
    if travel.mode == "drive":
        pace = "below the speed limits, " + (
            f"with times {travel.traffic:g} times as long" if travel.traffic else "in free traffic"
        )
    return (
        f"{travel_title(travel)}, {pace}: the quickest route, plus the walk to the street at each end. "
        f"{DIRECTIONS[travel.direction]}."
    )


def report(problem: Problem, plan: Plan) -> bytes:
    template = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    step = round_size((plan.max_distance or 1) / 5)
    top = step * np.ceil((plan.max_distance or 1) / step)
    shares = within_reach(problem.scenario, plan, np.linspace(0, top, 201))
    page = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined).from_string(template)
    return page.render(
        title=problem.scenario.name or "Facility plan",
        plan=plan,
        planar=problem.scenario.planar,
        words=wording,
        amount=amount,
        trip=trip,
        cost_unit=cost_unit,
        colour=colour,
        markers=wording.markers(plan),
        map=_map(problem, plan),
        curve=" ".join(f"{45 + 2 * at},{190 - 180 * share:.1f}" for at, share in enumerate(shares)),
        ticks=[(45 + 400 * length / top, f"{length:.6g}") for length in np.arange(0, top + step / 2, step)],
        heaviest=max(facility.load for facility in plan.facilities) or 1,
        assumptions=assumptions(problem, plan),
    ).encode(errors="replace")


def _map(problem: Problem, plan: Plan) -> dict[str, Any]:
    terrain, sites = problem.geography.terrain, local_sites(problem, plan)
    places = np.vstack([problem.points, sites])
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    pixel = float((np.ptp(places, axis=0) / (_WIDTH, _HEIGHT)).max()) * 1.15 or 1.0

    def on_page(xy: Floats) -> Floats:
        return ((xy - middle) / pixel * (1, -1) + (_WIDTH / 2, _HEIGHT / 2)).round(1)

    def path(shapes: Any) -> str:
        lines = np.concatenate([shapely.get_rings(parts_of(shapes)), parts_of(shapes, 1)])
        drawn = (on_page(shapely.get_coordinates(line)) for line in shapely.simplify(lines, pixel / 3))
        return "".join("M" + "L".join(f"{x:g} {y:g}" for x, y in xy) for xy in drawn)

    rows = np.arange(0, len(problem.points), len(problem.points) // _MOST_POINTS + 1)
    flows = shares_of(plan, problem.weights)
    routed, goals = (values[:: len(values) // _MOST_ROUTES + 1] for values in (flows.rows, flows.sites))
    routes = local_routes(problem, plan, routed, goals)
    radii = min(6, 110 / np.sqrt(len(rows))) * (0.35 + 0.65 * np.sqrt(problem.weights[rows] / problem.weights.max()))
    bar = round_size(100 * pixel)
    return {
        "areas": list(map(path, problem.geography.projection.shapes_to_local(plan_catchments(problem, plan)))),
        "water": path(terrain.uncut),
        "bridges": [(path(bridge.deck), bridge.closed) for bridge in terrain.bridges if bridge.joins],
        "routes": [path(routes[goals == site]) for site in range(len(sites))],
        "points": zip(on_page(problem.points[rows]), radii.round(1), plan.assignment[rows], strict=True),
        "sites": on_page(sites),
        "bar": (round(bar / pixel), f"{bar:g} units" if problem.scenario.planar else f"{bar / 1000:g} km"),
        "sampled": len(routed) < len(flows.rows),
    }
