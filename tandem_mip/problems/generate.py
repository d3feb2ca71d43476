"""Random instances like the papers'."""

from typing import Any

import numpy as np

from tandem_mip.problems.errors import InputError
from tandem_mip.problems.kinds import make_problem
from tandem_mip.problems.plant import MAX_STATIONS, Problem

FLOOR_SIDE = 60.0


def generate(
    stations: int,
    *,
    problem: str = "flow",
    density: float | None = None,
    seed: int = 0,
    **rules: Any,
) -> Problem:
    """A random plant. `density` is the share of ordered pairs that draw a flow.

    `flow` and `multiload` draw whole flows from 0 to 100 for every pair. `workload` follows the
    tabu search paper: flows from 0.05 to 0.3 an hour, at a density of 0.2, on a square floor.
    Unless `loops` is given, there is one for every five stations, and two at least.
    """
    on_floor = problem == "workload"
    density = (0.2 if on_floor else 1.0) if density is None else density
    if not 2 <= stations <= MAX_STATIONS:
        raise InputError(f"The number of stations must be from 2 to {MAX_STATIONS}.")
    if not 0 <= density <= 1:
        raise InputError(f"The density must be from 0 to 1, not {density}.")
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    rng = np.random.default_rng(seed)
    shape = (stations, stations)
    amounts = rng.uniform(0.05, 0.3, shape).round(3) if on_floor else rng.integers(0, 101, shape)
    fields = {
        "name": f"{problem}-{stations}-{density:g}-{seed}",
        "problem": problem,
        "loops": max(2, stations // 5),
        "flows": amounts * (rng.random(shape) < density),
    }
    if on_floor:
        fields["positions"] = rng.uniform(0, FLOOR_SIDE, (stations, 2)).round(3)
    return make_problem(fields, rules)
