"""Enumeration for `workload`. Only the size rules prune: it is the others' yardstick."""

import math

import numpy as np

from tandem_mip.base.array_types import Flag, Floats, Ints, Words
from tandem_mip.base.kernels import halted, inner, kernel
from tandem_mip.engine.run import Run
from tandem_mip.exact.counting import log_partitions, refuse_above
from tandem_mip.exact.floor.simple_bounds import handling_bound
from tandem_mip.heuristics.floor.cache import workload_of
from tandem_mip.heuristics.floor.draft import Draft, load, new_draft, standing
from tandem_mip.heuristics.warm_start import warm_start
from tandem_mip.problems.floor.dispatch import objective_of
from tandem_mip.problems.floor.lattice import MAX
from tandem_mip.problems.floor.workload import as_workload
from tandem_mip.problems.plant import Problem

MOST_DESIGNS = 1e9


def search(problem: Problem, run: Run) -> None:
    refuse_above(log_partitions(problem), MOST_DESIGNS, "set-partitioning")
    warm_start(problem, run)
    draft = new_draft(as_workload(problem))
    if draft.rules.objective == MAX:
        run.prove(handling_bound(draft.floor, problem.loops))
    labels = np.full(len(problem.stations), -1, dtype=np.int64)
    sizes, keys = np.zeros_like(draft.sizes), np.zeros_like(draft.keys)
    station, least, run.statistics["designs"] = 0, problem.size_range[0], 0
    while station >= 0 and not run.stopped:
        station, tried, found = _advance(
            draft, labels, sizes, keys, station, least, run.objective, run.halt
        )
        run.statistics["designs"] += tried
        if found:
            run.propose(labels)
    if station < 0:
        run.answer = None  # A heuristic's overloaded design is no part of a proof.
        run.prove(run.objective)


@inner
def _next_loop(sizes: Ints, after: int, unplaced: int, least: int, most: int) -> int:
    """The next loop for a station that leaves enough for the others, or -1. Loops open in order."""
    wanted = 0
    for size in sizes:
        wanted += max(0, least - size)
    for loop in range(after + 1, len(sizes)):
        if loop and not sizes[loop - 1]:
            break
        if sizes[loop] < most and wanted - (sizes[loop] < least) < unplaced:
            return loop
    return -1


@inner
def _keeps_mates(labels: Ints, mates: Ints) -> bool:
    parted = 0
    for station in range(len(labels)):
        parted += labels[station] != labels[mates[station]]
    return parted == 0


@kernel
def _advance(
    draft: Draft,
    labels: Ints,
    sizes: Ints,
    keys: Words,
    station: int,
    least: int,
    cutoff: float,
    halt: Flag,
) -> tuple[int, int, bool]:
    """Go on to the next feasible design below the cutoff, and leave it in `labels`.

    Returns the station to resume at (-1 at the end), the designs tried, and whether it found one.
    """
    rules, codes, tried = draft.rules, draft.cache.codes, 0
    workloads: Floats = np.zeros(len(sizes))
    while station >= 0 and not halted(halt):
        if labels[station] >= 0:
            sizes[labels[station]] -= 1
            keys[labels[station]] ^= codes[station]
        loop = _next_loop(sizes, labels[station], len(labels) - station, least, rules.most)
        labels[station] = loop
        if loop < 0:
            station -= 1
            continue
        sizes[loop] += 1
        keys[loop] ^= codes[station]
        if station + 1 < len(labels):
            station += 1
            continue
        tried, largest = tried + 1, -math.inf
        for each in range(len(sizes)):
            workloads[each] = workload_of(draft.cache, draft.floor, labels, each, keys[each])
            largest = max(largest, workloads[each])
        better = largest <= rules.limit and objective_of(workloads, rules.objective) < cutoff
        if better and _keeps_mates(labels, rules.mates):
            load(draft, labels)
            if standing(draft)[0] < 1:
                return station, tried, True
    return station, tried, False
