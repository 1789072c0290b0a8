"""Where to put facilities when rivers, lakes and mountains are in the way.

The names in `__all__` are the public interface. Every submodule is private and may change in any release.
"""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:
    from siteline.api import export, load, score, solve
    from siteline.files.source import Source
    from siteline.model.errors import InputError, SitelineError
    from siteline.model.plan import Plan
    from siteline.scenarios.scenario import Scenario
    from siteline.solvers.matrix import solve_matrix

__all__ = [
    "InputError",
    "Plan",
    "Scenario",
    "SitelineError",
    "Source",
    "export",
    "load",
    "score",
    "solve",
    "solve_matrix",
]

_HOMES = {
    "InputError": "model.errors",
    "SitelineError": "model.errors",
    "Plan": "model.plan",
    "Source": "files.source",
    "Scenario": "scenarios.scenario",
    "solve_matrix": "solvers.matrix",
}


def __getattr__(name: str) -> object:
    """Import on first use, so that `siteline --help` need not wait for the numerical libraries."""
    if name not in __all__:
        raise AttributeError(f"module 'siteline' has no attribute {name!r}")
    return getattr(_importlib.import_module("siteline." + _HOMES.get(name, "api")), name)


def __dir__() -> list[str]:
    return __all__
