"""What-ifs and streets in Pittsburgh."""

from collections.abc import Iterator
from dataclasses import replace

import siteline
from benchmarks.common import DATA, city, table, timed
from siteline.distances import DISTANCES
from siteline.model.control import Control
from siteline.model.plan import request_of
from siteline.planning.holding import hold_sites
from siteline.questions.bridge_ranking import rank_bridges
from siteline.questions.bridge_suggestions import suggest_bridges
from siteline.questions.comparing import street_ratios
from siteline.scenarios.scenario import layer_of

_STREETS = DATA / "cities" / "pittsburgh" / "streets.geojson"


def run() -> None:
    table(
        "What-ifs and streets in Pittsburgh, `auto`, k = 5",
        ["Work", "Seconds"],
        ([work, f"{took:.2f}"] for work, took in _times()),
    )
    scenario = city("pittsburgh", "points.csv", streets=_STREETS)
    demand, (west, south, east, north) = layer_of(scenario, "demand"), (-80.04, 40.415, -79.935, 40.485)
    outside = [row for row, p in enumerate(demand.geometry) if not (west < p.x < east and south < p.y < north)]
    central = scenario.replace(demand=demand.without(outside))
    ratios = street_ratios(central, [siteline.solve(central, 5, distance="streets")])
    header = [DISTANCES[name].short for name in ratios]
    table("A street trip in central Pittsburgh, as a multiple of", header, [[f"{r:.2f}" for r in ratios.values()]])


def _times() -> Iterator[tuple[str, float]]:
    scenario = city("pittsburgh", "points.csv")
    plan = siteline.solve(scenario, 5)
    asked = scenario, request_of(plan), Control()
    yield "Rank the 21 bridges, sites held", timed(rank_bridges, *asked, plan=plan)[1]
    yield "Rank them, solving again", timed(rank_bridges, *asked, plan=plan, again=True)[1]
    yield "Suggest a bridge of up to 500 m", timed(suggest_bridges, *asked, plan=plan, longest=500)[1]
    first, *others = plan.facilities
    yield "Score after a drag", timed(hold_sites, *asked, sites=[replace(first, x=first.x + 0.01), *others])[1]
    yield (
        "From files to a plan along 11,487 streets",
        timed(lambda: siteline.solve(city("pittsburgh", streets=_STREETS), 5, distance="streets"))[1],
    )
    yield "From files to a plan for Chicago", timed(lambda: siteline.solve(city("chicago"), 5))[1]
