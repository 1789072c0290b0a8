"""Mixed-integer linear models on HiGHS, built from arrays. Searches limit it by nodes, so that its answers repeat."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

from siteline.model.arrays import Floats, Ints
from siteline.model.control import Control
from siteline.model.errors import SitelineError

# After these the bound still holds; after any other but "optimal" nothing is known.
_STOPPED = (
    highspy.HighsModelStatus.kTimeLimit, highspy.HighsModelStatus.kIterationLimit,
    highspy.HighsModelStatus.kSolutionLimit, highspy.HighsModelStatus.kInterrupt,
)  # fmt: skip
_LOOK_EVERY, _GRACE = 0.1, 0.3  # seconds: between looks at the control, and for HiGHS to end by itself after a stop


@dataclass(frozen=True)
class Outcome:
    values: Floats | None  # None when no solution was found
    bound: float  # infinite when there is proved to be none


class Model:
    """Minimise over variables from 0 to `most`."""

    def __init__(self) -> None:
        self._columns: list[tuple[Floats, Floats, Ints]] = []
        self._entries: list[list[np.ndarray]] = []
        self._limits: list[list[np.ndarray]] = []
        self._size = self._rows = 0

    def variables(self, costs: ArrayLike, *, whole: bool, most: ArrayLike = 1.0) -> Ints:
        """Add one variable for each cost; returns their numbers."""
        coefficients = np.asarray(costs, dtype=float)
        self._columns.append(
            (coefficients, np.broadcast_to(most, coefficients.shape), np.full(len(coefficients), int(whole)))
        )
        self._size += len(coefficients)
        return np.arange(self._size - len(coefficients), self._size)

    def require(
        self,
        count: int,
        *terms: tuple[ArrayLike, ArrayLike, ArrayLike],
        least: ArrayLike = -np.inf,
        most: ArrayLike = np.inf,
    ) -> None:
        """Add `count` constraints. Each term is (which constraint, variable, factor), broadcast together."""
        for term in terms:
            row, variable, factor = np.broadcast_arrays(*term)
            self._entries.append([row.ravel() + self._rows, variable.ravel(), factor.ravel()])
        self._limits.append([np.broadcast_to(limit, count) for limit in (least, most)])
        self._rows += count

    def solve(
        self, control: Control, *, nodes: int | None = None, start: Ints | None = None, relaxed: bool = False,
        costs: tuple[Ints, Floats] | None = None, known: float | None = None,
    ) -> Outcome:  # fmt: skip
        """`start` names the whole variables that are 1 in a known solution. `costs` replaces the objective.

        `known` is that solution's value. No cost may be negative.
        """
        coefficients, most, whole = (np.concatenate(parts) for parts in zip(*self._columns, strict=True))
        if costs is not None:
            coefficients = np.bincount(costs[0], costs[1], self._size)
        row, variable, factor = (np.concatenate(parts) for parts in zip(*self._entries, strict=True))
        matrix = coo_array((factor.astype(float), (row, variable)), shape=(self._rows, self._size)).tocsc()
        # HiGHS's tolerances are absolute, so the value that matters is brought to a size that suits them. A whole
        # variable that costs more than the known solution can be in no better one.
        size = known or (float(coefficients[coefficients > 0].min()) * 100 if coefficients.any() else 1.0)
        scale = 1.0 if 10 <= size <= 1e7 else 1e5 / size
        if known is not None:
            too_costly = (coefficients > known * (1 + 1e-9)) & (whole > 0)
            coefficients, most = np.where(too_costly, 0, coefficients), np.where(too_costly, 0, most)

        highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-9, "mip_feasibility_tolerance": 1e-7}
        options |= {} if nodes is None else {"mip_max_nodes": nodes}
        if control.time_limit is not None:
            options["time_limit"] = max(control.time_limit - control.seconds, 1e-3)
        for name, value in options.items():
            highs.setOptionValue(name, value)
        lower, upper = (np.concatenate(parts).astype(float) for parts in zip(*self._limits, strict=True))
        accepted = highs.passModel(
            self._size, self._rows, matrix.nnz, 1, 1, 0.0, coefficients * scale, np.zeros(self._size),
            most.astype(float), lower, upper, matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32),
            matrix.data, (whole * (not relaxed)).astype(np.int32),
        )  # fmt: skip
        if accepted == highspy.HighsStatus.kError:
            raise SitelineError("HiGHS refused the exact model, whose numbers may be too far apart in size.")
        if start is not None:
            fixed = np.flatnonzero(whole).astype(np.int32)
            highs.setSolution(len(fixed), fixed, np.isin(fixed, start).astype(float))
        outcome = _Solving(highs, control, relaxed=relaxed).outcome()
        return Outcome(outcome.values, outcome.bound / scale)


class LinearProgramme:
    """Minimise over variables from 0 to 1, for one set of costs after another. Each solve goes on from the last."""

    def __init__(self, matrix: coo_array, lower: Floats, upper: Floats) -> None:
        (rows, count), columns = matrix.shape, matrix.tocsc()
        self._highs, self._columns = highspy.Highs(), np.arange(count, dtype=np.int32)
        for name, value in {"output_flag": False, "threads": 1, "presolve": "off"}.items():
            self._highs.setOptionValue(name, value)
        self._highs.passModel(
            count, rows, columns.nnz, 1, 1, 0.0, np.zeros(count), np.zeros(count), np.ones(count), lower, upper,
            columns.indptr.astype(np.int32), columns.indices.astype(np.int32), columns.data, np.zeros(count, np.int32),
        )  # fmt: skip

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        _release_threads(self._highs)

    def solve(self, costs: Floats) -> tuple[Floats, Floats]:
        """The variables' values, and the rows' duals."""
        scale = float(np.abs(costs).max()) / 1e3 or 1.0
        self._highs.changeColsCost(len(costs), self._columns, costs / scale)
        self._highs.run()
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual) * scale


def _release_threads(highs: highspy.Highs) -> None:
    """As highspy does before its own thread ends, or Windows may hang. Older versions have only the second name."""
    (getattr(highs, "resetThreadScheduler", None) or highs.resetGlobalScheduler)(False)


class _Solving:
    """One run of HiGHS, on a thread of its own.

    Inside its heuristics HiGHS asks for no interrupt, for ten seconds or more. So whoever stops it takes the best
    solution and bound that it has reported, and leaves it to end at its next look.
    """

    def __init__(self, highs: highspy.Highs, control: Control, *, relaxed: bool) -> None:
        self._highs, self._control, self._relaxed = highs, control, relaxed
        self._values: Floats | None = None
        self._bound, self._is_unwanted = -np.inf, False
        highs.cbSimplexInterrupt.subscribe(self._interrupt)
        highs.cbMipInterrupt.subscribe(self._note_bound)
        highs.cbMipImprovingSolution.subscribe(self._note_solution)

    def outcome(self) -> Outcome:
        pool = ThreadPoolExecutor(1, thread_name_prefix="siteline-highs")
        try:
            running = pool.submit(self._run)
            while not wait([running], _LOOK_EVERY).done:
                if self._control.stop_reason and not wait([running], _GRACE).done:
                    return Outcome(self._values, self._bound)
            return running.result()
        finally:
            self._is_unwanted = True  # also after Ctrl-C
            pool.shutdown(wait=False)

    def _interrupt(self, event: Any) -> None:
        if self._is_unwanted or self._control.stop_reason:
            event.interrupt()

    def _note_bound(self, event: Any) -> None:
        self._bound = event.data_out.mip_dual_bound
        self._interrupt(event)

    def _note_solution(self, event: Any) -> None:
        self._values = np.array(event.data_out.mip_solution)

    def _run(self) -> Outcome:
        highs = self._highs
        ending = highs.run()
        highs.clearCallbacks()  # they refer back to the model, which would then hold its memory until a collection
        _release_threads(highs)
        status, info = highs.getModelStatus(), highs.getInfo()
        if ending == highspy.HighsStatus.kError:
            reason = highs.modelStatusToString(status)
            raise SitelineError(f"HiGHS could not solve the exact model ({reason}). Another solver may avoid this.")
        if status == highspy.HighsModelStatus.kInfeasible:
            return Outcome(None, np.inf)
        bound = info.mip_dual_bound if status in _STOPPED and not self._relaxed else -np.inf
        if status == highspy.HighsModelStatus.kOptimal:
            bound = info.objective_function_value
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return Outcome(np.array(highs.getSolution().col_value) if found else None, bound)
