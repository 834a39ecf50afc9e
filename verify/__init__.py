"""eigenverify: derive, generate and verify eigenfunction expansions.

The names in `__all__` are the public interface. Every module below is private, and so is the package `derivations`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from derivations import __version__

if TYPE_CHECKING:
    from derivations.errors import InputError

    from ._export.export import export
    from ._library.basis import Basis
    from ._library.checking import audit, run
    from ._library.comparing import assert_matches, compare
    from ._library.deriving import derive
    from ._library.report import Report
    from ._problem.loading import load_problem
    from ._problem.problems import Problem
    from ._solver.evolution.evolution import evolve
    from ._solver.solve import solve
    from ._verdicts import Check

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "derivations.errors": ("InputError",),
    "._verdicts": ("Check",),
    "._export.export": ("export",),
    "._library.basis": ("Basis",),
    "._library.checking": ("audit", "run"),
    "._library.comparing": ("assert_matches", "compare"),
    "._library.deriving": ("derive",),
    "._library.report": ("Report",),
    "._problem.loading": ("load_problem",),
    "._problem.problems": ("Problem",),
    "._solver.evolution.evolution": ("evolve",),
    "._solver.solve": ("solve",),
}
__all__ = [
    "Basis",
    "Check",
    "InputError",
    "Problem",
    "Report",
    "__version__",
    "assert_matches",
    "audit",
    "compare",
    "derive",
    "evolve",
    "export",
    "load_problem",
    "run",
    "solve",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(module, __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
