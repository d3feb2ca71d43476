"""Means with their intervals, and percentiles from counts."""

from collections.abc import Sequence

import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.simulation.state import CLASSES_AN_OCTAVE, LOWEST_OCTAVE

Interval = dict[str, float | None]


def no_interval() -> Interval:
    return {"mean": None, "low": None, "high": None}


def interval(samples: Sequence[float] | Floats, most: float = np.inf) -> Interval:
    """The mean of independent samples, and Student's 95% interval, kept from 0 to `most`."""
    from scipy.special import stdtrit

    values = np.asarray(samples, dtype=np.float64)
    if not len(values):
        return no_interval()
    mean = min(float(values.mean()), most)
    if len(values) == 1:
        return no_interval() | {"mean": mean}
    reach = float(stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / len(values) ** 0.5)
    return {"mean": mean, "low": max(mean - reach, 0.0), "high": min(mean + reach, most)}


def least_covering(weights: Floats | Ints, share: float) -> int:
    """The least index up to which this share of the weights lies."""
    return int(np.searchsorted(np.cumsum(weights), share * weights.sum()))


def lead_percentile(classes: Ints, share: float) -> float:
    found = least_covering(classes, share)
    return 2 ** (LOWEST_OCTAVE + (found + 0.5) / CLASSES_AN_OCTAVE) if found else 0.0
