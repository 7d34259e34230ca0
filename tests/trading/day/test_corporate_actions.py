"""Equiduct § 13(1)–(3)."""

from admission.models import Notice
from portal.core.models import Message
from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_ADMIN
from tests.harness.operations import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, notice
from trading.models import CorporateAction

ADD = "trading/corporateaction/add/"


def traded_at_200(ops):
    """Returns an order that would last."""
    ops.exchange[MUSTER].order("buy", 1, "200.00")
    ops.exchange[BEISPIEL].order("sell", 1, "200.00")
    return ops.exchange[MUSTER].order("buy", 1, "199.00", validity="gtc")


def last_price(ops):
    return ops.exchange.public.get("instruments/SAP/").json()["last_price"]


def test_a_dividend_deletes_the_orders_before_the_first_price_of_the_ex_day(ops):
    order = traded_at_200(ops)
    ops.do(ADD, instrument="SAP", kind="dividend", ex_day=TUESDAY, deduction="2.20")
    assert "Deduction per share: 2.2" in notice()
    ops.at(MONDAY, "23:59")
    assert (ops.status(order), last_price(ops)) == ("open", "200.00")
    ops.at(TUESDAY, "00:00", beat=False)
    new = ops.exchange[BEISPIEL].order("sell", 1, "199.00")
    assert (new["trades"], ops.status(order), last_price(ops)) == ([], "cancelled", "197.80")
    ops.exchange.start()
    ops.at(TUESDAY, "00:01")
    assert (ops.status(new, BEISPIEL), last_price(ops)) == ("open", "197.80")
    assert Notice.objects.filter(title__endswith="carried out").count() == 1
    assert "Orders deleted: 1" in Message.objects.filter(user__email=MUSTER_ADMIN).latest("id").text


def test_after_downtime_each_acts_once_in_the_order_of_the_ex_days(ops):
    traded_at_200(ops)
    ops.exchange.crash()
    ops.do(ADD, instrument="SAP", kind="dividend", ex_day=WEDNESDAY, deduction="1.00")
    ops.do(ADD, instrument="SAP", kind="split", ex_day=TUESDAY, old_shares=1, new_shares=4)
    ops.at(THURSDAY, "12:00")
    assert set(CorporateAction.objects.values_list("status", flat=True)) == {"announced"}
    ops.exchange.start()
    ops.at(THURSDAY, "12:01")
    assert last_price(ops) == "49.00"
    assert set(CorporateAction.objects.values_list("status", flat=True)) == {"effective"}


def test_one_that_is_called_off_does_nothing_and_one_for_today_acts_at_once(ops):
    order = traded_at_200(ops)
    ops.do(ADD, instrument="SAP", kind="spin_off", ex_day=TUESDAY, price="150")
    ops.do(f"trading/corporateaction/{CorporateAction.objects.get().pk}/act/call_off/")
    ops.at(TUESDAY, "12:00")
    assert (ops.status(order), last_price(ops)) == ("open", "200.00")
    assert "Open orders: 1." in ops.post(ADD, instrument="SAP", kind="insolvency", ex_day=TUESDAY)
    ops.do(ADD, instrument="SAP", kind="insolvency", ex_day=TUESDAY, confirmed="on")
    ops.post(f"trading/corporateaction/{CorporateAction.objects.get(kind='insolvency').pk}/act/call_off/")
    ops.exchange.settle()
    assert (ops.status(order), last_price(ops)) == ("cancelled", "200.00")


def test_terms_that_make_no_sense_are_refused(ops):
    ops.do(ADD, instrument="SAP", kind="other", ex_day=TUESDAY)
    for faulty, complaint in [
        ({"kind": "other"}, "already"),
        ({"kind": "dividend"}, "deduction\n  * This field is required"),
        ({"kind": "dividend", "deduction": "900"}, "below the last price"),
        ({"kind": "split", "old_shares": 1}, "new_shares\n  * This field is required"),
        ({"kind": "rights", "price": "1", "deduction": "1"}, "not both"),
        ({"kind": "rights", "ex_day": "2030-06-30"}, "has passed"),
        ({"kind": "rights", "instrument": "NONE"}, "valid choice"),
    ]:
        assert complaint in ops.post(ADD, **({"instrument": "SAP", "ex_day": TUESDAY} | faulty))
