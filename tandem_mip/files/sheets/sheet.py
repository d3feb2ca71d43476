"""A grid of cells."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, count, islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tandem_mip.base.array_types import Ints
from tandem_mip.base.errors import InputError
from tandem_mip.files.limits import check_cells
from tandem_mip.files.sheets.cells import (
    BLANK,
    ERROR_CODE,
    NUMBER,
    TEXT,
    Box,
    Cell,
    Flaw,
    address,
    cell_label,
    date_cell,
    form_of,
)
from tandem_mip.files.tables.names import name_key

Codes = NDArray[np.int32]
Kinds = NDArray[np.uint8]
Lines = Sequence[int] | Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Sheet:
    """Each distinct cell is held once, in `values`, and `codes` says where it stands.

    So text is examined once however often it occurs, and NumPy does the rest. A blank row and
    column follow the last, which makes the neighbours of every cell, index -1 too, safe to read.
    """

    place: str
    values: list[Cell]
    forms: Kinds
    codes: Codes
    lengths: Ints
    area: Box
    name: str = ""
    hidden: bool = False
    separator: str | None = None
    notes: Sequence[str] = ()
    # By row: the comment lines of a text file, which are blank here but may be titles.
    comments: Mapping[int, str] = field(default_factory=dict)

    @cached_property
    def kinds(self) -> Kinds:
        kinds: Kinds = np.minimum(self.forms, NUMBER)[self.codes]
        return kinds

    @property
    def height(self) -> int:
        return len(self.codes) - 1

    @property
    def width(self) -> int:
        return int(self.codes.shape[1]) - 1

    def cell(self, row: int, column: int) -> Cell:
        return self.values[int(self.codes[row, column])]

    def text(self, row: int, column: int) -> str:
        return cell_label(self.cell(row, column))

    def spelling(self, row: int, column: int) -> str:
        """A cell's text to the letter."""
        cell = self.cell(row, column)
        return cell if isinstance(cell, str) else cell_label(cell)

    def key(self, row: int, column: int) -> str:
        return name_key(self.text(row, column))

    def station(self, row: int, column: int) -> str:
        """The name in a cell that must hold one."""
        cell, text = self.cell(row, column), self.text(row, column)
        if self.kinds[row, column] < TEXT:
            raise self.error(row, column, "a station's name is missing")
        if isinstance(cell, Flaw) or ERROR_CODE.fullmatch(text):
            raise self.error(row, column, f"there is {text} in place of a station's name")
        return text

    def error(self, row: int, column: int, cause: str) -> InputError:
        stop = "" if cause.endswith((".", "?")) else "."
        return InputError(f"{self.place}, cell {address(row, column)}: {cause}{stop}")

    def runs(self, row: int) -> list[range]:
        """The stretches of filled cells in a row."""
        return stretches(self.kinds[row] != BLANK)

    def within(self, box: Box) -> "Sheet":
        """This sheet with everything outside the box erased."""
        codes = np.zeros_like(self.codes)
        codes[box.cells] = self.codes[box.cells]
        area = box._replace(
            bottom=min(box.bottom, self.height - 1), right=min(box.right, self.width - 1)
        )
        return replace(self, codes=codes, area=area, lengths=np.full_like(self.lengths, self.width))


def crossing(rows: Lines, columns: Lines) -> tuple[Ints, Ints]:
    """The index of the cells where these rows and columns meet."""
    return np.asarray(rows, np.int64)[:, None], np.asarray(columns, np.int64)


def stretches(flags: ArrayLike) -> list[range]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [range(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def fill_merged(rows: list[list[Any]], merged: Iterable[Box]) -> None:
    """A name merged over several rows belongs to each. A number would be counted again."""
    for top, left, bottom, right in merged:
        if left != right or top >= len(rows) or left >= len(rows[top]):
            continue
        name = rows[top][left]
        for index in range(top + 1, min(bottom + 1, len(rows))) if isinstance(name, str) else ():
            row = rows[index]  # It may be short, and may stand for other rows too.
            rows[index] = [*row[:left], *[""] * (left - len(row)), name, *row[left + 1 :]]


def make_sheet(rows: Iterable[Sequence[Any]], place: str, **facts: Any) -> Sheet:
    """The sheet with these rows, which are consumed a few at a time and may differ in length."""
    index: dict[Any, int] = defaultdict(count(1).__next__, {"": 0})
    widths: list[int] = []

    def batches() -> Iterator[Iterator[Any]]:
        remaining, widest = iter(rows), 1
        while batch := list(islice(remaining, 64)):
            widths.extend(map(len, batch))
            widest = max(widest, *widths[-len(batch) :])
            check_cells(len(widths) * widest, place)
            yield chain.from_iterable(batch)

    flat = np.fromiter(map(index.__getitem__, chain.from_iterable(batches())), np.int32)
    lengths = np.array([*widths, 0], dtype=np.int64)
    codes = np.zeros((len(lengths), lengths.max() + 1), np.int32)
    codes[np.arange(codes.shape[1]) < lengths[:, None]] = flat
    plain = (str, float, int, Flaw)
    values = [cell if isinstance(cell, plain) else date_cell(cell) for cell in index]
    forms = np.fromiter(map(form_of, values), np.uint8, len(values))
    area = Box(0, 0, int(np.flatnonzero(lengths > 1).max(initial=0)), codes.shape[1] - 2)
    return Sheet(
        place=place, values=values, forms=forms, codes=codes, lengths=lengths, area=area, **facts
    )
