"""The one reader for table files: CSV, TSV and xlsx, as people and spreadsheets save them."""

from portal.core.tables.headers import Column, Content, NoHeaderError, fold
from portal.core.tables.problems import CellError, Problem, TableError, quoted
from portal.core.tables.reader import Row, Rows, read_list, read_table
from portal.core.tables.sources import Sent, Source
from portal.core.tables.times import Moment, parse_day, parse_instant, parse_moment
from portal.core.tables.values import names, one_of, parse_number, parse_price, parse_quantity, parse_text

__all__ = [
    "CellError",
    "Column",
    "Content",
    "Moment",
    "NoHeaderError",
    "Problem",
    "Row",
    "Rows",
    "Sent",
    "Source",
    "TableError",
    "fold",
    "names",
    "one_of",
    "parse_day",
    "parse_instant",
    "parse_moment",
    "parse_number",
    "parse_price",
    "parse_quantity",
    "parse_text",
    "quoted",
    "read_list",
    "read_table",
]
