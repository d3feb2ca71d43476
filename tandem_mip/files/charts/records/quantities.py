"""Which column of a list or of routings holds the quantity, and its values."""

import re
from collections.abc import Collection

import numpy as np

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.base.errors import InputError
from tandem_mip.files.reading import Reading
from tandem_mip.files.sheets.cells import BLANK, NUMBER, address, column_index, column_letters
from tandem_mip.files.sheets.numbers import read_numbers
from tandem_mip.files.tables import headings
from tandem_mip.files.tables.names import Roster, counted, listed
from tandem_mip.files.tables.records import Header

_NEVER, _UNKNOWN, _BATCH, _QUANTITY, _FLOW = range(5)


def likely_quantities(header: Header, taken: Collection[int]) -> list[int]:
    """The columns with the best claim to be the quantity."""
    claims = {c: _claim(header, c) for c in header.columns if c not in taken}
    best = max(claims.values(), default=_NEVER)
    if best == _NEVER and header.holds(header.columns.stop, NUMBER):
        return [header.columns.stop]  # Its heading is missing, or stands a row higher.
    return [column for column, claim in claims.items() if claim == best != _NEVER]


def _claim(header: Header, column: int) -> int:
    title = header.title(column)
    if headings.DISTANCE.occurs_in(title) or "%" in title:
        return _NEVER
    # Of 'Time per trip' and 'Trips per unit time', the part before 'per' tells which is which.
    subject = re.split(r"(?i)[ _]per[ _]|[/(\[]", title)[0]
    if headings.TIME.occurs_in(subject) or {"id", "date", "type"} & {*headings.words(subject)}:
        return _NEVER
    numeric = header.holds(column, NUMBER)
    if headings.FLOW.occurs_in(subject) and (numeric or headings.FLOW.sums_up(title)):
        return _FLOW
    per_load = _is_per_load(title)
    if headings.QUANTITY.occurs_in(title) and not per_load:
        return _QUANTITY if numeric or headings.QUANTITY.sums_up(title) else _NEVER
    if not numeric or headings.SERIAL.sums_up(title):
        return _NEVER
    if per_load:
        return _BATCH
    # 'Part' and 'Part no.' identify a product, but 'Parts' past the first column counts them.
    counts = column != header.columns[0] and {"parts", "items", "jobs"} & {*headings.words(title)}
    described = headings.ATTRIBUTE.occurs_in(subject) or headings.PRODUCT.occurs_in(title)
    return _UNKNOWN if (title or header.blank) and (counts or not described) else _NEVER


def _is_per_load(title: str) -> bool:
    sized = re.search(r"(?i)size|capacity|(per|/)[ _]?(load|trip|pallet|move|container)", title)
    return bool(sized) or headings.BATCH.occurs_in(title)


def other_measures(header: Header, taken: Collection[int]) -> list[str]:
    """The headings of numbers that are not times and do not identify the row."""
    plain = (headings.SERIAL, headings.PRODUCT, headings.STATION, headings.FROM, headings.TO)
    titles = [header.title(c) for c in header.columns if c not in taken and header.holds(c, NUMBER)]
    return [
        title
        for title in filter(None, titles)
        if not headings.TIME.occurs_in(title) and not any(each.sums_up(title) for each in plain)
    ]


def quantity_column(header: Header, taken: Collection[int], reading: Reading) -> int | None:
    """`None` if every row counts once."""
    if reading.quantity is not None:
        return _named(header, reading.quantity)
    likely = likely_quantities(header, taken)
    if len(likely) > 1:
        titles = [header.title(column) or column_letters(column) for column in likely]
        raise InputError(
            f"{header.sheet.place}: the quantity may be in any of the columns {listed(titles)}. "
            f'Name one, as in --quantity "{titles[0]}".'
        )
    return likely[0] if likely else None


def _named(header: Header, wanted: str) -> int | None:
    titles = [header.title(column) for column in header.columns]
    if (index := Roster(titles).find(wanted)) is not None:
        return header.columns[index]
    if wanted.lower() == "none":
        return None
    if re.fullmatch("[A-Za-z]{1,3}", wanted) and column_index(wanted) < header.sheet.width:
        return column_index(wanted)
    raise InputError(
        f"{header.sheet.place} has no column '{wanted}' for --quantity. "
        f"Its columns: {listed(filter(None, titles), 20)}."
    )


def read_quantities(
    header: Header, rows: Ints, column: int | None, taken: Collection[int], reading: Reading
) -> tuple[Floats, list[str]]:
    """Each row's quantity, and notes on the column that was used and those that were not."""
    sheet = header.sheet
    unused = [header.title(c) for c in header.columns if c != column and c not in taken]
    notes = [f"Left out: the columns {listed(filter(None, unused))}."] if any(unused) else []
    if column is None:
        if reading.quantity is None and (others := other_measures(header, taken)):
            notes.append(f"Warning: if the quantity is among {listed(others)}, give --quantity.")
        return np.ones(len(rows)), ["There is no quantity, so each row counts 1.", *notes]
    for title in filter(_is_per_load, unused):
        notes.append(f"Warning: the quantities are neither multiplied nor divided by '{title}'.")
    numbers = read_numbers(sheet, rows, [column], reading.decimal)
    numbers.check()
    title = f"'{header.title(column)}'" if header.title(column) else column_letters(column)
    notes = [f"The quantity is column {title} (--quantity names another).", *notes, *numbers.notes]
    if len(empty := rows[sheet.kinds[rows, column] == BLANK]):
        where = address(int(empty[0]), column)
        notes.append(f"Warning: {counted(len(empty), 'blank cell')} counted 0, first {where}.")
    return numbers.values[:, 0], notes
