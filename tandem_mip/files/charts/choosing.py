"""Which of a file's tables holds the flows, and the account of what was read."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from tandem_mip.base.errors import InputError
from tandem_mip.base.text import number
from tandem_mip.files.charts.chart import Chart, Table
from tandem_mip.files.charts.finding import find_tables
from tandem_mip.files.reading import Reading
from tandem_mip.files.sheets.cells import BLANK, NUMBER, address
from tandem_mip.files.sheets.sheet import Sheet
from tandem_mip.files.tables import headings
from tandem_mip.files.tables.names import counted, listed, name_key

_OTHER_MEASURE, _UNTITLED, _FROM_TO, _FLOWS = range(4)
_MOST_RIVALS = 12


def read_chart(versions: Iterable[list[Sheet]], source: str, reading: Reading) -> Chart:
    """The chart in the first version of a file, as `open_sheets` gives them, that has any."""
    likeliest: list[Sheet] = []
    for sheets in versions:
        if tables := [table for sheet in sheets for table in find_tables(sheet, reading)]:
            table, chart = _choose(tables, source)
            if not chart.flows.size:
                raise InputError(f"{table.sheet.place} has headings at {table.box}, but no flows.")
            return replace(chart, notes=_account(table, chart, tables, sheets))
        likeliest = likeliest or sheets
    raise _nothing_found(likeliest, source, reading)


def _subject(table: Table) -> int:
    """What the nearest title that says anything says the table holds."""
    subject = _UNTITLED
    for title in table.titles:
        if headings.DISTANCE.occurs_in(title):
            return _OTHER_MEASURE
        if headings.FLOW.occurs_in(title) or headings.QUANTITY.occurs_in(title):
            return _FLOWS
        if {"time", "times"} & {*headings.words(title)}:
            return _OTHER_MEASURE
        if {"from", "to"} <= {*headings.words(title)}:
            subject = _FROM_TO
    return subject


def _rank(table: Table) -> tuple[bool, bool, bool, int, int]:
    subject, (top, left, bottom, right) = _subject(table), table.box
    size = 0 if table.certain else (bottom - top + 1) * (right - left + 1)
    return subject != _OTHER_MEASURE, not table.sheet.hidden, table.certain, subject, size


def _choose(tables: list[Table], source: str) -> tuple[Table, Chart]:
    """The best by its titles. Equals must agree, or all but one must look like distances."""
    best = max(map(_rank, tables))
    rivals = [table for table in tables if _rank(table) == best]
    charts = [rivals[0].read()]
    try:
        charts += [table.read() for table in rivals[1:_MOST_RIVALS]]
    except InputError:
        raise _undecided(rivals, source) from None
    pairs = list(zip(rivals, charts, strict=False))
    if best[3] != _FLOWS:
        pairs = [pair for pair in pairs if not _is_like_distances(pair[1])] or pairs
    if len(rivals) > _MOST_RIVALS or not all(_agree(pairs[0][1], chart) for _, chart in pairs[1:]):
        raise _undecided(rivals, source)
    return pairs[0]


def _is_like_distances(chart: Chart) -> bool:
    flows, count = chart.flows, len(chart.flows)
    return bool((flows == flows.T).all() and np.count_nonzero(flows) == count * (count - 1))


def _agree(one: Chart, other: Chart) -> bool:
    keys, other_keys = ([*map(name_key, chart.stations)] for chart in (one, other))
    if one.flows.shape != other.flows.shape or sorted(keys) != sorted(other_keys):
        return False
    order = [other_keys.index(key) for key in keys] or list(range(len(one.flows)))
    return bool(np.allclose(one.flows, other.flows[np.ix_(order, order)], rtol=1e-9, atol=0))


def _undecided(rivals: list[Table], source: str) -> InputError:
    choices = []
    for table in rivals[:_MOST_RIVALS]:
        alone = sum(each.sheet is table.sheet for each in rivals) == 1
        flags = [f'--sheet "{table.sheet.name}"'] * bool(table.sheet.name)
        choices.append(" ".join(flags + [f"--range {table.box}"] * (not alone)))
    return InputError(
        f"{source} has {len(rivals)} tables that may be the flows. Choose: {', or '.join(choices)}."
    )


def _nothing_found(sheets: list[Sheet], source: str, reading: Reading) -> InputError:
    where = f" in {reading.range}" if reading.range else ""
    seen = ""
    for sheet in sheets[:1]:
        numbers = sheet.kinds == NUMBER
        rows, columns = (int(numbers.any(axis=axis).sum()) for axis in (1, 0))
        seen = f" It has numbers in {counted(rows, 'row')} and {counted(columns, 'column')}."
    return InputError(
        f"No flows were found{where} in {source}.{seen} A matrix must be square or have station "
        "names on both axes, a list needs the headings 'from' and 'to', and routings need 'route' "
        "or 'step 1', 'step 2'. --sheet, --range, --separator and --shape say how to look."
    )


def _account(table: Table, chart: Chart, tables: list[Table], sheets: list[Sheet]) -> list[str]:
    sheet, flows = table.sheet, chart.flows
    total = float(flows.sum(where=~np.eye(len(flows), dtype=bool)))
    named = f" ({listed(chart.stations)})" if chart.stations else ""
    notes = [
        f"Read a {chart.shape} from {sheet.place}, range {chart.box}: "
        f"{counted(len(flows), 'station')}{named}, total flow {number(total)}.",
        *sheet.notes,
        *chart.notes,
    ]
    if _subject(table) == _OTHER_MEASURE:
        notes.append(
            f"Warning: by its title, this table may not hold flows: {listed(table.titles)}."
        )
    if not total:
        notes.append(
            "Warning: every flow is 0. If they are formulas, recalculate and save the file."
        )
    elif (flows == flows.T).all():
        notes.append("The flows are symmetric, so each pair counts twice: once in each direction.")
    if others := [str(each.box) for each in tables if each.sheet is sheet and each is not table]:
        notes.append(f"Left out: other tables at {', '.join(others[:6])} (--range picks one).")
    outside = sheet.kinds != BLANK
    for box in [chart.box, *(each.box for each in tables if each.sheet is sheet)]:
        outside[box.cells] = False
    if outside.any():
        first = divmod(int(outside.argmax()), outside.shape[1])
        notes.append(
            f"Left out: {counted(int(outside.sum()), 'cell')} outside the range, "
            f"first {address(*first)} '{sheet.text(*first):.40}'."
        )
    if names := [each.name for each in sheets if each is not sheet and each.kinds.any()]:
        notes.append(f"Left out: the sheets {listed(names)} (--sheet picks one).")
    return notes
