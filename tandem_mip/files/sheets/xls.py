"""XLS workbooks. Unlike Calamine, xlrd tells an error cell from a blank one."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from tandem_mip.files.limits import check_cells
from tandem_mip.files.sheets.cells import DATE, TRUTH, spreadsheet_error
from tandem_mip.files.sheets.sheet import Sheet, make_sheet


def xls_sheets(data: bytes, source: str) -> Iterator[Sheet]:
    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, on_demand=True
    )
    cells = 0
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        cells += sheet.nrows * sheet.ncols
        check_cells(cells, source)
        rows = ([_value(cell) for cell in row] for row in sheet.get_rows())
        place = f"{source}, sheet '{sheet.name}'"
        yield make_sheet(rows, place, name=sheet.name, hidden=bool(sheet.visibility))
        book.unload_sheet(index)


def _value(cell: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return spreadsheet_error(xlrd.error_text_from_code.get(cell.value, ""))
    return {xlrd.XL_CELL_DATE: DATE, xlrd.XL_CELL_BOOLEAN: TRUTH}.get(cell.ctype, cell.value)
