"""Exchange Rules §§ 10, 43: the three patterns at their thresholds, and what staff make of an alert."""

from datetime import timedelta
from decimal import Decimal

import pytest

from portal.core.models import AuditEntry, Message
from portal.core.staff import StaffGroup
from tests.harness.exchange import BEISPIEL, MUSTER, PROBE
from tests.harness.operations import MONDAY, TUESDAY, complaints, staff_in
from tests.trading.surveillance.helpers import columns, table
from trading.models import ReferenceEntry
from trading.surveillance import following, tasks
from trading.surveillance.alerts import evidence
from trading.surveillance.models import Alert, Case, Finding, Thresholds

ALERTS, CASES = "/admin/surveillance/alert", "/admin/surveillance/case"
OWN = {"capacity": "principal"}


@pytest.fixture
def found(time_machine, request, db):
    """Gives the words of the findings since it was last asked. The clock stands still."""
    time_machine.move_to(f"{MONDAY}T08:00:00Z", tick=False)
    request.getfixturevalue("exchange")
    seen = set()

    def since():
        # As after a restart, so that all it needs must have been stored.
        following._remembered.clear()
        tasks.follow_the_journal()
        new = list(Finding.objects.exclude(pk__in=seen))
        seen.update(each.pk for each in new)
        return [evidence.describe(each) for each in new]

    return since


def cross(exchange, buy=None, sell=None, *, seller=MUSTER, price="235.00", quantity=10, **both):
    exchange[MUSTER].order("buy", quantity, price, **(buy or {}), **both)
    assert exchange[seller].order("sell", quantity, price, **(sell or {}), **both)["status"] == "filled"


def test_a_trade_within_a_firm_is_a_self_trade_unless_its_owners_differ(found, exchange):
    trade = "MUSTER traded 10 at 235.00 with itself. Both sides"
    for buy, sell, words in (
        (OWN, OWN, [f"{trade} are for its own account."]),
        ({"client_code": 0}, {"client_code": 0}, [f"{trade} name the same client."]),
        ({"client_code": 1}, {}, [f"{trade} are for clients, and nothing shows that these differ."]),
        ({"client_code": 1}, {"client_code": 2}, []),
        (OWN, {}, []),
    ):
        cross(exchange, buy, sell)
        assert found() == words
    cross(exchange, seller=BEISPIEL)
    cross(exchange, instrument="TEST1", price="100.00")
    assert found() == []
    exchange[PROBE].quote("234.00", "236.00")
    exchange[PROBE].order("buy", 1, "236.00", **OWN)
    assert found() == ["PROBE traded 1 at 236.00 with itself. Both sides are for its own account."]
    assert list(Alert.objects.values_list("firm", "count")) == [("PROBE", 1), ("MUSTER", 3)]


def test_the_thresholds_of_an_instrument_go_before_its_segments_and_the_venues(found, exchange):
    def alerts(**terms):
        cross(exchange, OWN, **terms)
        return len(found())

    Thresholds.objects.create(self_trades="all", self_trade_value=Decimal(2350))
    assert (alerts(quantity=10), alerts(quantity=10, price="234.95")) == (1, 0)
    Thresholds.objects.create(segment_id="REGULATED", self_trades="off")
    Thresholds.objects.create(instrument_id="BMW", self_trades="all")
    assert (alerts(), alerts(instrument="BMW", price="82.00")) == (0, 1)


def test_a_large_order_that_goes_after_a_trade_on_the_other_side(found, exchange, time_machine):
    def alerts(quantity=250, price="200.00", *, sold=10, seconds=60.0, seller=MUSTER, keep=0, **terms):
        large = exchange[MUSTER].order("buy", quantity, price, **terms)
        exchange[BEISPIEL].order("buy", sold, "235.00")
        exchange[seller].order("sell", sold, "235.00")
        assert found() == []
        time_machine.shift(timedelta(seconds=seconds))
        if keep:
            exchange[MUSTER].patch(f"orders/{large['id']}/", {"quantity": keep})
        exchange[MUSTER].delete(f"orders/{large['id']}/")
        return found()

    # The defaults: 50,000, twice what was traded, and 60 seconds.
    assert alerts() == [
        "MUSTER cancelled a bid for 250 at 200.00, 60.00 s after selling 10. "
        "That was worth 50,000.00; an order is large from 50,000.00."
    ]
    assert alerts(seconds=60.000001) == alerts(249) == alerts(sold=126, seconds=1) == []
    # The sale of a second ago came before this order, and does not count.
    assert len(alerts(sold=125)) == len(alerts(251, keep=1)) == 1
    assert alerts(seller=PROBE) == alerts(1000, type="iceberg", peak_quantity=100) == []


def test_a_trade_far_from_the_reference_markets(found, exchange, time_machine):
    def alerts(price):
        cross(exchange, seller=BEISPIEL, price=price)
        return found()

    assert alerts("300.00") == []
    exchange.reference([["199.00", 5], ["200.00", 5]], [["251.00", 5]])
    exchange.reference([["198.00", 5]], [["250.00", 5]], market="CEUX")
    exchange.reference([["240.00", 5]], [["241.00", 5]], market="TQEX", status="halted")
    assert alerts("196.02") == alerts("254.95") == alerts("220.00") == []
    assert alerts("196.00") + alerts("255.00") == [
        f"MUSTER bought 10 from BEISPIEL at {price}, which is 2.00% from {nearest}; the threshold was 2%. "
        "Best on CEUX, XETR: bid 200.00, ask 250.00."
        for price, nearest in (("196.00", "200.00"), ("255.00", "250.00"))
    ]
    # The demo's reference books are stale after ten minutes.
    time_machine.shift(601)
    assert alerts("300.00") == []
    exchange.feed.post("reference/trades/", {"instrument": "SAP", "market": "XETR", "price": "200.00", "quantity": 1})
    assert alerts("203.95") == []
    assert alerts("204.00")[0].endswith("Last price on XETR: 200.00.")
    assert Alert.objects.get().firm_id == "BEISPIEL"


def test_a_book_whose_successor_was_pruned_unread_proves_nothing(found, exchange):
    exchange.reference([["100.00", 5]], [["101.00", 5]])
    found()
    exchange.reference([["234.00", 5]], [["236.00", 5]])
    ReferenceEntry.objects.all().delete()
    cross(exchange, seller=BEISPIEL)
    assert found() == []


def test_an_alert_is_dismissed_or_becomes_a_case_with_its_evidence(found, exchange, time_machine):
    def raised():
        cross(exchange)
        found()
        return Alert.objects.first()

    def post(path, **fields):
        return staff_in(StaffGroup.SURVEILLANCE).client.post(path, {"reason": "Looked into it", **fields})

    messages, first = Message.objects.count(), raised()
    assert raised() == first
    post(f"{ALERTS}/{first.pk}/act/dismiss/", revision=first.revision)
    assert Alert.objects.get().status == "open", "A finding came after the page was opened."
    assert "required" in complaints(post(f"{ALERTS}/{first.pk}/act/dismiss/", reason=""))
    post(f"{ALERTS}/{first.pk}/act/dismiss/")
    second = raised()
    time_machine.move_to(f"{TUESDAY}T08:00:00Z")
    third = raised()
    post(f"{ALERTS}/{second.pk}/act/make-case/")
    case = Case.objects.get()
    post(f"{ALERTS}/{third.pk}/act/make-case/", case=case.pk)
    assert list(Alert.objects.values_list("status", "count")) == [("in_case", 1), ("in_case", 1), ("dismissed", 2)]

    browser = staff_in(StaffGroup.SURVEILLANCE).client
    assert browser.get(f"{CASES}/{case.pk}/change/").content.decode().count("with itself") == 2
    rows = table(browser.get(f"{CASES}/{case.pk}/change/?export=csv"))
    assert columns(rows, "event", "side") == [("FILL", "BUYI"), ("FILL", "SELL")] * 2
    post(f"{CASES}/{case.pk}/act/note/", title="Wash trades")
    assert "required" in complaints(post(f"{CASES}/{case.pk}/act/close/"))
    post(f"{CASES}/{case.pk}/act/close/", outcome="sanctions")
    assert "valid choice" in complaints(post(f"{ALERTS}/{first.pk}/act/make-case/", case=case.pk))
    trail = AuditEntry.objects.about(case).values_list("action", flat=True)
    assert sorted(trail) == [f"case.{verb}" for verb in ("add_alert", "close", "export_evidence", "note", "open")]
    assert Message.objects.count() == messages

    for group in (StaffGroup.ADMISSION, StaffGroup.MARKET_OPERATIONS):
        other = staff_in(group).client
        for path in (f"{ALERTS}/", f"{ALERTS}/{first.pk}/change/", f"{CASES}/{case.pk}/act/reopen/", f"{CASES}/add/"):
            assert other.get(path).status_code == 403
    for group, sees in ((StaffGroup.SURVEILLANCE, True), (StaffGroup.ADMISSION, False)):
        assert (b"Looked into it" in staff_in(group).client.get("/admin/core/auditentry/").content) is sees


def test_surveillance_sets_the_thresholds_and_each_change_is_on_the_trail(cast):
    browser, path = staff_in(StaffGroup.SURVEILLANCE).client, "/admin/surveillance/thresholds"
    form = browser.get(f"{path}/add/").context["adminform"].form
    defaults = {field.name: field.value() for field in form if field.value() is not None}
    assert "not both" in complaints(browser.post(f"{path}/add/", defaults | {"segment": "TEST", "instrument": "SAP"}))
    assert complaints(browser.post(f"{path}/add/", defaults)) == ""
    assert "already" in complaints(browser.post(f"{path}/add/", defaults))
    row = Thresholds.objects.get()
    assert complaints(browser.post(f"{path}/{row.pk}/change/", defaults | {"off_market_percent": "3.5"})) == ""
    assert AuditEntry.objects.about(row).first().details == {"off_market_percent": ["2", "3.50"]}
    assert complaints(browser.post(f"{path}/{row.pk}/delete/", {"post": "yes"})) == ""
    assert AuditEntry.objects.about(row).first().action == "thresholds.delete"
