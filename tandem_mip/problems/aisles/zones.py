"""A design on its network: the tracks, and the way of each load over them."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, groupby
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Floats
from tandem_mip.problems.aisles.network import Network
from tandem_mip.problems.aisles.tracks import Traffic, track_of
from tandem_mip.problems.design import Design


class Leg(NamedTuple):
    """A move by the vehicle of a `loop` or, with no loop, a link. A move may have no length."""

    loop: int | None
    start: str
    end: str
    length: float


class Link(NamedTuple):
    """Two transfer points, their loops from 0, and the loads an hour both ways together."""

    ends: tuple[str, str]
    loops: tuple[int, int]
    length: float
    loads: float


class Zones:
    """`network.distance` and `network.path` take the ends of any leg."""

    def __init__(self, network: Network, traffic: Traffic, flows: Floats, design: Design) -> None:
        self.network, self._traffic, self._flows = network, traffic, flows
        self.junctions = [track_of(traffic, loop) for loop in design.loops]
        self._owners = np.full(len(network.names), -1)
        for loop, nodes in enumerate(self.junctions):
            self._owners[nodes] = loop

    @cached_property
    def edges(self) -> list[list[tuple[str, str]]]:
        """The edges that each loop's vehicle may drive."""
        return [self.network.edges_among(nodes.tolist()) for nodes in self.junctions]

    @cached_property
    def tracks(self) -> list[list[str]]:
        """The names of all nodes on each loop's track."""
        return [
            sorted({self.network.names[node] for node in nodes}.union(*edges))
            for nodes, edges in zip(self.junctions, self.edges, strict=True)
        ]

    def overlaps(self) -> Iterator[tuple[int, int, list[str]]]:
        """Every two loops whose tracks meet, and where."""
        if sum(map(len, self.junctions)) > (self._owners >= 0).sum():
            tracks = [set(track) for track in self.tracks]
            for one, other in combinations(range(len(tracks)), 2):
                if shared := tracks[one] & tracks[other]:
                    yield one, other, sorted(shared)

    def legs(self, origin: int, destination: int) -> list[Leg]:
        """A load's moves from one station to another, with a link between each two.

        Like `links`, this needs tracks that do not overlap.
        """
        network, places, legs = self.network, self._traffic.places, list[Leg]()
        walked = network.walk(int(places[origin]), int(places[destination]))
        for loop, stretch in groupby(walked, lambda node: int(self._owners[node])):
            if loop >= 0:
                names = [network.names[node] for node in stretch]
                if legs:
                    legs.append(self._leg(None, legs[-1].end, names[0]))
                legs.append(self._leg(loop, names[0], names[-1]))
        return legs

    def _leg(self, loop: int | None, start: str, end: str) -> Leg:
        return Leg(loop, start, end, self.network.distance(start, end))

    @cached_property
    def links(self) -> list[Link]:
        """Every link that some load takes. All loads walk at once, a node at a time."""
        names, owners, places = self.network.names, self._owners, self._traffic.places
        origins, destinations = np.nonzero(self._flows)
        goals, rates = places[destinations], self._flows[origins, destinations]
        nodes = lasts = places[origins]  # The last node of a track that each load has passed.
        loads = Counter[int]()
        while (going := owners[nodes] != owners[goals]).any():
            lasts, goals, rates = lasts[going], goals[going], rates[going]
            nodes = self.network.steps[nodes[going], goals].astype(np.int64)
            landed = (owners[nodes] >= 0) & (owners[nodes] != owners[lasts])
            pairs = np.minimum(lasts, nodes) * len(names) + np.maximum(lasts, nodes)
            keys, which = np.unique(pairs[landed], return_inverse=True)
            sums = np.bincount(which, rates[landed])
            loads.update(dict(zip(keys.tolist(), sums.tolist(), strict=True)))
            lasts = np.where(owners[nodes] >= 0, nodes, lasts)
        links = []
        for key, rate in loads.items():
            one, other = sorted(divmod(key, len(names)), key=lambda node: owners[node])
            ends, loops = (names[one], names[other]), (int(owners[one]), int(owners[other]))
            links.append(Link(ends, loops, self.network.distance(*ends), rate))
        return sorted(links, key=lambda link: (link.loops, link.ends))
