"""Walks over Porto Alegre's hills, beside a reference that follows the same rules, and what hills cost in time."""

import time
from collections.abc import Iterator

import numpy as np
import pandas as pd

import siteline
from benchmarks.common import DATA, table
from siteline.model.travel import STREETS, Travel
from siteline.scenarios.preparing import prepare
from siteline.studies.pairs import pair_distances

_FOLDER = DATA / "transit" / "porto_alegre"
_ON_FOOT = Travel(STREETS, "walk")


def run() -> None:
    flat = siteline.Scenario(_FOLDER / "matrix_points.csv", osm=DATA / "osm" / "porto_alegre.osm.pbf")
    hilly = flat.replace(elevation=_FOLDER / "elevation.tif")
    table("1,000 walks against the reference", ["Walks", "Median", "90th percentile"], _errors(flat, hilly))
    header = ["Ground", "The graph", "1,000 x 1,000", "Ten free sites", "Mean trip", "Gap to the bound"]
    table("Porto Alegre on foot, in CPU seconds", header, [_timed("Flat", flat), _timed("With hills", hilly)])


def _errors(flat: siteline.Scenario, hilly: siteline.Scenario) -> Iterator[list[str]]:
    walks = pd.read_csv(_FOLDER / "hills.csv")
    starts, ends = walks[["sx", "sy"]].to_numpy(), walks[["tx", "ty"]].to_numpy()
    for title, scenario, pairs, column in (
        ("Flat", flat, (starts, ends), "flat_minutes"),
        ("There", hilly, (starts, ends), "minutes"),
        ("Back", hilly, (ends, starts), "back_minutes"),
    ):
        errors = np.abs(pair_distances(scenario, *pairs, _ON_FOOT).distances / walks[column] - 1)
        yield [title, *(f"{error:.2%}" for error in np.quantile(errors, [0.5, 0.9]))]


def _timed(title: str, scenario: siteline.Scenario) -> list[str]:
    clock = [time.process_time()]
    problem = prepare(scenario, _ON_FOOT)
    clock.append(time.process_time())
    problem.distance.matrix(problem.points)
    clock.append(time.process_time())
    plan = siteline.solve(scenario, k=10, mode="walk")
    clock.append(time.process_time())
    gap = f"{1 - plan.lower_bound / plan.objective_value:.1%}" if plan.lower_bound else "None"
    return [title, *(f"{seconds:.1f}" for seconds in np.diff(clock)), f"{plan.mean_distance:.2f} min", gap]
