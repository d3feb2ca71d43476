"""The nodes of the search tree. They branch on the largest loop not yet sized, then on pairs."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.base.kernels import kernel
from tandem_mip.exact.flow.tree.regimes import Certificate, Regime
from tandem_mip.search_arrays.flow import APART, TOGETHER


class Group(NamedTuple):
    """A number of loops with one vehicle type, and the least and most stations in each."""

    loops: int
    vehicle: int
    least: int
    most: int

    @property
    def sizes(self) -> range:
        return range(self.least, self.most + 1)


@dataclass(frozen=True, eq=False)
class Node:
    """The designs of a regime whose largest loops have the sizes and vehicles in `sized`.

    `rest` is the number of stations in the other loops, each of `least` to `most` stations.
    """

    regime: Regime
    sized: tuple[tuple[int, int], ...]
    rest: int
    least: int
    most: int
    pairs: Ints

    @cached_property
    def unsized(self) -> dict[int, int]:
        """How many loops of each vehicle type have no size yet."""
        left = self.regime.counts.tolist()
        for _, vehicle in self.sized:
            left[vehicle] -= 1
        return {vehicle: count for vehicle, count in enumerate(left) if count}

    @cached_property
    def size_range(self) -> tuple[int, int]:
        others = sum(self.unsized.values()) - 1
        least = max(self.least, self.rest - others * self.most)
        return least, min(self.most, self.rest - others * self.least)

    @cached_property
    def groups(self) -> list[Group]:
        counts = Counter((vehicle, size, size) for size, vehicle in self.sized)
        counts.update({(vehicle, *self.size_range): n for vehicle, n in self.unsized.items()})
        return [Group(count, *key) for key, count in counts.items()]

    @property
    def is_sized(self) -> bool:
        return not self.unsized or self.size_range[0] == self.size_range[1]

    def bound(self, certificates: list[Certificate]) -> float:
        """The best of the certificates' bounds, each over every way to size the other loops."""
        groups = np.array(self.groups, dtype=np.int64)
        stations = self.rest + sum(size for size, _ in self.sized)
        bounds = (
            certificate.base - _best_total(certificate.reduced_costs, groups, stations)
            for certificate in certificates
        )
        return max(bounds, default=-math.inf)

    def by_next_size(self) -> Iterator["Node"]:
        loops = sum(self.unsized.values())
        for size in range(self.size_range[1], -(-self.rest // loops) - 1, -1):
            for vehicle in self.unsized:
                if not self.sized or (size, vehicle) <= self.sized[-1]:
                    sized = (*self.sized, (size, vehicle))
                    yield replace(self, sized=sized, rest=self.rest - size, most=size)

    def by_pair(self, shared: Floats) -> Iterator["Node"]:
        """Ryan and Foster's branching, on the open pair whose share of a loop is nearest a half."""
        doubt = np.abs(shared - 0.5)
        np.fill_diagonal(doubt, math.inf)
        for first, second, _ in self.pairs:
            doubt[first, second] = doubt[second, first] = math.inf
        pair = divmod(int(doubt.argmin()), len(doubt))
        for rule in (TOGETHER, APART):
            yield replace(self, pairs=np.vstack([self.pairs, [*pair, rule]]))


@kernel
def _best_total(reduced_costs: Floats, groups: Ints, stations: int) -> float:
    """The highest sum of the groups' reduced costs when their sizes add up to `stations`."""
    best = np.empty(stations + 1)
    for total in range(stations + 1):
        best[total] = -math.inf if total else 0.0
    for row in range(len(groups)):
        for _ in range(groups[row, 0]):
            for total in range(stations, -1, -1):
                best[total] = -math.inf
                for size in range(groups[row, 2], min(groups[row, 3], total) + 1):
                    best[total] = max(
                        best[total], best[total - size] + reduced_costs[groups[row, 1], size]
                    )
    return float(best[stations])
