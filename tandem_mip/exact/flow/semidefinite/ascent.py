"""The semidefinite bound on the objective, raised a step at a time for as long as that pays."""

import math

import numpy as np
from threadpoolctl import ThreadpoolController  # type: ignore[import-untyped]

from tandem_mip.base.stopwatch import now
from tandem_mip.engine.run import Run
from tandem_mip.exact.flow.semidefinite.relaxation import (
    STEPS_BEFORE_CUTS,
    STEPS_BETWEEN_CUTS,
    Relaxation,
)
from tandem_mip.search_arrays.flow import FlowArrays

STEPS_BETWEEN_BOUNDS = 4
# The bound has stalled once a round of cuts closes less of the gap than this.
LEAST_RISE = 1e-4
# About what the first step takes, times the cube of the stations.
FIRST_STEP_SECONDS = 3e-10


class Ascent:
    """`work` is in the units of a `Meter`. `rise` is the share of the gap that the last round
    closed, or 0 if the bound has stalled or is too far behind the run's."""

    def __init__(self, arrays: FlowArrays, run: Run) -> None:
        self._arrays, self._run, self._count = arrays, run, len(arrays.weights)
        self._relaxation, self._heaviest = Relaxation(arrays), heaviest_loop(arrays)
        self._libraries = ThreadpoolController()
        self._step_seconds = FIRST_STEP_SECONDS * self._count**3
        self._bound, self.rise, self.work = 0.0, 1.0, 0

    def advance(self) -> None:
        """One round of cuts. A step cannot be interrupted, so none starts close to the deadline."""
        run, relaxation, before = self._run, self._relaxation, self._bound
        # The other core belongs to `ils`, and BLAS threads that wait for it are slower than one.
        with self._libraries.limit(limits=1):
            for _ in range(STEPS_BETWEEN_CUTS):
                if run.remaining < 1.5 * self._step_seconds or run.bound >= run.objective:
                    self.rise = 0.0
                    return
                began = now()
                relaxation.step()
                if relaxation.steps % STEPS_BETWEEN_BOUNDS == 0 or self._step_seconds > 0.1:
                    self._report()
                self._step_seconds = now() - began
                self.work += self._count**2 + self._count**3 // 3000 + relaxation.cut_pairs // 6
        rise, gap = self._bound - before, min(run.objective, 2 * self._bound) - self._bound
        catching_up = self._bound + 20 * rise > run.bound
        self.rise = rise / gap if rise > LEAST_RISE * gap > 0 and catching_up else 0.0
        if relaxation.steps <= STEPS_BEFORE_CUTS:
            self.rise = 1.0

    def _report(self) -> None:
        bound = objective_bound(self._arrays, self._relaxation.most_intra_flow(), self._heaviest)
        bound = self._bound = max(self._bound, bound)
        if bound < math.inf:
            bound = float(math.ceil(bound)) if self._arrays.problem.whole_objective else bound
            self._run.statistics["semidefinite_bound"] = bound
        self._run.prove(min(bound, self._run.objective))


def objective_bound(arrays: FlowArrays, intra: float, heaviest: float) -> float:
    """A bound for designs with at most `intra` inside all loops, and `heaviest` inside one.

    With its best vehicle, a loop's gain is convex in its flow. So the most uneven flows gain most.
    """
    problem, loops = arrays.problem, arrays.problem.loops
    # Whatever the fleet, the lower limits add up to the same, but for the referee's tolerance.
    lowest = loops * arrays.balance([0] * loops)[0][0] - 1e-9 * loops * max(1, problem.total_flow)
    if intra < lowest:
        return math.inf
    flows = np.clip(intra - heaviest * np.arange(loops), 0, heaviest)
    gains = (np.outer(flows, arrays.gains.clip(min=0)) - arrays.charges).max(axis=1)
    rounding = 1e-14 * loops * (problem.total_flow + np.abs(gains).sum())
    return float(problem.total_flow - gains.sum() - rounding)


def heaviest_loop(arrays: FlowArrays) -> float:
    """No loop has more flow inside it."""
    problem, weights, w = arrays.problem, arrays.weights, arrays.performances
    size, count = min(problem.size_range[1], int(arrays.caps.max())), len(weights)
    halves = np.sort(weights, axis=1)[:, count - size + 1 :].sum(axis=1) / 2
    # A vehicle's share of the balance is largest beside the weakest others.
    fleet = [int(w.argmax())] + [int(w.argmin())] * (problem.loops - 1)
    heaviest = min(np.sort(halves)[count - size :].sum(), arrays.balance(fleet)[1].max())
    if len(w) > 1:
        mean = weights.mean()
        spread = np.abs(np.linalg.eigvalsh(weights - mean)).max()
        heaviest = min(heaviest, (mean * size + spread) * size / 2)
    return float(heaviest * (1 + 1e-10))
