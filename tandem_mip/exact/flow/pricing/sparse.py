"""Exact pricing for sparse flows: branch on a station, under the bound of the linear relaxation.

Split the weight between two undecided stations into a credit for each. A station's score is its
credits, plus its weights to the chosen stations, less its dual. Whatever the split, r more stations
add at most the r best scores. Moving credit from higher scores to lower ones tightens that bound.

Scores are whole numbers, rounded in the safe direction once, so millions of updates cannot drift.
"""

import math
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Flag, Floats, Ints
from tandem_mip.base.kernels import halted, inlined, kernel
from tandem_mip.exact.flow.pricing.query import BARRED, Found, Query, breaks_pairs, store
from tandem_mip.exact.flow.pricing.scan import DONE, OUT_OF_ROOM, worst
from tandem_mip.search_arrays.flow import TOGETHER

FREE, CHOSEN, REFUSED = range(3)
LOWEST = -(2**61)
# The entries of `Branch.sums`.
DEPTH, SIZE, GAINED, LEFT = range(4)
# A station with heavy ties moves the bound most, whether it is chosen or refused.
WEIGHT_OF_TIES = 0.5
# Levelling goes on while this many more such sweeps would prune the node.
PATIENCE = 6


class Graph(NamedTuple):
    """Station i's arcs are `starts[i]` to `starts[i + 1]`, and arc a runs back as `reverse[a]`."""

    weights: Floats
    starts: Ints
    heads: Ints
    reverse: Ints


class Branch(NamedTuple):
    """A search that can be resumed. `trail` lists the decided stations. A score is in `unit`s."""

    unit: float
    credits: Ints
    scores: Ints
    ties: Ints
    states: Ints
    trail: Ints
    members: Ints
    inside: Ints
    best: Ints
    sums: Ints


def graph_of(weights: Floats) -> Graph:
    tails, heads = np.nonzero(weights)
    starts = np.searchsorted(tails, np.arange(len(weights) + 1))
    return Graph(weights, starts, heads.copy(), np.lexsort((tails, heads)))


def new_branch(graph: Graph, query: Query) -> Branch:
    """The root, for a gain of 0 or more."""
    count, barred = len(graph.weights), query.duals >= BARRED
    tails = np.repeat(np.arange(count), np.diff(graph.starts))
    weights = (
        query.gain * graph.weights[tails, graph.heads] * ~(barred[tails] | barred[graph.heads])
    )
    duals = np.where(barred, 0.0, query.duals)
    unit = 2.0 ** max(-1000, math.frexp(weights.sum() + np.abs(duals).sum())[1] - 58)
    credits = np.ceil(weights / unit / 2).astype(np.int64)
    ties = np.zeros(count, dtype=np.int64)
    np.add.at(ties, tails, credits)
    scores = ties - np.floor(duals / unit).astype(np.int64)
    trail, members, inside, best = np.zeros((4, count + 1), dtype=np.int64)
    sums = np.array([0, 0, 0, count - barred.sum()])
    return Branch(
        unit, credits, scores, 2 * ties, barred * REFUSED, trail, members, inside, best, sums
    )


@inlined
def _pass_on(graph: Graph, branch: Branch, station: int, sign: int) -> None:
    """Tell the free neighbours of a station's state or, with a sign of -1, take that back."""
    chosen, given = branch.states[station] == CHOSEN, 0
    for arc in range(graph.starts[station], graph.starts[station + 1]):
        other = graph.heads[arc]
        if branch.states[other] == FREE:
            own, theirs = branch.credits[arc], branch.credits[graph.reverse[arc]]
            branch.scores[other] += sign * (own if chosen else -theirs)
            branch.ties[other] -= sign * (own + theirs)
            given += own
    branch.sums[LEFT] -= sign
    if chosen:
        branch.members[branch.sums[SIZE]] = station
        branch.inside[station] += sign
        branch.sums[SIZE] += sign
        branch.sums[GAINED] += sign * (branch.scores[station] - given)


@inlined
def _decide(graph: Graph, branch: Branch, station: int, state: int) -> None:
    branch.trail[branch.sums[DEPTH]] = station
    branch.sums[DEPTH] += 1
    branch.states[station] = state
    _pass_on(graph, branch, station, 1)


@inlined
def _backtrack(graph: Graph, branch: Branch) -> bool:
    """Refuse the station that was chosen last. False if there is none."""
    while branch.sums[DEPTH]:
        branch.sums[DEPTH] -= 1
        station = branch.trail[branch.sums[DEPTH]]
        _pass_on(graph, branch, station, -1)
        if branch.states[station] == CHOSEN:
            _decide(graph, branch, station, REFUSED)
            return True
        branch.states[station] = FREE
    return False


@inlined
def _best_scores(branch: Branch, wanted: int) -> int:
    """Sort the best free scores into `best`, and return their sum."""
    best, total = branch.best, 0
    for place in range(wanted):
        best[place] = LOWEST
    for station in range(len(branch.scores)):
        score, place = branch.scores[station], wanted - 1
        if branch.states[station] == FREE and score > best[place]:
            while place and best[place - 1] < score:
                best[place] = best[place - 1]
                place -= 1
            best[place] = score
    for place in range(wanted):
        total += best[place]
    return total


@inlined
def _level(graph: Graph, branch: Branch, pivot: int) -> None:
    """Let each station that scores `pivot` or more share credit with its poorer neighbours."""
    scores, credits = branch.scores, branch.credits
    for station in range(len(scores)):
        score = scores[station]
        if branch.states[station] == FREE and score >= pivot:
            for arc in range(graph.starts[station], graph.starts[station + 1]):
                other = graph.heads[arc]
                moved = max(0, min(credits[arc], (score - scores[other]) >> 1))
                moved *= branch.states[other] == FREE
                credits[arc] -= moved
                credits[graph.reverse[arc]] += moved
                scores[other] += moved
                score -= moved
            scores[station] = score


@inlined
def _room(graph: Graph, branch: Branch, wanted: int, need: float) -> tuple[float, int]:
    """By how much the bound passes `need` once levelling stops paying, and the sweeps made."""
    room, sweeps = float(branch.sums[GAINED] + _best_scores(branch, wanted)) - need, 0
    while room >= 0 and wanted > 1:
        _level(graph, branch, branch.best[wanted - 1])
        before, room = room, float(branch.sums[GAINED] + _best_scores(branch, wanted)) - need
        sweeps += 1
        if (before - room) * PATIENCE <= room:
            break
    return room, sweeps


@inlined
def _choose_next(graph: Graph, branch: Branch, wanted: int, room: float) -> None:
    """Refuse the stations that would cost more than the room. If none would, choose one."""
    least, depth, choice, best = branch.best[wanted - 1] - room, branch.sums[DEPTH], -1, -math.inf
    for station in range(len(branch.scores)):
        if branch.states[station] != FREE:
            continue
        merit = branch.scores[station] + WEIGHT_OF_TIES * branch.ties[station] * (wanted > 1)
        if branch.scores[station] < least:
            _decide(graph, branch, station, REFUSED)
        elif merit > best:
            choice, best = station, merit
    if branch.sums[DEPTH] == depth:
        _decide(graph, branch, choice, CHOSEN)


@inlined
def _follow_pairs(graph: Graph, query: Query, branch: Branch) -> bool:
    """Refuse the stations that a pair rules out. False if the decisions break a pair's rule."""
    for row in range(2 * len(query.pairs)):
        one, other = query.pairs[row // 2, row % 2], query.pairs[row // 2, 1 - row % 2]
        if branch.states[one] == (REFUSED if query.pairs[row // 2, 2] == TOGETHER else CHOSEN):
            if branch.states[other] == CHOSEN:
                return False
            if branch.states[other] == FREE:
                _decide(graph, branch, other, REFUSED)
    return True


@inlined
def _evaluate(graph: Graph, query: Query, branch: Branch) -> tuple[float, float]:
    """The reduced cost and flow of a whole set. The first is minus infinity if it breaks a rule."""
    flow = paid = 0.0
    for place in range(query.size):
        paid += query.duals[branch.members[place]]
        for spot in range(place):
            flow += graph.weights[branch.members[place], branch.members[spot]]
    fits = query.low <= flow <= query.high and not breaks_pairs(query.pairs, branch.inside, 0)
    return query.gain * flow - paid if fits else -math.inf, flow


@kernel
def sparse_scan(
    graph: Graph,
    query: Query,
    branch: Branch,
    cursor: tuple[int, int, int, float],
    found: Found,
    evict: bool,
    budget: int,
    halt: Flag,
) -> tuple[tuple[int, int, int, float], int]:
    """As `scan`, but the search's place is in `branch`. Returns the cursor and the work."""
    _, count, held, floor = cursor
    work, rows = 0, len(found.flows)
    while work < budget and not halted(halt):
        consistent = _follow_pairs(graph, query, branch)
        wanted, room, sweeps = query.size - branch.sums[SIZE], -1.0, 0
        if consistent and wanted == 0:
            reduced_cost, flow = _evaluate(graph, query, branch)
            if reduced_cost > floor:
                if held == rows and not evict:
                    return (OUT_OF_ROOM, count, 0, floor), work
                row = held if held < rows else worst(found)
                store(found, row, branch.members, query.size, reduced_cost, flow)
                held = min(held + 1, rows)
                floor = found.reduced_costs[worst(found)] if evict and held == rows else floor
        elif consistent and 0 < wanted <= branch.sums[LEFT]:
            room, sweeps = _room(graph, branch, wanted, floor / branch.unit)
        work += (2 + sweeps) * (2 + count // 24)
        if room < 0:
            if not _backtrack(graph, branch):
                return (DONE, count, held, floor), work
        else:
            _choose_next(graph, branch, wanted, room)
    return (0, count, held, floor), work
