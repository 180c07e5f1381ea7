"""Find, prove and watch exact closed-form solutions of partial differential equations."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lawmind_nb.api import load_trace, search, solve, verify
    from lawmind_nb.benchmark.sweep import sweep
    from lawmind_nb.problem import Problem, ProblemError
    from lawmind_nb.result import Result, Verification
    from lawmind_nb.trace import Trace
    from lawmind_nb.widgets import explore
    from lawmind_nb.widgets.game import play

__version__ = "0.1.0"
__all__ = [
    "Problem",
    "ProblemError",
    "Result",
    "Trace",
    "Verification",
    "explore",
    "load_trace",
    "play",
    "search",
    "solve",
    "sweep",
    "verify",
]

# Names load on first use, so the command line can start its worker before it imports SymPy,
# and a script never pays for ipywidgets or Matplotlib.
_HOMES = {
    "Problem": "problem",
    "ProblemError": "problem",
    "Result": "result",
    "Trace": "trace",
    "Verification": "result",
    "explore": "widgets",
    "load_trace": "api",
    "play": "widgets.game",
    "search": "api",
    "solve": "api",
    "sweep": "benchmark.sweep",
    "verify": "api",
}


class _Package(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __setattr__(self, name: str, value: object) -> None:
        # Importing the subpackages search and verify would hide the functions of those names.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return [*__all__, "__version__"]


sys.modules[__name__].__class__ = _Package
