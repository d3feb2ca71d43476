"""Routings as planning systems export them: one row for each operation of each product."""

from collections import defaultdict
from functools import partial
from itertools import pairwise

from tandem_mip.base.array_types import Floats, Ints
from tandem_mip.files.charts.chart import Chart, Table, routing_chart
from tandem_mip.files.charts.records.quantities import quantity_column, read_quantities
from tandem_mip.files.reading import Reading
from tandem_mip.files.sheets.cells import BLANK, NUMBER, TEXT, address
from tandem_mip.files.sheets.numbers import read_numbers
from tandem_mip.files.tables import headings
from tandem_mip.files.tables.records import Header, record_box, record_rows


def operation_rows(header: Header, reading: Reading) -> Table | None:
    """A table with columns for the product, the operation's number and its station."""
    titles = {column: header.title(column) for column in header.columns[:100]}
    products = [column for column, title in titles.items() if headings.PRODUCT.sums_up(title)]
    if not products:
        return None
    orders = [c for c in titles if headings.ORDER.sums_up(titles[c]) and header.holds(c, NUMBER)]
    stations = [c for c in titles if headings.WORKPLACE.sums_up(titles[c])]
    if not orders or not stations:
        return None
    columns = products[0], orders[0], stations[0]
    box = record_box(header, stations[:1], orders[:1])
    return Table(header.sheet, box, True, partial(_read, header, *columns, reading))


def _read(header: Header, product: int, order: int, station: int, reading: Reading) -> Chart:
    sheet, taken = header.sheet, [product, order, station]
    rows, passed = record_rows(header, [station], [order])
    numbers = read_numbers(sheet, rows, [order], reading.decimal)
    numbers.check()
    column = quantity_column(header, taken, reading)
    stated = rows if column is None else rows[sheet.kinds[rows, column] != BLANK]
    amounts, notes = read_quantities(header, stated, column, taken, reading)
    amount_of = dict(zip(stated.tolist(), amounts.tolist(), strict=True))
    routes, quantities = [], []
    for steps in _by_product(header, rows, product, order, numbers.values[:, 0]):
        routes.append([sheet.station(row, station) for row in steps])
        given = [row for row in steps if row in amount_of]
        if not given:
            raise sheet.error(steps[0], column or 0, "this product has no quantity")
        for one, other in pairwise(given):
            if amount_of[one] != amount_of[other]:
                cause = f"this product has another quantity in {address(one, column or 0)}"
                raise sheet.error(other, column or 0, cause)
        quantities.append(amount_of[given[0]])
    return routing_chart(sheet, header.box(rows), routes, quantities, notes + passed)


def _by_product(
    header: Header, rows: Ints, product: int, order: int, numbers: Floats
) -> list[list[int]]:
    """Each product's rows in the order of its operations. A blank product is the one above."""
    sheet, name = header.sheet, ""
    groups: dict[str, dict[float, int]] = defaultdict(dict)
    for row, number in zip(rows.tolist(), numbers.tolist(), strict=True):
        name = sheet.key(row, product) if sheet.kinds[row, product] >= TEXT else name
        if sheet.kinds[row, order] != NUMBER:
            raise sheet.error(row, order, "this operation's number is missing")
        if (first := groups[name].setdefault(number, row)) != row:
            cause = f"this product has the same operation in {address(first, order)}"
            raise sheet.error(row, order, cause)
    return [[steps[number] for number in sorted(steps)] for steps in groups.values()]
