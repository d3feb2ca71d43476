"""Small random instances."""

from collections.abc import Collection
from typing import Any

import numpy as np

from tandem_mip.problems.kinds import make_problem
from tandem_mip.problems.plant import Problem

RULES = ("max_size", "eta", "horizon", "capability", "together", "apart")
USUAL_RULES = RULES[:3]
MOST_STATIONS = {"flow": 11, "multiload": 9, "workload": 10}
DRAWS_A_SIZE = 12


def draw(kind: str, rules: Collection[str], turn: int, rng: np.random.Generator) -> Problem:
    """Later turns may be larger. Each rule in `rules` is set about half the time."""
    most = min(MOST_STATIONS[kind], 4 + turn // DRAWS_A_SIZE)
    count = int(rng.integers(max(4, most - 3), most + 1))
    loops = int(rng.integers(2, min(count // 2, 3 if kind == "multiload" else 4) + 1))
    flows = rng.integers(0, rng.choice([4, 10, 100]), (count, count))
    flows = flows * (rng.random(flows.shape) < rng.choice([0.3, 0.6, 1])) * (1 - np.eye(count))
    fields: dict[str, Any] = {"name": "counterexample", "problem": kind, "loops": loops}
    chosen = {rule for rule in rules if rng.random() < 0.5}
    if "max_size" in chosen:
        fields["max_size"] = -(-count // loops) + int(rng.integers(2))
    for rule in sorted(chosen & {"together", "apart"}):
        fields[rule] = [[f"S{station + 1}" for station in rng.permutation(count)[:2]]]
    if kind == "workload":
        places = np.divmod(rng.permutation(100)[:count], 10)
        fields |= {"positions": np.column_stack(places), "max_workload": 1000}
    else:
        fields |= _flow_rules(kind, chosen, flows.sum(axis=1), loops, rng)
    return make_problem(fields | {"flows": flows})


def _flow_rules(
    kind: str, chosen: set[str], sent: Any, loops: int, rng: np.random.Generator
) -> dict[str, Any]:
    fields: dict[str, Any] = {}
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
