"""`python -m benchmarks [NAME ...]` prints the tables of docs/benchmarks.md; with no name, all of them."""

import importlib
import sys

from benchmarks.common import DATA
from siteline.distances import DISTANCES
from siteline.model.control import Control
from siteline.planning.warmup import warm_up
from siteline.solvers import SOLVERS

NAMES = (
    "everyday",
    "files",
    "matrices",
    "distances",
    "travel",
    "transit",
    "hills",
    "solvers",
    "large",
    "guarantees",
    "radius",
    "constraints",
    "joint",
    "capacities",
    "annealing",
    "decisions",
    "stages",
    "whatifs",
    "survival",
    "risk",
    "scale",
    "dashboard",
    "live",
    "classroom",
)

if not DATA.is_dir():
    sys.exit(f"The benchmarks need the real data. Set SITELINE_DATA to its folder: there is none at {DATA}.")
if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"No benchmark is called {', '.join(unknown)}. Choose among: {', '.join(NAMES)}.")
for solver in SOLVERS:
    for capacity in (None, 3.0):
        warm_up(Control(), DISTANCES, solver, objective="median", capacity=capacity)
for name in sys.argv[1:] or NAMES:
    importlib.import_module(f"benchmarks.{name}").run()
