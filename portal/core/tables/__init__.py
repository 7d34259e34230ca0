"""The one reader for table files: CSV, TSV and xlsx, as people and spreadsheets save them."""

from portal.core.tables.headers import Column, Content, fold
from portal.core.tables.problems import CellError, Problem, TableError, quoted
from portal.core.tables.reader import Row, read_table
from portal.core.tables.times import Moment, parse_moment
from portal.core.tables.values import one_of, parse_number, parse_price, parse_quantity

__all__ = [
    "CellError",
    "Column",
    "Content",
    "Moment",
    "Problem",
    "Row",
    "TableError",
    "fold",
    "one_of",
    "parse_moment",
    "parse_number",
    "parse_price",
    "parse_quantity",
    "quoted",
    "read_table",
]
