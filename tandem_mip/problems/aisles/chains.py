"""The aisles that loads can use, as chains of nodes from one junction or station to the next.

A track holds all of a chain or none of its inside, so the searches need only the ends.
"""

import hashlib
import heapq
import math
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

from tandem_mip.problems.aisles.layout import Aisles

# Distances are whole numbers of this many digits, so that equal sums of lengths are equal.
DIGITS = 14


class Chain(NamedTuple):
    """Of two paths of one `length`, that with the smaller sum of `addition` is the shorter."""

    length: int
    addition: int
    nodes: tuple[str, ...]


def find_chains(aisles: Aisles, stops: Collection[str]) -> tuple[list[Chain], float]:
    """The shortest chain between each two ends, and the unit of their lengths."""
    distances = _distances_from(aisles, min(stops))
    # No path is longer than the way through that node.
    longest = max(2.0001 * max(distances.values()), 1e-200)
    exponent = DIGITS - math.ceil(math.log10(longest))
    ways = {
        node: {other for other, length in aisles[node].items() if length <= longest}
        for node in distances
    }
    _drop_dead_ends(ways, stops)
    ends = {node for node, others in ways.items() if len(others) != 2 or node in stops}
    chains: dict[tuple[str, str], Chain] = {}
    for start in ends:
        for second in ways[start]:
            nodes = [start, second]
            while nodes[-1] not in ends:
                nodes += ways[nodes[-1]] - {nodes[-2]}
            if start < nodes[-1]:
                length = sum(round(aisles[a][b] * 10.0**exponent) for a, b in pairwise(nodes))
                chain = Chain(length, sum(map(_addition, pairwise(nodes))), tuple(nodes))
                chains[start, nodes[-1]] = min(chain, chains.get((start, nodes[-1]), chain))
    return [chains[pair] for pair in sorted(chains)], 10.0**-exponent


def _addition(edge: tuple[str, str]) -> int:
    """A fixed number for an edge, from its ends' names alone. Sums of them fit 63 bits."""
    names = "\0".join(sorted(edge)).encode(errors="surrogatepass")
    return 1 + int.from_bytes(hashlib.blake2b(names, digest_size=6).digest())


def _distances_from(aisles: Aisles, source: str) -> dict[str, float]:
    distances, waiting = dict[str, float](), [(0.0, source)]
    while waiting:
        distance, node = heapq.heappop(waiting)
        if node not in distances:
            distances[node] = distance
            for other, length in aisles[node].items():
                if other not in distances:
                    heapq.heappush(waiting, (distance + length, other))
    return distances


def _drop_dead_ends(ways: dict[str, set[str]], stops: Collection[str]) -> None:
    waiting = list(ways)
    while waiting:
        node = waiting.pop()
        if node in ways and node not in stops and len(ways[node]) < 2:
            for other in ways.pop(node):
                ways[other].remove(node)
                waiting.append(other)
