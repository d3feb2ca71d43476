"""XLS workbooks. Unlike Calamine, xlrd tells an error cell from a blank one."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from tandem_mip.files.limits import check_cells
from tandem_mip.files.sheets.cells import TRUTH, Box, date_cell, spreadsheet_error
from tandem_mip.files.sheets.sheet import Sheet, fill_merged, make_sheet

# Any number may be formatted as a date, but Python has no year past 9999.
_LAST_DAY = 2_900_000


def xls_sheets(data: bytes, source: str) -> Iterator[Sheet]:
    # Merged cells count as formatting.
    options = {"ragged_rows": True, "on_demand": True, "formatting_info": True}
    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), **options)
    cells = 0
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        rows = [_row(row, book.datemode) for row in sheet.get_rows()]
        while rows and not rows[-1]:
            rows.pop()
        cells += len(rows) * max(map(len, rows), default=0)
        check_cells(cells, source)
        spans = sheet.merged_cells
        fill_merged(rows, (Box(top, left, end - 1, stop - 1) for top, end, left, stop in spans))
        place = f"{source}, sheet '{sheet.name}'"
        yield make_sheet(rows, place, name=sheet.name, hidden=bool(sheet.visibility))
        book.unload_sheet(index)


def _row(cells: list[Any], date_mode: int) -> list[Any]:
    """The values, without the cells at the end that have nothing but a format."""
    while cells and cells[-1].ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
        cells.pop()
    return [_value(cell, date_mode) for cell in cells]


def _value(cell: Any, date_mode: int) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return spreadsheet_error(xlrd.error_text_from_code.get(cell.value, ""))
    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(min(max(cell.value, 0), _LAST_DAY), date_mode)
        return date_cell(moment.time() if cell.value < 1 else moment)
    return TRUTH if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
