"""Heuristic pricing: short tabu searches that swap one station of a set for another."""

import math

import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.base.kernels import inlined, kernel
from tandem_mip.exact.flow.pricing.query import BARRED, Found, Query, breaks_pairs, store
from tandem_mip.search_arrays.flow import TOGETHER


@inlined
def _pair_fine(pairs: Ints, inside: Ints, station: int) -> int:
    """How many more rules are broken with the station inside than without it."""
    change = 0
    for rule in range(len(pairs)):
        if station in (pairs[rule, 0], pairs[rule, 1]):
            mate = inside[pairs[rule, 0] + pairs[rule, 1] - station]
            change += 1 - 2 * mate if pairs[rule, 2] == TOGETHER else mate
    return change


@inlined
def _toggle(weights: Floats, links: Floats, inside: Ints, station: int, sign: int) -> float:
    """Put a station in or take it out, and return the change in flow."""
    inside[station] += sign
    for other in range(len(links)):
        links[other] += sign * weights[station, other]
    return float(sign * links[station])


@inlined
def _best_swap(
    weights: Floats,
    query: Query,
    order: Ints,
    links: Floats,
    pulls: Floats,
    flow: float,
    fine: float,
) -> tuple[int, int]:
    """The places in `order` of the best member and outsider to swap. `pulls` is each station's
    part of the reduced cost: BARRED if it must stay, and -BARRED if it must not join."""
    best, choice, strongest = -BARRED / 2, (-1, -1), -BARRED
    for place_out in range(query.size, len(order)):
        strongest = max(strongest, pulls[order[place_out]])
    for place_in in range(query.size):
        leaving = order[place_in]
        if strongest - pulls[leaving] <= best:
            continue
        for place_out in range(query.size, len(order)):
            joining = order[place_out]
            after = flow - links[leaving] + links[joining] - weights[leaving, joining]
            change = pulls[joining] - pulls[leaving] - query.gain * weights[leaving, joining]
            change -= fine * max(0.0, query.low - after, after - query.high)
            if change > best:
                best, choice = change, (place_in, place_out)
    return choice


@kernel
def swap_search(weights: Floats, query: Query, seeds: Floats, steps: int, found: Found) -> int:
    """From each row of `seeds`, store the best feasible set seen. Returns how many it stored.

    A start is grown greedily from the stations whose seed is above 0. `query` must leave at
    least its size in stations unbarred.
    """
    count, size, row = len(weights), query.size, 0
    order, inside, free_at = (
        np.empty(count, np.int64),
        np.empty(count, np.int64),
        np.empty(count, np.int64),
    )
    links, pulls = np.empty(count), np.empty(count)
    pair_fine = 0.0
    for station in range(count if len(query.pairs) else 0):
        for other in range(count):
            pair_fine += weights[station, other] * size / count**2
    for start in range(len(seeds)):
        for station in range(count):
            order[station], inside[station], free_at[station], links[station] = station, 0, 0, 0.0
        flow, best, fine = 0.0, -math.inf, 2.0
        for step in range(size + steps):
            for station in range(count):
                pulls[station] = query.gain * links[station] - query.duals[station]
                pulls[station] -= pair_fine * _pair_fine(query.pairs, inside, station)
                if free_at[station] > step:
                    pulls[station] = BARRED if inside[station] else -BARRED
            if step < size:
                place_in, place_out = step, _best_addition(order, pulls, seeds[start], step)
            else:
                place_in, place_out = _best_swap(weights, query, order, links, pulls, flow, fine)
                if place_in < 0:
                    continue
                flow += _toggle(weights, links, inside, order[place_in], -1)
                free_at[order[place_in]] = step + 3 + (step + start) % 4
                free_at[order[place_out]] = step + 2 + (step + start) % (1 + size // 4)
            flow += _toggle(weights, links, inside, order[place_out], 1)
            order[place_in], order[place_out] = order[place_out], order[place_in]
            if step >= size - 1:
                balanced = query.low <= flow <= query.high
                fine *= 0.9 if balanced else 1.5
                if balanced and not breaks_pairs(query.pairs, inside, 0):
                    best = _keep_if_better(query, order, flow, best, found, row)
        row += best > -math.inf
    return row


@inlined
def _best_addition(order: Ints, pulls: Floats, seed: Floats, taken: int) -> int:
    choice, best = taken, (False, -math.inf)
    for place in range(taken, len(order)):
        pull = pulls[order[place]]
        rank = (seed[order[place]] > 0 and pull > -BARRED / 2, pull)
        if rank > best:
            choice, best = place, rank
    return choice


@inlined
def _keep_if_better(
    query: Query, order: Ints, flow: float, best: float, found: Found, row: int
) -> float:
    reduced_cost = query.gain * flow
    for place in range(query.size):
        reduced_cost -= query.duals[order[place]]
    if reduced_cost > best:
        store(found, row, order, query.size, reduced_cost, flow)
    return max(best, reduced_cost)
