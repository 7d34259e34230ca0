"""German in figures, with seconds. Numbers are Django's: 1.234,56."""

DATE_FORMAT = SHORT_DATE_FORMAT = "d.m.Y"
MONTH_DAY_FORMAT = "d.m."
TIME_FORMAT = "H:i:s"
DATETIME_FORMAT = SHORT_DATETIME_FORMAT = "d.m.Y, H:i:s"
