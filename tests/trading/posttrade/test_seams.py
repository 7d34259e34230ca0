"""What negotiated trades and cancellations do to usage, order records and alerts."""

from tests.harness.admission import Staff
from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_COMPLIANCE, STAFF
from tests.harness.posttrade import done
from tests.trading.surveillance.helpers import exported
from trading.surveillance import following
from trading.surveillance.models import Alert


def alerts():
    """Each alert's firm and page."""
    following.catch_up()
    browser = Staff(STAFF).client
    return [
        (each.firm_id, browser.get(f"/admin/surveillance/alert/{each.pk}/change/").text) for each in Alert.objects.all()
    ]


def usage(after):
    found = after.exchange[MUSTER].get("usage/").json()
    return found["order_events"], found["executions"]


def test_a_mistrade_leaves_counts_records_and_alerts_and_their_pages_tell_of_it(after, signed_in):
    after.reference_trades("235")
    cancelled = after.trade(100, "250")
    after.exchange[MUSTER].order("buy", 10, "260")
    corrected = after.exchange[BEISPIEL].order("sell", 10, "230")["trades"][0]["id"]
    records = exported()
    assert after.decide("mistrade", done(after.contest(cancelled)), "grant") == ""
    assert after.decide("mistrade", None, "intervene", trade=corrected, corrected_price="245") == ""
    new = after.exchange[MUSTER].get(f"trades/{corrected}/").json()["replaced_by"]

    assert (usage(after), exported()) == ((2, 2), records)
    notes = [f"Trade {cancelled} was cancelled on 24 Oct 2030", f"Trade {corrected} was replaced by trade {new} on"]
    pages, own = dict(alerts()), signed_in(MUSTER_COMPLIANCE).get("/firm/order-records/").text
    assert [[note in page for note in notes] for page in (pages["MUSTER"], pages["BEISPIEL"], own)] == [
        [True, False],
        [False, True],
        [True, True],
    ]


def test_a_large_trade_far_from_the_reference_markets_raises_an_alert_and_counts_for_nothing_else(after):
    after.exchange.reference([["200.00", 9000]], [["250.00", 9000]])
    near = done(after.report(3000, "254.999999"))
    done(after.answer(BEISPIEL, near, "confirm"))
    consented = done(after.report(3000, "300", ground="benchmark", reason="An index", non_member="Fictional Fund"))
    assert after.decide("negotiation", consented, "consent") == ""
    assert (len(after.tape()), alerts()) == (2, [])

    done(after.answer(BEISPIEL, near, "amend", price="255"))
    far = done(after.answer(MUSTER, near, "confirm"))["prints"][-1]
    done(after.answer(MUSTER, near, "cancel"))
    done(after.answer(BEISPIEL, near, "confirm"))
    [(firm, page)] = alerts()
    assert (firm, Alert.objects.get().count) == ("MUSTER", 1)
    assert "BEISPIEL bought 3,000 from MUSTER at 255.00, which is 2.00% from 250.00" in page
    assert f"the large negotiated trade {far}" in page
    assert f"Trade {far} was cancelled" in page
    assert (usage(after), exported()) == ((0, 0), [])
