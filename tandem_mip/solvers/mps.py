"""A matrix as free-format MPS text. HiGHS's writer follows the C locale, and may write `0,25`."""

import math
from collections.abc import Iterator

from tandem_mip.solvers.matrix import Matrix


def mps_lines(matrix: Matrix) -> Iterator[str]:
    """Column j is named `cj` and row i `ri`. The objective's offset is left out."""
    limits = matrix.row_limits.tolist()
    yield from ("NAME model FREE", "ROWS", " N cost")
    for row, (low, high) in enumerate(limits):
        yield f" {'E' if low == high else 'L' if high < math.inf else 'G'} r{row}"
    yield "COLUMNS"
    yield from _columns(matrix)
    yield "RHS"
    for row, (low, high) in enumerate(limits):
        yield f" side r{row} {high if high < math.inf else low!r}"
    yield "BOUNDS"
    for column, (low, high) in enumerate(matrix.limits.tolist()):
        yield f" LO limit c{column} {low!r}" if low > -math.inf else f" MI limit c{column}"
        yield f" UP limit c{column} {high!r}" if high < math.inf else f" PL limit c{column}"
    yield "ENDATA"


def _columns(matrix: Matrix) -> Iterator[str]:
    starts, rows = matrix.rows.indptr.tolist(), matrix.rows.indices.tolist()
    values = matrix.rows.data.tolist()
    for column, cost in enumerate(matrix.costs.tolist()):
        if matrix.whole[column]:
            yield " marker 'MARKER' 'INTORG'"
        yield f" c{column} cost {cost!r}"
        for entry in range(starts[column], starts[column + 1]):
            yield f" c{column} r{rows[entry]} {values[entry]!r}"
        if matrix.whole[column]:
            yield " marker 'MARKER' 'INTEND'"
