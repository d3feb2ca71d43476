"""The most flow that loops can keep inside, by a semidefinite relaxation.

X has a 1 where two stations share a loop, so X - J / N is positive semidefinite, with J all ones.
ADMM alternates between that cone and the polytope. Its multiplier is S = V V' for some V, so that
<S, X - J / N> >= 0 in every design. Adding that to the flow and maximising over the polytope alone
gives a bound, however far ADMM is from converging.
"""

import math

import numpy as np

from tandem_mip.base.array_types import Floats
from tandem_mip.exact.flow.semidefinite.cuts import no_cuts, renewed
from tandem_mip.exact.flow.semidefinite.polytope import (
    Polytope,
    highest_value,
    project,
)
from tandem_mip.exact.flow.simple_bounds import most_uneven_sizes
from tandem_mip.search_arrays.flow import TOGETHER, FlowArrays

OVER_RELAXATION = 1.6
SWEEPS = 2
STEPS_BEFORE_CUTS, STEPS_BETWEEN_CUTS = 40, 20


class Relaxation:
    """For a problem whose size rules can be met, with two loops or more and some flow."""

    def __init__(self, arrays: FlowArrays) -> None:
        problem, count = arrays.problem, len(arrays.weights)
        least, most = problem.size_range
        caps = np.minimum(arrays.caps.max(axis=0), most)
        sizes = most_uneven_sizes(count, problem.loops, least, int(caps.max()))
        total = int(sizes @ (sizes - 1))
        self._rules = Polytope(least - 1, caps - 1, total, np.zeros(count + 1), no_cuts())
        self._loops, self._even = problem.loops, 1 / problem.loops
        # A power of two scales without rounding.
        self._unit = 2.0 ** math.frexp(arrays.weights.max())[1]
        weights = arrays.weights / self._unit
        self._values, self._offset = _with_pairs(weights, arrays)
        self._penalty = float(weights.std() * math.sqrt(problem.loops))
        self._rules.row_duals[-1] = weights.mean() / self._penalty
        self._in_cone = np.full((count, count), self._even)
        self._multiplier = np.zeros((count, count))  # S over the penalty.
        self._factor = np.zeros((count, 0), dtype=np.float32)
        self.shared = self._in_cone
        self.steps = 0

    @property
    def cut_pairs(self) -> int:
        return int(self._rules.cuts.sizes @ (self._rules.cuts.sizes - 1)) // 2

    def step(self) -> None:
        if self.steps >= STEPS_BEFORE_CUTS and self.steps % STEPS_BETWEEN_CUTS == 0:
            cuts = renewed(self._rules.cuts, self.shared, self._loops, self.steps)
            self._rules = self._rules._replace(cuts=cuts)
        if self.steps % 10 == 5:
            self._balance_penalty()
        self.shared = self._in_cone + self._multiplier + self._values / self._penalty
        project(self._rules, self.shared, SWEEPS if self.steps else 10)
        relaxed = self._in_cone + OVER_RELAXATION * (self.shared - self._in_cone) - self._multiplier
        # Single precision is twice as quick, and any factor gives a valid bound.
        values, vectors = np.linalg.eigh((relaxed - self._even).astype(np.float32))
        self._factor = vectors[:, values < 0] * np.sqrt(-values[values < 0])
        self._multiplier = (self._factor @ self._factor.T).astype(np.float64)
        self._in_cone = relaxed + self._multiplier
        self.steps += 1

    def most_intra_flow(self) -> float:
        factor = self._factor.astype(np.float64) * math.sqrt(self._penalty)
        multiplier = factor @ factor.T
        highest = highest_value(self._rules, self._values + multiplier, self._penalty)
        # No entry of V V' is larger than the root of its two diagonal entries' product.
        size = np.sqrt(multiplier.diagonal()).sum() ** 2 + np.abs(self._values).sum()
        twice = highest - self._even * multiplier.sum() - self._offset + 1e-14 * len(factor) * size
        return float(twice * self._unit / 2)

    def _balance_penalty(self) -> None:
        """ADMM does best when the matrix and its multiplier are of like size."""
        ratio = np.linalg.norm(self._multiplier) / np.linalg.norm(self._in_cone - self._even)
        change = float(np.clip(1.5 * ratio, 0.7, 1.4)) if self.steps < 1000 else 1.0
        self._penalty *= change
        for scaled in (self._multiplier, self._rules.row_duals, self._rules.cuts.duals):
            scaled /= change


def _with_pairs(weights: Floats, arrays: FlowArrays) -> tuple[Floats, float]:
    """Reward each `together` pair and fine each `apart` pair. Every design gains the same sum."""
    values, offset = weights.copy(), 0.0
    for first, second, rule in arrays.pairs:
        amount = weights[first].sum() + weights[second].sum()
        values[[first, second], [second, first]] += amount if rule == TOGETHER else -amount
        offset += 2 * amount * (rule == TOGETHER)
    return values, offset
