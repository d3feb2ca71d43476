"""`sa`: the start, moves and schedule of `ta`, with its threshold as a temperature."""

import math

from tandem_mip.engine.run import Run
from tandem_mip.heuristics.flow.papers.model_iii import ModelIII
from tandem_mip.heuristics.flow.papers.threshold_accepting import descend
from tandem_mip.problems.balanced import BalancedProblem


def search(
    problem: BalancedProblem,
    run: Run,
    *,
    temperature: float = 100.0,
    step: float = 0.1,
    weight: float | None = None,
) -> None:
    """Accept a move that is worse by Δ with probability exp(-Δ / temperature)."""

    def leeway(level: float) -> float:
        return -level * math.log(1 - run.rng.random())

    descend(ModelIII(problem, run, weight), run, temperature, step, leeway)
