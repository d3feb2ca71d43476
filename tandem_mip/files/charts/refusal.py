"""Why a file gave no flows. A flag is suggested only after it has been tried on the file."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, islice

import numpy as np

from tandem_mip.base.errors import InputError
from tandem_mip.files.charts.chart import Table
from tandem_mip.files.charts.records import columns
from tandem_mip.files.charts.records.ends import are_periods
from tandem_mip.files.reading import Reading
from tandem_mip.files.sheets.cells import NUMBER, TEXT, column_letters
from tandem_mip.files.sheets.sheet import Sheet, make_sheet
from tandem_mip.files.tables import headings
from tandem_mip.files.tables.names import counted, listed
from tandem_mip.files.tables.records import Header, headers, heading_rows

Trial = Callable[[Sheet, Reading], bool]
Pair = tuple[int, int]

_MOST_TRIALS = 3
_TRIAL_ROWS = 2500
_MOVED = (headings.PRODUCT, headings.CASE)


def senseless(table: Table, cause: str, reading: Reading, works: Trial) -> InputError:
    top, left, _, right = table.box
    shown = columns.seen(Header(table.sheet, top, range(left, right + 1)))
    flags = _working_flags(table.sheet, replace(reading, labels="yes"), works)
    return InputError(
        f"{table.sheet.place}, range {table.box}, does not hold flows as it was read: {cause}. "
        + shown
        + f" If those are stations after all, give --labels yes{flags}." * (flags is not None)
    )


def _working_flags(sheet: Sheet, tried: Reading, works: Trial) -> str | None:
    """What a reading needs besides, to give flows. `None` if nothing helps."""
    if works(sheet, tried):
        return ""
    helps = tried.quantity is None and works(sheet, replace(tried, quantity="none"))
    return " --quantity none" if helps else None


def nothing_found(sheets: list[Sheet], source: str, reading: Reading, works: Trial) -> InputError:
    where = f" in {reading.range}" if reading.range else ""
    # Words between spaces are cells only where no other separator gives a table.
    tables = [header for sheet in sheets if (header := _main_header(sheet))]
    tables = [each for each in tables if len(each.columns) > 1] or tables
    tables = [each for each in tables if each.sheet.separator == tables[0].sheet.separator]
    if not tables:
        return InputError(f"No flows were found{where} in {source}: there are no cells.")
    header = max(tables, key=lambda each: len(each.columns) * len(each.first_rows()))
    header = columns.headed_or_bare(header, header.columns) or header
    if (header.sheet.kinds[header.row, header.columns] == NUMBER).all() and not header.blank:
        header = replace(header, row=header.row - 1, blank=True)
    sheet = f"Sheet '{header.sheet.name}': " * (len(tables) > 1)
    advice = [*_remedies(header, reading, works)]
    parts = [sheet + _cause(header, reading), columns.seen(header), *advice]
    return InputError(f"No flows were found{where} in {source}. {' '.join(parts)}")


def _main_header(sheet: Sheet) -> Header | None:
    """The first row that is nearly as wide as the widest, as titles are not."""
    found = [each for row in heading_rows(sheet)[:20] for each in headers(sheet, row)]
    widest = max((len(each.columns) for each in found), default=0)
    return next((each for each in found if len(each.columns) >= 0.75 * widest), None)


def _cause(header: Header, reading: Reading) -> str:
    for role, wanted in reading.column:
        if columns.find_column(header, wanted, by_letter=True) is None:
            return f"It has no column '{wanted}' for --column {role}."
    if given := {role for role, _ in reading.column}:
        lacking = {"from", "to"} - given if {"from", "to"} & given else {"station"} - given
        lacking = lacking or ({"product"} - given if given == {"station"} else set())
        return f"--column must also name {listed(lacking)}." if lacking else "It has no records."
    if subject := columns.other_subject(header):
        return f"It looks like {subject}."
    said = columns.titles(header)
    ends = [c for c, t in said.items() if headings.FROM.occurs_in(t) or headings.TO.occurs_in(t)]
    if not len(header.first_rows()):
        return "It has one row only."
    if len(ends) > 1 and (are_periods(header, *ends[:2]) or columns.holds_moments(header, ends[0])):
        times = listed(said[column] for column in ends)
        return f"{times} hold times, and no headings show both a case and its stations."
    numbers = header.sheet.kinds[header.first_rows(header.sheet.height)] == NUMBER
    height, width = (int(numbers.any(axis=axis).sum()) for axis in (1, 0))
    texts = sum(header.holds(column, TEXT) for column in header.columns[:100])
    if 2 * width > len(header.columns) and texts < 2:
        return (
            f"It has numbers in {counted(height, 'row')} and {counted(width, 'column')}, and a "
            f"matrix is square with an empty diagonal, or has the same stations on both axes."
        )
    return "No headings show the two ends of a move, a route, or a product and its stations."


def _remedies(header: Header, reading: Reading, works: Trial) -> Iterator[str]:
    sheet = header.sheet
    if len(header.columns) == 1:
        yield from _other_separator(sheet, reading, works)
    if reading.column:
        return
    if reading.shape is not None and works(sheet, replace(reading, shape=None)):
        yield "It can be read without --shape."
    if columns.other_subject(header) is not None and reading.shape is None:
        return
    is_numeric = all(
        header.holds(column, NUMBER) and not headings.ATTRIBUTE.occurs_in(header.title(column))
        for column in header.columns[1:]
    ) and (not header.blank or len(header.columns) >= len(header.first_rows()))
    is_numeric &= not headings.PRODUCT.sums_up(header.title(header.columns[0]))
    guesses = {
        "matrix": "its rows are origins and its columns destinations",
        "routing": "each row is a product's route",
    }
    for shape, condition in guesses.items():
        is_open = reading.shape is None and (is_numeric or shape == "routing")
        if is_open and works(sheet, replace(reading, shape=shape)):
            yield f"If {condition}, give --shape {shape}."
    for roles, condition, pairs in _column_pairs(header):
        yield from islice(_by_columns(header, roles, condition, pairs, reading, works), 1)


def _column_pairs(header: Header) -> list[tuple[tuple[str, str], str, list[Pair]]]:
    """Two roles, what a row is then, and the columns that may have them. The likeliest is first."""
    names = {
        column: {*columns.sample(header, [column])}
        for column in header.columns[:30]
        if columns.holds_names(header, column)
    }
    texts = {column for column in names if header.holds(column, TEXT)}
    recurring = {column for column in names if columns.recurs(header, column)}
    moved = {c for c in names if any(each.occurs_in(header.title(c)) for each in _MOVED)}
    ids = {c for c in names if headings.IDENTIFIER.occurs_in(header.title(c))}
    # A name and its description go together, and make neither moves nor routes.
    pairs = [
        (a, b)
        for a, b in combinations(names, 2)
        if b not in moved and (b in texts or len(texts) < 2)
        if not ({a, b} <= recurring and _go_together(header, a, b) and not names[a] & names[b])
    ]
    ends = [(a, b) for a, b in pairs if a not in moved and (a in texts) == (b in texts)]
    sharing = [(a, b) for a, b in ends if 3 * len(names[a] & names[b]) >= len(names[b])]
    sharing = [pair for pair in sharing if not ids & {*pair} or {*pair} <= ids]
    apart = [pair for pair in ends if {*pair} <= (recurring & texts) - ids]
    operations = [(a, b) for a, b in pairs if {a, b} <= recurring and len(names[a]) > 1]
    operations = [(a, b) for a, b in operations if not (b in texts and names[a] & names[b])]
    operations.sort(key=lambda pair: (pair[0] not in moved, pair[1] not in texts))
    found = [
        (("from", "to"), "a move", sharing or apart),
        (("product", "station"), "an operation", operations),
    ]
    return found if sharing else found[::-1]


def _go_together(header: Header, one: int, other: int) -> bool:
    both = {tuple(header.sheet.codes[row, [one, other]]) for row in header.first_rows()}
    return len(both) == len({a for a, _ in both}) == len({b for _, b in both})


def _by_columns(
    header: Header,
    roles: tuple[str, str],
    condition: str,
    pairs: list[Pair],
    reading: Reading,
    works: Trial,
) -> Iterator[str]:
    """The flags that read the table by each pair of columns, where they give flows."""
    for pair in pairs[:_MOST_TRIALS]:
        wanted = [header.title(column) or column_letters(column) for column in pair]
        named = tuple(zip(roles, wanted, strict=True))
        flags = " ".join(columns.flag(header, *each) for each in zip(roles, pair, strict=True))
        more = _working_flags(header.sheet, replace(reading, column=named, shape=None), works)
        if more is not None:
            yield f"If each row is {condition}, name its columns, as in {flags}{more}."


def _other_separator(sheet: Sheet, reading: Reading, works: Trial) -> Iterator[str]:
    rows = np.flatnonzero(sheet.kinds[:, 0])[:_TRIAL_ROWS].tolist()
    lines = [sheet.spelling(row, 0) for row in rows]
    signs = Counter(re.findall(r"[^\w\s.\"']", "".join(lines[:50])))
    for sign, _ in signs.most_common(_MOST_TRIALS) if sheet.separator else ():
        if works(make_sheet((line.split(sign) for line in lines), "", separator=sign), reading):
            yield f'Its cells seem to be parted by "{sign}": give --separator "{sign}".'
