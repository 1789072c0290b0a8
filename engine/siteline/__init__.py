"""Where to put facilities when rivers, lakes and mountains are in the way.

The names in `__all__` are the public interface. Every submodule is private and may change in any release.
"""

import importlib as _importlib
import sys as _sys
import types as _types
import typing as _typing

if _typing.TYPE_CHECKING:
    from siteline.api.checking import check
    from siteline.api.files import example, export, layers, load, risk_mesh
    from siteline.api.plans import score, solve
    from siteline.api.studies import (
        closing_costs,
        compare,
        distances,
        moves,
        rank_bridges,
        stages,
        suggest_bridges,
        sweep,
    )
    from siteline.files.source import Source
    from siteline.model.errors import InputError, SitelineError
    from siteline.model.plan import Plan
    from siteline.scenarios.scenario import Scenario
    from siteline.solvers.matrix import solve_matrix

__version__ = "0.3.0"

__all__ = [
    "InputError", "Plan", "Scenario", "SitelineError", "Source", "check", "closing_costs", "compare", "distances",
    "example", "export", "layers", "load", "moves", "rank_bridges", "risk_mesh", "score", "solve", "solve_matrix",
    "stages", "suggest_bridges", "sweep",
]  # fmt: skip

_HOMES = {
    **dict.fromkeys(["InputError", "SitelineError"], "model.errors"),
    "check": "api.checking",
    "Plan": "model.plan",
    "Source": "files.source",
    "Scenario": "scenarios.scenario",
    "solve_matrix": "solvers.matrix",
    **dict.fromkeys(["score", "solve"], "api.plans"),
    **dict.fromkeys(["example", "export", "layers", "load", "risk_mesh"], "api.files"),
}


class _Library(_types.ModuleType):
    def __getattr__(self, name: str) -> object:
        """Import on first use, so that `siteline --help` need not wait for the numerical libraries."""
        if name not in __all__:
            raise AttributeError(f"module 'siteline' has no attribute {name!r}")
        return getattr(_importlib.import_module("siteline." + _HOMES.get(name, "api.studies")), name)

    def __setattr__(self, name: str, value: object) -> None:
        """Importing the package `distances` would otherwise hide the function of that name."""
        if name not in __all__ or not isinstance(value, _types.ModuleType):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return __all__


_sys.modules[__name__].__class__ = _Library
