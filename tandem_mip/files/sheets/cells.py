"""What one cell holds, and where cells are."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

from tandem_mip.base.errors import InputError
from tandem_mip.files.tables.names import clean, visible


@dataclass(frozen=True)
class Flaw:
    """A cell that can be neither a name nor a number, and what it is."""

    what: str
    # A workbook's date or time, as ISO text.
    moment: str = ""


Cell = str | float | Flaw

UNSAVED = Flaw("a formula with no saved value (open the file in a spreadsheet and save it)")
TRUTH = Flaw("TRUE or FALSE")


def date_cell(moment: object) -> Flaw:
    return Flaw("a date or a time of day", str(moment))


def spreadsheet_error(code: str) -> Flaw:
    return Flaw(f"the spreadsheet error {code}".rstrip())


# The kinds of cell.
BLANK, DASH, TEXT, NUMBER = range(4)
# The forms of a number written as text, which count as NUMBER: it needs a decimal point, it needs
# a decimal comma, or its value depends on which of the two is meant, as with 1,200.
POINTED, COMMAED, AMBIGUOUS = range(4, 7)

_FIRST, _POWER = r"[1-9]\d{0,2}", r"(?:[eE][+-]?\d+)?"
_SPACED = rf"{_FIRST}(?:[ ']\d{{3}})+"
_FORMS = {
    NUMBER: rf"(?:\d+|{_SPACED}){_POWER}",
    AMBIGUOUS: rf"{_FIRST}[.,]\d{{3}}",
    POINTED: rf"(?:\d+\.\d*|\.\d+|{_SPACED}\.\d+|{_FIRST}(?:,\d\d\d?)*,\d{{3}}(?:\.\d*)?){_POWER}",
    COMMAED: rf"(?:\d*,\d+|{_SPACED},\d+|{_FIRST}(?:\.\d{{3}})+(?:,\d+)?){_POWER}",
}
_NUMBER = re.compile("[+-]?(?:" + "|".join(f"({form})" for form in _FORMS.values()) + ")", re.ASCII)
_FORM_OF_GROUP = dict(enumerate(_FORMS, 1))
_DASH = re.compile(r":?[-‐-―_.·]+:?")
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x2212: 0x2D, 0x2019: 0x27}
# How programs write a cell that is empty.
NO_VALUE = re.compile(r"nan|NaN|None|null|NULL|<NA>|n/a|N/A|inf")
ERROR_CODE = re.compile(r"#(N/A|[A-ZÜ¡¿/0]{3,}[!?])|Err:\d+")


def plain_digits(text: str) -> str:
    """Full-width digits and typographic signs as ASCII."""
    return visible(text).translate(_PLAIN)


def form_of(cell: Cell) -> int:
    if not isinstance(cell, str):
        return TEXT if isinstance(cell, Flaw) else NUMBER
    # A chart may hold a million different decimals, and this is faster than the pattern.
    whole, _, decimals = cell.partition(".")
    if decimals.isdecimal() and whole.isdecimal() and len(decimals) != 3 and cell.isascii():
        return POINTED
    if not (match := _NUMBER.fullmatch(cell)):
        text = plain_digits(cell)
        if not (match := _NUMBER.fullmatch(text)):
            return BLANK if not text else DASH if _DASH.fullmatch(text) else TEXT
    return _FORM_OF_GROUP[match.lastindex or 1]


def is_failed_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(ERROR_CODE.fullmatch(cell.strip())) or cell.strip().lower() in ("nan", "inf")
    return isinstance(cell, Flaw) and cell != TRUTH and not cell.moment


def cell_label(cell: Cell) -> str:
    if isinstance(cell, str):
        return clean(cell)
    return cell.what if isinstance(cell, Flaw) else f"{cell:.15g}"


def column_letters(column: int) -> str:
    ahead, last = divmod(column, 26)
    return (column_letters(ahead - 1) if ahead else "") + chr(ord("A") + last)


@lru_cache(maxsize=4096)
def column_index(letters: str) -> int:
    return sum(26**power * (ord(c) - 64) for power, c in enumerate(reversed(letters.upper()))) - 1


def address(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"


class Box(NamedTuple):
    """A rectangle of cells, counted from 0, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, text: str) -> Self:
        corner = r"\$?([A-Za-z]{1,3})\$?([1-9]\d{0,7})"
        if not (match := re.fullmatch(f"{corner}:{corner}", text.replace(" ", ""))):
            raise InputError(f"A range is two cells with a colon between, as B3:J11, not '{text}'.")
        top, bottom = sorted(int(digits) - 1 for digits in match.group(2, 4))
        left, right = sorted(map(column_index, match.group(1, 3)))
        return cls(top, left, bottom, right)

    @property
    def cells(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom + 1), slice(self.left, self.right + 1)

    def __str__(self) -> str:
        return f"{address(self.top, self.left)}:{address(self.bottom, self.right)}"
