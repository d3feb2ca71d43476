"""A heuristic to copy: deal the stations out at random, then swap pairs while that helps.

tandem-mip compare P06 P08 --methods heuristics/random_swaps.py:search,ils
"""

import itertools
import time

import numpy as np


def search(problem, rng, time_limit):
    """Return each station's loop index, from 0."""
    deadline = time.perf_counter() + 0.9 * time_limit
    loops = rng.permutation(np.arange(len(problem.stations)) % problem.loops)

    def cost():
        score = problem.score(loops)
        return sum(broken.amount for broken in score.violations), score.objective

    best, improved = cost(), True
    while improved:
        improved = False
        for i, k in itertools.combinations(range(len(loops)), 2):
            if loops[i] != loops[k] and time.perf_counter() < deadline:
                loops[[i, k]] = loops[[k, i]]
                if (found := cost()) < best:
                    best, improved = found, True
                else:
                    loops[[i, k]] = loops[[k, i]]
    return loops
