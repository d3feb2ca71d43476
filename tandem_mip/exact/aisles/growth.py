"""Grow every track that a design can use and whose loaded share is within a limit, each once.

A station that joins a loop forces others in: those on the new track, and those that it strands.
Neither they nor the loaded share ever go away again, so a track past a limit ends its branch.
"""

from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Bools, Flag, Floats, Ints
from tandem_mip.base.kernels import halted, inner, kernel
from tandem_mip.problems.aisles.network import Network, Steps
from tandem_mip.problems.aisles.tracks import (
    Track,
    Traffic,
    add,
    close,
    cut_back,
    empty_share,
    loaded_share,
)
from tandem_mip.search_arrays.aisles import Columns, Rules, excess, stations_on

# The columns of `Growth.levels`.
SIZE, CURSOR, VIABLE, TRIED = range(4)
WORK_A_CALL = 10**7
TOO_MUCH = np.inf


class Partners(NamedTuple):
    """Each site's other sites, the nearest first, by its place in `Rules.sites`.

    The sites in `watchers[firsts[v] : firsts[v + 1]]` pass node v to reach as many of their
    nearest partners as make a loop. No other site can be stranded by a track through v.
    """

    nearest: Ints
    firsts: Ints
    watchers: Ints


class Growth(NamedTuple):
    """A depth-first search that can be resumed. At a level the track has its first SIZE nodes.

    The sites in `joiners[level, CURSOR:VIABLE]` may still join it, the heaviest first. The others
    up to TRIED are `barred`.
    """

    levels: Ints
    joiners: Ints
    shares: Floats
    barred: Bools


def partners_of(network: Network, rules: Rules) -> Partners:
    sites = rules.sites
    distances = network.distances[np.ix_(sites, sites)]
    np.fill_diagonal(distances, -1)
    nearest, watched = sites[np.argsort(distances, axis=1, kind="stable")], []
    for place, row in enumerate(nearest):
        enough = np.searchsorted(np.cumsum(rules.counts[row]), rules.least)
        passed = {node for partner in row[1 : enough + 1] for node in network.walk(row[0], partner)}
        watched += [(node, place) for node in passed]
    nodes, watchers = np.array(sorted(watched), dtype=np.int64).reshape(-1, 2).T.copy()
    return Partners(nearest, np.searchsorted(nodes, np.arange(len(rules.counts) + 1)), watchers)


def new_growth(rules: Rules) -> Growth:
    """Level 0 stands for the search's root, and level 1 is the empty track, not yet looked at."""
    depth, sites = min(rules.most, len(rules.sites)) + 2, len(rules.sites)
    levels, joiners = np.zeros((depth, 4), np.int64), np.zeros((depth, sites), np.int64)
    joiners[0], levels[0, VIABLE], levels[1, CURSOR] = rules.sites, sites, -1
    return Growth(levels, joiners, np.zeros(sites), np.zeros(len(rules.counts), np.bool_))


@inner
def _reaches(steps: Steps, inside: Bools, start: int, end: int) -> bool:
    while start != end and not inside[start]:
        start = steps[start, end]
    return not inside[start]


@inner
def _add_stranded(steps: Steps, rules: Rules, partners: Partners, track: Track, size: int) -> int:
    """Add each site whose paths that avoid the track lead to too few stations for a loop."""
    for place in range(size):
        node = track.nodes[place]
        for spot in range(partners.firsts[node], partners.firsts[node + 1]):
            watcher = partners.watchers[spot]
            site, found, rank = rules.sites[watcher], 0, 0
            if track.inside[site]:
                continue
            while found < rules.least and rank < len(rules.sites):
                partner = partners.nearest[watcher, rank]
                if _reaches(steps, track.inside, site, partner):
                    found += rules.counts[partner]
                rank += 1
            if found < rules.least:
                size = add(track, size, site)
    return size


@inner
def _join(
    traffic: Traffic,
    rules: Rules,
    partners: Partners,
    track: Track,
    barred: Bools,
    size: int,
    site: int,
    limit: float,
) -> tuple[int, float, int]:
    """Add a site and all that it forces in. Returns the size, the loaded share and the stops."""
    closed, size, loaded, stops = size, add(track, size, site), 0.0, 0
    while closed < size:
        closed, allowed = close(traffic.steps, track, closed, size, rules.mates, barred)
        if not allowed or excess(rules, track, closed):
            return closed, TOO_MUCH, 0
        loaded, stops = loaded_share(traffic, track, closed)
        if loaded > limit:
            return closed, TOO_MUCH, 0
        size = _add_stranded(traffic.steps, rules, partners, track, closed)
    return size, loaded, stops


@inner
def _enlist(growth: Growth, level: int, site: int, loaded: float) -> None:
    """Put a site in its place among a level's joiners, or bar it."""
    joiners, spot = growth.joiners[level], growth.levels[level, TRIED]
    growth.levels[level, TRIED] += 1
    if loaded == TOO_MUCH:
        joiners[spot], growth.barred[site] = site, True
        return
    joiners[spot] = joiners[growth.levels[level, VIABLE]]
    spot = growth.levels[level, VIABLE]
    growth.levels[level, VIABLE] += 1
    while spot and growth.shares[spot - 1] < loaded:
        joiners[spot], growth.shares[spot] = joiners[spot - 1], growth.shares[spot - 1]
        spot -= 1
    joiners[spot], growth.shares[spot] = site, loaded


@inner
def _write(columns: Columns, row: int, track: Track, size: int) -> None:
    for word in range(columns.tracks.shape[1]):
        columns.tracks[row, word] = 0
    for place in range(size):
        node = track.nodes[place]
        columns.tracks[row, node >> 6] |= np.uint64(1) << np.uint64(node & 63)


@kernel
def grow(
    traffic: Traffic,
    rules: Rules,
    partners: Partners,
    track: Track,
    growth: Growth,
    level: int,
    limit: float,
    columns: Columns,
    halt: Flag,
) -> tuple[int, int, int]:
    """Go on until `columns` is full or much work is done. Returns the level, loops and work.

    The level is 1 at the start, and 0 at the end.
    """
    levels, barred, found, work = growth.levels, growth.barred, 0, 0
    while level and found < len(columns.sizes) and work < WORK_A_CALL and not halted(halt):
        size, cursor = levels[level, SIZE], levels[level, CURSOR]
        if cursor < 0:
            levels[level, CURSOR] = levels[level, VIABLE] = levels[level, TRIED] = 0
            for spot in range(levels[level - 1, CURSOR], levels[level - 1, VIABLE]):
                site = growth.joiners[level - 1, spot]
                if not track.inside[site]:
                    end, loaded, _ = _join(
                        traffic, rules, partners, track, barred, size, site, limit
                    )
                    cut_back(track, end, size)
                    _enlist(growth, level, site, loaded)
                    work += end * (end - size + 20)
            continue
        if cursor == levels[level, VIABLE]:
            for spot in range(levels[level, TRIED]):
                barred[growth.joiners[level, spot]] = False
            level -= 1
            cut_back(track, size, levels[level, SIZE])
            continue
        if cursor:
            barred[growth.joiners[level, cursor - 1]] = True
        levels[level, CURSOR] += 1
        site = growth.joiners[level, cursor]
        end, loaded, stops = _join(traffic, rules, partners, track, barred, size, site, limit)
        if loaded == TOO_MUCH:
            cut_back(track, end, size)
            continue
        level += 1
        levels[level, SIZE], levels[level, CURSOR] = end, -1
        stations = stations_on(rules, track, end)
        if stations >= rules.least:
            workload = loaded + empty_share(traffic, track, stops, loaded)
            work += 20 * stops * stops
            if workload <= limit:
                _write(columns, found, track, end)
                columns.sizes[found], columns.workloads[found] = stations, workload
                found += 1
    return level, found, work
