"""From, to, quantity lists."""

from functools import partial

import numpy as np

from tandem_mip.base.array_types import Ints
from tandem_mip.base.errors import InputError
from tandem_mip.files.charts.chart import Chart, Stations, Table, diagonal_note
from tandem_mip.files.charts.records.quantities import (
    likely_quantities,
    other_measures,
    quantity_column,
    read_quantities,
)
from tandem_mip.files.reading import Reading
from tandem_mip.files.sheets.cells import NUMBER, TEXT
from tandem_mip.files.sheets.sheet import crossing
from tandem_mip.files.tables import headings
from tandem_mip.files.tables.names import counted
from tandem_mip.files.tables.records import Header, record_box, record_rows


def headed_list(header: Header, reading: Reading) -> Table | None:
    """A list whose headings say 'from' and 'to'."""
    origin = _end_column(header, headings.FROM, headings.TO)
    target = _end_column(header, headings.TO, headings.FROM)
    if origin is None or target is None or not len(header.first_rows()):
        return None
    return _table(header, [origin, target], reading, certain=True)


def _end_column(header: Header, end: headings.Vocabulary, other: headings.Vocabulary) -> int | None:
    """The column for one end of a move. 'From' is a better heading than 'Start date'."""
    fitting = []
    for column in header.columns[:100]:
        title = header.title(column)
        said = headings.words(title)
        if not end.occurs_in(title) or len(said) > 4 or "date" in said:
            continue
        measure = any(each.occurs_in(title) for each in (headings.TIME, headings.DISTANCE))
        if not measure and not (other.occurs_in(title) and said[0] not in end):
            both = "from" in said and "to" in said
            plain = said[0] in ("from", "to")
            fitting += [] if both else [(not end.sums_up(title), not plain, column)]
    return min(fitting)[-1] if fitting else None


def plain_list(header: Header, reading: Reading) -> Table | None:
    """Two columns that share names, then numbers, under unknown headings or none."""
    sheet, columns = header.sheet, header.columns
    if not 3 <= len(columns) <= 8:
        return None
    ends, amount = [columns[0], columns[1]], columns[2]
    if sheet.kinds[header.row, amount] == NUMBER:
        header = Header(sheet, header.row - 1, columns, blank=True)
    rows = header.first_rows(2000).tolist()
    origins, targets = ({sheet.key(row, column) for row in rows} for column in ends)
    if len(rows) < 2 or not header.holds(amount, NUMBER):
        return None
    if reading.shape != "list":
        titles = [header.title(column) for column in ends]
        described = any(map(headings.ATTRIBUTE.occurs_in, titles))
        numeric = [header.holds(column, NUMBER) for column in ends]
        codes = all(key.isdigit() for key in origins | targets) and len(columns) == 3
        shared = len((origins & targets) - {""})
        # Three rows of three numbers are a matrix.
        is_coded = codes and len(rows) > 3 and 2 * shared >= len(targets)
        if (
            described
            or not (shared or headings.FLOW.sums_up(header.title(amount)))
            or (any(numeric) and not is_coded)
        ):
            return None
        if headings.PRODUCT.occurs_in(titles[0]) or not header.holds(
            ends[1], NUMBER if codes else TEXT
        ):
            return None
    return _table(header, ends, reading, certain=False)


def _table(header: Header, ends: list[int], reading: Reading, *, certain: bool) -> Table:
    likely = likely_quantities(header, ends)
    measured = [header.title(column) for column in likely] or other_measures(header, ends)
    read = partial(_read, header, ends, reading)
    return Table(
        header.sheet, record_box(header, ends, likely[:1]), certain, read, " ".join(measured[:1])
    )


def _read(header: Header, ends: list[int], reading: Reading) -> Chart:
    sheet = header.sheet
    column = quantity_column(header, ends, reading)
    if column is None and reading.quantity is None and (others := other_measures(header, ends)):
        raise InputError(
            f"{sheet.place} lists '{others[0]}', but no flows. Name the column of flows with "
            f"--quantity, or count each row once with --quantity none."
        )
    rows, passed = record_rows(header, ends, [] if column is None else [column])
    stations = Stations(sheet.place)
    origins, targets = _indices(header, rows, ends, stations).T
    amounts, notes = read_quantities(header, rows, column, ends, reading)
    flows = stations.flows(origins, targets, amounts)
    if repeats := len(rows) - np.count_nonzero(stations.flows(origins, targets, amounts * 0 + 1)):
        notes.append(f"Added up: {counted(int(repeats), 'row')} with a pair listed before.")
    notes += passed + stations.notes() + diagonal_note(flows)
    return Chart("from-to list", stations.names, flows, header.box(rows), notes)


def _indices(header: Header, rows: Ints, ends: list[int], stations: Stations) -> Ints:
    """Each row's two stations. A spelling is looked at only where it first stands."""
    sheet = header.sheet
    codes = sheet.codes[crossing(rows, ends)]
    firsts = np.full(len(sheet.values), codes.size)
    np.minimum.at(firsts, codes.ravel(), np.arange(codes.size))
    table, uses = np.zeros(len(sheet.values), np.int64), np.bincount(codes.ravel())
    for place in np.sort(firsts[firsts < codes.size]).tolist():
        name = sheet.station(int(rows[place // 2]), ends[place % 2])
        table[codes.flat[place]] = stations.index(name, int(uses[codes.flat[place]]))
    return table[codes]
