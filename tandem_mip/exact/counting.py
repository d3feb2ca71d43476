"""How many designs there are."""

import math

import numpy as np

from tandem_mip.base.errors import InputError
from tandem_mip.problems.plant import Problem


def log_partitions(problem: Problem) -> float:
    """The base-10 logarithm of the number of splits into unlabelled loops of allowed sizes."""
    count, (least, most) = len(problem.stations), problem.size_range
    if not least * problem.loops <= count <= most * problem.loops:
        return -math.inf
    # The count is n!/N! times the coefficient of x^n in (sum of x^k/k! over sizes)^N.
    # Scaling x to the mean size keeps the terms that matter within the range of a float.
    scale = math.log(count / problem.loops)
    sizes = range(least, most + 1)
    term = np.zeros(most + 1)
    term[least:] = [math.exp(k * scale - math.lgamma(k + 1) - count / problem.loops) for k in sizes]
    series, dropped = np.ones(1), 0.0
    for _ in range(problem.loops):
        series = np.convolve(series, np.trim_zeros(term, "b"))[: count + 1]
        dropped += math.log(series.max()) + count / problem.loops
        series /= series.max()
    logarithm = math.log(max(series[count], 1e-300)) + dropped - count * scale
    return (logarithm + math.lgamma(count + 1) - math.lgamma(problem.loops + 1)) / math.log(10)


def refuse_above(log_designs: float, limit: float, better: str) -> None:
    if log_designs > math.log10(limit):
        size = f"{10 ** (log_designs % 1):.1f}e{int(log_designs)}"
        raise InputError(
            f"Enumeration would try about {size} designs, and its limit is {limit:.0e}. "
            f"Use --method {better}."
        )
