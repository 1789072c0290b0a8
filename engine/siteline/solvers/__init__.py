"""Private: the solvers. A new one is a module with a `Solver` and a line in `SOLVERS`.

Begin at `auto.py`, whose table says which method answers which question. Each module names its method's source.

Searches count their work in table entries read or trips measured, never in seconds, so that one seed gives one plan. A
constant with no source beside it is a tuning choice, not a result from the literature: its comment says what it trades
off. Changing one changes plans, so judge it by `make benchmarks`.
"""

from collections.abc import Mapping

from siteline.model.errors import InputError
from siteline.solvers.auto import AUTO, EXACT
from siteline.solvers.base import Option, Solver
from siteline.solvers.papers.annealing import ANNEALING
from siteline.solvers.papers.capacitated_kmeans import CAPACITATED_KMEANS
from siteline.solvers.papers.cbo import CBO
from siteline.solvers.papers.genetic import GENETIC
from siteline.solvers.papers.kmeans import KMEANS

__all__ = ["SOLVERS", "Option", "Solver", "solver_named"]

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
