"""Searching sheets for every table that may hold the flows."""

from collections.abc import Callable, Iterator

import numpy as np

from tandem_mip.base.array_types import Bools
from tandem_mip.files.charts.chart import Table
from tandem_mip.files.charts.matrix.blocks import block_grid, paired_grid, whole_grid
from tandem_mip.files.charts.matrix.grids import labelled_grid
from tandem_mip.files.charts.matrix.matrices import matrix_table
from tandem_mip.files.charts.records.lists import headed_list, plain_list
from tandem_mip.files.charts.records.operations import operation_rows
from tandem_mip.files.charts.records.routings import headed_routings, plain_routes, plain_steps
from tandem_mip.files.reading import Reading
from tandem_mip.files.sheets.cells import TEXT
from tandem_mip.files.sheets.sheet import Sheet
from tandem_mip.files.tables.records import MOST_HEADING_ROWS, Header, headers, heading_rows

Finder = Callable[[Header, Reading], Table | None]


def _labelled_matrix(header: Header, reading: Reading) -> Table | None:
    return matrix_table(labelled_grid(header, reading), reading, certain=True)


def _plain_matrix(header: Header, reading: Reading) -> Table | None:
    grid = whole_grid(header.sheet) or paired_grid(header, reading) or block_grid(header, reading)
    return matrix_table(grid, reading, certain=False)


def _list(header: Header, reading: Reading) -> Table | None:
    """'From' and 'To' may also stand above the labels of a matrix."""
    table = headed_list(header, reading)
    if table is not None and reading.shape is None:
        for below in headers(header.sheet, header.row + 1):
            if len(below.columns) > 2 and labelled_grid(below, reading):
                return None
    return table


# Headings are believed first. Patterns are then sought in what is left of the sheet.
_PASSES: list[list[tuple[str, Finder]]] = [
    [
        ("matrix", _labelled_matrix),
        ("list", _list),
        ("routing", headed_routings),
        ("routing", operation_rows),
    ],
    [
        ("routing", plain_routes),
        ("matrix", _plain_matrix),
        ("list", plain_list),
        ("routing", plain_steps),
    ],
]


def find_tables(sheet: Sheet, reading: Reading) -> list[Table]:
    tables = []
    taken = np.zeros(sheet.codes.shape, bool)
    for entries in _PASSES:
        finders = [finder for shape, finder in entries if reading.shape in (None, shape)]
        for header in _free_headers(sheet, taken):
            if table := next(filter(None, (finder(header, reading) for finder in finders)), None):
                tables.append(table)
                taken[table.box.cells] = True
    return tables


def _free_headers(sheet: Sheet, taken: Bools) -> Iterator[Header]:
    """Where a table may start. The caller marks cells as taken as the search goes on."""
    tried = 0
    for row in heading_rows(sheet):
        if ((sheet.kinds[row] >= TEXT) & ~taken[row]).any():
            for header in headers(sheet, row):
                if not taken[row, header.columns].any():
                    tried += 1
                    yield header
        if tried > MOST_HEADING_ROWS:
            return
