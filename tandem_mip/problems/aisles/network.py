"""The one path between any two junctions or stations of a layout."""

import heapq
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from tandem_mip.base.array_types import Ints
from tandem_mip.base.kernels import kernel
from tandem_mip.problems.aisles.chains import find_chains
from tandem_mip.problems.aisles.layout import Layout

Steps = NDArray[np.int16]
_FAR = 2**62


class Network:
    """The junctions and the stations' nodes, by index. Every transfer point is one of them.

    The arcs from node v are `firsts[v] : firsts[v + 1]`, and lead to their `heads`. The path from
    v to w goes first to `steps[v, w]`, and is `distances[v, w] * unit` long.
    """

    def __init__(self, layout: Layout, stops: frozenset[str]) -> None:
        chains, self.unit = find_chains(layout.aisles, stops)
        self.names = sorted(stops.union(*((each.nodes[0], each.nodes[-1]) for each in chains)))
        self.index = {name: index for index, name in enumerate(self.names)}
        chains += [chain._replace(nodes=chain.nodes[::-1]) for chain in chains]
        self._chains = {(self.index[c.nodes[0]], self.index[c.nodes[-1]]): c for c in chains}
        arcs = [(*ends, *chain[:2]) for ends, chain in sorted(self._chains.items())]
        columns = np.array(arcs, dtype=np.int64).reshape(-1, 4).T.copy()
        self.tails, self.heads, self.lengths, additions = columns
        count = len(self.names)
        self.firsts = np.searchsorted(self.tails, np.arange(count + 1)).astype(np.int64)
        self.distances = np.full((count, count), _FAR, dtype=np.int64)
        self.steps = np.zeros((count, count), dtype=np.int16)
        _fill_paths(self.firsts, self.heads, self.lengths, additions, self.distances, self.steps)

    def distance(self, start: str, end: str) -> float:
        return float(self.distances[self.index[start], self.index[end]] * self.unit)

    def path(self, start: str, end: str) -> list[str]:
        """Every node on the way, both ends included."""
        walked = self.walk(self.index[start], self.index[end])
        return [start, *(node for arc in pairwise(walked) for node in self._chains[arc].nodes[1:])]

    def walk(self, start: int, end: int) -> list[int]:
        nodes = [start]
        while nodes[-1] != end:
            nodes.append(int(self.steps[nodes[-1], end]))
        return nodes

    def edges_among(self, track: Iterable[int]) -> list[tuple[str, str]]:
        """The layout's edges on the paths between a track's nodes."""
        inside = set(track)
        return [
            edge
            for node in sorted(inside)
            for head in self.heads[self.firsts[node] : self.firsts[node + 1]].tolist()
            if node < head and head in inside and self.steps[node, head] == head
            for edge in pairwise(self._chains[node, head].nodes)
        ]


class _Same:
    """A layout as a key. Variants of a problem share theirs, so they find the paths once."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout

    def __hash__(self) -> int:
        return len(self.layout.edges)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self.layout.aisles == other.layout.aisles


def network_of(layout: Layout, stops: Iterable[str]) -> Network:
    return _network(_Same(layout), frozenset(stops))


@lru_cache(maxsize=2)
def _network(same: _Same, stops: frozenset[str]) -> Network:
    return Network(same.layout, stops)


@kernel
def _fill_paths(
    firsts: Ints, heads: Ints, lengths: Ints, additions: Ints, distances: Ints, steps: Steps
) -> None:
    """Dijkstra's algorithm from each node, on lengths first and additions second."""
    added = np.zeros(len(steps), np.int64)
    for source in range(len(steps)):
        distance, step = distances[source], steps[source]
        distance[source], added[source], step[source] = 0, 0, source
        waiting = [(0, 0, source)]
        while waiting:
            length, addition, node = heapq.heappop(waiting)
            if length != distance[node] or addition != added[node]:
                continue
            for arc in range(firsts[node], firsts[node + 1]):
                head, longer, more = heads[arc], length + lengths[arc], addition + additions[arc]
                if longer < distance[head] or (longer == distance[head] and more < added[head]):
                    distance[head], added[head] = longer, more
                    step[head] = head if node == source else step[node]
                    heapq.heappush(waiting, (longer, more, head))
