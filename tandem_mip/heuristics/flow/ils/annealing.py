"""Annealing for large sparse plants, where tabu steps are too slow to reshape whole loops.

A block moves to a neighbour's loop. A loop may pass a size limit at a penalty, so a chain of single
moves does the work of a swap. Other rules are left to the tabu search that follows.
"""

import math
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Flag, Floats, Ints
from tandem_mip.base.kernels import halted, inlined, kernel
from tandem_mip.heuristics.flow.ils.local_search import Blocks

COLDEST = 0.25
# Each loop's penalty is steered so that it passes its limit by this much on average.
USUAL_MISFIT, PENALTY_RATE = 0.2, 0.02


class Network(NamedTuple):
    """Block i has flow with `heads[starts[i] : starts[i + 1]]`. A loop holds `least` to `most`."""

    starts: Ints
    heads: Ints
    weights: Floats
    sizes: Ints
    least: int
    most: int


@inlined
def _misfit(network: Network, size: int) -> int:
    return max(0, network.least - size) + max(0, size - network.most)


@inlined
def _shift(network: Network, links: Floats, block: int, loop: int, sign: int) -> None:
    for arc in range(network.starts[block], network.starts[block + 1]):
        links[loop, network.heads[arc]] += sign * network.weights[arc]


def anneal(
    weights: Floats, plant: Blocks, blocks: Ints, labels: Ints, sweeps: int, seed: int, halt: Flag
) -> None:
    """Deal these blocks anew among the loops that they are in. `weights` holds their flows."""
    loops, own = np.unique(labels[blocks], return_inverse=True)
    tails, heads = np.nonzero(weights)
    starts = np.searchsorted(tails, np.arange(len(blocks) + 1))
    sizes = plant.sizes[blocks]
    network = Network(starts, heads.copy(), weights[tails, heads], sizes, plant.least, plant.most)
    # How much a block's flow to a random loop varies. Loops take shape just below it.
    hot = float(weights.std()) * math.sqrt(len(blocks) / len(loops))
    if hot > 1e-100:
        _cool(network, own, len(loops), hot, sweeps, seed, halt)
        labels[blocks] = loops[own]


@inlined
def _loss(
    network: Network,
    links: Floats,
    sizes: Ints,
    penalties: Floats,
    block: int,
    home: int,
    loop: int,
) -> float:
    size = network.sizes[block]
    there = _misfit(network, sizes[loop] + size) - _misfit(network, sizes[loop])
    here = _misfit(network, sizes[home] - size) - _misfit(network, sizes[home])
    return float(
        links[home, block] - links[loop, block] + penalties[loop] * there + penalties[home] * here
    )


@kernel
def _cool(
    network: Network, labels: Ints, loops: int, hot: float, sweeps: int, seed: int, halt: Flag
) -> None:
    links, sizes = np.zeros((loops, len(labels))), np.zeros(loops, np.int64)
    penalties = np.full(loops, 3 * hot)
    for block in range(len(labels)):
        _shift(network, links, block, labels[block], 1)
        sizes[labels[block]] += network.sizes[block]
    state = np.uint64(seed)
    for sweep in range(sweeps):
        if halted(halt):
            return
        progress = sweep / sweeps
        temperature = hot * COLDEST**progress
        for block in range(len(labels)):
            # Knuth's linear congruential generator: NumPy's would cost more than the move.
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            pick, luck = (
                np.int64(state >> np.uint64(44)),
                np.int64(state >> np.uint64(20)) & 0xFFFFFF,
            )
            first, degree = network.starts[block], network.starts[block + 1] - network.starts[block]
            place, home = pick * (degree + 1) >> 20, labels[block]
            loop = int(labels[network.heads[first + place]] if place < degree else pick % loops)
            if loop == home:
                continue
            loss = _loss(network, links, sizes, penalties, block, home, loop) / temperature
            if loss <= 0 or (loss < 12 and luck < 2**24 * math.exp(-loss)):
                _shift(network, links, block, home, -1)
                _shift(network, links, block, loop, 1)
                sizes[home] -= network.sizes[block]
                sizes[loop] += network.sizes[block]
                labels[block] = loop
        for loop in range(loops):
            excess = _misfit(network, sizes[loop]) - USUAL_MISFIT * min(1.0, 5 * (1 - progress))
            penalties[loop] = max(
                hot * COLDEST, penalties[loop] + PENALTY_RATE * temperature * excess
            )
