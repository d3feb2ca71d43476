"""Product routings: a route in one cell, or one step to a column."""

import re
from collections import defaultdict
from functools import partial
from itertools import pairwise

import numpy as np

from tandem_mip.files import headings
from tandem_mip.files.charts.chart import Chart, Stations, Table, diagonal_note
from tandem_mip.files.charts.quantities import likely_quantities, quantity_column, read_quantities
from tandem_mip.files.charts.routes import look_like_routes, split_routes
from tandem_mip.files.names import counted
from tandem_mip.files.reading import Reading
from tandem_mip.files.records import Header, record_rows
from tandem_mip.files.sheets.cells import BLANK, TEXT
from tandem_mip.files.sheets.sheet import Sheet
from tandem_mip.problems.arrays import Ints
from tandem_mip.problems.errors import InputError

_ORDINAL = {"st", "nd", "rd", "th"}


def headed_routings(header: Header, reading: Reading) -> Table | None:
    """Routings under headings such as 'Step 1', 'Step 2', or 'Route'."""
    if not len(header.first_rows()):
        return None
    if steps := _numbered_steps(header):
        return _table(header, steps, reading, certain=True)
    for vocabulary in (headings.ROUTE, headings.STEP, headings.FLOW):
        for column in header.columns[:100]:
            title = header.title(column)
            if not vocabulary.occurs_in(title) or headings.TIME.occurs_in(title):
                continue
            if len(steps := _spread_steps(header, column)) > 1 and vocabulary is not headings.FLOW:
                return _table(_widened(header, steps), steps, reading, certain=True)
            if _holds_routes(header, column, named=vocabulary is headings.ROUTE):
                return _table(header, [column], reading, certain=True)
    return None


def plain_routings(header: Header, reading: Reading) -> Table | None:
    """Routes that only their look gives away, under unknown headings or none."""
    sheet = header.sheet
    bare = Header(sheet, header.row - 1, header.columns, blank=True)
    for column in header.columns[:20]:
        if _holds_routes(header, column, named=False):
            texts = [sheet.text(row, column) for row in bare.first_rows().tolist()]
            first, *others = split_routes(texts)
            is_route = len(first) > 1 and {*first} & {step for route in others for step in route}
            return _table(bare if is_route else header, [column], reading, certain=False)
    return None


def _numbered_steps(header: Header) -> list[int]:
    """The columns whose headings are one word and a rising number, in that order."""
    families: dict[str, dict[int, int]] = defaultdict(dict)
    for column in header.columns[:500]:
        said = [word for word in headings.words(header.title(column)) if word not in _ORDINAL]
        if len(digits := [word for word in said if word.isdecimal()]) == 1:
            families[" ".join(w for w in said if w not in digits)][int(digits[0])] = column
    for stem, family in families.items():
        steps = [family[number] for number in sorted(family)]
        if len(steps) < 2 or headings.TIME.occurs_in(stem) or headings.QUANTITY.occurs_in(stem):
            continue
        if all(header.holds(column, TEXT) for column in steps[:2]):
            if _are_names(header, steps) and (stem or _has_products(header)):
                return steps
        # Numbers under 'Machine 1' and 'Machine 2' are times or places in a sequence.
        elif headings.STEP.occurs_in(stem) and not headings.STATION.occurs_in(stem):
            return steps
    return []


def _has_products(header: Header) -> bool:
    return any(headings.PRODUCT.occurs_in(header.title(column)) for column in header.columns)


def _are_names(header: Header, steps: list[int]) -> bool:
    """Not a grid of ticks, as in a chart of which part visits which machine."""
    keys = {header.sheet.key(int(row), column) for row in header.first_rows() for column in steps}
    return len(keys - {""}) > 1


def _spread_steps(header: Header, column: int) -> list[int]:
    """The column and those to its right that have steps but no heading, as under a merged one."""
    sheet, steps = header.sheet, [column]
    if not _has_products(header) or _holds_routes(header, column, named=True):
        return steps
    rows = header.first_rows(100_000)
    while (
        sheet.kinds[header.row, steps[-1] + 1] == BLANK and sheet.kinds[rows, steps[-1] + 1].any()
    ):
        steps.append(steps[-1] + 1)
    return steps


def _widened(header: Header, steps: list[int]) -> Header:
    after = [run.stop for run in header.sheet.runs(header.row) if run.start == steps[-1] + 1]
    stop = max(header.columns.stop, steps[-1] + 1, *after)
    return Header(header.sheet, header.row, range(header.columns.start, stop))


def _holds_routes(header: Header, column: int, *, named: bool) -> bool:
    texts = [text for row in header.first_rows() if (text := header.sheet.text(int(row), column))]
    if not named:
        return header.holds(column, TEXT) and look_like_routes(texts)
    routes = split_routes(texts)
    if all(len(route) == 2 for route in routes) and len({route[0] for route in routes}) == 1:
        return False  # Such as 'R-1' and 'R-2', which name routes.
    return 2 * sum(len(route) > 1 for route in routes) >= max(1, len(routes))


def _table(header: Header, steps: list[int], reading: Reading, *, certain: bool) -> Table:
    try:
        rows, _ = record_rows(header, steps, likely_quantities(header, steps)[:1])
    except InputError:  # It is raised again if this table is chosen.
        rows = header.first_rows()
    return Table(header.sheet, header.box(rows), certain, partial(_read, header, steps, reading))


def _read(header: Header, steps: list[int], reading: Reading) -> Chart:
    sheet = header.sheet
    column = quantity_column(header, steps, reading)
    rows, passed = record_rows(header, steps, [] if column is None else [column])
    routes = _cell_routes(sheet, rows, steps[0]) if len(steps) == 1 else _rows(header, rows, steps)
    for row, route in zip(rows.tolist(), routes, strict=True):
        if not route:
            raise sheet.error(row, steps[0], "this product has no route")
    amounts, notes = read_quantities(header, rows, column, steps, reading)
    stations = Stations(sheet.place)
    visits = [[stations.index(name) for name in route] for route in routes]
    moves = [(*move, product) for product, route in enumerate(visits) for move in pairwise(route)]
    origins, targets, products = np.array(moves, dtype=np.int64).reshape(-1, 3).T
    flows = stations.flows(origins, targets, amounts[products])
    notes += passed + stations.notes() + diagonal_note(flows)
    shape = f"table of {counted(len(rows), 'routing')}"
    return Chart(shape, stations.names, flows, header.box(rows), notes)


def _cell_routes(sheet: Sheet, rows: Ints, column: int) -> list[list[str]]:
    texts = []
    for row in rows.tolist():
        cell = sheet.cell(row, column)
        if isinstance(cell, float) and not cell.is_integer():
            raise sheet.error(row, column, f"this route has been turned into the number {cell:g}")
        text = sheet.station(row, column) if sheet.kinds[row, column] >= TEXT else ""
        lines = isinstance(cell, str) and re.fullmatch(r"[\w .]+(\r?\n[\w .]+)+", cell)
        texts.append(">".join(str(cell).splitlines()) if lines else text)
    return split_routes(texts)


def _rows(header: Header, rows: Ints, steps: list[int]) -> list[list[str]]:
    """The routes with one step to a column."""
    sheet, beyond = header.sheet, max(steps) + 1
    if beyond == header.columns.stop:
        for row in rows[sheet.kinds[rows, beyond] >= TEXT].tolist():
            if sheet.codes[row, beyond] in sheet.codes[np.ix_(rows, steps)]:
                raise sheet.error(row, beyond, "this step has no heading above it")
    routes = [
        [sheet.station(row, column) for column in steps if sheet.kinds[row, column] >= TEXT]
        for row in rows.tolist()
    ]
    # Zeros that only ever end a route fill it up. They are not visits to a station 0.
    trimmed = [[step for step in route if step != "0"] for route in routes]
    padded = all(route[: len(rest)] == rest for route, rest in zip(routes, trimmed, strict=True))
    full = (sheet.kinds[np.ix_(rows, steps)] >= TEXT).all()
    return trimmed if padded and full else routes
