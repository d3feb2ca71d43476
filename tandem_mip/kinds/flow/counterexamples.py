"""Small instances for `falsify`."""

from typing import Any

import numpy as np

from tandem_mip.base.array_types import Floats
from tandem_mip.problems.balanced import BalancedProblem
from tandem_mip.problems.multiload import MultiloadProblem
from tandem_mip.problems.plant import Problem

# The most stations and loops.
LARGEST = {"flow": (11, 4), "multiload": (9, 3)}


def own_fields(
    kind: str, chosen: set[str], flows: Floats, loops: int, rng: np.random.Generator
) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    sent = flows.sum(axis=1)
    if chosen & {"eta", "capability"}:
        even = 1 / loops if kind == "multiload" else 1 / loops**2
        low, high = even * rng.uniform(0, 0.8), min(1, even * rng.uniform(1.2, 3.5))
        fields["eta"] = round(low, 2), round(high, 2)
    if "capability" in chosen and kind == "flow":
        fields["capability"] = {"cp": 1, "cpk": 0.5}
    if "horizon" in chosen:
        fields["horizon"] = max(1, int(sent.max() * rng.uniform(2, len(sent) / loops + 1)))
    if kind == "multiload":
        penalty = int(rng.integers(0, 2 + sent.sum() // (2 * loops**2)))
        fields["vehicles"] = [
            {"capacity": capacity, "performance": performance, "penalty": penalty}
            for capacity, performance in ((1, 1), (2, 1.8), (3, 2.65))
        ]
    return fields


def scaled_down(problem: BalancedProblem, divisor: int) -> dict[str, Any]:
    """The fields in units of flow, for flows that are this many times smaller."""
    changes: dict[str, Any] = {}
    if problem.horizon:
        changes["horizon"] = max(1, round(problem.horizon / divisor))
    if isinstance(problem, MultiloadProblem):
        changes["vehicles"] = [
            dict(each) | {"penalty": round(each.penalty / divisor)} for each in problem.vehicles
        ]
    return changes


def among(problem: Problem, names: dict[str, str]) -> dict[str, Any]:
    """No field of its own names a station, so none changes when stations go or are renamed."""
    return {}
