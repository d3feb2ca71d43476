"""Stations on whole coordinates, and the plain data that the referee's kernels take."""

import math
from typing import NamedTuple

import numpy as np

from tandem_mip.base.array_types import Floats, Ints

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


def lattice(positions: Floats) -> tuple[Ints, float]:
    """Positions as whole multiples of a power of ten, and that unit.

    Decimals such as 0.1 have no exact float, so three stations on a line would miss it by a hair.
    """
    largest = max(float(np.abs(positions).max()), 1e-200)
    exponent = POSITION_DIGITS - math.ceil(math.log10(largest))
    return np.rint(positions * 10.0**exponent).astype(np.int64), 10.0**-exponent
