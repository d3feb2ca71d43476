"""Closing a node: list the loops that fit its gap, and cover."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Ints
from tandem_mip.exact.flow.cover.by_slack import Kinds, Pool, new_levels, next_cover
from tandem_mip.exact.flow.pricing.dolls import CALL_WORK, NODES_AT_A_TIME
from tandem_mip.exact.flow.pricing.query import Found, members_of, new_found
from tandem_mip.exact.flow.tree.nodes import Group, Node
from tandem_mip.exact.flow.tree.pricer import Pricer
from tandem_mip.exact.flow.tree.regimes import Certificate

POOL_BYTES = 400_000_000
COVER_STEPS_A_NODE = 40


class Hooks(NamedTuple):
    """The tree's side: the objective that a design must not exceed, and where designs go."""

    cutoff: Callable[[], float]
    offer: Callable[[Ints, list[int]], None]


def close(
    pricer: Pricer,
    node: Node,
    certificate: Certificate,
    allowance: float,
    budget: float,
    hooks: Hooks,
) -> bool:
    """Offer the best design within `allowance` of the certificate's bound, if under the cutoff.

    Returns False, having proven nothing, if that takes more memory than there is or more work
    than `budget`.
    """
    meter = pricer.meter
    stop = meter.work + budget
    pool = _list_loops(
        pricer, node, certificate, allowance / 2, stop, 4 * pricer.arrays.problem.loops
    )
    if pool is None:
        return False
    groups, kinds, bound = node.groups, _kinds(pricer, node), node.bound([certificate])
    levels = new_levels(np.array([group.loops for group in groups]), len(pool.slacks), pricer.count)
    level = 0
    while level >= 0 and (cutoff := hooks.cutoff()) >= 0:
        if meter.work >= stop:
            return False
        steps = int(min(stop - meter.work + 1, NODES_AT_A_TIME) * COVER_STEPS_A_NODE)
        allowance = min(allowance, cutoff - bound)
        level, found, steps = next_cover(
            pool, kinds, levels, level, allowance, cutoff, steps, meter.halt
        )
        if found:
            chosen = [*pool.kinds[levels.chosen[:-1]], levels.wanted[-1].argmax()]
            hooks.offer(levels.labels, [groups[kind].vehicle for kind in chosen])
        meter.spend(steps // COVER_STEPS_A_NODE + CALL_WORK)
    return True


def close_by_station(
    pricer: Pricer,
    node: Node,
    certificate: Certificate,
    allowance: float,
    budget: float,
    hooks: Hooks,
) -> bool:
    """As `close`, for any node. It lists more loops, and searches better when a design has many."""
    from tandem_mip.exact.flow.cover.pool_search import OverBudgetError, PoolSearch

    meter, groups = pricer.meter, node.groups
    stop, highest = meter.work + budget, node.bound([certificate]) + allowance
    base = certificate.base - sum(each.loops * _best_of(certificate, each) for each in groups)
    pool = _list_loops(pricer, node, certificate, highest - base, stop, 32 * pricer.most)
    if pool is None:
        return False
    counts = np.array([each.loops for each in groups])
    search = PoolSearch(
        pool, counts, pricer.count, lambda: min(highest, hooks.cutoff()) - base, meter
    )
    try:
        for rows in search.covers(stop - meter.work):
            labels = members_of(pool.sets[rows], pricer.count).argmax(axis=0)
            hooks.offer(labels, [groups[kind].vehicle for kind in pool.kinds[rows]])
    except OverBudgetError:
        return False
    return True


def _best_of(certificate: Certificate, group: Group) -> float:
    return float(certificate.reduced_costs[group.vehicle, group.least : group.most + 1].max())


def _list_loops(
    pricer: Pricer,
    node: Node,
    certificate: Certificate,
    slack: float,
    stop: float,
    search_bytes: int,
) -> Pool | None:
    """Every loop with at most this slack, or None if there are too many."""
    row_bytes = search_bytes + 3 * (pricer.count // 8 + 24)
    room = int(min(POOL_BYTES // row_bytes, 20 * (stop - pricer.meter.work)))
    found, parts = new_found(room, pricer.count), []
    for kind, group, size in ((k, g, s) for k, g in enumerate(node.groups) for s in g.sizes):
        query = pricer.query(node, group.vehicle, size, certificate.duals)
        best = _best_of(certificate, group)
        floor = np.nextafter(best - slack - pricer.noise(certificate.duals), -np.inf)
        free = Found(found.sets[:room], found.reduced_costs[:room], found.flows[:room])
        complete, held = pricer.search(query, floor, free, stop - pricer.meter.work, evict=False)
        if not complete:
            return None
        room -= held
        pricer.meter.spend(2 * held)
        parts.append(
            (found.sets[:held].copy(), best - found.reduced_costs[:held], np.full(held, kind))
        )
    sets, slacks, kinds = (np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.argsort(slacks)
    return Pool(sets[order], slacks[order], kinds[order])


def _kinds(pricer: Pricer, node: Node) -> Kinds:
    arrays, regime = pricer.arrays, node.regime
    vehicles = [group.vehicle for group in node.groups]
    allowed = [pricer.caps[group.vehicle] >= group.least for group in node.groups]
    return Kinds(
        pricer.weights,
        node.pairs,
        arrays.spread,
        np.array(allowed, dtype=np.int64),
        regime.low[vehicles],
        regime.high[vehicles],
        arrays.rates[vehicles],
        float(regime.counts @ arrays.charges),
    )
