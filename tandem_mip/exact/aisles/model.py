"""The set partitioning model of a problem, with every loop that a design could use."""

from typing import Any

import numpy as np

from tandem_mip.base.errors import InputError
from tandem_mip.exact.aisles.listing import Lister, TooManyLoopsError
from tandem_mip.models import aisles_partition
from tandem_mip.problems.aisles.problem import AislesProblem
from tandem_mip.search_arrays.aisles import rules_of

DEFAULT = "set-partitioning"
MOST_LOOPS = 20_000
MOST_WORK = 2 * 10**9


def build(problem: AislesProblem, name: str = DEFAULT) -> Any:
    """A Pyomo `ConcreteModel`. It is refused if the loops are too many."""
    rules, work = rules_of(problem), 0
    if rules.least > rules.most:
        raise InputError(f"The size rules leave no way to make {problem.loops} loops.")

    def spend(amount: int) -> None:
        nonlocal work
        if (work := work + amount) > MOST_WORK:
            raise TooManyLoopsError

    try:
        lister = Lister(problem, rules, np.zeros(1, dtype=np.uint8), spend)
        return aisles_partition.build(problem, lister.loops_within(rules.limit, MOST_LOOPS))
    except TooManyLoopsError:
        raise InputError(
            f"The set partitioning model has too many possible loops to list: its limit is "
            f"{MOST_LOOPS:,}. Set --max-workload just above the objective that --method ils "
            "finds, which keeps the optimum, or solve with --method set-partitioning."
        ) from None
