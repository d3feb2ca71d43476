"""Enumeration for `flow` and `multiload`.

Stations are placed in order, and a station may open only the first empty loop, so relabelled
loops never arise. Each complete split is tried with every choice of vehicles. Nothing is pruned
by its objective: this method is the plain yardstick for the cleverer ones.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from tandem_mip.exact.counting import log_partitions, refuse_above
from tandem_mip.exact.simple_bounds import simple_bound
from tandem_mip.heuristics.warm_start import warm_start
from tandem_mip.problems.arrays import Flag, Floats, Ints
from tandem_mip.problems.balanced import BalancedProblem
from tandem_mip.problems.compiled import halted, kernel, lean
from tandem_mip.problems.limits import Limits, Spread, limits_of
from tandem_mip.run import Run

MOST_DESIGNS = 5e9
MOST_FLEETS = 1e5
TOGETHER, APART = 1, 2


class Rules(NamedTuple):
    """The problem. `fleets` lists every choice of vehicles; the next four go with it."""

    weights: Floats
    pairs: Ints
    caps: Ints
    least: int
    most: int
    spread: Spread
    fleets: Ints
    low: Floats
    high: Floats
    rates: Floats
    charges: Floats


class Path(NamedTuple):
    """The search's place. Row i of the others is the state before station i is placed."""

    labels: Ints
    inter: Floats
    intra: Floats
    sizes: Ints
    caps: Ints


def search(problem: BalancedProblem, run: Run) -> None:
    limits = limits_of(problem)
    log_fleets = problem.loops * math.log10(len(limits.gains))
    refuse_above(log_partitions(problem) + log_fleets, MOST_DESIGNS, "branch-and-price")
    refuse_above(log_fleets, MOST_FLEETS, "branch-and-price")
    warm_start(problem, run)
    run.prove(simple_bound(limits))
    rules, path = _rules(limits), _root(limits)
    station = designs = 0
    while station >= 0:
        station, fleet, tried = _next_better(rules, path, station, run.objective, run.halt)
        designs += tried
        run.statistics["nodes"] = designs
        if fleet >= 0:
            run.propose(limits.design(path.labels, rules.fleets[fleet]))
        elif station >= 0:
            return
    run.prove(run.objective)


def _rules(limits: Limits) -> Rules:
    problem = limits.problem
    pairs = np.zeros(limits.weights.shape, dtype=np.int64)
    for rule, listed in ((TOGETHER, problem.together_indices), (APART, problem.apart_indices)):
        for pair in listed:
            pairs[max(pair), min(pair)] |= rule
    types = range(len(limits.gains))
    fleets = np.array(list(itertools.product(types, repeat=problem.loops)), dtype=np.int64)
    balance = np.array([np.array(limits.balance(fleet))[:, fleet] for fleet in fleets])
    return Rules(
        limits.weights,
        pairs,
        limits.caps,
        *problem.size_range,
        limits.spread,
        fleets,
        balance[:, 0].copy(),
        balance[:, 1].copy(),
        limits.rates[fleets],
        limits.charges[fleets].sum(axis=1),
    )


def _root(limits: Limits) -> Path:
    count, loops = len(limits.weights), limits.problem.loops
    return Path(
        np.full(count, -1),
        np.zeros(count + 1),
        np.zeros((count + 1, loops)),
        np.zeros((count + 1, loops), dtype=np.int64),
        np.full((count + 1, loops, len(limits.gains)), count),
    )


@lean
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


@lean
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


@lean
def _cheapest_fleet(rules: Rules, path: Path, to_beat: float) -> int:
    """The feasible fleet for the complete split that costs least, if below `to_beat`, or -1."""
    row, choice = len(path.labels), -1
    for fleet in range(len(rules.fleets)):
        cost = path.inter[row] + rules.charges[fleet]
        for loop in range(rules.fleets.shape[1]):
            intra = path.intra[row, loop]
            served = path.sizes[row, loop] <= path.caps[row, loop, rules.fleets[fleet, loop]]
            fits = served and rules.low[fleet, loop] <= intra <= rules.high[fleet, loop]
            cost += rules.rates[fleet, loop] * intra if fits else math.inf
        if cost < to_beat and meets_spread(rules.spread, path.intra[row]):
            to_beat, choice = cost, fleet
    return choice


@kernel
def _next_better(
    rules: Rules, path: Path, station: int, to_beat: float, halt: Flag
) -> tuple[int, int, int]:
    """Go on from `station` until a design costs less than `to_beat`, or the search halts or ends.

    Returns the station to resume from (-1 at the end), the design's fleet or -1, and a count.
    """
    last, designs = len(path.labels) - 1, 0
    while station >= 0 and not halted(halt):
        loop = path.labels[station] + 1
        if loop == path.sizes.shape[1] or (loop > 0 and path.sizes[station, loop - 1] == 0):
            path.labels[station] = -1
            station -= 1
            continue
        path.labels[station] = loop
        if not _place(rules, path, station, loop):
            continue
        if station < last:
            station += 1
            continue
        designs += len(rules.fleets)
        fleet = _cheapest_fleet(rules, path, to_beat)
        if fleet >= 0:
            return station, fleet, designs
    return station, -1, designs
