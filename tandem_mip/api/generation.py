"""Random instances like the papers'."""

from typing import Any

import numpy as np

from tandem_mip.base.errors import InputError
from tandem_mip.problems.kinds import family_module, kind_named, make_problem
from tandem_mip.problems.plant import MAX_STATIONS, Problem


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
    if not 2 <= stations <= MAX_STATIONS:
        raise InputError(f"The number of stations must be from 2 to {MAX_STATIONS}.")
    if density is not None and not 0 <= density <= 1:
        raise InputError(f"The density must be from 0 to 1, not {density}.")
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    generator = family_module("kinds", kind_named(problem).kind, "generator")
    density = generator.DENSITY if density is None else density
    fields = {
        "name": f"{problem}-{stations}-{density:g}-{seed}",
        "problem": problem,
        "loops": max(2, stations // 5),
    }
    drawn = generator.draw(stations, density, np.random.default_rng(seed))
    return make_problem(fields | drawn, rules)
