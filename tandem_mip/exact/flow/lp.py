"""Columns for a HiGHS LP."""

import highspy
import numpy as np

from tandem_mip.base.array_types import Floats


def add_columns(highs: highspy.Highs, costs: Floats, entries: Floats) -> None:
    """A variable from 0 for each row of `entries`."""
    count = len(costs)
    columns, rows = np.nonzero(entries)
    starts = np.searchsorted(columns, np.arange(count)).astype(np.int32)
    limits = np.zeros(count), np.full(count, np.inf)
    values = entries[columns, rows]
    highs.addCols(count, costs, *limits, len(rows), starts, rows.astype(np.int32), values)
