"""`branch-and-price`: a column is a whole feasible loop, so its rules leave the LP.

The tree branches on the fleet, on loop sizes and, as a last resort, on pairs of stations. Each
bound is Lagrangian and computed here, with a margin for rounding. See docs/methods.md.
"""

import math
from contextlib import suppress

from tandem_mip.exact.meter import Meter, StoppedError
from tandem_mip.exact.simple_bounds import simple_bound
from tandem_mip.exact.tree.regimes import MOST_FLEETS, count_fleets
from tandem_mip.exact.tree.search import Tree
from tandem_mip.heuristics.warm_start import warm_start
from tandem_mip.problems.balanced import BalancedProblem
from tandem_mip.problems.errors import InputError
from tandem_mip.problems.limits import limits_of
from tandem_mip.run import Run


def search(problem: BalancedProblem, run: Run) -> None:
    limits = limits_of(problem)
    if (fleets := count_fleets(limits)) > MOST_FLEETS:
        raise InputError(
            f"There are {fleets:,} fleets to choose from, and branch-and-price takes "
            f"{MOST_FLEETS:,}. Offer fewer vehicle types, or use --method auto."
        )
    run.prove(simple_bound(limits))
    if run.bound < math.inf:
        warm_start(problem, run)
        with suppress(StoppedError):
            Tree(limits, Meter(run)).grow()
