"""Private: the solvers. A new one is a module with a `Solver` and a line in `SOLVERS`."""

from collections.abc import Mapping

from siteline.model.errors import InputError
from siteline.solvers.annealing import ANNEALING
from siteline.solvers.auto import AUTO, EXACT
from siteline.solvers.base import Solver
from siteline.solvers.capacitated_kmeans import CAPACITATED_KMEANS
from siteline.solvers.cbo import CBO
from siteline.solvers.genetic import GENETIC
from siteline.solvers.kmeans import KMEANS

SOLVERS: Mapping[str, Solver] = {
    "auto": AUTO,
    "exact": EXACT,
    "kmeans": KMEANS,
    "capacitated-kmeans": CAPACITATED_KMEANS,
    "genetic": GENETIC,
    "annealing": ANNEALING,
    "cbo": CBO,
}


def solver_named(name: str) -> Solver:
    if name not in SOLVERS:
        raise InputError(f"There is no solver called '{name}'. Choose one of: {', '.join(SOLVERS)}.")
    return SOLVERS[name]
