"""The tables behind exact pricing, and the order of stations that they are built on.

Among the first m stations, write each weight as `w_ik = u_i + u_k + r_ik`, where each row of the
remainder r sums to zero. The flow within j of them is then `(j - 1) * sum(u)` plus their
remainder, and a set has the same remainder as its complement.

The bound on that remainder starts from an eigenvalue, and is made exact by a scan, smallest dolls
first. It does not depend on the duals, so one table serves a whole proof.
"""

from collections.abc import Iterator

import numpy as np

from tandem_mip.base.array_types import Flag, Floats, Ints
from tandem_mip.exact.flow.pricing.query import NO_FLOOR, Query, new_found
from tandem_mip.exact.flow.pricing.scan import DONE, Doll, new_stack, scan
from tandem_mip.exact.flow.pricing.swaps import swap_search

NO_PAIRS = np.zeros((0, 3), dtype=np.int64)
# Below this many stations, a scan is quicker than the search for a good floor.
FLOOR_SEARCH_FROM = 28
EIGENVALUES_UP_TO = 128
NODES_AT_A_TIME = 100_000
# What a call from Python costs, in nodes.
CALL_WORK = 200


def tied_order(ties: Floats, first: list[int]) -> Ints:
    """The `first` stations, then always the one most tied to those before it.

    A search that decides stations in this order learns most from its first decisions.
    """
    pull, order = 1e-9 * ties.sum(axis=1), list(dict.fromkeys(first))
    for place in range(len(ties)):
        if place == len(order):
            order.append(int(pull.argmax()))
        pull += ties[order[place]]
        pull[order[place]] = -np.inf
    return np.array(order, dtype=np.int64)


def scan_order(weights: Floats, first: list[int]) -> Ints:
    """An order for the dolls. A scan starts from its end."""
    return tied_order(_split(weights)[1] ** 2, first)[::-1]


def _split(weights: Floats) -> tuple[Floats, Floats]:
    """The station terms u and the remainder r."""
    count, degrees = len(weights), weights.sum(axis=1)
    terms = (degrees - degrees.sum() / (2 * count - 2)) / (count - 2) if count > 2 else degrees / 2
    remainder = weights - terms[:, None] - terms
    np.fill_diagonal(remainder, 0)
    return terms, remainder


def _remainder_bounds(remainder: Floats) -> Floats:
    """A bound for each size, from the largest remainder and from the largest eigenvalue."""
    count = len(remainder)
    sizes = np.arange(count + 1)
    bounds: Floats = remainder.max() * sizes * (sizes - 1) / 2
    if count <= EIGENVALUES_UP_TO:
        # A set's indicator, less its mean, has the squared length j (m - j) / m.
        largest = max(0.0, float(np.linalg.eigvalsh(remainder)[-1]))
        bounds = np.minimum(bounds, largest / 2 * sizes * (count - sizes) / count)
    bounds[-2:] = 0  # The complement is one station or none.
    return bounds


class Dolls:
    """A `Doll` for sets of up to `most` stations, which gets tighter as work is spent on it.

    If `halt` is raised while it is being built, it is not valid.
    """

    def __init__(self, weights: Floats, most: int, halt: Flag) -> None:
        count = len(weights)
        noise = 1e-14 * count * float(weights.sum())
        self.doll = Doll(weights, np.zeros((count + 1, count)), np.zeros((count + 1,) * 2), noise)
        for first in range(2, count + 1):
            if not halt[0]:
                self.doll.terms[first, :first], remainder = _split(weights[:first, :first])
                self.doll.rest[first, : first + 1] = _remainder_bounds(remainder)
        self._halt = halt
        self._pieces = (
            nodes
            for first in range(4, count + 1)
            for size in range(2, min(first // 2, most) + 1)
            for nodes in self._settle(first, size)
        )

    def deepen(self, budget: int) -> int:
        """Make entries exact until about `budget` nodes have been searched. Returns how many."""
        work = 0
        for nodes in self._pieces:
            work += nodes + CALL_WORK
            if work >= budget or self._halt[0]:
                break
        return work

    def _settle(self, first: int, size: int) -> Iterator[int]:
        doll, count = self.doll, len(self.doll.weights)
        query = Query(size, 1.0, (size - 1) * doll.terms[first], 0.0, np.inf, NO_PAIRS)
        best, floor = new_found(1, count), NO_FLOOR
        if first >= FLOOR_SEARCH_FROM:
            block, found = np.ascontiguousarray(doll.weights[:first, :first]), new_found(4, count)
            rows = swap_search(block, query, np.eye(4, first), first, found)
            floor = float(found.reduced_costs[:rows].max(initial=floor))
        stack, cursor = new_stack(count, size), (0, first, 0, floor)
        while cursor[0] != DONE:
            cursor, nodes = scan(
                doll, query, stack, cursor, best, True, NODES_AT_A_TIME, self._halt
            )
            if cursor[0] == DONE:
                doll.rest[first, size] = doll.rest[first, first - size] = cursor[3]
            yield nodes
