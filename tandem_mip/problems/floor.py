"""A `workload` problem as plain arrays, for the kernels."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tandem_mip.problems.arrays import Floats, Ints
from tandem_mip.problems.limits import together_groups
from tandem_mip.problems.plant import tolerance

if TYPE_CHECKING:
    from tandem_mip.problems.workload import WorkloadProblem

STTF, STTF_PRINTED, FEFS = range(3)
MAX, MSE, MAD = range(3)
DISPATCH_CODES = {"sttf": STTF, "sttf-printed": STTF_PRINTED, "fefs": FEFS}
OBJECTIVE_CODES = {"max": MAX, "mse": MSE, "mad": MAD}
POSITION_DIGITS = 12


class Floor(NamedTuple):
    """What a loop's route and workload depend on.

    `totals` holds each station's outflow and inflow. `pace` is the hours to travel one unit of
    `points`, and `handling` the hours to pick a load up and drop it off.
    """

    points: Ints
    flows: Floats
    totals: Floats
    pace: float
    handling: float
    dispatch: int


class Rules(NamedTuple):
    """What a design must meet. A loop holds `least` to `most` stations, or is a singleton.

    `mates` joins the stations that must share a loop in a ring: each names the next.
    `limit` is the highest workload, with the referee's tolerance.
    """

    loops: int
    least: int
    most: int
    singletons: int
    mates: Ints
    apart: Ints
    limit: float
    objective: int


def lattice(positions: Floats) -> tuple[Ints, float]:
    """Positions as whole multiples of a power of ten, and that unit.

    Decimals such as 0.1 have no exact float, so three stations on a line would miss it by a hair.
    """
    largest = max(float(np.abs(positions).max()), 1e-200)
    exponent = POSITION_DIGITS - math.ceil(math.log10(largest))
    return np.rint(positions * 10.0**exponent).astype(np.int64), 10.0**-exponent


def floor_of(problem: "WorkloadProblem") -> Floor:
    points, unit = lattice(problem.positions)
    flows = problem.flows.copy()
    totals = np.column_stack([flows.sum(axis=1), flows.sum(axis=0)])
    pace, handling = unit / problem.speed / 60, 2 * problem.handling / 60
    return Floor(points, flows, totals, pace, handling, DISPATCH_CODES[problem.dispatch])


def rules_of(problem: "WorkloadProblem") -> Rules:
    least, most = problem.size_range
    groups = station_groups(problem)
    mates = np.empty_like(groups)
    for group in range(groups.max() + 1):
        ring = np.flatnonzero(groups == group)
        mates[ring] = np.roll(ring, -1)
    return Rules(
        loops=problem.loops,
        least=max(least, problem.min_size, 2),
        most=most,
        singletons=problem.most_singletons,
        mates=mates,
        apart=np.array(problem.apart_indices, dtype=np.int64).reshape(-1, 2),
        limit=problem.max_workload + tolerance(problem.max_workload),
        objective=OBJECTIVE_CODES[problem.objective],
    )


def station_groups(problem: "WorkloadProblem") -> Ints:
    """Each station's group. A `together` pair shares one, and so do stations at one position."""
    firsts: dict[tuple[int, ...], int] = {}
    pairs = problem.together_indices
    for station, point in enumerate(lattice(problem.positions)[0].tolist()):
        if (first := firsts.setdefault(tuple(point), station)) != station:
            pairs.append((first, station))
    return together_groups(len(problem.stations), pairs)
