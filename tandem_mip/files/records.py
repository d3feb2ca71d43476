"""Tables with a heading over each column and one record a row: where they start and end."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tandem_mip.files.headings import TOTAL, words
from tandem_mip.files.names import listed, name_key
from tandem_mip.files.sheets.cells import BLANK, NUMBER, TEXT, Box, cell_label
from tandem_mip.files.sheets.sheet import Sheet, stretches
from tandem_mip.problems.arrays import Bools, Ints

MOST_HEADING_ROWS = 400
_MOST_RUNS = 30


@dataclass(frozen=True)
class Header:
    """A stretch of headings. A table that has none gets the row above it, and `blank`."""

    sheet: Sheet
    row: int
    columns: range
    blank: bool = False

    def title(self, column: int) -> str:
        return "" if self.blank else self.sheet.text(self.row, column)

    def first_rows(self, most: int = 50) -> Ints:
        """The rows below, up to the first empty one that follows two others."""
        kinds = self.sheet.kinds[self.row + 1 : self.row + 1 + most, self.columns]
        blocks = stretches((kinds >= TEXT).any(axis=1))
        taken = blocks[:1] if blocks and len(blocks[0]) > 1 else blocks[:2]
        return np.array([self.row + 1 + row for block in taken for row in block], dtype=np.int64)

    def holds(self, column: int, kind: int) -> bool:
        """Whether at least half of the first filled cells in a column are of this kind."""
        kinds = self.sheet.kinds[self.first_rows(), column]
        return bool(2 * (kinds == kind).sum() >= max(1, (kinds >= TEXT).sum()))

    def box(self, rows: Ints) -> Box:
        bottom = int(rows.max(initial=self.row))
        return Box(self.row + self.blank, self.columns[0], bottom, self.columns[-1])


def heading_rows(sheet: Sheet) -> list[int]:
    """The rows where a table may start: those whose pattern of cells differs from a neighbour's."""
    kinds = sheet.kinds
    changes = (kinds != np.roll(kinds, 1, axis=0)).any(axis=1)
    rows: list[int] = np.flatnonzero((changes | np.roll(changes, -1)) & kinds.any(axis=1)).tolist()
    return rows


def headers(sheet: Sheet, row: int) -> Iterator[Header]:
    """Each stretch of cells in a row, and then all of them as one, for a table with spacers."""
    runs = sheet.runs(row)
    for run in runs[:_MOST_RUNS]:
        yield Header(sheet, row, run)
    if len(runs) > 1:
        yield Header(sheet, row, range(runs[0].start, runs[-1].stop))


def record_rows(
    header: Header, names: Sequence[int], numbers: Sequence[int]
) -> tuple[Ints, list[str]]:
    """The rows of records, given the columns of names and numbers, and notes on other rows.

    Empty rows, remarks and totals are passed over. The table ends where another begins.
    """
    sheet, start = header.sheet, header.row + 1
    named = sheet.kinds[start:, names] >= TEXT
    amounts = sheet.kinds[start:, numbers]
    counted = (amounts == NUMBER).any(axis=1)
    total = _totals(header, names, named)
    whole = named[:, :2].all(axis=1) & (counted if numbers else True) & ~total
    filled = named.any(axis=1) | counted
    blocks = stretches(whole)
    end = _end(header, names, numbers, whole, filled) if blocks else len(whole)
    codes = sheet.codes[start:, names]
    in_use = np.zeros(len(sheet.values), bool)
    in_use[codes[:end][whole[:end]]] = True
    known = (in_use[codes] & named).any(axis=1)
    # A faulty record is kept, to be refused by its address, where a remark would be passed over.
    enclosed = np.roll(whole, 1) & named[:, :2].all(axis=1) & (amounts != BLANK).any(axis=1)
    nameless = counted & (np.roll(whole, 1) | np.roll(whole, -1))
    nameless &= named.any(axis=1) | np.roll(whole, -1)
    kept = (whole | known | enclosed | nameless | _first_record(header, names, named)) & ~total
    kept &= (codes != sheet.codes[header.row, names]).any(axis=1) | header.blank
    passed = np.flatnonzero((filled & ~kept)[:end]) + start
    rows = np.flatnonzero(kept[:end]) + start
    _refuse_overflow(header, rows)
    return rows, _passed_note(header, passed)


def _first_record(header: Header, names: Sequence[int], named: Bools) -> Bools:
    """Flags the first row if it has all its names and is not a row of units."""
    flags = np.zeros(len(named), bool)
    first = [header.sheet.text(header.row + 1, column) for column in names[:2]]
    flags[0] = len(first) > 1 and all(text[:1].isalnum() for text in first)
    return flags


def _totals(header: Header, names: Sequence[int], named: Bools) -> Bools:
    """Rows that say 'Total' in or before their names."""
    sheet = header.sheet
    codes = sheet.codes[header.row + 1 :, sorted({header.columns[0], *names[:2]})]
    says_total = np.zeros(len(sheet.values), bool)
    says_total[codes] = True
    for code in np.flatnonzero(says_total).tolist():
        says_total[code] = sheet.forms[code] == TEXT and _is_total(cell_label(sheet.values[code]))
    flags: Bools = says_total[codes].any(axis=1)
    if len(names) > 1:
        # A subtotal reads 'Saw Total', and has no second name.
        for row in np.flatnonzero(named[:, 0] & ~named[:, 1])[:10_000].tolist():
            flags[row] |= TOTAL.occurs_in(sheet.text(header.row + 1 + row, names[0]))
    return flags


def _is_total(text: str) -> bool:
    return TOTAL.occurs_in(text) and TOTAL.sums_up(text)


def _end(
    header: Header, names: Sequence[int], numbers: Sequence[int], whole: Bools, filled: Bools
) -> int:
    """How many rows below the header come before the next table."""
    start, first = header.row + 1, int(whole.argmax())
    after_gap = np.flatnonzero(filled & ~np.roll(whole, 1))
    for row in after_gap[after_gap > first][:10_000].tolist():
        if _starts_table(header, names, numbers, start + first, start + row):
            return int(row)
    return len(whole)


def _starts_table(
    header: Header, names: Sequence[int], numbers: Sequence[int], first: int, row: int
) -> bool:
    """Whether a row that follows a gap holds headings, and not another record."""
    sheet, kinds = header.sheet, header.sheet.kinds
    if (kinds[row, header.columns] >= TEXT).sum() < 2:
        return False
    before = slice(max(first, row - 2000), row)
    seen = np.unique(sheet.codes[before, names]).tolist()
    keys = {name_key(cell_label(sheet.values[code])) for code in seen} - {""}
    if sheet.key(row, names[0]) in keys:
        return False
    known = any(sheet.key(row, column) in keys for column in names)
    if kinds[row, header.columns.stop] != BLANK == kinds[before, header.columns.stop].max():
        if kinds[row, header.columns.stop] == NUMBER or known:
            return bool(kinds[row + 1, header.columns.stop] == NUMBER)
    if known:
        return False
    if numbers and not (kinds[row, numbers] == NUMBER).any():
        return True
    titles = {words(header.title(column)) for column in header.columns} - {()}
    if any(words(sheet.text(row, column)) in titles for column in header.columns):
        return True
    had_numbers = (kinds[before, names] == NUMBER).any()
    return bool(not had_numbers and (kinds[row : row + 3, names] == NUMBER).any())


def _refuse_overflow(header: Header, rows: Ints) -> None:
    """An unquoted comma in a number or a name pushes the rest of its row to the right."""
    sheet, beyond = header.sheet, header.columns.stop
    if sheet.separator is None or not len(rows):
        return
    width = sheet.lengths[rows[0] if header.blank else header.row]
    spilt = rows[(sheet.lengths[rows] > width) & (sheet.kinds[rows, beyond] == NUMBER)]
    if len(spilt):
        raise overflow(sheet, int(spilt[0]), beyond)


def overflow(sheet: Sheet, row: int, column: int) -> Exception:
    return sheet.error(
        row,
        column,
        "this row has more cells than the headings. Put quotes around any cell that holds the "
        "separator, or leave the surplus out with --range",
    )


def _passed_note(header: Header, rows: Ints) -> list[str]:
    if not len(rows):
        return []
    texts = [
        f"{row + 1}: {next(filter(None, (header.sheet.text(row, c) for c in header.columns)))}"
        for row in rows[:100].tolist()
    ]
    return [f"Left out, as totals or remarks: row{'s' * (len(rows) > 1)} {listed(texts)}."]
