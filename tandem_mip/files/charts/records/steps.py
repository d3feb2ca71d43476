"""Which columns of a table hold the steps of routings, one step to a column."""

import math
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np

from tandem_mip.files.charts.records.columns import holds_moments, sample
from tandem_mip.files.sheets.cells import BLANK, NUMBER, TEXT
from tandem_mip.files.sheets.sheet import crossing, stretches
from tandem_mip.files.tables import headings
from tandem_mip.files.tables.records import Header

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
_PLACES = {word: str(place) for place, word in enumerate(_ORDINALS, 1)}
_ENDINGS = ("st", "nd", "rd", "th")
_NO_STEPS = (
    headings.TIME,
    headings.QUANTITY,
    headings.CALENDAR,
    headings.PRICES,
    headings.MATERIALS,
    headings.TIMETABLE,
    headings.OPTION,
)


def numbered_steps(header: Header, *, trusted: bool) -> tuple[list[int], bool]:
    """The columns headed by one word and a rising number, and whether the word says 'step'."""
    families: dict[str, dict[int, int]] = defaultdict(dict)
    for column in header.columns[:500]:
        said = [_PLACES.get(word, word) for word in headings.words(header.title(column))]
        if len(digits := [word for word in said if word.isdecimal()]) == 1:
            stem = " ".join(word for word in said if word not in (*digits, *_ENDINGS))
            families[stem][int(digits[0])] = column
    found = []
    for stem, family in families.items():
        steps = [family[number] for number in sorted(family)]
        if len(steps) < 2 or stem.startswith("rout") or any(v.occurs_in(stem) for v in _NO_STEPS):
            continue
        if not stem and (steps != sorted(steps) or len({*np.diff(sorted(family))}) > 1):
            continue  # A record of numbers.
        certain = _are_steps(header, steps, stem, trusted=trusted)
        if certain or (certain is not None and not _has_calendar_rows(header)):
            found.append((steps, certain))
    return max(found, key=lambda each: each[1], default=([], False))


def _are_steps(header: Header, steps: list[int], stem: str, *, trusted: bool) -> bool | None:
    """True if the headings say so, false if only the pattern does, and `None` if neither."""
    said, visits = stem.split(), sample(header, steps)
    is_step = any(w == "o" or (w in headings.STEP and w not in headings.STATION) for w in said)
    if all(header.holds(column, TEXT) for column in steps[:2]):
        # A grid of ticks shows which part visits which machine, but in no order.
        if len({*visits}) < 2 or not (stem or has_products(header)):
            return None
        is_brief = len(stem) < 3 and has_products(header)
        if trusted or is_step or is_brief or headings.STEP.occurs_in(stem):
            return True
        return False if _are_like_routes(header, steps) else None
    # Times under 'Op 1' and 'Op 2' look the same, but machines are numbered without gaps.
    numbers = sorted({int(v) for v in visits if v.isdecimal() and len(v) < 9} - {0})
    is_series = len(numbers) > 1 and numbers[-1] <= 1.25 * len(numbers) * math.gcd(*numbers)
    # Nor does a route often stay where it is, as times of one digit do.
    stays = sum(
        header.sheet.key(row, one) == header.sheet.key(row, other) not in ("", "0", "-")
        for row in header.first_rows().tolist()
        for one, other in pairwise(steps)
    )
    if is_step and is_series and not trusted:
        return 25 * stays < len(visits)
    if trusted:
        return True
    if is_step:
        return False if said != ["o"] or len(visits) > 3 * len({*visits}) else None
    # Numbers under 'Machine 1' and 'Machine 2' may be places in a sequence.
    is_machine = stem in ("", "m", "s", "q", "w") or headings.STATION.occurs_in(stem)
    is_tour = len(steps) > 2 and is_series and len(numbers) in (len(steps), len(steps) - 1)
    return False if is_tour and has_products(header) and not is_machine else None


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
    if _has_calendar_rows(header):
        return []
    products = _keys(header, steps[:1])
    if len(products) == len(rows) and not products & _keys(header, steps[1:]):
        steps = steps[1:]
    filled = sheet.kinds[crossing(rows, steps)] == TEXT
    packed = len(steps) > 1 and filled[:, :2].all() and (filled[:, :-1] >= filled[:, 1:]).all()
    # Routes come to a station at different steps.
    places = Counter(name for column in steps for name in _keys(header, [column]))
    wander = len(places) > 2 and 3 * sum(count > 1 for count in places.values()) >= len(places)
    return steps if packed and wander and _are_like_routes(header, steps) else []


def _are_like_routes(header: Header, steps: list[int]) -> bool:
    """Routes differ in length, or have a product or a quantity, as a roster's rows do not."""
    is_ragged = (header.sheet.kinds[crossing(header.first_rows(), steps)] < TEXT).any()
    others = (column for column in header.columns if column not in steps)
    is_counted = any(header.holds(column, NUMBER) for column in others)
    is_bare = header.blank or not header.sheet.kinds[header.row, steps].any()
    return bool(is_ragged) or (len(steps) > 2 and (is_counted or is_bare or has_products(header)))


def _has_calendar_rows(header: Header) -> bool:
    first = header.columns.start
    days = all(map(headings.CALENDAR.occurs_in, _keys(header, [first]) or [""]))
    is_counted = any(headings.QUANTITY.sums_up(header.title(c)) for c in header.columns)
    return days or (holds_moments(header, first) and not (is_counted or has_products(header)))


def has_products(header: Header) -> bool:
    return any(headings.PRODUCT.occurs_in(header.title(column)) for column in header.columns)


def _keys(header: Header, columns: list[int]) -> set[str]:
    return {*sample(header, columns)}
