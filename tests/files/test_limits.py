"""JSON as people save it, and the limits on every file."""

import json
import re
import subprocess
import sys
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pytest
import xlsxwriter

import tandem_mip as tm
from tests.fixtures.sheets import ods_row, write_csv, write_ods_xml

PLANT = {"format": 1, "stations": ["Säge", "Fräse"], "loops": 1, "flows": [[0, 1], [2, 0]]}
TEXT = json.dumps(PLANT, ensure_ascii=False, indent=1)
ONE = '<table:table-cell office:value-type="float" office:value="1" {}/>'


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("name", ["plant.JSON", "plant.json.txt"])
def test_json_saved_on_windows(tmp_path, name, encoding):
    (tmp_path / name).write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    assert tm.read(tmp_path / name, name="plant") == tm.read(PLANT)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("[1]", "must hold a JSON object"),
        (TEXT[:-20], "not valid JSON at line"),
        (TEXT.replace('"loops": 1', '"loops": 1, "loops": 2'), "'loops' is a duplicate"),
        (TEXT.replace("2,", "NaN,"), "line 14, column 4: NaN is not a finite number"),
        (TEXT.replace("2,", "-Infinity,"), "-Infinity is not a finite number"),
        (TEXT.replace("2,", "9" * 5000 + ","), "not valid JSON"),
        (TEXT.replace("2,", "-2,"), "'flows' has the negative -2 in row 2, column 1"),
        (TEXT.replace("loops", "lops"), "Unknown field 'lops'. Did you mean 'loops'?"),
        (TEXT.replace("\n}", ",}"), "remove the comma"),
        (TEXT.replace('"format": 1', '"format": 2'), "has format 2"),
        ('{"a": ' + "[" * 100_000, "deeper than the limit of 32"),
        ('{"a": [' + "[]," * 2_000_000, "more than the limit of 5,000,000 values"),
    ],
    ids=lambda value: value[-24:],
)
def test_faulty_json_is_refused_with_the_name_of_the_file(tmp_path, text, message):
    (tmp_path / "plant.json").write_text(text, encoding="utf-8")
    with pytest.raises(tm.InputError, match=f"plant.json.*{re.escape(message)}"):
        tm.read(tmp_path / "plant.json")


def test_a_faulty_rule_is_not_blamed_on_the_file(tmp_path):
    (tmp_path / "plant.json").write_text(TEXT, encoding="utf-8")
    with pytest.raises(tm.InputError, match=r"^'loops' should be"):
        tm.read(tmp_path / "plant.json", loops=0)


def too_many_bytes(folder):
    with (path := folder / "huge.csv").open("wb") as stream:
        stream.truncate(101 * 2**20)
    return path


def too_much_unpacked(folder):
    with zipfile.ZipFile(
        path := folder / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED, True, 1
    ) as archive:
        for part in range(101):
            archive.writestr(f"xl/{part}.xml", bytes(2**20))
    return path


def a_far_cell(folder):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(path := folder / "far.xlsx")
    return path


def repeated_cells(folder):
    row = ods_row(ONE.format('table:number-columns-repeated="16000"'), repeats=10**6)
    return write_ods_xml(folder / "repeats.ods", Flows=row)


def one_wide_row(folder):
    return write_csv(folder / "ragged.csv", [[1, 1]] * 5000 + [[1] * 50_000])


def a_large_matrix(folder):
    (path := folder / "matrix.csv").write_text(("1," * 2499 + "1\n") * 2500)
    return path


def one_text_in_every_cell(folder):
    with xlsxwriter.Workbook(path := folder / "text.xlsx") as book:
        book.add_worksheet().write_column(0, 0, ["x" * 32_000] * 40_000)
    return path


def a_long_list(folder):
    rows = ([f"M{station}", f"M{station + 1}", 1] for station in range(2000))
    return write_csv(folder / "list.csv", [["from", "to", "flow"], *rows])


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (too_many_bytes, "limit of 100 MB"),
        (too_much_unpacked, "limit of 100 MB"),
        (a_far_cell, "limit of 13,000,000 cells"),
        (repeated_cells, "limit of 13,000,000 cells"),
        (one_wide_row, "limit of 13,000,000 cells"),
        (a_large_matrix, "limit is 2,000 stations"),
        (one_text_in_every_cell, "limit of 100 MB"),
        (a_long_list, "2,001 stations, and the limit is 2,000"),
    ],
)
def test_past_a_limit_a_file_is_refused_in_little_memory(tmp_path, make, limit):
    path = make(tmp_path)
    tracemalloc.start()
    try:
        with pytest.raises(tm.InputError, match=limit):
            tm.read(path, loops=2)
        assert tracemalloc.get_traced_memory()[1] < 50 * 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.slow
def test_the_largest_matrix_reads_and_one_more_station_does_not(tmp_path):
    def chart(count):
        names = [f"M{station}" for station in range(count)]
        lines = [",".join(["", *names]), *(name + ",1" * count for name in names)]
        (tmp_path / "chart.csv").write_text("\n".join(lines))
        return tmp_path / "chart.csv"

    assert np.array_equal(tm.read(chart(2000), loops=2).flows, 1 - np.eye(2000))
    with pytest.raises(tm.InputError, match="has 2,001 stations"):
        tm.read(chart(2001), loops=2)


def test_plain_files_need_no_heavy_library(tmp_path):
    chart = write_csv(tmp_path / "chart.csv", [["from", "to"], ["A", "B"]])
    script = (
        "import sys, tandem_mip as tm; tm.read('P01'); tm.read(sys.argv[1], loops=1); "
        "print(*sys.modules)"
    )
    output = subprocess.run([sys.executable, "-c", script, chart], capture_output=True, text=True)
    loaded = set(output.stdout.split())
    assert "numpy" in loaded
    assert not loaded & {
        "charset_normalizer",
        "numba",
        "pandas",
        "python_calamine",
        "scipy",
        "xlrd",
    }
