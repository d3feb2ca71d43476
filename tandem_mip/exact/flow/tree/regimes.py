"""The roots of the search tree: cases within which loops do not depend on each other."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.search_arrays.flow import FlowArrays

MOST_FLEETS = 20_000
MOST_WINDOWS = 24


class Certificate(NamedTuple):
    """The stations' duals, and a bound on the reduced cost of a loop of each vehicle and size.

    Every design pays each dual once. So its objective is at least `base`, less the sum of its
    loops' entries, whatever the duals are. `base` allows for rounding.
    """

    duals: Floats
    reduced_costs: Floats
    base: float


@dataclass(eq=False)
class Regime:
    """A number of vehicles of each type, with the flow limits that go with each type.

    A design's objective is `constant` less its loops' gains. Only those from `floor` to `ceiling`
    belong here.
    """

    counts: Ints
    low: Floats
    high: Floats
    constant: float
    floor: float
    ceiling: float
    certificates: list[Certificate] = field(default_factory=list)


def count_fleets(arrays: FlowArrays) -> int:
    return math.comb(arrays.problem.loops + len(arrays.gains) - 1, arrays.problem.loops)


def regimes(arrays: FlowArrays, bound: float, incumbent: float) -> Iterator[Regime]:
    """Regimes that hold every design with an objective from `bound` to `incumbent`."""
    problem, types = arrays.problem, len(arrays.gains)
    for fleet in itertools.combinations_with_replacement(range(types), problem.loops):
        counts = np.bincount(fleet, minlength=types)
        low, high = arrays.balance(fleet)
        constant = problem.total_flow + float(counts @ arrays.charges)
        least_gains = np.minimum(arrays.gains * low.clip(min=0), arrays.gains * high)
        ceiling = constant - float(counts @ least_gains)
        ceiling += 1e-9 * (abs(ceiling) + constant) + 1e-300
        regime = Regime(counts, low, high, constant, bound, ceiling)
        yield from _windows(arrays, regime, incumbent) if arrays.has_spread else [regime]


def _windows(arrays: FlowArrays, whole: Regime, incumbent: float) -> Iterator[Regime]:
    """Split by the mean intra-loop flow, which under the capability rule confines every loop.

    Of N numbers with deviation σ, none is further than σ √(N - 1) from their mean.
    """
    loops, rule = arrays.problem.loops, arrays.spread
    least = (whole.constant - min(incumbent, whole.ceiling)) / loops
    most = min(whole.high[0], (whole.constant - whole.floor) / loops)

    def reach(start: float, end: float) -> float:
        room = min(rule.high - start, end - rule.low) + 2 * rule.slack
        by_cp = (rule.high - rule.low + 2 * rule.slack) / (6 * rule.cp) if rule.cp else math.inf
        sigma = min(by_cp, max(room, 0) / (3 * rule.cpk) if rule.cpk else math.inf)
        return sigma * math.sqrt(loops - 1) + rule.slack

    count = 1 + int(min(MOST_WINDOWS - 1, 2 * max(0, most - least) / reach(least, least)))
    for start, end in itertools.pairwise(np.linspace(least, max(least, most), count + 1)):
        yield Regime(
            whole.counts,
            np.maximum(whole.low, start - reach(start, end)),
            np.minimum(whole.high, end + reach(start, end)),
            whole.constant,
            max(whole.floor, whole.constant - loops * end - rule.slack),
            whole.constant - loops * start + rule.slack,
        )
