"""Exact pricing: a depth-first search over the sets of one size, under Russian-doll bounds.

Stations are taken from the highest number down, so what is left to choose from is always the
first m stations. For those, the doll splits the flow within any j of them into a term for each
station and a remainder, and holds a bound on that remainder. Its reduced cost is then at most
what a partial set has, plus its j best station terms, plus the remainder's bound.
"""

import math
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Flag, Floats, Ints
from tandem_mip.base.kernels import halted, inlined, kernel
from tandem_mip.exact.flow.pricing.query import BARRED, Found, Query, breaks_pairs, store

DONE, OUT_OF_ROOM = -1, -2


class Doll(NamedTuple):
    """For j stations T among the first m: flow(T) <= (j - 1) * sum(terms[m, T]) + rest[m, j].

    Rounding may add up to `noise` to a flow.
    """

    weights: Floats
    terms: Floats
    rest: Floats
    noise: float


class Stack(NamedTuple):
    """The partial set. Row l holds the sums over its first l members."""

    members: Ints
    inside: Ints
    links: Floats
    flows: Floats
    paid: Floats
    pivots: Floats
    scores: Floats


def new_stack(stations: int, most: int) -> Stack:
    return Stack(
        np.zeros(most + 1, dtype=np.int64),
        np.zeros(stations, dtype=np.int64),
        np.zeros((most + 1, stations)),
        np.zeros(most + 1),
        np.zeros(most + 1),
        np.zeros((most + 1, 4)),
        np.zeros(stations),
    )


@inlined
def best_sum(
    scores: Floats, count: int, wanted: int, pivot: float, need: float
) -> tuple[float, float]:
    """A bound on the sum of the `wanted` best of the first `count` scores, and its pivot.

    For any pivot, the scores above it plus the pivot for each one missing is such a bound. The
    pivot walks from score to score until the bound is exact, or no more than `need`.
    """
    while True:
        total, above, level = 0.0, 0, 0
        next_up, next_down = math.inf, -math.inf
        for station in range(count):
            score = scores[station]
            total += score if score > pivot else 0.0
            above += score > pivot
            level += score == pivot
            next_up = min(next_up, score if score > pivot else math.inf)
            next_down = max(next_down, score if score < pivot else -math.inf)
        if above <= wanted <= above + level:
            return total + (wanted - above) * pivot, pivot
        if above > wanted:
            pivot, bound = next_up, total - (above - wanted) * next_up
            exact = above == wanted + 1
        else:
            bound = total + level * pivot + (wanted - above - level) * next_down
            pivot, exact = next_down, above + level + 1 == wanted
        if exact or bound <= need:
            return bound, pivot


@inlined
def _score(
    doll: Doll, query: Query, stack: Stack, level: int, count: int, gain: float, with_duals: float
) -> None:
    """What each of the first `count` stations would add, at this gain, with or without duals."""
    share = max(gain, 0.0) * (query.size - level - 1)
    for station in range(count):
        dual = query.duals[station]
        stack.scores[station] = (
            gain * stack.links[level, station]
            + share * doll.terms[count, station]
            - (dual if dual >= BARRED else with_duals * dual)
        )


@inlined
def _exceeds(stack: Stack, level: int, test: int, count: int, wanted: int, need: float) -> bool:
    bound, pivot = best_sum(stack.scores, count, wanted, stack.pivots[level, test], need)
    stack.pivots[level, test] = pivot if pivot > -BARRED / 2 else 0.0
    return bound > need


@inlined
def _can_balance(
    doll: Doll, query: Query, stack: Stack, level: int, count: int, floor: float
) -> bool:
    """Whether the flow can end within its limits, with a reduced cost that can pass `floor`."""
    wanted, flow = query.size - level, stack.flows[level]
    if query.prune_on_low and query.low > flow:
        _score(doll, query, stack, level, count, 1.0, 0.0)
        need = query.low - flow - doll.rest[count, wanted] - doll.noise
        if not _exceeds(stack, level, 1, count, wanted, need):
            return False
    if query.high < math.inf:
        _score(doll, query, stack, level, count, -1.0, 0.0)
        if not _exceeds(stack, level, 2, count, wanted, flow - query.high - doll.noise):
            return False
        _score(doll, query, stack, level, count, 0.0, 1.0)
        need = floor + stack.paid[level] - max(query.gain, 0.0) * query.high
        return _exceeds(stack, level, 3, count, wanted, need)
    return True


@inlined
def _take(doll: Doll, query: Query, stack: Stack, level: int, station: int) -> None:
    stack.members[level], stack.inside[station] = station, 1
    stack.flows[level + 1] = stack.flows[level] + stack.links[level, station]
    stack.paid[level + 1] = stack.paid[level] + query.duals[station]
    for other in range(station):
        stack.links[level + 1, other] = stack.links[level, other] + doll.weights[station, other]


@inlined
def worst(found: Found) -> int:
    worst = 0
    for row in range(len(found.reduced_costs)):
        if found.reduced_costs[row] < found.reduced_costs[worst]:
            worst = row
    return worst


@inlined
def _complete(
    query: Query, stack: Stack, count: int, floor: float, found: Found, held: int, evict: bool
) -> tuple[int, float]:
    """Try each last member. Returns how many sets are held (-1 if too many), and the new floor."""
    level, room = query.size - 1, len(found.reduced_costs)
    for station in range(count):
        flow = stack.flows[level] + stack.links[level, station]
        reduced_cost = query.gain * flow - stack.paid[level] - query.duals[station]
        if reduced_cost <= floor or not query.low <= flow <= query.high:
            continue
        stack.members[level], stack.inside[station] = station, 1
        broken = breaks_pairs(query.pairs, stack.inside, 0)
        stack.inside[station] = 0
        if broken:
            continue
        if held == room and not evict:
            return -1, floor
        store(
            found,
            held if held < room else worst(found),
            stack.members,
            level + 1,
            reduced_cost,
            flow,
        )
        held = min(held + 1, room)
        if held == room and evict:
            floor = found.reduced_costs[worst(found)]
    return held, floor


@kernel
def scan(
    doll: Doll,
    query: Query,
    stack: Stack,
    cursor: tuple[int, int, int, float],
    found: Found,
    evict: bool,
    budget: int,
    halt: Flag,
) -> tuple[tuple[int, int, int, float], int]:
    """Find every set of the first `count` stations with a reduced cost above `floor`, to rounding.

    The cursor is (level, count, held, floor), and begins as (0, count, 0, floor) with a floor above
    -BARRED / 2. With `evict`, only the best sets that fit in `found` are sought. Returns the nodes
    searched and the cursor to resume from, whose level is DONE or OUT_OF_ROOM at the end.
    """
    level, count, held, floor = cursor
    nodes = 0
    while level >= 0 and nodes < budget and not halted(halt):
        nodes += 1
        wanted, promising = query.size - level, False
        if wanted == 1:
            held, floor = _complete(query, stack, count, floor, found, held, evict)
            if held < 0:
                return (OUT_OF_ROOM, count, 0, floor), nodes
        elif wanted <= count and not breaks_pairs(query.pairs, stack.inside, count):
            have = query.gain * stack.flows[level] - stack.paid[level]
            need = floor - have - max(query.gain, 0.0) * doll.rest[count, wanted]
            _score(doll, query, stack, level, count, query.gain, 1.0)
            bound, pivot = best_sum(stack.scores, count, wanted, stack.pivots[level, 0], need)
            stack.pivots[level, 0] = pivot if pivot > -BARRED / 2 else 0.0
            promising = bound > need
            if promising and bound - max(0.0, pivot - stack.scores[count - 1]) <= need:
                count -= 1  # The bound with this station forced in is too low.
                continue
        if promising and _can_balance(doll, query, stack, level, count, floor):
            count -= 1
            _take(doll, query, stack, level, count)
            level += 1
            continue
        level -= 1
        if level >= 0:
            count = stack.members[level]
            stack.inside[count] = 0
    return (level, count, held, floor), nodes
