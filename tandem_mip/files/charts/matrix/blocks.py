"""Finding a from-to matrix by its square shape, when its axes share no names."""

from dataclasses import replace

import numpy as np

from tandem_mip.base.errors import InputError
from tandem_mip.files.charts.matrix.grids import Grid
from tandem_mip.files.charts.matrix.margins import are_sums
from tandem_mip.files.reading import Reading
from tandem_mip.files.sheets.cells import BLANK, DASH, NUMBER, TEXT
from tandem_mip.files.sheets.numbers import read_numbers
from tandem_mip.files.sheets.sheet import Sheet, stretches
from tandem_mip.files.tables import headings
from tandem_mip.files.tables.records import Header
from tandem_mip.problems.plant import MAX_STATIONS


def whole_grid(sheet: Sheet) -> Grid | None:
    """A square sheet of nothing but numbers, whose blank rows and columns are stations too."""
    top, left, bottom, right = sheet.area
    kinds = sheet.kinds[sheet.area.cells]
    if bottom - top != right - left or bottom <= top or (kinds == TEXT).any() or not kinds.any():
        return None
    grid = Grid(sheet, [*range(top, bottom + 1)], [*range(left, right + 1)])
    return grid if kinds.all() or has_empty_diagonal(grid) else None


def paired_grid(header: Header, reading: Reading) -> Grid | None:
    """Names down the side, and as many other labels across the top, such as 1, 2, 3."""
    sheet, top, start = header.sheet, header.row, header.columns.start
    left = start - 1 if sheet.kinds[top + 1, start - 1] == TEXT else start
    named = next(iter(stretches(sheet.kinds[top + 1 :, left] == TEXT)), range(0))
    rows = [top + 1 + row for row in named[: MAX_STATIONS + 1]] if 0 in named else []
    columns = [column for column in header.columns if column > left]
    rows = rows[: _before_margin([sheet.text(row, left) for row in rows])]
    columns = columns[: _before_margin([sheet.text(top, column) for column in columns])]
    grid = Grid(sheet, rows, columns, top, left)
    if reading.labels == "no" or len(rows) != len(columns) or len(rows) < 2:
        return None
    are_labels = (sheet.kinds[top, columns] == TEXT).all() or _counts(
        [sheet.text(top, column) for column in columns]
    )
    body = sheet.kinds[np.ix_(rows, columns)]
    is_numeric = NUMBER in body and (body == TEXT).sum() <= len(rows) + 1
    # Parts by machines look the same, but for the diagonal and the corner.
    fits = has_empty_diagonal(grid) and not headings.PRODUCT.occurs_in(grid.corner)
    return grid if are_labels and is_numeric and fits else None


def _before_margin(labels: list[str]) -> int:
    """How many labels come before a total or an attribute."""
    margins = (headings.TOTAL, headings.ATTRIBUTE)
    return next(
        (
            n
            for n, label in enumerate(labels)
            if len(label) > 1 and any(m.sums_up(label) for m in margins)
        ),
        len(labels),
    )


def block_grid(header: Header, reading: Reading) -> Grid | None:
    """The block of numbers that starts in this row, with whatever labels stand beside it."""
    grid = _block(header.sheet, header.row, header.columns)
    if grid is None:
        return None
    if reading.labels != "no":
        grid = _with_labels(grid)
    if grid.label_row is not None and grid.label_column is not None:
        # Origins by destinations, with no station among both.
        says_from = "from" in headings.words(grid.corner)
        return grid if says_from or reading.shape == "matrix" else None
    grid = _without_surplus_total(_with_diagonal(grid), reading)
    if len(grid.rows) != len(grid.columns) or len(grid.rows) < 2:
        return None
    if has_empty_diagonal(grid) or reading.shape == "matrix":
        return grid
    labelled = grid.label_row is not None or grid.label_column is not None
    is_full = grid.sheet.kinds[np.ix_(grid.rows, grid.columns)].all()
    return grid if is_full and (len(grid.rows) > 4 or not labelled) else None


def has_empty_diagonal(grid: Grid) -> bool:
    """But for the last cell, which may be a grand total."""
    cells = list(zip(grid.rows, grid.columns, strict=False))
    return all(
        grid.sheet.kinds[cell] != NUMBER or not grid.sheet.text(*cell).strip("0.,e+")
        for cell in (cells[:-1] if len(cells) > 3 else cells)
    )


def _block(sheet: Sheet, top: int, start: range) -> Grid | None:
    kinds = sheet.kinds[top : top + 2 * MAX_STATIONS + 2]
    numeric = (kinds == NUMBER) | (kinds == DASH)
    if not numeric[0, start].any():
        return None
    first, *later = stretches(numeric[:, start.start :].any(axis=1))
    is_column = numeric[first].sum(axis=0) >= np.maximum(1, (kinds[first] == TEXT).sum(axis=0) - 1)
    seed = start.start + int(numeric[0, start].argmax())
    columns = next((run for run in stretches(is_column) if seed in run), range(0))
    if len(columns) < 2:
        return None
    first, *later = stretches(numeric[:, columns].any(axis=1))
    rows = list(first)
    if len(rows) > 1 and sheet.text(top, columns[0]) == str(len(columns)):
        rows = rows[int(not numeric[0, columns[1:]].any()) :]  # A first line that gives the size.
    for more in later:
        if len(rows) + len(more) > len(columns) + 1 or kinds[rows[-1] + 1 : more.start].any():
            break
        rows += more
    return Grid(sheet, [top + row for row in rows], list(columns))


def _with_labels(grid: Grid) -> Grid:
    """Labels are text beside the block, or a first row or column that counts 1, 2, 3."""
    sheet, rows, columns = grid.sheet, grid.rows, grid.columns
    label_row = label_column = None
    if (sheet.kinds[rows[0] - 1, columns] == TEXT).all():
        label_row = rows[0] - 1
    elif len(rows) > len(columns) and _counts([sheet.text(rows[0], c) for c in columns]):
        label_row, rows = rows[0], rows[1:]
    if (sheet.kinds[rows, columns[0] - 1] == TEXT).all():
        label_column = columns[0] - 1
    elif len(columns) > len(rows) and _counts([sheet.text(row, columns[0]) for row in rows]):
        label_column, columns = columns[0], columns[1:]
    if label_row is not None:
        columns = columns[: _before_margin([sheet.text(label_row, c) for c in columns])]
    if label_column is not None:
        rows = rows[: _before_margin([sheet.text(row, label_column) for row in rows])]
    return Grid(sheet, rows, columns, label_row, label_column) if rows and columns else grid


def _counts(texts: list[str]) -> bool:
    return any(texts == [str(first + n) for n in range(len(texts))] for first in (0, 1))


def _with_diagonal(grid: Grid) -> Grid:
    """A bare triangle with no diagonal lacks a blank row and column. Index -1 is always blank."""
    sheet, rows, columns = grid.sheet, grid.rows, grid.columns
    bare = grid.label_row is None and grid.label_column is None
    if not bare or len(rows) != len(columns) or has_empty_diagonal(grid):
        return grid
    filled = sheet.kinds[np.ix_(rows, columns)] != BLANK
    if not np.tril(filled, -1).any():
        return replace(grid, rows=[*rows, -1], columns=[-1, *columns])
    if not np.triu(filled, 1).any():
        return replace(grid, rows=[-1, *rows], columns=[*columns, -1])
    return grid


def _without_surplus_total(grid: Grid, reading: Reading) -> Grid:
    """A block that is square but for a last row or column of sums."""
    surplus = len(grid.rows) - len(grid.columns)
    if abs(surplus) != 1:
        return grid
    try:
        values = read_numbers(grid.sheet, grid.rows, grid.columns, reading.decimal).values
    except InputError:
        return grid
    if surplus == 1 and are_sums(values[-1], values[:-1]):
        return replace(grid, rows=grid.rows[:-1])
    if surplus == -1 and are_sums(values[:, -1], values[:, :-1].T):
        return replace(grid, columns=grid.columns[:-1])
    return grid
