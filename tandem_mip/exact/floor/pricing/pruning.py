"""Rule out joiners, and whole branches, by their workload, their duals and the transfer rule.

The workload of a set with some joiners is at least a base plus their costs. Knapsacks on those
costs limit the duals, the size and the moves, and tighter limits raise the costs in turn.
"""

from tandem_mip.base.array_types import Floats
from tandem_mip.base.kernels import inlined, inner
from tandem_mip.exact.floor.pricing.empty_share import empty_rates, members_empty_share
from tandem_mip.exact.floor.pricing.knapsack import GAIN, LOAD, fill
from tandem_mip.exact.floor.pricing.tree import (
    COST,
    DROPS,
    DUAL,
    FAR,
    INFLOW,
    INWARD,
    LINKS,
    LOADED,
    MOST_LOADED,
    MOST_MOVES,
    MOST_SIZE,
    MOVES,
    NEAR,
    OUTFLOW,
    OUTSIDE,
    OUTWARD,
    PART,
    PICKS,
    PROFIT,
    RELIEF,
    SPARE,
    STEP,
    TOP_LINK,
    TOP_RELIEF,
    TRIP,
    VALUE,
    WEIGHT,
    Tree,
    Wanted,
)

PASSES = 3


@inner
def tighten(tree: Tree, wanted: Wanted, level: int, items: Floats) -> bool:
    """Drop joiners and lower the set's limits. False if it is in no wanted set at all."""
    sums = tree.sums[level]
    for turn in range(PASSES):
        if sums[MOST_SIZE] == level:
            tree.counts[level] = 0
        if turn == 1 and sums[MOST_SIZE] > level + 1:
            _share_savings(tree, level)
        room = _cost_joiners(tree, wanted, level)
        if room < 0 or not _price_joiners(tree, wanted, level, room, items):
            return False
        _sift(tree, wanted, level, room)
        _lower_limits(tree, wanted, level, room, items)
        if sums[MOST_SIZE] < wanted.least or not can_lead(tree, wanted, level, tree.counts[level]):
            return False
        if not tree.counts[level]:
            break
    return True


@inner
def _share_savings(tree: Tree, level: int) -> None:
    figures, joiners = tree.figures[level], tree.joiners[level]
    for place in range(tree.counts[level]):
        pairs = tree.pairs[joiners[place]]
        relief = top_relief = links = top_link = 0.0
        for spot in range(tree.counts[level]):
            part, weight = pairs[joiners[spot], PART], pairs[joiners[spot], WEIGHT]
            relief, top_relief = relief + part, max(top_relief, part)
            links, top_link = links + weight, max(top_link, weight)
        figures[place, RELIEF], figures[place, TOP_RELIEF] = relief, top_relief
        figures[place, LINKS], figures[place, TOP_LINK] = links, top_link


@inlined
def _links(figures: Floats, place: int, others: float) -> float:
    """The most flow between a joiner and so many others."""
    return float(min(figures[place, LINKS], others * figures[place, TOP_LINK]))


@inner
def _cost_joiners(tree: Tree, wanted: Wanted, level: int) -> float:
    """Write the costs. Returns the room for those above 0, which is negative if nothing fits."""
    sums, figures, stations = tree.sums[level], tree.figures[level], tree.stations
    others, picks, drops = sums[MOST_SIZE] - level - 1, sums[PICKS], sums[DROPS]
    for place in range(tree.counts[level]):
        station = tree.joiners[level, place]
        passed_on = figures[place, OUTSIDE] - _links(figures, place, others) / 2
        picks += min(0.0, passed_on - stations[station, OUTFLOW])
        drops += min(0.0, passed_on - stations[station, INFLOW])
    picks = max(picks, stations[tree.members[0], OUTFLOW])
    drops = max(drops, stations[tree.members[0], INFLOW])
    rates = empty_rates(sums, picks, sums[MOST_MOVES], sums[MOST_LOADED], wanted.dispatch)
    base, near, far = rates
    least_empty = members_empty_share(sums, picks, drops, rates)
    sums[MOST_LOADED] = min(sums[MOST_LOADED], wanted.limit - least_empty)
    room = wanted.limit - sums[LOADED] - members_empty_share(sums, sums[PICKS], sums[DROPS], rates)
    for place in range(tree.counts[level]):
        station = tree.joiners[level, place]
        outflow, inflow = stations[station, OUTFLOW], stations[station, INFLOW]
        passed_on = figures[place, OUTSIDE] - _links(figures, place, others) / 2
        received, sent = passed_on - outflow, passed_on - inflow
        own_trips = (base + near * picks) * inflow + far * drops * outflow
        cost = figures[place, STEP] + own_trips * stations[station, TRIP]
        cost += near * (figures[place, NEAR] + received * sums[INWARD])
        cost += far * (figures[place, FAR] + sent * sums[OUTWARD])
        cost -= min(figures[place, RELIEF], others * figures[place, TOP_RELIEF])
        figures[place, COST] = cost
        room -= min(0.0, cost)
    return float(room)


@inner
def _price_joiners(tree: Tree, wanted: Wanted, level: int, room: float, items: Floats) -> bool:
    """Write the profits and the spare duals. Says whether the threshold is within reach."""
    figures, joiners, count = tree.figures[level], tree.joiners[level], tree.counts[level]
    for place in range(count):
        items[place, GAIN] = tree.stations[joiners[place], DUAL]
        items[place, LOAD] = max(0.0, figures[place, COST])
    gain, room_dual = fill(items, count, room)
    tree.sums[level, SPARE] = tree.sums[level, VALUE] + gain - wanted.threshold
    for place in range(count):
        cost = max(0.0, figures[place, COST])
        figures[place, PROFIT] = tree.stations[joiners[place], DUAL] - room_dual * cost
    return not tree.sums[level, SPARE] < 0


@inner
def _sift(tree: Tree, wanted: Wanted, level: int, room: float) -> None:
    """Drop the joiners that cost too much, bring too little, or would be the transfer station."""
    sums, figures, joiners = tree.sums[level], tree.figures[level], tree.joiners[level]
    others, kept = sums[MOST_SIZE] - level - 1, 0
    for place in range(tree.counts[level]):
        lead = tree.outside[level, 0] - tree.pairs[tree.members[0], joiners[place], WEIGHT]
        if not (
            figures[place, COST] > room
            or figures[place, PROFIT] < -sums[SPARE]
            or figures[place, OUTSIDE] - _links(figures, place, others) > lead + wanted.slack
        ):
            joiners[kept] = joiners[place]
            for column in range(PROFIT + 1 if kept < place else 0):
                figures[kept, column] = figures[place, column]
            kept += 1
    tree.counts[level] = kept


@inner
def _lower_limits(tree: Tree, wanted: Wanted, level: int, room: float, items: Floats) -> None:
    sums, figures, count = tree.sums[level], tree.figures[level], tree.counts[level]
    for place in range(count):
        items[place, GAIN], items[place, LOAD] = 1.0, max(0.0, figures[place, COST])
    joining = min(sums[MOST_SIZE] - level, int(fill(items, count, room)[0] + 1e-6))
    busiest = 0.0
    for place in range(count):
        items[place, GAIN] = figures[place, OUTSIDE]
        items[place, LOAD] = max(0.0, figures[place, COST])
        busiest = max(busiest, figures[place, OUTSIDE])
    moves = sums[MOVES] + min(fill(items, count, room)[0], joining * busiest) + wanted.slack
    sums[MOST_SIZE], sums[MOST_MOVES] = level + joining, min(sums[MOST_MOVES], moves)


@inner
def can_lead(tree: Tree, wanted: Wanted, level: int, count: int) -> bool:
    """Whether no member need have more outside flow than the first, given `count` joiners."""
    outside, transfer = tree.outside[level], tree.members[0]
    for place in range(1, level):
        excess = outside[place] - outside[0] - wanted.slack
        if excess > 0:
            total = top = 0.0
            for spot in range(count):
                weights = tree.pairs[tree.joiners[level, spot]]
                closer = weights[tree.members[place], WEIGHT] - weights[transfer, WEIGHT]
                total, top = total + max(0.0, closer), max(top, closer)
            if excess > min(total, top * (tree.sums[level, MOST_SIZE] - level)):
                return False
    return True
