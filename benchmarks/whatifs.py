"""Bridges in Pittsburgh and Chicago, and how near each distance comes to the streets."""

from collections.abc import Iterator

import siteline
from benchmarks.common import DATA, city, cpu_timed, table
from siteline.distances import DISTANCES
from siteline.scenarios.scenario import layer_of
from siteline.studies.comparing import street_ratios

_STREETS = DATA / "cities" / "pittsburgh" / "streets.geojson"


def run() -> None:
    table("Bridges, `auto`, k = 5", ["Work", "CPU seconds"], ([work, f"{took:.2f}"] for work, took in _times()))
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
    yield "Pittsburgh: rank the 21 bridges, sites held", cpu_timed(siteline.rank_bridges, scenario, plan)[1]
    yield "Rank them, solving again", cpu_timed(siteline.rank_bridges, scenario, plan, solve_again=True)[1]
    yield "Suggest a bridge of up to 500 m", cpu_timed(siteline.suggest_bridges, scenario, plan, longest=500)[1]
    chicago = city("chicago")
    plan = siteline.solve(chicago, 5)
    ranking = cpu_timed(siteline.rank_bridges, chicago, plan)[1]
    suggesting = cpu_timed(siteline.suggest_bridges, chicago, plan, longest=500)[1]
    yield "Chicago: rank the 151 bridges, and suggest one", ranking + suggesting
