"""pandas data frames, without importing pandas."""

from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from tandem_mip.files.limits import check_cells
from tandem_mip.files.sheets.cells import TRUTH, Cell
from tandem_mip.files.sheets.sheet import Sheet, make_sheet


def is_frame(source: Any) -> bool:
    return hasattr(source, "columns") and hasattr(source, "loc")


def frame_sheet(frame: Any) -> Sheet:
    """The frame as it would be saved: headings first, and the index unless it only counts rows."""
    place = "the data frame"
    check_cells(frame.size, place)
    if frame.index.nlevels > 1:
        frame = frame.reset_index(allow_duplicates=True)
    headings = [_cell(heading) for heading in frame.columns.get_level_values(-1)]
    # pandas has no other way to hold a blank cell than as NaN.
    cells = np.where(frame.isna().to_numpy(), "", frame.to_numpy(dtype=object))
    rows = [headings, *([_cell(value) for value in row] for row in cells.tolist())]
    if frame.index.name is not None or list(frame.index) != list(range(len(frame))):
        labels = [frame.index.name or "index", *frame.index]
        rows = [[_cell(label), *row] for label, row in zip(labels, rows, strict=True)]
    elif len(headings) == len(frame) and headings == list(range(len(frame))):
        rows = rows[1:]
    # As in a file separated by commas, a number held as text has a decimal point.
    return make_sheet(rows, place, separator=",")


def _cell(value: Any) -> Cell:
    if isinstance(value, str | float):
        return value
    if isinstance(value, bool | np.bool_):
        return TRUTH
    return float(value) if isinstance(value, Real | Decimal) else str(value)
