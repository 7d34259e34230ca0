"""Bounds on a table file, so that reading one takes bounded time and memory."""

MEGABYTE = 1024 * 1024

MAX_FILE_BYTES = 32 * MEGABYTE
MAX_UNPACKED_BYTES = 128 * MEGABYTE
MAX_ROWS = 500_000
MAX_COLUMNS = 500
# A sheet is loaded as a full rectangle, however few of its cells are filled.
MAX_SHEET_CELLS = 5_000_000
HEADER_SEARCH_ROWS = 100
# A spreadsheet rounds a number to this many digits.
EXCEL_DIGITS = 15
