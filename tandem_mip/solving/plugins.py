"""A user's heuristic as a method."""

from collections.abc import Callable
from typing import Any

from tandem_mip.solving.methods import Method, find_method


def resolve_method(method: str | Callable[..., Any]) -> Method:
    """The method that a user means."""
    return find_method(str(method))
