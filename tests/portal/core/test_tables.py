import zipfile
from datetime import datetime, time
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from portal.core.tables import (
    CellError,
    Column,
    Content,
    Sent,
    TableError,
    parse_day,
    parse_moment,
    parse_price,
    read_table,
)

COLUMNS = (
    Column("name", ("Bezeichnung",), required=True),
    Column("price", ("Kurs",), Content.NUMBER, required=True),
    Column("quantity", ("Stück",), Content.WHOLE_NUMBER),
)


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, COLUMNS)

    return read


def faults(rows):
    return [(problem.row, problem.column) for row in rows for problem in row.problems]


def workbook(tmp_path, *sheets):
    book = openpyxl.Workbook()
    for cells in sheets:
        sheet = book.create_sheet()
        for reference, value in cells.items():
            sheet[reference] = value
    book.save(tmp_path / "table.xlsx")
    return tmp_path / "table.xlsx"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_separators_and_line_ends(read, encoding, separator, newline):
    text = f"Bezeichnung{separator}Kurs{newline}Größe €{separator}1.5{newline}"
    assert [row.cells for row in read(text.encode(encoding))] == [{"name": "Größe €", "price": "1.5"}]


def test_rows_keep_the_numbers_and_headings_that_the_user_sees(read):
    rows = read('sep=:\nPrices, March\n\n NAME :Kurs (EUR):note\nA:1:"two\nlines"\n::\n# a comment\nB::\n')
    assert [row.number for row in rows] == [5, 9]
    assert faults(rows) == [(9, "Kurs (EUR)")]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234,5", "1.000"], ["1234.5", "1000"]),
        (["1,234.5", "1.000"], ["1234.5", "1"]),
        (["0,125", "1,125"], ["0.125", "1.125"]),
        (["1.000.000", "2.500"], ["1000000", "2500"]),
        (["1'234.5", "1\u00a0234,5", "12,50 €", "1E-04", '="7"'], ["1234.5", "1234.5", "12.5", "0.0001", "7"]),
    ],
)
def test_a_column_settles_its_own_numbers(read, cells, expected):
    rows = read("name;price\n" + "".join(f"A;{cell}\n" for cell in cells))
    assert [row.get("price", parse_price) for row in rows] == [Decimal(value) for value in expected]


@pytest.mark.parametrize("others", [[], ["12"], ["1.5", "1,5"]])
def test_an_unsettled_number_is_refused_by_name(read, others):
    rows = read("name;price\n" + "".join(f"A;{cell}\n" for cell in ["1.000", *others]))
    assert faults(rows) == [(2, "price")]
    assert "'1.000' is ambiguous: it can mean 1 or 1000" in rows[0].problems[0].detail


@pytest.mark.parametrize(
    ("price", "quantities", "expected"),
    [
        ("2,5", ["1.000"], "1000"),
        ("2", ["1.000", "500"], "1000"),
        ("2", ["1.000", "1.500"], "1000"),
        ("2", ["1.000"], None),
        ("2.5", ["1.000", "500"], None),
    ],
)
def test_a_thousand_among_whole_numbers_needs_support(read, price, quantities, expected):
    rows = read("name;price;quantity\n" + "".join(f"A;{price};{quantity}\n" for quantity in quantities))
    assert rows[0].cells.get("quantity") == expected
    assert bool(rows[0].problems) == (expected is None)


@pytest.mark.parametrize("cell", ["NaN", "inf", "1.2.3", "1,23,4", "1e999", "-1", "0", "0.0000001", "1_0", "."])
def test_what_is_no_price_is_refused(read, cell):
    (row,) = read(f"name;price\nA;{cell}\n")
    assert row.get("price", parse_price) is None
    assert faults([row]) == [(2, "price")]


def test_rows_of_the_wrong_length(read):
    rows = read("name,price,quantity\nA,1\nB\nC,1,50,7\nD,1,2,\nE,1")
    assert faults(rows) == [(3, "price"), (4, None), (6, "quantity")]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00", "binary"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        ("name,cost\nA,1\n", "columns name, price. Row 1 comes closest, but lacks price"),
        ("name,price\n", "no rows"),
        ("name,price,Price\nA,1,2\n", "'price' twice"),
        ('name,price\n"A,1\nB,2\n', "line 2 is never closed"),
        ("name,price\nä,1\n".encode() + b"\xe4,2\n", "Line 3 is not UTF-8"),
        ("name,price\n坑割敢,1\n".encode("gbk"), "Line 2 is not UTF-8 or Windows-1252"),
        pytest.param("name,price\n" + "A,1\n" * 500_000, "more than 500,000 rows", id="rows"),
        pytest.param("name,price" + ",x" * 500, "more than 500 columns", id="columns"),
    ],
)
def test_an_unreadable_file_names_the_cause(read, content, cause):
    with pytest.raises(TableError, match=cause):
        read(content)


def test_missing_file_directory_and_oversized_file(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(33 * 2**20)
    for name, cause in [("absent.csv", "does not exist"), (".", "directory"), ("large.csv", "larger than 32 MB")]:
        with pytest.raises(TableError, match=cause):
            read_table(tmp_path / name, COLUMNS)


def test_a_workbook_is_read_from_the_sheet_that_has_the_header(tmp_path):
    data = {"B3": "Name", "C3": "Price", "B4": 1234, "C4": 1.125, "B6": datetime.fromisoformat("2026-03-02T09:30")}
    data |= {"C6": 0.1 + 0.2, "B7": time(9, 30), "C7": "2,5"}
    rows = read_table(workbook(tmp_path, {"A1": "Cover"}, data), COLUMNS)
    assert [(row.number, row.cells["name"], row.cells["price"]) for row in rows] == [
        (4, "1234", "1.125"),
        (6, "2026-03-02T09:30:00", "0.3"),
        (7, "09:30:00", "2.5"),
    ]


def test_a_spreadsheet_error_is_not_taken_for_an_empty_cell(tmp_path):
    cells = {"A1": "name", "B1": "price", "C1": "quantity", "A2": "A", "B2": 1, "C2": "#DIV/0!"}
    assert read_table(workbook(tmp_path, cells), COLUMNS)[0].cells["quantity"] == "#DIV/0!"


@pytest.mark.parametrize(("corner", "cause"), [("A1048576", "rows"), ("XFD1", "columns"), ("SF400000", "cells")])
def test_a_small_workbook_with_a_far_cell_is_refused(tmp_path, corner, cause):
    with pytest.raises(TableError, match=cause):
        read_table(workbook(tmp_path, {"A1": "name", "B1": "price", corner: 1}), COLUMNS)


def test_a_workbook_that_unpacks_too_far_is_refused(tmp_path):
    path = workbook(tmp_path, {"A1": "name"})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive, archive.open("xl/large.xml", "w") as member:
        for _ in range(129):
            member.write(bytes(2**20))
    with pytest.raises(TableError, match="unpacks to more than 128 MB"):
        read_table(path, COLUMNS)


@given(st.binary(max_size=60) | st.text('01.,;"\n\r e-', max_size=60).map(str.encode))
def test_any_content_gives_rows_or_a_table_error(tmp_path_factory, body):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(b"name;price;quantity\n" + body)
    try:
        rows = read_table(path, COLUMNS)
    except TableError:
        return
    assert all(row.get("price", parse_price) or row.problems for row in rows)


@pytest.mark.parametrize(
    ("earlier", "later", "seconds"),
    [
        ("34200", "34200.25", "0.25"),
        ("9:30", "09:30:01,5", "1.5"),
        ("11:59:00 AM", "12:01:00 PM", "120"),
        ("28.02.2026 23:59:59", "2026-03-01", "1"),
        ("2 Mar 2026 09:00", "3. März 2026 09:00", "86400"),
        ("2026-03-02T10:00:00+01:00", "2026-03-02T09:00:00.000000001Z", "0.000000001"),
    ],
)
def test_time_between_moments(earlier, later, seconds):
    assert parse_moment(later).seconds - parse_moment(earlier).seconds == Decimal(seconds)


@pytest.mark.parametrize("text", ["25:00", "30.02.2026 09:00", "02/03/2026 09:00", "1772442000000", "30:00.5", "-1"])
def test_doubtful_times_are_refused(text):
    with pytest.raises(CellError):
        parse_moment(text)


def days(lines):
    """Each row's first date, or None where it is refused."""
    columns = [Column(key, content=Content.DATE) for key in ("from", "to")]
    rows = read_table(Sent("days.csv", "\n".join(["from,to", *lines, ""]).encode()), columns)
    found = [row.get("from", parse_day) for row in rows]
    assert all("day or the month first" in problem.detail for row in rows for problem in row.problems)
    return [day and day.isoformat() for day in found]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["04/03/2026", "25/03/2026"], ["2026-03-04", "2026-03-25"]),
        (["4/3/2026", "3/25/2026 00:00"], ["2026-04-03", "2026-03-25"]),
        (["04/03/2026,25/03/2026"], ["2026-03-04"]),
        (["04/03/2026,25/03/2026", "03/25/2026"], ["2026-04-03", "2026-03-25"]),
        (["04/03/2026", "05/05/2026", "25.03.2026"], [None, "2026-05-05", "2026-03-25"]),
        (["04/03/2026", "25/03/2026", "03/25/2026"], [None, None, None]),
        (["04/03/26", "25/03/2026", "2026/03/04"], [None, "2026-03-25", "2026-03-04"]),
    ],
    ids=["day first", "month first", "by the file", "column before file", "no proof", "both proven", "short year"],
)
def test_a_slashed_date_is_settled_by_other_dates_or_refused(lines, expected):
    assert days(lines) == expected
