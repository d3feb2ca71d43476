"""A depth-first search that places one station after another, for `flow` and `multiload`.

A station may open only the first empty loop, so relabelled loops never arise. Each complete split
is tried with every choice of vehicles. Without pruning, this is `enumeration`. With it, this is
quick where a few heavy flows or pairs decide most stations, and `auto` runs it beside the tree.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Flag, Floats, Ints
from tandem_mip.base.kernels import halted, inlined, kernel
from tandem_mip.problems.design import Design
from tandem_mip.search_arrays.flow import APART, TOGETHER, FlowArrays, Spread

MOST_FLEETS = 10_000


class Rules(NamedTuple):
    """The problem. `fleets` lists every choice of vehicles, and the next four go with it.

    For pruning, `relaxed` holds what is true of every fleet: the highest flow of a loop,
    and a and b such that the objective is at least a + b * the inter-loop flow.
    """

    weights: Floats
    pairs: Ints
    caps: Ints
    least: int
    spread: Spread
    fleets: Ints
    low: Floats
    high: Floats
    rates: Floats
    charges: Floats
    prune: bool
    relaxed: tuple[float, float, float]


class Path(NamedTuple):
    """The search's place. Row i of the others is the state before station i is placed.

    `links[i, j, k]` is the flow between loop j and a later station k.
    """

    labels: Ints
    inter: Floats
    intra: Floats
    sizes: Ints
    caps: Ints
    links: Floats


class Placement:
    """The search over the stations in `order`, which can be advanced a little at a time."""

    def __init__(self, arrays: FlowArrays, order: Ints, *, prune: bool) -> None:
        count, loops = len(order), arrays.problem.loops
        self._arrays, self._places = arrays, np.argsort(order)
        self._rules = _rules(arrays, order, prune)
        self._path = Path(
            np.full(count, -1),
            np.zeros(count + 1),
            np.zeros((count + 1, loops)),
            np.zeros((count + 1, loops), dtype=np.int64),
            np.full((count + 1, loops, len(arrays.gains)), count),
            np.zeros((count + 1 if prune else 0, loops, count)),
        )
        self._station = 0
        self.nodes = 0

    @property
    def finished(self) -> bool:
        return self._station < 0

    def advance(self, cutoff: float, nodes: int, halt: Flag) -> Design | None:
        """The next design that costs `cutoff` or less, if one comes within this many nodes."""
        self._station, fleet, searched = _next_design(
            self._rules, self._path, self._station, cutoff, nodes, halt
        )
        self.nodes += searched
        if fleet < 0:
            return None
        return self._arrays.design(self._path.labels[self._places], self._rules.fleets[fleet])


def _rules(arrays: FlowArrays, order: Ints, prune: bool) -> Rules:
    problem = arrays.problem
    pairs = np.zeros(arrays.weights.shape, dtype=np.int64)
    for first, second, rule in arrays.pairs_in(order):
        pairs[max(first, second), min(first, second)] |= rule
    types = range(len(arrays.gains))
    fleets = np.array(list(itertools.product(types, repeat=problem.loops)), dtype=np.int64)
    balance = np.array([np.array(arrays.balance(fleet))[:, fleet] for fleet in fleets])
    low, high = balance[:, 0].copy(), balance[:, 1].copy()
    rate, charges = min(1.0, float(arrays.rates.min())), arrays.charges[fleets].sum(axis=1)
    return Rules(
        np.ascontiguousarray(arrays.weights[np.ix_(order, order)]),
        pairs,
        np.ascontiguousarray(arrays.caps[:, order]),
        problem.size_range[0],
        arrays.spread,
        fleets,
        low,
        high,
        arrays.rates[fleets],
        charges,
        prune,
        (float(high.max()), rate * problem.total_flow + charges.min(), 1 - rate),
    )


@inlined
def _place(rules: Rules, path: Path, station: int, loop: int) -> bool:
    """Fill the next row of the path. False if no feasible design can follow."""
    inside = outside = 0.0
    for other in range(station):
        shared = path.labels[other] == loop
        if rules.pairs[station, other] & (APART if shared else TOGETHER):
            return False
        inside += rules.weights[station, other] if shared else 0.0
        outside += 0.0 if shared else rules.weights[station, other]
    row, wanting, roomiest = station + 1, 0, 0
    path.inter[row] = path.inter[station] + outside
    for each in range(path.sizes.shape[1]):
        path.intra[row, each] = path.intra[station, each]
        path.sizes[row, each] = path.sizes[station, each] + (each == loop)
        wanting += max(0, rules.least - path.sizes[row, each])
        for kind in range(len(rules.caps)):
            path.caps[row, each, kind] = path.caps[station, each, kind]
    path.intra[row, loop] += inside
    for kind in range(len(rules.caps)):
        path.caps[row, loop, kind] = min(path.caps[row, loop, kind], rules.caps[kind, station])
        roomiest = max(roomiest, path.caps[row, loop, kind])
    return bool(path.sizes[row, loop] <= roomiest and wanting <= len(path.labels) - row)


@inlined
def meets_spread(rule: Spread, intra: Floats) -> bool:
    """The capability rule, given the benefit of any rounding."""
    if rule.cp + rule.cpk == 0:
        return True
    mean = squares = 0.0
    for flow in intra:
        mean += flow / len(intra)
    for flow in intra:
        squares += (flow - mean) ** 2
    sigma, slack = math.sqrt(squares / len(intra)), 2 * rule.slack
    centred = 3 * sigma * rule.cpk <= min(rule.high - mean, mean - rule.low) + slack
    return centred and 6 * sigma * rule.cp <= rule.high - rule.low + slack


@inlined
def _cheapest_fleet(rules: Rules, path: Path, cutoff: float) -> int:
    """The feasible fleet for the complete split that costs least, if within `cutoff`, or -1."""
    row, choice = len(path.labels), -1
    for fleet in range(len(rules.fleets)):
        cost = path.inter[row] + rules.charges[fleet]
        for loop in range(rules.fleets.shape[1]):
            intra = path.intra[row, loop]
            served = path.sizes[row, loop] <= path.caps[row, loop, rules.fleets[fleet, loop]]
            fits = served and rules.low[fleet, loop] <= intra <= rules.high[fleet, loop]
            cost += rules.rates[fleet, loop] * intra if fits else math.inf
        if cost <= cutoff and cost < math.inf and meets_spread(rules.spread, path.intra[row]):
            cutoff, choice = cost, fleet
    return choice


@inlined
def _hopeless(rules: Rules, path: Path, station: int, loop: int, cutoff: float) -> bool:
    """Whether every way to place the later stations breaks the balance or passes the cutoff.

    A later station keeps its flow to one loop at best, and that loop must have room for it.
    """
    high, constant, slope = rules.relaxed
    row, count, loops = station + 1, len(path.labels), path.sizes.shape[1]
    if path.intra[row, loop] > high or constant + slope * path.inter[row] > cutoff * (1 + 1e-13):
        return True
    for each in range(loops):
        for later in range(row, count):
            joined = rules.weights[station, later] if each == loop else 0.0
            path.links[row, each, later] = path.links[station, each, later] + joined
    inter = path.inter[row]
    for later in range(row, count):
        kept = 0.0
        for each in range(loops):
            link = path.links[row, each, later]
            full = len(rules.caps) == 1 and path.sizes[row, each] >= path.caps[row, each, 0]
            inter += link if full else min(link, kept)
            kept = kept if full else max(link, kept)
    return bool(constant + slope * inter > cutoff * (1 + 1e-13))


@kernel
def _next_design(
    rules: Rules, path: Path, station: int, cutoff: float, budget: int, halt: Flag
) -> tuple[int, int, int]:
    """Returns the station to resume from (-1 at the end), a design's fleet or -1, and the nodes."""
    last, nodes = len(path.labels) - 1, 0
    while station >= 0 and nodes < budget and not halted(halt):
        loop = path.labels[station] + 1
        if loop == path.sizes.shape[1] or (loop > 0 and path.sizes[station, loop - 1] == 0):
            path.labels[station] = -1
            station -= 1
            continue
        path.labels[station] = loop
        nodes += 1
        if not _place(rules, path, station, loop):
            continue
        if station < last:
            station += not (rules.prune and _hopeless(rules, path, station, loop, cutoff))
            continue
        nodes += len(rules.fleets) - 1
        fleet = _cheapest_fleet(rules, path, cutoff)
        if fleet >= 0:
            return station, fleet, nodes
    return station, -1, nodes
