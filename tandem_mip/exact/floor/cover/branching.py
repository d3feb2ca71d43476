"""Find the best cover by listed loops: solve an LP, search depth first, then branch."""

import math

import numpy as np

from tandem_mip.base.array_types import Bools, Ints
from tandem_mip.exact.floor.cover.depth_first import advance, new_path
from tandem_mip.exact.floor.cover.duals import FEWEST, MOST, Relaxation, relax
from tandem_mip.exact.meter import Meter
from tandem_mip.problems.floor.geometry import overlap
from tandem_mip.problems.floor.lattice import MAX
from tandem_mip.search_arrays.columns import Columns
from tandem_mip.search_arrays.floor import Rules

WORK_A_NODE = 10**7
# With this much room, nearly every loop passes the reduced-cost test.
WIDE_GAP = 1.0


def search_covers(
    listed: Columns, points: Ints, rules: Rules, meter: Meter, below: float = math.inf
) -> None:
    """Propose the best design that these loops make, if it beats the run's and `below`."""
    run, nodes = meter.run, [np.ones(len(listed.sizes), dtype=np.bool_)]
    while nodes and run.objective > 0:
        allowed = nodes.pop()
        if rules.objective == MAX:
            allowed &= listed.workloads < run.objective
        run.statistics["nodes"] = run.statistics.get("nodes", 0) + 1
        rows = np.flatnonzero(allowed)
        relaxation = _tighter_relaxation(listed.take(rows), rules, meter)
        if relaxation is None:
            continue
        kept = relaxation.reduced <= relaxation.gap
        rows, relaxation = (
            rows[kept],
            Relaxation(relaxation.reduced[kept], relaxation.gap, relaxation.usage[kept]),
        )
        columns, before = listed.take(rows), run.objective
        if _searched_through(columns, relaxation, points, rules, meter, below):
            continue
        improved = run.objective < before
        for part in [slice(None)] if improved else _branches(columns, relaxation, points):
            nodes.append(np.zeros_like(allowed))
            nodes[-1][rows[part]] = True


def _tighter_relaxation(columns: Columns, rules: Rules, meter: Meter) -> Relaxation | None:
    """None if the loops make no cover."""
    uses = np.bincount(columns.routes.ravel(), minlength=len(rules.mates))
    if not uses[: len(rules.mates)].all():
        return None
    relaxation = relax(columns, rules, FEWEST, meter)
    if relaxation.gap > WIDE_GAP:
        relaxation = min(relaxation, relax(columns, rules, MOST, meter), key=lambda each: each.gap)
    return relaxation if relaxation.gap >= 0 else None


def _searched_through(
    columns: Columns, relaxation: Relaxation, points: Ints, rules: Rules, meter: Meter, below: float
) -> bool:
    """Whether the depth-first search ended. Duals say nothing of a spread, so there it goes on."""
    run, path, level = meter.run, new_path(relaxation.reduced, relaxation.gap, rules), 0
    budget = WORK_A_NODE + 40 * len(points) ** 2
    while level >= 0:
        cutoff = min(run.objective, below)
        level, objective, work = advance(
            path, columns, points, rules, level, cutoff, budget, meter.halt
        )
        if objective < cutoff and not run.propose(columns.design(path.best.tolist())).feasible:
            raise AssertionError("The referee refused a cover, so no proof can be trusted.")
        meter.spend(work)
        if rules.objective == MAX or run.objective == 0:
            break
    return level < 0


def _branches(columns: Columns, relaxation: Relaxation, points: Ints) -> list[Bools]:
    """Two smaller sets of loops, one of which holds any given cover. The likelier comes last."""
    used = np.flatnonzero(relaxation.usage > 1e-6)
    shared = np.zeros((len(points), len(points)))
    for row in used.tolist():
        shared[np.ix_(columns.route(row), columns.route(row))] += relaxation.usage[row]
    doubt = np.triu(np.minimum(shared, 1 - shared), 1)
    one, other = (columns.holding(each) for each in divmod(int(doubt.argmax()), len(points)))
    if (one & other).any() and (one != other).any():
        return [~(one & other), one == other]
    for row in np.argsort(-relaxation.usage, kind="stable"):
        rivals = _rivals(columns, int(row), points)
        if rivals.any():
            return [np.arange(len(rivals)) != row, ~rivals]
    raise AssertionError("Loops that are all apart are searched at once.")


def _rivals(columns: Columns, row: int, points: Ints) -> Bools:
    """The other loops that overlap this one."""
    boxes, route = columns.boxes, columns.route(row)
    near = (boxes[:, :2] <= boxes[row, 2:]) & (boxes[row, :2] <= boxes[:, 2:])
    rivals = np.asarray(near.all(axis=1))
    for other in np.flatnonzero(rivals).tolist():
        rivals[other] = other != row and overlap(points, route, columns.route(other))
    return rivals
