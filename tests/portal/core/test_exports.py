"""What a spreadsheet makes of an export. openpyxl stands for Excel."""

import csv
import io
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest

from portal.core.pages.tables import download
from tests.harness.exchange import MUSTER

RISKY = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1+1", "\t=1+1", "a;=1+1", 'a;"=1+1', "a\n=1+1", "a\r@b", "a,=1+1"]


def sheet_of(response):
    return openpyxl.load_workbook(io.BytesIO(response.getvalue())).active


@pytest.mark.parametrize("separator", ",;")
def test_no_cell_of_a_csv_is_a_formula_whichever_separator_excel_expects(separator):
    content = download("x", "csv", ["=head", "b"], [row for text in RISKY for row in ([1, text], [text, 1])]).getvalue()
    assert content.startswith(b"\xef\xbb\xbf")
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), delimiter=separator))
    assert len(rows) > 2 * len(RISKY)
    assert [cell for row in rows for cell in row if cell.lstrip().startswith(tuple("=+-@"))] == []


def test_a_csv_leaves_numbers_alone_unless_excel_would_round_them():
    content = download("x", "csv", ["a"], [[Decimal("-0.05"), "-5", 10**15 - 1, 10**15, "Müller - Söhne"]]).getvalue()
    assert content.decode().split("\r\n")[1] == "-0.05,-5,999999999999999,'1000000000000000,Müller - Söhne"


def test_a_workbook_has_numbers_dates_and_text_but_no_formula():
    values = [Decimal("10.05"), -3, date(2026, 3, 2), None, True, 10**18 - 1, "007", "<ä&>"]
    sheet = sheet_of(download("x", "xlsx", ["=head"], [values, RISKY[:5], ["a\x01b"], *([n] for n in range(20_000))]))
    assert [cell.value for cell in sheet[2]] == [
        10.05,
        -3,
        datetime.fromisoformat("2026-03-02"),
        None,
        True,
        "9" * 18,
        "007",
        "<ä&>",
    ]
    assert [(cell.value, cell.data_type) for cell in sheet[3][:5]] == [(text, "s") for text in RISKY[:5]]
    assert (sheet["A1"].data_type, sheet.max_row, sheet["A20004"].value) == ("s", 20_004, 19_999)


def test_a_page_exports_its_table_as_a_workbook(exchange, signed_in):
    exchange[MUSTER].order("buy", 1500, "230.50", client_order_id="=1+1")
    _headings, row = sheet_of(signed_in(MUSTER).get("/orders/?export=xlsx")).rows
    assert {1500, 230.5, "SAP"} <= {cell.value for cell in row}
    assert "f" not in {cell.data_type for cell in row}
