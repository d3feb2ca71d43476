"""Small instances for `falsify`, on a grid, where stations in a line are usual."""

from typing import Any

import numpy as np

from tandem_mip.base.array_types import Floats
from tandem_mip.problems.plant import Problem

# The most stations and loops.
LARGEST = {"workload": (10, 4)}


def own_fields(
    kind: str, chosen: set[str], flows: Floats, loops: int, rng: np.random.Generator
) -> dict[str, Any]:
    places = np.divmod(rng.permutation(100)[: len(flows)], 10)
    return {"positions": np.column_stack(places), "max_workload": 1000}


def scaled_down(problem: Problem, divisor: int) -> dict[str, Any]:
    """No field is in units of flow."""
    return {}


def among(problem: Problem, names: dict[str, str]) -> dict[str, Any]:
    """No field of its own names a station, so none changes when stations go or are renamed."""
    return {}
