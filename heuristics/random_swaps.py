"""A heuristic to copy: deal the stations out at random, then swap pairs while that helps.

tandem-mip compare P06 P08 --methods heuristics/random_swaps.py:search,ils
"""

import itertools

import numpy as np


def search(problem, rng, time_limit):
    """Yield each station's loop index, from 0. The best design counts, and the limit ends it."""
    loops = rng.permutation(np.arange(len(problem.stations)) % problem.loops)

    def cost():
        score = problem.score(loops)
        return sum(broken.amount for broken in score.violations), score.objective

    best, improved = cost(), True
    yield loops
    while improved:
        improved = False
        for i, k in itertools.combinations(range(len(loops)), 2):
            if loops[i] != loops[k]:
                loops[[i, k]] = loops[[k, i]]
                if (found := cost()) < best:
                    best, improved = found, True
                    yield loops
                else:
                    loops[[i, k]] = loops[[k, i]]
