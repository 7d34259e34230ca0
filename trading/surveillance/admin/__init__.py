from trading.surveillance.admin import alerts, books, records  # noqa: F401
