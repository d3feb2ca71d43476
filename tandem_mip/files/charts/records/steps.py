"""Which columns of a table hold the steps of routings, one step to a column."""

from collections import defaultdict

from tandem_mip.files.sheets.cells import BLANK, TEXT
from tandem_mip.files.sheets.sheet import crossing, stretches
from tandem_mip.files.tables import headings
from tandem_mip.files.tables.records import Header

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
_PLACES = {word: str(place) for place, word in enumerate(_ORDINALS, 1)}
_ENDINGS = ("st", "nd", "rd", "th")


def numbered_steps(header: Header, *, trusted: bool) -> list[int]:
    """The columns whose headings are one word and a rising number, in that order."""
    families: dict[str, dict[int, int]] = defaultdict(dict)
    for column in header.columns[:500]:
        said = [_PLACES.get(word, word) for word in headings.words(header.title(column))]
        if len(digits := [word for word in said if word.isdecimal()]) == 1:
            stem = " ".join(word for word in said if word not in (*digits, *_ENDINGS))
            families[stem][int(digits[0])] = column
    for stem, family in families.items():
        steps = [family[number] for number in sorted(family)]
        measured = headings.TIME.occurs_in(stem) or headings.QUANTITY.occurs_in(stem)
        if len(steps) < 2 or measured or stem.startswith("rout"):
            continue
        if all(header.holds(column, TEXT) for column in steps[:2]):
            # A grid of ticks shows which part visits which machine, but in no order.
            if len(_keys(header, steps)) > 1 and (stem or has_products(header)):
                return steps
        # Numbers under 'Machine 1' and 'Machine 2' may be times, or places in a sequence.
        elif trusted or (headings.STEP.occurs_in(stem) and not headings.STATION.occurs_in(stem)):
            return steps
    return []


def spread_steps(header: Header, column: int) -> list[int]:
    """The column and those to its right that have steps but no heading, as under a merged one."""
    kinds, rows, last = header.sheet.kinds, header.first_rows(100_000), column
    while kinds[header.row, last + 1] == BLANK and kinds[rows, last + 1].any():
        last += 1
    return list(range(column, last + 1))


def recurring_steps(header: Header) -> list[int]:
    """Under unknown headings or none: adjacent columns of text that share their names."""
    sheet, rows, start = header.sheet, header.first_rows(), header.columns.start
    texts = (sheet.kinds[rows, start : start + 500] == TEXT).any(axis=0)
    steps = [start + column for column in max(stretches(texts), key=len, default=())]
    if len(steps) < 2 or len(rows) < 2:
        return []
    # A chart of closeness ratings has its row labels as headings too.
    above = {sheet.key(row, column) for row in (header.row - 1, header.row) for column in steps}
    if any(len(_keys(header, [c]) & above) == len(rows) > 2 for c in (steps[0] - 1, steps[0])):
        return []
    products = _keys(header, steps[:1])
    if len(products) == len(rows) and not products & _keys(header, steps[1:]):
        steps = steps[1:]
    filled = sheet.kinds[crossing(rows, steps)] == TEXT
    packed = len(steps) > 1 and filled[:, :2].all() and (filled[:, :-1] >= filled[:, 1:]).all()
    names = len(_keys(header, steps))
    recur = 2 < names < sum(len(_keys(header, [column])) for column in steps)
    return steps if packed and recur else []


def has_products(header: Header) -> bool:
    return any(headings.PRODUCT.occurs_in(header.title(column)) for column in header.columns)


def _keys(header: Header, columns: list[int]) -> set[str]:
    rows = header.first_rows().tolist()
    return {header.sheet.key(row, column) for row in rows for column in columns} - {""}
