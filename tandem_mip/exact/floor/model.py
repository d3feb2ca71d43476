"""The set partitioning model of a problem, with every loop that a design could use."""

from typing import Any

import numpy as np

from tandem_mip.base.errors import InputError
from tandem_mip.exact.floor.listing import Lister, TooManyLoopsError
from tandem_mip.models import workload_partition
from tandem_mip.problems.floor.workload import as_workload, floor_of
from tandem_mip.problems.plant import Problem
from tandem_mip.search_arrays.floor import rules_of

DEFAULT = "set-partitioning"
MOST_LOOPS = 10_000
MOST_WORK = 3 * 10**8


def build(problem: Problem, name: str = DEFAULT) -> Any:
    """A Pyomo `ConcreteModel`. It is refused if the loops are too many."""
    problem = as_workload(problem)
    if problem.objective != "max":
        raise InputError(
            "The set partitioning model minimises the largest workload, not "
            f"'{problem.objective}'. Use --objective max."
        )
    work = 0

    def spend(amount: int) -> None:
        nonlocal work
        work += amount
        if work > MOST_WORK:
            raise TooManyLoopsError

    rules = rules_of(problem)
    if rules.most < 1:
        raise InputError(f"The size rules leave no way to make {problem.loops} loops.")
    try:
        lister = Lister(floor_of(problem), rules, np.zeros(1, dtype=np.uint8), spend)
        columns = lister.loops_within(rules.limit, MOST_LOOPS)
    except TooManyLoopsError:
        raise InputError(
            f"The set partitioning model has too many possible loops to list: its limit is "
            f"{MOST_LOOPS:,}. Set --max-workload just above the objective that --method ils "
            "finds, which keeps the optimum, or solve with --method set-partitioning."
        ) from None
    return workload_partition.build(problem, columns)
