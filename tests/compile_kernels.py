"""Compiles the kernels that most tests need. Left to the tests, each worker and server would do so at the same time."""

from siteline.distances import DISTANCES
from siteline.model import DEFAULT_SOLVER, Control
from siteline.planning.warmup import warm_up, warm_up_bounds

if __name__ == "__main__":
    warm_up(Control(), DISTANCES, DEFAULT_SOLVER)
    warm_up_bounds(Control())
