"""ODS workbooks, read from their XML since Calamine shows an error cell as a blank."""

from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from tandem_mip.files.limits import check_cells
from tandem_mip.files.sheets.cells import DATE, TRUTH, UNSAVED, Cell, spreadsheet_error
from tandem_mip.files.sheets.sheet import Sheet, make_sheet

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}"
    for part in ("office", "style", "table", "text")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_HIDING = f"*[@{_TABLE}display='false']"
_FLAWS = {"boolean": TRUTH, "date": DATE, "time": DATE}


def ods_sheets(archive: ZipFile, source: str) -> Iterator[Sheet]:
    """A run of equal rows or cells is stored once, so its size is checked before it is unfolded."""
    rows: list[list[Cell]] = []
    height = width = earlier_cells = 0
    hidden_styles = set()
    with archive.open("content.xml") as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag == f"{_TABLE}table-row":
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                if row := _row(element, source):
                    width = max(width, len(row))
                    check_cells(earlier_cells + (height + repeats) * width, source)
                    rows += [[]] * (height - len(rows)) + [row] * repeats
                height += repeats
                element.clear()
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                hidden = element.get(f"{_TABLE}style-name") in hidden_styles
                yield make_sheet(rows, f"{source}, sheet '{name}'", name=name, hidden=hidden)
                earlier_cells += len(rows) * width
                rows, height, width = [], 0, 0
            elif element.tag == f"{_STYLE}style" and element.find(_HIDING) is not None:
                hidden_styles.add(element.get(f"{_STYLE}name"))


def _row(element: ElementTree.Element, source: str) -> list[Cell]:
    row: list[Cell] = []
    width = 0
    for cell in element:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if (value := _value(cell)) != "":
            check_cells(width + repeats, source)
            row += [""] * (width - len(row))
            row += [value] * repeats
        width += repeats
    return row


def _value(cell: ElementTree.Element) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    failed = cell.get(f"{_CALC}value-type") == "error"
    if not failed and (number := cell.get(f"{_OFFICE}value")) is not None and kind != "string":
        return float(number)
    paragraphs = cell.findall(f"{_TEXT}p")
    text = "\n".join(map(_paragraph, paragraphs))
    if failed:
        return spreadsheet_error(text)
    if cell.get(f"{_TABLE}formula") and not paragraphs and kind != "string":
        return UNSAVED
    return _FLAWS.get(kind or "", text or cell.get(f"{_OFFICE}string-value", ""))


def _paragraph(element: ElementTree.Element) -> str:
    for part in element.iter():
        if part.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
            part.text = " "
    return "".join(element.itertext())
