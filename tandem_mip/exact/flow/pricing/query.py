"""What the pricing kernels are asked, and where they put the answer."""

from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Floats, Ints, Words
from tandem_mip.base.kernels import inlined

# The dual of a station that a loop may not hold. It is finite so that sums stay numbers.
BARRED = 1e200
# A reduced cost below that of any set without a barred station.
NO_FLOOR = -1e150
MOST_PARTNERS, SPARSE_FROM_STATIONS = 24, 50


class Query(NamedTuple):
    """Sets of `size` stations with an intra-loop flow from `low` to `high`, that respect `pairs`.

    A set's reduced cost is `gain` times its flow, less its stations' duals. The master maximises,
    so higher is better. `pairs` has a row for each rule: two stations, then TOGETHER or APART.
    `prune_on_low` pays when few sets reach `low`.
    """

    size: int
    gain: float
    duals: Floats
    low: float
    high: float
    pairs: Ints
    prune_on_low: bool = False


class Found(NamedTuple):
    """Room for sets, each as the bits of a row of `sets`, with their reduced costs and flows."""

    sets: Words
    reduced_costs: Floats
    flows: Floats


def suits_sparse_scan(weights: Floats, loops: int) -> bool:
    """The dolls' scan is quicker with few stations, or far more partners than a loop holds."""
    count = len(weights)
    few_partners = np.count_nonzero(weights) <= count * min(
        MOST_PARTNERS, count / 4, 3 * count / loops
    )
    return bool(few_partners and count >= SPARSE_FROM_STATIONS)


def new_found(capacity: int, stations: int) -> Found:
    words = -(-stations // 64)
    return Found(np.empty((capacity, words), np.uint64), np.empty(capacity), np.empty(capacity))


def members_of(sets: Words, stations: int) -> Floats:
    """A row of 0 and 1 for each set."""
    as_bytes = sets.astype("<u8").view(np.uint8)
    return np.unpackbits(as_bytes, axis=1, count=stations, bitorder="little").astype(np.float64)


@inlined
def holds(sets: Words, row: int, station: int) -> bool:
    return bool((sets[row, station >> 6] >> np.uint64(station & 63)) & np.uint64(1))


@inlined
def store(
    found: Found, row: int, members: Ints, size: int, reduced_cost: float, flow: float
) -> None:
    for word in range(found.sets.shape[1]):
        found.sets[row, word] = 0
    for place in range(size):
        found.sets[row, members[place] >> 6] |= np.uint64(1) << np.uint64(members[place] & 63)
    found.reduced_costs[row], found.flows[row] = reduced_cost, flow


@inlined
def breaks_pairs(pairs: Ints, inside: Ints, decided_from: int) -> bool:
    """Whether a rule is broken among the stations numbered `decided_from` and above."""
    for rule in range(len(pairs)):
        first, second = pairs[rule, 0], pairs[rule, 1]
        if min(first, second) >= decided_from and inside[first] + inside[second] == pairs[rule, 2]:
            return True
    return False
