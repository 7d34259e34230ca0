"""Requests for quotes and the commands of market makers, by route."""

import json

from admission import services
from admission.models import Firm, Notice
from portal.core.staff import StaffGroup
from tests.harness.exchange import BEISPIEL, FABEL, MUSTER, PROBE
from tests.harness.models import GETTEX, QUOTRIX, SPECIALIST, TRADEGATE, XETRA, asked, dealt
from tests.harness.operations import MONDAY, complaints, staff_in
from tests.harness.settlement import table
from tests.trading.surveillance.helpers import columns, exported
from trading.models import LimitControl, Report
from trading.surveillance import following
from trading.surveillance.alerts.evidence import describe
from trading.surveillance.models import Alert, Finding


def findings(instrument):
    following.catch_up()
    return [(each.alert.firm_id, describe(each)) for each in Finding.objects.filter(alert__instrument=instrument)]


def test_a_request_is_answered_accepted_and_withdrawn_from_and_neither_firm_is_named(models):
    muster, probe = models.exchange[MUSTER], models.exchange[PROBE]
    number = asked(muster, QUOTRIX, 40, request_id="Zzmine")["request"]
    (waiting,) = probe.results(f"dealing/?instrument={QUOTRIX}")[0]["requests"]
    assert (waiting["request"], waiting["quantity"], waiting["awaits"]) == (number, 40, "answer")
    assert models.exchange[BEISPIEL].results("quote-requests/") == models.exchange[FABEL].results("dealing/") == []
    answer = {"request": number, "bid": "18.40", "ask": "18.60", "quantity": 40}
    refused = models.exchange[FABEL].post("dealing/answer-request/", {"instrument": QUOTRIX, **answer})
    assert (refused.status_code, refused.json()["code"]) == (422, "not_market_maker")
    dealt(probe, "answer-request", QUOTRIX, **answer)
    (own,) = muster.results("quote-requests/")
    assert (own["awaits"], own["answer"]) == ("acceptance", {"bid": "18.40", "ask": "18.60", "quantity": 40})

    (trade,) = muster.order("buy", 40, "18.60", instrument=QUOTRIX, request_id="Zzmine")["trades"]
    assert (trade["kind"], trade["price"], muster.results("quote-requests/")) == ("request", "18.60", [])
    (made,) = probe.results(f"dealing/?instrument={QUOTRIX}")[0]["requests"]
    assert (made["awaits"], made["side"], made["quantity"]) == ("withdrawal", "buy", 40)
    reports = dealt(probe, "withdraw-from-trade", QUOTRIX, request=number)
    assert [each["event"] for each in reports] == ["trade_cancelled", "request_closed"]
    assert [each["kind"] for each in models.confirmations(trade["id"])] == ["trade", "cancellation"]
    assert muster.get(f"instruments/{QUOTRIX}/").json()["last_price"] == "18.50"

    told = {firm: json.dumps([r.content for r in Report.objects.filter(firm=firm)]) for firm in ("MUSTER", "PROBE")}
    assert not any(name in told["PROBE"] + json.dumps([waiting, reports]) for name in ("MUSTER", "Zzmine"))
    assert "PROBE" not in told["MUSTER"] + json.dumps(own)
    assert not Report.objects.filter(firm__in=["FABEL", "BEISPIEL"]).exists()
    events = columns(exported(instrument=QUOTRIX), "event", "member")
    assert events[:5] == [*[("RFQS", "MUSTER")] * 2, *[("RFQR", "PROBE")] * 2, ("NEWO", "MUSTER")]


def test_on_xetra_a_confirmed_answer_the_midpoint_and_the_best_service_set_no_last_price(models):
    muster, probe, public = models.exchange[MUSTER], models.exchange[PROBE], models.exchange.public
    probe.quote("18.00", "18.20", instrument=XETRA)
    models.trade(5, "18.05", instrument=XETRA)
    answer = {"request": asked(muster, XETRA, 40, side="buy", request_id="r")["request"], "quantity": 40}
    dealt(probe, "answer-request", XETRA, bid="18.10", ask="18.16", **answer)
    assert muster.order("buy", 40, "18.16", instrument=XETRA, request_id="r")["status"] == "open"
    assert probe.results(f"dealing/?instrument={XETRA}")[0]["requests"][0]["awaits"] == "confirmation"
    dealt(probe, "answer-request", XETRA, bid="18.10", ask="18.16", **answer)
    muster.order("buy", 7, instrument=XETRA, route="midpoint")
    models.exchange[BEISPIEL].order("sell", 7, instrument=XETRA, route="midpoint")
    dealt(probe, "best-service", XETRA, improvement="0.01", max_quantity=50, total_quantity=100)
    muster.order("buy", 30, instrument=XETRA, route="best_service", provider="PROBE")
    assert probe.results(f"dealing/?instrument={XETRA}")[0]["best_service"]["total_quantity"] == 70

    prints = public.results(f"instruments/{XETRA}/trades/")
    assert [(each["kind"], each["price"], each["sets_price"], each["flags"]) for each in prints] == [
        ("best_service", "18.19", False, []),
        ("midpoint", "18.10", False, ["RFPT"]),
        ("request", "18.16", False, []),
        ("book", "18.05", True, []),
    ]
    day = public.get(f"instruments/{XETRA}/day/").json()
    assert (day["high"], day["close"], day["volume"], day["aside"]["volume"]) == ("18.05", "18.05", 5, 77)
    assert [row["trading_system"] for row in table(public.get(f"files/post-trade/{MONDAY}.csv"))] == [
        *("CLOB", "RFQT", "OTHR", "HYBR")
    ]
    models.correct(prints[1]["id"])
    assert public.get(f"instruments/{XETRA}/").json()["last_price"] == "18.05"
    models.correct(prints[3]["id"])
    assert public.get(f"instruments/{XETRA}/").json()["last_price"] == "18.50"


def test_nothing_public_gives_a_hidden_order_away(models):
    models.ops.set_instrument(XETRA, home_market="XAMS")
    models.exchange.reference([["18.40", 100]], [["18.60", 100]], "XAMS", XETRA)
    parts = ("", "depth/", "day/", "listings/")
    before = [models.exchange.public.get(f"instruments/{XETRA}/{part}").json() for part in parts]
    models.exchange[MUSTER].order("buy", 100, "18.55", instrument=XETRA, type="hidden")
    models.exchange[MUSTER].order("sell", 100, instrument=XETRA, route="midpoint")
    models.exchange[MUSTER].order("sell", 100, "18.90", instrument=XETRA, restriction="auctions_only")
    assert [models.exchange.public.get(f"instruments/{XETRA}/{part}").json() for part in parts] == before
    vbbo = models.exchange.public.get(f"instruments/{XETRA}/vbbo/").json()
    assert (vbbo["bid"], vbbo["halted"]) == (None, "Xetra has no VBBO.")


def test_further_terms_come_back_flat_and_follow_the_order(models):
    muster = models.exchange[MUSTER]
    terms = {"instrument": XETRA, "type": "trailing_stop", "trail_amount": "0.50", "client_order_id": "t"}
    order = muster.order("sell", 5, **terms)
    assert (order["trail_amount"], order["working_stop"], order["triggered"]) == ("0.50", "18.00", False)
    assert muster.send("sell", 5, skip_checks=False, **terms).status_code == 200
    models.trade(1, "19.00", instrument=XETRA)
    accepted, *moves = muster.results(f"orders/{order['id']}/events/")
    assert (accepted["trail_amount"], [each["price"] for each in moves]) == ("0.50", ["18.00", "18.50"])
    assert muster.patch(f"orders/{order['id']}/", {"stop_price": "18.80"}).json()["working_stop"] is None
    assert "trail_amount" in muster.send("sell", 5, instrument=XETRA, type="trailing_stop").json()["errors"]

    mark = {"instrument": XETRA, "prevent_self_match": True, "self_match_id": "m"}
    resting = muster.order("buy", 10, "18.90", **mark)
    muster.order("sell", 4, "18.90", **mark)
    assert muster.get(f"orders/{resting['id']}/").json()["quantity"] == 6
    assert muster.send("buy", 1, "200.00", restriction="opening_only").json()["code"] == "terms_not_allowed"


def test_tradegate_publishes_its_best_prices_both_quotes_and_a_valuation(models):
    probe, public = models.exchange[PROBE], models.exchange.public
    models.ops.schedule(segment="TRADEGATE")
    models.at(MONDAY, "10:00")
    probe.quote("18.40", "18.60", 0, instrument=TRADEGATE)
    spot = {"bid": "18.45", "bid_quantity": 50, "ask": "18.55", "ask_quantity": 50}
    assert probe.post("quotes/", {"instrument": TRADEGATE, "spot": True, **spot}).json().items() >= spot.items()
    for price in ("18.10", "18.20"):
        models.exchange[MUSTER].order("buy", 1, price, instrument=TRADEGATE)
    depth = public.get(f"instruments/{TRADEGATE}/depth/").json()
    assert (depth["bids"], depth["spot_quote"]) == ([["18.20", 1, 1]], spot)
    assert depth["quote"] == {"bid": "18.40", "bid_quantity": 0, "ask": "18.60", "ask_quantity": 0}
    models.at(MONDAY, "17:30")
    models.at(MONDAY, "17:35")
    assert [(each["kind"], each["price"]) for each in public.results(f"instruments/{TRADEGATE}/prices/")] == [
        ("valuation", "18.50")
    ]


def test_gettex_reports_a_missed_answer_a_gap_and_the_trades_after_a_knock_out(models):
    muster, probe = models.exchange[MUSTER], models.exchange[PROBE]
    probe.quote("11.90", "12.10", instrument="TURBO1")
    (trade,) = muster.order("buy", 5, instrument="TURBO1")["trades"]
    (second,) = muster.order("sell", 2, instrument="TURBO1")["trades"]
    dealt(probe, "decline-request", GETTEX, request=asked(muster, GETTEX, 10)["request"])
    dealt(probe, "knock-out", "TURBO1", price="0.01", at=f"{MONDAY}T05:59:00+02:00")
    assert muster.get("instruments/TURBO1/depth/").json()["redemption_price"] == "0.01"
    ((firm, text),) = findings("TURBO1")
    assert (firm, f"correct: {trade['id']}, {second['id']} " in text) == ("PROBE", True)
    staff, alert = staff_in(StaffGroup.SURVEILLANCE).client, Alert.objects.get(instrument="TURBO1")
    cancel = f"/admin/surveillance/alert/{alert.pk}/act/cancel-trades/"
    assert "must not name" in complaints(staff.post(cancel, {"reason": "PROBE was late"}))
    assert complaints(staff.post(cancel, {"reason": "The barrier was reached"})) == ""
    models.exchange.settle()
    assert [each["status"] for each in muster.results("trades/")] == ["cancelled", "cancelled"]
    assert muster.get("instruments/TURBO1/").json()["last_price"] == "12.00"
    assert cancel not in staff.get(f"/admin/surveillance/alert/{alert.pk}/change/").text
    models.at(MONDAY, "06:16")
    missed, gap = findings(GETTEX)
    assert ("got no answer" in missed[1], "no quote since" in gap[1]) == (True, True)
    assert Notice.objects.filter(instrument=GETTEX, title__endswith="Gap in quoting").count() == 1


def test_the_specialist_is_shown_an_order_and_its_price_has_suffixes_a_log_and_an_alert_if_late(models):
    probe = models.exchange[PROBE]
    probe.quote("18.40", "18.60", instrument=SPECIALIST)
    order = models.exchange[MUSTER].order("buy", 150, "18.60", instrument=SPECIALIST)
    book = probe.results(f"dealing/?instrument={SPECIALIST}")[0]["book"]
    assert (book["price"], book["volume"], [each["quantity"] for each in book["shown"]]) == ("18.60", 100, [150])
    models.at(MONDAY, "06:03")
    dealt(probe, "fix-price", SPECIALIST)
    assert [each["suffixes"] for each in probe.results(f"instruments/{SPECIALIST}/trades/")] == [["bG"]]
    assert list(LimitControl.objects.values_list("order", "executed", "late")) == [(order["id"], True, True)]
    assert f"Order {order['id']} was shown" in findings(SPECIALIST)[0][1]

    firm = Firm.objects.get(pk="PROBE")
    firm.systems = ["equiduct"]
    services.change(firm, {"systems": ("", "Equiduct")}, actor="test")
    asked(models.exchange[MUSTER], QUOTRIX, 10)
    assert probe.results("dealing/") == []
    assert not Report.objects.filter(firm=firm, content__instrument=QUOTRIX).exists()


def test_a_confirmation_has_the_accrued_interest_and_the_brokerage_fee(models, signed_in):
    muster, probe = models.exchange[MUSTER], models.exchange[PROBE]
    for symbol, bid, ask, quantity in (("BOND1", "98.00", "99.00", 10_000), ("FUND1", "63.00", "64.00", 100)):
        probe.quote(bid, ask, quantity, instrument=symbol)
        muster.order("buy", quantity, instrument=symbol)
        dealt(probe, "fix-price", symbol)
    fund, bond = (trade["id"] for trade in muster.results("trades/"))
    names = ("amount", "accrued_interest", "brokerage_fee", "price_suffixes")
    # From 15 February to 2 July are 138 days: 10,000 × 3% × 138 ÷ 365. The fee is 0.8 per mille of 6,400.
    assert columns(models.confirmations(bond), *names) == [("9900.00", "113.42", "0.00", "bz")]
    assert columns(models.confirmations(fund), *names) == [("6400.00", "0", "5.12", "bz")]
    assert columns(models.confirmations(fund, PROBE), "brokerage_fee") == [("0",)]
    assert "10,013.42 EUR" in signed_in(MUSTER).get(f"/trades/{bond}/confirmation/").text
    assert muster.get("instruments/BOND1/day/").json()["turnover"] == "9900.00"
    assert muster.results("positions/")[0]["bought"]["value"] == "9900.00"
    models.at("2030-07-02", "00:05")
    assert models.instructions("cash") == [("-10013.42",), ("-6400.00",)]
