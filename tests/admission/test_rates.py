"""Equiduct § 29(3)."""

from datetime import date
from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from admission import rates
from admission.models import Notice
from portal.core import database
from tests.harness.exchange import InlineInbox
from tests.shared import sample


@pytest.mark.parametrize(
    ("name", "day", "count", "dollar"),
    [("eurofxref.csv", date(2026, 4, 13), 29, "1.1684"), ("eurofxref-daily.xml", date(2025, 5, 9), 30, "1.1252")],
)
def test_the_banks_files_are_read(name, day, count, dollar):
    found = rates.read(sample(name))
    assert (len(found), found[0].currency, found[0].rate, found[0].day) == (count, "USD", Decimal(dollar), day)


def test_of_a_history_the_latest_day_counts(tmp_path):
    (tmp_path / "rates").write_text("Date,USD,CYP,\n2025-01-02,1.03,N/A,\n2025-01-03,1.04,N/A,\n")
    assert [(each.currency, each.rate) for each in rates.read(tmp_path / "rates")] == [("USD", Decimal("1.04"))]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"", "is empty"),
        (b"USD\n1.1", "No header"),
        (b"Date, USD\n2025-01-02, N/A", "no rates"),
        (b"Date, USD\n31 April 2025, 1.1", "does not exist"),
        (b"Date, USD\n2025-01-02, 1,1", "row 2: The row has 3 cells"),
        (b"Date, USD\n2025-01-02, NaN", "not a number"),
        (b"Date, USD\n2025-01-02, 0", "above 0"),
        (b"Date, USD\n2999-01-02, 1.1", "not come yet"),
        (b"Date, USD, USD\n2025-01-02, 1.1, 1.2", "twice"),
        (b"Date, USD\n2025-01-02, 1.1\n2025-01-02, 1.2", "more than one"),
        (b"Date;JPY\n2025-01-02;1.168", "ambiguous"),
        (b"<Cube><Cube time='2025-01-02'>", "well-formed"),
        (b"<!DOCTYPE a><a/>", "document type"),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(tmp_path, content, complaint):
    (tmp_path / "rates").write_bytes(content)
    with pytest.raises(CommandError, match=complaint):
        call_command("import_rates", tmp_path / "rates")


def test_rates_reach_every_partition_even_one_that_is_down_or_added_later(exchange, tmp_path, monkeypatch):
    # The test database is not in the data folder.
    monkeypatch.setattr(database, "require_venue", lambda: None)

    def load(row, *options):
        (tmp_path / "rates").write_text(f"Date, USD\n{row}")
        call_command("import_rates", tmp_path / "rates", *options, stdout=(out := StringIO()))
        return out.getvalue()

    exchange.crash()
    assert "1 stored" in load("2025-01-03, 1.04")
    assert "1 unchanged" in load("2025-01-03, 1.04")
    assert "1 left out" in load("2025-01-02, 1.03")
    assert Notice.objects.filter(text__contains="1 EUR = 1.04 USD").count() == 1
    exchange.start()
    engines = [inbox.ledger.engine for inbox in (*exchange.inboxes, InlineInbox(2))]
    assert [engine.context.rates for engine in engines] == [{"USD": 1_040_000}] * 3
    assert "1 stored" in load("2025-01-02, 1.03", "--allow-older")
