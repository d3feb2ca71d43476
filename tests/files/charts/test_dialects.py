"""Random charts in random dialects read back exactly, and damaged files end in a clear error."""

import csv
from itertools import pairwise

import numpy as np
import pytest

import tandem_mip as tm
from tests.fixtures.sheets import moves, write_csv, write_workbook
from tests.support import public_data

NAMES = [
    ["Saw", "Mill", "Lathe", "Heat treat", "Café", "Größe", "QC/2", "Paint, wet", "Drill"],
    [f"M{number}" for number in range(1, 10)],
    list("ABCDEFGHI"),
    [str(number) for number in range(1, 10)],
    [str(10 * number) for number in range(1, 10)],
]


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def random_plant(rng):
    """Names, and routes that visit them all, with quantities. One quantity shows its decimals."""
    names = pick(rng, *NAMES)[: rng.integers(4, 10)]
    routes = [list(names)] + [
        [names[index] for index in rng.permutation(len(names))[: rng.integers(2, 5)]]
        for _ in range(rng.integers(2, 12))
    ]
    fractional = rng.random() < 0.5
    scale = pick(rng, 9, 80, 9000) if fractional else pick(rng, 3, 9, 60)
    quantities = [int(rng.integers(1, scale)) for _ in routes]
    quantities[0] += 0.25 * fractional
    flows = {}
    for route, quantity in zip(routes, quantities, strict=True):
        for move in pairwise(route):
            flows[move] = flows.get(move, 0) + quantity
    return names, list(zip(routes, quantities, strict=True)), flows


def respelt(rng, name):
    return int(name) if name.isdigit() else pick(rng, name, name, name.upper(), f" {name} ")


def matrix_rows(rng, names, flows):
    zero = pick(rng, 0, 0, "", "-")
    across = pick(rng, names, names, list(rng.permutation(names)))
    corner = "From/To" if names[0].isdigit() and across is not names else pick(rng, "", "From/To")
    rows = [[corner, *(respelt(rng, name) for name in across)]]
    rows += [[one, *(flows.get((one, other), zero) for other in across)] for one in names]
    if rng.random() < 0.4:
        word = pick(rng, "Total", "Sum", "Σ")
        rows[0].append(word)
        for row in rows[1:]:
            row.append(sum(cell for cell in row[1:] if not isinstance(cell, str)))
        columns = list(zip(*rows[1:], strict=True))[1:]
        rows.append([word, *(sum(c for c in each if not isinstance(c, str)) for each in columns)])
    return rows


def list_rows(rng, routings):
    rows = [
        [*pick(rng, ("From", "To"), ("source", "target")), pick(rng, "Flow", "Qty"), "Distance"]
    ]
    for route, quantity in routings:
        rows += [[one, other, quantity, 7] for one, other in pairwise(route)]
    rows.append([respelt(rng, name) for name in routings[0][0][:2]] + [0, 7])
    order = rng.permutation(4)
    return [[row[column] for column in order] for row in rows]


def routing_rows(rng, routings):
    if rng.random() < 0.5:
        arrow = pick(rng, " > ", "->", " - ", "→") if rng.random() < 0.8 else " => "
        body = [[f"P{n}", arrow.join(route), q] for n, (route, q) in enumerate(routings)]
        return [["Product", "Routing", "Demand"], *body]
    longest = len(routings[0][0])
    body = [[f"P{n}", q, *r, *[""] * (longest - len(r))] for n, (r, q) in enumerate(routings)]
    return [["Part", "Volume", *(f"Step {step + 1}" for step in range(longest))], *body]


def decorated(rng, rows):
    width = len(rows[0])
    rows = [list(row) for row in rows]
    if rng.random() < 0.3:
        rows[1] += ["", "Speed", 20]
        rows[2] += ["", "Checked, 2024", ""]
    if rng.random() < 0.2:
        rows.insert(rng.integers(2, len(rows)), [""] * width)
    if rng.random() < 0.3:
        rows += [[], *pick(rng, [["Figures of week 12"]], [["Machine", "Area"], ["Big", 4]])]
    if rng.random() < 0.4:
        rows = [["Hall 3; east, 2024"], *[[]] * rng.integers(0, 2), *rows]
    return [[""] * indent + row for indent in [pick(rng, 0, 0, 2)] for row in rows]


def saved(rng, folder, rows):
    suffix = pick(rng, ".csv", ".csv", ".csv", ".txt", ".tsv", ".xlsx", ".xls", ".ods")
    path = folder / f"chart{suffix}"
    if suffix in (".xlsx", ".xls", ".ods"):
        return write_workbook(path, **pick(rng, {}, {"Read me": [["Notes"]]}), Plant=rows)
    decimal, thousands = pick(rng, (".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"))

    def written(cell):
        marks = {ord(","): thousands, ord("."): decimal}
        return cell if isinstance(cell, str) else f"{cell:,}".translate(marks)

    texts = [[written(cell) for cell in row] for row in rows]
    western = not any(letter in str(texts) for letter in "Σ→")
    return write_csv(
        path,
        texts,
        separator=pick(rng, ",", ";", "\t", "|"),
        encoding=pick(rng, "utf-8", "utf-8-sig", "utf-16", "utf-16-be", *["cp1252"] * western),
        line_end=pick(rng, "\n", "\r\n", "\r"),
        quoting=pick(rng, csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    )


def random_file(seed, folder):
    rng = np.random.default_rng(seed)
    names, routings, flows = random_plant(rng)
    shapes = matrix_rows(rng, names, flows), list_rows(rng, routings), routing_rows(rng, routings)
    return saved(rng, folder, decorated(rng, shapes[seed % 3])), flows


@pytest.mark.parametrize("first", range(0, 450, 50))
def test_a_random_chart_reads_back(tmp_path, first):
    for seed in range(first, first + 50):
        path, flows = random_file(seed, tmp_path)
        assert moves(tm.read(path, loops=2)) == flows, seed


FEW_AND_MANY = [60, pytest.param(200, marks=pytest.mark.slow)]


@pytest.mark.parametrize("seeds", FEW_AND_MANY)
def test_a_random_matrix_without_labels_reads_back_or_asks(tmp_path, seeds):
    asked = []
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        count = rng.integers(3, 9)
        flows = rng.integers(1, pick(rng, 4, 9, 99), (count, count)) * (
            1 - np.eye(count, dtype=int)
        )
        flows *= rng.random(flows.shape) < pick(rng, 0.5, 0.8, 1)
        flows[0, -1] += 5
        flows = pick(rng, flows, np.triu(flows), np.triu(flows) + np.triu(flows).T)
        zero = pick(rng, 0, "", "-")
        path = write_csv(
            tmp_path / "bare.csv", [[c or zero for c in row] for row in flows.tolist()]
        )
        try:
            assert tm.read(path, loops=2).flows.tolist() == flows.tolist(), seed
        except tm.InputError as error:
            asked.append(str(error))
            assert tm.read(path, loops=2, labels="no").flows.tolist() == flows.tolist(), seed
    assert len(asked) < seeds / 10
    assert all("--labels" in message for message in asked)


@pytest.mark.parametrize("seeds", FEW_AND_MANY)
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path, seeds):
    refused = []
    for seed in range(seeds):
        path, _ = random_file(seed, tmp_path)
        data, rng = bytearray(path.read_bytes()), np.random.default_rng(seed)
        place = rng.integers(len(data))
        data[place : place + pick(rng, 0, 3, len(data))] = rng.bytes(rng.integers(0, 6))
        path.write_bytes(data)
        try:
            tm.read(path, loops=2)
        except tm.InputError as error:
            refused.append(str(error))
    assert len(refused) > 0.3 * seeds
    assert all("chart." in message for message in refused)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Fräse", "Sägerei", "Öl", "Contrôle"]),
        ("cp1250", ["Łódź", "Pieć", "Szlifierka", "Wiertło"]),
        ("cp1251", ["Склад", "Фреза", "ОТК", "Пила"]),
        ("gbk", ["车床", "铣床", "仓库", "装配"]),
        ("cp932", ["旋盤", "フライス", "倉庫", "組立"]),
        ("cp949", ["선반", "밀링", "창고", "조립"]),
        ("utf-32", ["Đ/CHẤT", "Tiện", "Phay", "Kho"]),
    ],
)
def test_common_code_pages_are_recognised(tmp_path, encoding, names):
    rows = [["from", "to", "flow"], *([*move, 1] for move in pairwise(names))]
    path = write_csv(tmp_path / "chart.csv", rows, encoding=encoding)
    assert list(tm.read(path, loops=2).stations) == names


def test_any_other_code_page_can_be_named(tmp_path):
    names = ["Τόρνος", "Φρέζα"]
    path = write_csv(tmp_path / "chart.csv", [["from", "to"], names], encoding="cp1253")
    with pytest.raises(tm.InputError, match="--encoding"):
        tm.read(path, loops=1)
    assert list(tm.read(path, loops=1, encoding="cp1253").stations) == names


@pytest.mark.parametrize(
    ("name", "stations", "total"),
    [
        ("long-list.csv", 8, 1550),
        ("long-list-extra-columns.csv", 13, 188750),
        ("centre-flows.csv", 13, 188750),
        ("routing-steps.csv", 13, 77),
        ("no-labels.csv", 17, 27503),
        ("numeric-labels.xlsx", 13, 12584),
        ("trailing-columns.xlsx", 6, 672),
        ("stacked-tables.xlsx", 9, 1440),
        ("routing-cells.xlsx", 12, 102),
        ("shop-flows.xlsx", 33, 377210),
    ],
)
def test_charts_as_people_saved_them(name, stations, total):
    problem = tm.read(public_data(f"charts/{name}"), loops=2)
    assert (len(problem.stations), problem.total_flow) == (stations, pytest.approx(total))
