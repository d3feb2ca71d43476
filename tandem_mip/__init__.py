"""Split a factory's stations into tandem AGV loops, with a proof of optimality.

The names exported here are the public interface. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tandem_mip.api.designs import check as check
    from tandem_mip.api.designs import plot as plot
    from tandem_mip.api.designs import solve as solve
    from tandem_mip.api.designs import write as write
    from tandem_mip.files.sources import read as read
    from tandem_mip.problems.design import Design as Design
    from tandem_mip.problems.design import Score as Score
    from tandem_mip.problems.errors import InputError as InputError
    from tandem_mip.problems.generate import generate as generate
    from tandem_mip.problems.plant import Problem as Problem
    from tandem_mip.result import Result as Result

__version__ = "0.1.0"

# Each name is imported on first use, so that `--help` does not wait for NumPy.
_HOMES = {
    "Design": "problems.design",
    "InputError": "problems.errors",
    "Problem": "problems.plant",
    "Result": "result",
    "Score": "problems.design",
    "check": "api.designs",
    "generate": "problems.generate",
    "plot": "api.designs",
    "read": "files.sources",
    "solve": "api.designs",
    "write": "api.designs",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tandem_mip' has no attribute '{name}'")
    return getattr(import_module(f"tandem_mip.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
