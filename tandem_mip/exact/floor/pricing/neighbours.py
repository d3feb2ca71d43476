"""Heuristic pricing: the sets that are one station away from good loops."""

import numpy as np

from tandem_mip.base.array_types import Bools, Floats
from tandem_mip.exact.floor.listing import usable
from tandem_mip.exact.meter import Meter
from tandem_mip.problems.floor.lattice import Floor
from tandem_mip.search_arrays.columns import Columns
from tandem_mip.search_arrays.floor import Rules

NEWCOMERS = 12


def neighbours(loops: Columns, points: Floats, duals: Floats, threshold: float) -> Bools:
    """Rows of members, for each loop with a station added, dropped or swapped for a near one.

    Only those whose duals pass the threshold are given.
    """
    count, padded = len(points), np.append(duals, 0.0)
    members = np.zeros((len(loops.sizes), count + 1), dtype=np.bool_)
    np.put_along_axis(members, loops.routes, True, axis=1)
    centres = members[:, :count] @ points / loops.sizes[:, None]
    gaps = np.where(members[:, :count], np.inf, np.abs(centres[:, None] - points).sum(axis=2))
    nobody = np.full((len(members), 1), count)
    coming = np.hstack([np.argsort(gaps, axis=1, kind="stable")[:, :NEWCOMERS], nobody])
    going = np.hstack([loops.routes, nobody])
    kept = padded[loops.routes].sum(axis=1)[:, None] - padded[going]
    loop, out, into = np.nonzero(kept[:, :, None] + padded[coming][:, None] > threshold)
    sets, rows = members[loop], np.arange(len(loop))
    sets[rows, going[loop, out]] = False
    sets[rows, coming[loop, into]] = True
    return sets[:, :count]


def loops_of(sets: Bools, floor: Floor, rules: Rules, limit: float, meter: Meter) -> Columns:
    """The usable loops among these rows of members."""
    sizes = sets.sum(axis=1)
    parted = ~(sets[:, rules.apart[:, 0]] & sets[:, rules.apart[:, 1]]).any(axis=1)
    allowed = parted & (sizes >= rules.least) & (sizes <= rules.most)
    sets, sizes = sets[allowed], sizes[allowed]
    outside = np.where(sets, ~sets @ (floor.flows + floor.flows.T), -1.0)
    transfer_first = np.argsort(-outside, axis=1, kind="stable")[:, : rules.most].copy()
    loops = usable(floor, rules, limit, transfer_first, sizes, meter.halt)
    meter.spend(4 * sets.size + 10 * int((sizes**2).sum()))
    return loops
