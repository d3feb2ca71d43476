"""Pricing as the tree needs it: by node, vehicle type and size, with a memory of good loops."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Bools, Floats, Ints
from tandem_mip.exact.flow.pricing.dolls import CALL_WORK, NODES_AT_A_TIME, Dolls
from tandem_mip.exact.flow.pricing.query import (
    BARRED,
    NO_FLOOR,
    Found,
    Query,
    members_of,
    new_found,
    suits_sparse_scan,
)
from tandem_mip.exact.flow.pricing.scan import DONE, new_stack, scan
from tandem_mip.exact.flow.pricing.swaps import swap_search
from tandem_mip.exact.flow.tree.nodes import Node
from tandem_mip.exact.flow.tree.regimes import Certificate
from tandem_mip.exact.meter import Meter
from tandem_mip.search_arrays.flow import FlowArrays

REMEMBERED = 600
BEST_KEPT = 8


class Loops(NamedTuple):
    """Sets of stations as rows of 0 and 1, with their intra-loop flows."""

    members: Floats
    flows: Floats


class Pricer:
    """Works on the stations in `order`. `costs` is the work of each kind's last exact pricing."""

    def __init__(self, arrays: FlowArrays, order: Ints, meter: Meter) -> None:
        self.arrays, self.meter, self.count = arrays, meter, len(order)
        self.weights = np.ascontiguousarray(arrays.weights[np.ix_(order, order)])
        self.caps = np.ascontiguousarray(arrays.caps[:, order])
        # A loop of k stations needs k stations whose caps are k or more.
        self.most = int(np.minimum(np.sort(self.caps)[:, ::-1], np.arange(1, self.count + 1)).max())
        self.costs: dict[tuple[int, int], int] = {}
        self._dolls = Dolls(self.weights, self.most, meter.halt)
        self._graph = None
        if suits_sparse_scan(self.weights, arrays.problem.loops):
            from tandem_mip.exact.flow.pricing.sparse import graph_of

            self._graph = graph_of(self.weights)
        else:
            meter.spend(self._dolls.deepen(NODES_AT_A_TIME))
        self._memory: dict[int, Loops] = {}
        self._seen: set[bytes] = set()
        self._sizes = np.arange(self.most + 1)
        doll = self._dolls.doll
        self._terms: Floats = (self._sizes[:, None] - 1.0) * doll.terms[-1]
        self._heaviest = _best_sums(self._terms, np.True_) + doll.rest[-1, self._sizes] + doll.noise

    @property
    def is_sparse(self) -> bool:
        return self._graph is not None

    def noise(self, duals: Floats) -> float:
        """More than rounding can add to the reduced cost of one loop."""
        flow = self.arrays.problem.total_flow * max(1.0, -self.arrays.gains.min())
        return 1e-14 * self.count * float(flow + np.abs(duals).sum())

    def query(self, node: Node, vehicle: int, size: int, duals: Floats) -> Query:
        low, high = float(node.regime.low[vehicle]), float(node.regime.high[vehicle])
        typical = self.arrays.problem.total_flow * size * (size - 1) / self.count**2
        return Query(
            size,
            float(self.arrays.gains[vehicle]),
            np.where(self.caps[vehicle] >= size, duals, BARRED),
            low,
            high if high < self._heaviest[size] else math.inf,
            node.pairs,
            low > typical,
        )

    def quick_certificate(self, node: Node, duals: Floats) -> Certificate:
        """A certificate from the bounds at the top of each scan, with no search."""
        doll, regime = self._dolls.doll, node.regime
        rest = doll.rest[-1, self._sizes]
        reduced_costs = np.full((len(self.caps), self.most + 1), -math.inf)
        for vehicle in np.flatnonzero(regime.counts):
            allowed = self.caps[vehicle] >= self._sizes[:, None]
            gain = max(0.0, self.arrays.gains[vehicle])
            by_terms = _best_sums(gain * self._terms - duals, allowed) + gain * rest
            at_limit = _best_sums(-duals, allowed) + gain * regime.high[vehicle]
            reaches = _best_sums(self._terms, allowed) + rest + doll.noise >= regime.low[vehicle]
            reduced_costs[vehicle, reaches] = np.minimum(by_terms, at_limit)[reaches]
        base = regime.constant * (1 - 1e-14) - duals.sum()
        return Certificate(
            duals, reduced_costs, float(base - self.noise(duals) * self.arrays.problem.loops)
        )

    def recall(self, query: Query, how_many: int) -> Loops:
        """The remembered loops that fit the query and have the best reduced costs."""
        members, flows = self._memory.get(query.size, self._no_loops())
        reduced_costs = query.gain * flows - members @ query.duals
        fits = (flows >= query.low) & (flows <= query.high) & (reduced_costs > NO_FLOOR)
        for first, second, rule in query.pairs:
            fits &= members[:, first] + members[:, second] != rule
        rows = np.flatnonzero(fits)
        rows = rows[np.argsort(-reduced_costs[rows])[:how_many]]
        return Loops(members[rows], flows[rows])

    def guess(self, query: Query, starts: int) -> Loops:
        """Good loops by swap search, from the best remembered and from as many random stations."""
        if np.count_nonzero(query.duals < BARRED) < query.size:
            return self._no_loops()
        fresh = np.eye(self.count)[self.meter.run.rng.integers(self.count, size=starts)]
        seeds = np.vstack([self.recall(query, starts).members, fresh])
        found = new_found(len(seeds), self.count)
        steps = 6 + 2 * min(query.size, self.count - query.size)
        self.meter.spend(5 * len(seeds) * steps + 4 * CALL_WORK)
        return self._remember(query, found, swap_search(self.weights, query, seeds, steps, found))

    def learn(self, labels: Ints) -> None:
        """Remember a design's loops, so that column generation can start from them."""
        for members in (labels == np.unique(labels)[:, None]).astype(np.float64):
            flow = members @ self.weights @ members / 2
            self._keep(int(members.sum()), Loops(members[None], np.array([flow])))

    def best(self, query: Query, floor: float, budget: float = math.inf) -> tuple[float, Loops]:
        """A bound on any reduced cost, no less than `floor`, and the best loops above that.

        The bound is infinite if the budget ran out.
        """
        floor, found = max(floor, NO_FLOOR), new_found(BEST_KEPT, self.count)
        complete, held = self.search(query, floor, found, budget, evict=True)
        bound = float(found.reduced_costs[:held].max(initial=floor)) if complete else math.inf
        return bound if bound > NO_FLOOR else -math.inf, self._remember(query, found, held)

    def search(
        self, query: Query, floor: float, found: Found, budget: float, *, evict: bool
    ) -> tuple[bool, int]:
        """Scan, and return whether it was complete and how many sets it holds.

        A long scan spends as much work again on tighter tables, and gains from them at once.
        """
        meter, stop, cursor = self.meter, self.meter.work + budget, (0, self.count, 0, floor)
        sparse = self.is_sparse and query.gain > 0
        if sparse and self._graph is not None:
            from tandem_mip.exact.flow.pricing.sparse import new_branch, sparse_scan

            advance = partial(sparse_scan, self._graph, query, new_branch(self._graph, query))
        else:
            advance = partial(scan, self._dolls.doll, query, new_stack(self.count, query.size))
        while True:
            nodes = int(min(stop - meter.work, NODES_AT_A_TIME))
            cursor, nodes = advance(cursor, found, evict, nodes, meter.halt)
            meter.spend(nodes + CALL_WORK)
            if cursor[0] < 0 or meter.work >= stop:
                return cursor[0] == DONE, cursor[2]
            if not sparse:
                meter.spend(self._dolls.deepen(nodes))

    def _keep(self, size: int, loops: Loops) -> None:
        both = zip(self._memory.get(size, self._no_loops()), loops, strict=True)
        self._memory[size] = Loops(*(np.concatenate([old[-REMEMBERED:], new]) for old, new in both))

    def _no_loops(self) -> Loops:
        return Loops(np.zeros((0, self.count)), np.zeros(0))

    def _remember(self, query: Query, found: Found, held: int) -> Loops:
        loops = Loops(members_of(found.sets[:held], self.count), found.flows[:held])
        keys = {found.sets[row].tobytes(): row for row in range(held)}
        if fresh := [row for key, row in keys.items() if key not in self._seen]:
            if len(self._seen) > 100 * REMEMBERED:
                self._seen.clear()
            self._seen.update(keys)
            self._keep(query.size, Loops(loops.members[fresh], loops.flows[fresh]))
        return loops


def _best_sums(scores: Floats, allowed: Bools | np.bool_) -> Floats:
    """For each row k, the sum of its k best allowed scores, or minus infinity if it has fewer."""
    ranked = -np.sort(np.where(allowed, -scores, math.inf), axis=1)
    taken = np.arange(ranked.shape[1]) < np.arange(len(ranked))[:, None]
    sums: Floats = np.where(taken, ranked, 0.0).sum(axis=1)
    return sums
