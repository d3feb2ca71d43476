"""Small instances for `falsify`, on a grid with gaps, where paths tie."""

from typing import Any

import numpy as np

from tandem_mip.base.array_types import Floats
from tandem_mip.kinds.aisles.generator import grid_aisles
from tandem_mip.problems.aisles.problem import AislesProblem

# The most stations and loops.
LARGEST = {"aisles": (10, 4)}


def own_fields(
    kind: str, chosen: set[str], flows: Floats, loops: int, rng: np.random.Generator
) -> dict[str, Any]:
    columns, rows = len(flows) // 2 + 1, 3
    nodes = {f"N{x}-{y}": (x, y) for x in range(columns) for y in range(rows)}
    edges = [(f"N{a}-{b}", f"N{c}-{d}") for (a, b), (c, d) in grid_aisles(columns, rows, rng)]
    places = rng.permutation(list(nodes))[: len(flows)].tolist()
    stations = {f"S{index}": node for index, node in enumerate(places, 1)}
    return {"layout": {"nodes": nodes, "edges": edges, "stations": stations}, "max_workload": 1000}


def scaled_down(problem: AislesProblem, divisor: int) -> dict[str, Any]:
    """No field is in units of flow."""
    return {}


def among(problem: AislesProblem, names: dict[str, str]) -> dict[str, Any]:
    """The layout with only these stations, under their new names."""
    stations = {new: problem.station_nodes[problem.index(old)] for old, new in names.items()}
    return {"layout": problem.layout.to_dict() | {"stations": stations}}
