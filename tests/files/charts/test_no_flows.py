"""Ordinary tables with no flows in them are refused, and a flag that a refusal suggests works."""

import re
import shlex

import numpy as np
import pytest

import tandem_mip as tm
from tests.files.charts.test_dialects import pick
from tests.fixtures.sheets import read_text, write_csv, write_workbook

GOODS = ["Bolt", "Nut", "Washer", "Hex key", "Shaft", "Gear", "Cover", "Seal", "Hub", "Pin", "Fan"]
PEOPLE = ["Ann", "Bo", "Carla", "Dev", "Emil"]
SUBJECTS = ["Maths", "Art", "Physics", "Music", "History"]
TOWNS = ["Leeds", "York", "Hull", "Derby", "Bath"]
DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday"]


def tabulated(rng, first, *others, least=1):
    """Rows with the `first` columns and some of the others. A column is a heading and a maker."""
    chosen = rng.permutation(len(others))[: rng.integers(min(least, len(others)), len(others) + 1)]
    columns = [*first, *(others[place] for place in sorted(chosen))]
    body = [[make(row) for _, make in columns] for row in range(rng.integers(4, 12))]
    return [[heading for heading, _ in columns], *body]


def among(rng, choices):
    return lambda _: pick(rng, *choices)


def between(rng, low, high, decimals=0):
    return lambda _: round(rng.uniform(low, high), decimals or None)


def clock(minutes):
    return lambda row: f"{8 + row:02}:{minutes:02}"


def price_list(rng):
    price = (
        pick(rng, "Price", "Unit price (EUR)", "Preis", "Cost"),
        between(rng, 1, 90, pick(rng, 0, 2)),
    )
    if rng.random() < 0.15:
        return tabulated(rng, [("From", lambda r: 10 * r), ("To", lambda r: 10 * r + 9), price])
    return tabulated(
        rng,
        [(pick(rng, "Item", "Product", "Name", "Artikel"), GOODS.__getitem__), price],
        ("SKU", lambda row: f"AB-{row % 3}-{row}"),
        ("Category", among(rng, ["Tools", "Parts", "Spares"])),
        ("Supplier", among(rng, TOWNS)),
        ("Colours", lambda _: ", ".join(rng.permutation(["red", "blue", "grey", "tan"])[:3])),
        ("Stock", between(rng, 0, 40)),
        ("Min qty", among(rng, [1, 5, 10])),
        ("Valid from", lambda row: f"2025-01-{row + 1:02}"),
        ("Valid to", lambda row: f"2025-06-{row + 1:02}"),
        least=0,
    )


def timetable(rng):
    times = [(pick(rng, "Start", "From"), clock(0)), (pick(rng, "End", "To"), clock(45))]
    lessons, day = among(rng, SUBJECTS), ("Day", lambda row: DAYS[row // 3])
    period = pick(rng, "Period", "Lesson", "Slot")
    return pick(
        rng,
        tabulated(rng, [("Time", clock(0)), *((each, lessons) for each in DAYS)]),
        tabulated(rng, [day, *((f"{period} {n}", lessons) for n in range(1, 5))]),
        tabulated(
            rng,
            [day, *times],
            ("Activity", lessons),
            ("Teacher", among(rng, PEOPLE)),
            ("Room", between(rng, 1, 4)),
        ),
        tabulated(
            rng,
            [
                ("Name", lambda r: f"{PEOPLE[r % 5]} {r}"),
                *((d[:3], among(rng, ["Early", "Late", "Off"])) for d in DAYS),
            ],
        ),
        tabulated(
            rng, [day, ("Operator", among(rng, PEOPLE)), ("Machine", among(rng, "ABC")), *times]
        ),
        tabulated(
            rng,
            [
                ("Train", lambda r: f"IC{r // 4}"),
                ("Station", lambda r: TOWNS[r % 4]),
                ("Arrival", clock(3)),
                ("Departure", clock(5)),
            ],
        ),
        tabulated(
            rng,
            [
                ("Flight", lambda r: f"XY{r}"),
                ("From", among(rng, TOWNS)),
                ("To", among(rng, TOWNS)),
                ("Departs", clock(5)),
            ],
        ),
        tabulated(
            rng, [("Route", among(rng, ["Airport Express", "City Loop"])), ("Departs", clock(5))]
        ),
        tabulated(
            rng,
            [
                ("Stop", lambda r: f"{TOWNS[r % 5]} {r}"),
                *((f"Run {n}", clock(9 * n)) for n in range(1, 4)),
            ],
        ),
    )


def bill_of_materials(rng):
    whole, part = pick(
        rng,
        ("Parent", "Child"),
        ("Assembly", "Component"),
        ("Product", "Material"),
        ("Item", "Part"),
        ("Baugruppe", "Teil"),
    )
    pair = [
        (whole, lambda row: GOODS[row // 3]),
        (part, lambda row: GOODS[pick(rng, *range(row // 3 + 1, 8))]),
    ]
    position, level = (
        ("Position", lambda row: 10 * (row % 3 + 1)),
        ("Level", lambda row: f"1.{row + 1}"),
    )
    first = pick(rng, pair, pair, [pair[0], position, pair[1]], [level, pair[1]])
    return tabulated(
        rng,
        [*first, (pick(rng, "Qty", "Quantity", "Menge"), between(rng, 1, 8))],
        ("Unit", among(rng, ["pcs", "kg", "m"])),
        ("References", lambda row: f"R{row},C{row},D{row}"),
        ("Weight", between(rng, 0, 3, 2)),
        least=0,
    )


def coordinates(rng):
    axes = pick(
        rng,
        ("x", "y"),
        ("X (m)", "Y (m)"),
        ("lat", "lon"),
        ("x", "y", "z"),
        ("Easting", "Northing"),
    )
    place = between(rng, 1, pick(rng, 9, 90), pick(rng, 0, 0, 3))
    name = pick(
        rng,
        ("id", lambda row: row + 1),
        ("Station", lambda row: f"M{row}"),
        ("Name", GOODS.__getitem__),
    )
    rows = tabulated(
        rng,
        [name, *((axis, place) for axis in axes)],
        ("Demand", between(rng, 1, 30)),
        ("Type", among(rng, ["dock", "cell"])),
        ("Links", lambda _: ",".join(map(str, sorted(rng.permutation(6)[:3])))),
        least=0,
    )
    return pick(rng, rows, rows, rows[1:])


def saved(rng, folder, rows):
    rows = [*pick(rng, [], [], [["Issued in May"], []]), *rows]
    if rng.random() < 0.1:
        return write_workbook(folder / "table.ods", Sheet1=rows)
    return write_csv(folder / "table.csv", rows, separator=pick(rng, ",", ",", ";", "\t"))


def suggestions(message):
    """The reading options of each sentence that gives flags."""
    for flags in re.findall(r'--[a-z]+ (?:"[^"]*"|\w+)(?: --[a-z]+ (?:"[^"]*"|\w+))*', message):
        words, options = shlex.split(flags), {}
        for flag, value in zip(words[::2], words[1::2], strict=True):
            options[flag[2:]] = [*options.get("column", []), value] if flag == "--column" else value
        yield options


@pytest.mark.parametrize(
    "seeds", [range(25), pytest.param(range(25, 400), marks=pytest.mark.slow)], ids=["few", "many"]
)
@pytest.mark.parametrize("make", [price_list, timetable, bill_of_materials, coordinates])
def test_an_ordinary_table_is_refused(tmp_path, make, seeds):
    for seed in seeds:
        rng = np.random.default_rng(seed)
        rows = make(rng)
        path = saved(rng, tmp_path, rows)
        with pytest.raises(tm.InputError) as refusal:
            pytest.fail(f"Seed {seed}: {tm.read(path, loops=1).notes[0]}")
        assert f"'{rows[0][1]}'" in str(refusal.value), (seed, rows)
        for options in suggestions(str(refusal.value)):
            assert tm.read(path, loops=1, **options).notes


@pytest.mark.parametrize(
    ("text", "cause", "total"),
    [
        ("Honnan,Hova / A,X / B,Y / A,Y", "No headings show", 3),
        ("Erä,Kone / a,Saw / a,Mill / b,Mill / b,Saw", "No headings show", 2),
        ("Job,M1,M2,M3 / a,1,2,3 / b,3,1,2", "numbers in 2 rows and 3 columns", None),
        ("From,To,Qty / 0.5,1.5,3 / 1.5,2.5,8", "decimals, such as '0.5', '1.5'", 11),
        ("From,To / " + " / ".join(f"a{n},b{n}" for n in range(9)), "occur only once", 9),
        (",8:00,9:00 / 8:00,0,2 / 9:00,3,0", "dates or times", 5),
        ("From,To,Distance / A,B,3 / B,C,4", "lists 'Distance', but no flows", 2),
        ("from:to:qty / A:B:3 / B:C:4", '--separator ":"', 7),
    ],
)
def test_a_refusal_has_the_cause_and_flags_that_work(tmp_path, text, cause, total):
    with pytest.raises(tm.InputError, match=re.escape(cause)) as refusal:
        read_text(tmp_path, text, min_size=1)
    tried = suggestions(str(refusal.value))
    totals = [read_text(tmp_path, text, min_size=1, **options).total_flow for options in tried]
    assert total in totals or (totals and total is None)


def test_a_table_that_makes_no_sense_gives_way_to_one_that_does(tmp_path):
    tiers = "From,To,Qty / 0.5,1.5,3 / 1.5,2.5,8"
    problem = read_text(tmp_path, f"{tiers} /  / ,A,B / A,0,1 / B,2,0", min_size=1)
    assert problem.total_flow == 3
    assert "range A1:C3, was left out, as its stations would include decimals" in str(problem.notes)
