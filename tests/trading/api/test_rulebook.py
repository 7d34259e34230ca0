"""Each kind of order, the providers' routes and the auction's figures, through the API."""

import json

import pytest

from tests.harness.admission import refusal
from tests.harness.exchange import BEISPIEL, FABEL, MUSTER, MUSTER_COMPLIANCE, PROBE, operate
from trading.api.requests import AmendmentSerializer, NewOrderSerializer
from trading.api.responses import OrderSerializer
from trading.engine import commands as c
from trading.engine.terms import Extras, Terms
from trading.engine.vocabulary import Phase, ReferenceAuction
from trading.models import Offsets, Order
from trading.runtime.verification import verify


@pytest.fixture(autouse=True)
def journal_and_rows_agree(exchange, request):
    yield
    assert bool(verify().differences) == ("tampered" in request.node.name)


def move(phase):
    operate(c.SetPhase(phase, instrument="SAP"))


def read(caller, order, *names):
    row = caller.get(f"orders/{order['id']}/").json()
    return tuple(row[name] for name in names)


def print_at_home(exchange, price, **fields):
    trade = {"instrument": "SAP", "market": "XETR", "price": price, "quantity": 1, **fields}
    assert exchange.feed.post("reference/trades/", trade).status_code == 200


def test_every_term_of_the_engine_can_be_sent_and_read():
    flat = {*Terms.__struct_fields__, *Extras.__struct_fields__} - {"extras"}
    assert flat <= set(NewOrderSerializer().fields) & set(OrderSerializer().fields)
    assert set(c.Amendment.__struct_fields__) <= set(AmendmentSerializer().fields)


def test_a_peg_shows_the_limit_that_it_works_at(exchange):
    muster = exchange[MUSTER]
    exchange.reference([["235.00", 10]], [["235.50", 10]])
    order = muster.order("buy", 5, type="pegged", peg_offset="-0.10", client_code=0, decision_code=7)
    assert read(muster, order, "peg_to", "peg_offset", "price", "working_price") == ("ebbo", "-0.10", None, "234.90")
    assert (order["client_code"], order["decision_code"], order["triggered"]) == (0, 7, None)
    exchange.reference([["235.20", 10]], [["235.50", 10]])
    assert muster.patch(f"orders/{order['id']}/", {"quantity": 6}).json()["working_price"] == "235.10"
    move(Phase.AUCTION)
    assert read(muster, order, "working_type", "working_price") == ("pegged", None)


def test_a_stop_is_unseen_until_triggered_and_then_works_as_a_safe_order(exchange):
    muster = exchange[MUSTER]
    order = muster.order("buy", 5, stop_price="237.00")
    assert (order["triggered"], order["stop_trigger"], exchange.depth()) == (False, "trade", ([], []))
    assert muster.patch(f"orders/{order['id']}/", {"stop_price": "236.00"}).json()["stop_price"] == "236.00"
    print_at_home(exchange, "236.50")
    fields = ("type", "working_type", "working_price", "triggered", "trigger_price")
    assert read(muster, order, *fields) == ("market", "safe", "236.50", True, "236.50")
    assert exchange.depth() == ([["236.50", 5, 1]], [])


def test_a_stop_that_is_refused_on_its_trigger_says_why(exchange):
    order = exchange[MUSTER].order("buy", 5, stop_price="236.00", route="vbbo")
    print_at_home(exchange, "236.00")
    why = read(exchange[MUSTER], order, "status", "cancel_reason", "code", "rule")
    assert why == ("cancelled", "refused_on_trigger", "vbbo_halted", "Equiduct § 31")


def test_a_match_only_order_shows_how_much_of_it_stands(exchange):
    order = exchange[MUSTER].order("buy", 10, condition="moc")
    exchange[BEISPIEL].order("sell", 4, condition="moc")
    operate(c.CutOff(ReferenceAuction.CLOSING, instrument="SAP"))
    assert read(exchange[MUSTER], order, "status", "matched_quantity") == ("open", 4)


@pytest.mark.parametrize(
    ("fields", "faulty"),
    [
        ({"type": "iceberg", "price": "235.00"}, "peak_quantity"),
        ({"type": "pegged", "peg_offset": -0.05}, "peg_offset"),
        ({"price": "235.00", "peg_side": "ask"}, "peg_side"),
        ({"price": "235.00", "stop_trigger": "quote"}, "stop_price"),
        ({"price": "235.00", "client_code": 10**18}, "client_code"),
    ],
)
def test_terms_that_do_not_fit_are_malformed(exchange, fields, faulty):
    assert list(exchange[MUSTER].send("buy", 5, **fields).json()["errors"]) == [faulty]


def test_only_a_market_maker_flags_an_order(exchange):
    assert exchange[PROBE].order("buy", 100, "234.00", market_making=True)["market_making"] is True
    assert refusal(exchange[MUSTER].send("buy", 100, "234.00", market_making=True))[1] == "not_market_maker"


def test_neither_the_public_nor_a_receipt_shows_an_iceberg_or_a_stop(exchange, priced):
    exchange[BEISPIEL].order("sell", 7777, "235.50", type="iceberg", peak_quantity=500)
    exchange[BEISPIEL].order("sell", 6666, "229.95", stop_price="230.00")
    (trade,) = exchange[MUSTER].order("buy", 50, route="vbbo")["trades"]
    receipt = exchange[MUSTER].get(f"trades/{trade['id']}/receipt/").json()
    assert receipt["books"][0]["asks"] == [["235.50", 500], ["240.00", 200]]
    assert exchange.depth()[1] == [["235.50", 500, 1], ["240.00", 200, 2]]
    assert "229.95" not in json.dumps(receipt)


def test_a_list_of_quotes_gets_a_result_for_each(exchange):
    exchange[MUSTER].order("sell", 3, "234.00")
    sides = {"bid": "234.00", "ask": "236.00", "bid_quantity": 200, "ask_quantity": 200}
    quotes = [sides | {"instrument": name} for name in ("DE0007164600", "NOSUCH", "SIE")]
    first, second, third = (
        exchange[PROBE].post("quotes/", [*quotes[:2], quotes[2] | {"bid": "237.00"}]).json()["results"]
    )
    assert (first["instrument"], first["status"], first["bid_quantity"], len(first["trades"])) == (
        "SAP",
        "accepted",
        197,
        1,
    )
    assert (second["code"], third["status"], third["code"]) == ("unknown_instrument", "rejected", "quote_crossed")
    malformed = exchange[FABEL].post("quotes/", {"quotes": [quotes[0], {**quotes[2], "ask": 1}]})
    assert (list(malformed.json()["errors"]), exchange[FABEL].results("quotes/")) == (["quotes.1.ask"], [])


def test_a_provider_reads_and_reports_its_own_offset_orders(exchange):
    order = exchange[MUSTER].order("buy", 10, "235.00")
    move(Phase.CLOSING)
    (provider,), (other,) = (
        [m for m in (PROBE, FABEL) if bool(exchange[m].results("offsets/")) is has] for has in (True, False)
    )
    offsets = [{"side": "sell", "price": "235.00", "quantity": 10}]
    row = {"instrument": "SAP", "session": "closing", "offsets": offsets, "report": None}
    assert exchange[provider].results("offsets/") == [row]
    report = {"instrument": "SAP", "price": "235.00", "bought": 0, "sold": 6}
    assert refusal(exchange[other].post("offsets/", report)) == (422, "report_not_allowed", "Equiduct § 19(5)")
    assert [exchange[user].post("offsets/", report).status_code for user in (MUSTER, MUSTER_COMPLIANCE)] == [403, 403]
    assert exchange[provider].post("offsets/", report).json() == report
    assert exchange[provider].results("offsets/")[0]["report"] == {"price": "235.00", "bought": 0, "sold": 6}
    assert verify().differences == []
    print_at_home(exchange, "235.00", auction="closing")
    exchange.start()
    move(Phase.POST_TRADING)
    assert (read(exchange[MUSTER], order, "filled_quantity"), exchange[provider].results("offsets/")) == ((6,), [])


def test_depth_has_the_auctions_figures_and_a_halt_by_staff(exchange):
    def depth(*names):
        document = exchange.public.get("instruments/SAP/depth/").json()
        return tuple(document[name] for name in names)

    figures = ("indicative_price", "indicative_volume", "auction_reason", "vbbo_halted_by_staff")
    operate(c.CallAuction(60, instrument="SAP"))
    exchange[MUSTER].order("buy", 10, "236.00")
    assert depth(*figures) == (None, 0, "staff", False)
    sequence, ends = depth("sequence", "auction_ends")
    # A market order changes no level.
    exchange[BEISPIEL].order("sell", 4)
    assert depth(*figures, "sequence") == ("236.00", 4, "staff", False, sequence + 1)
    assert ends.endswith("Z")
    operate(c.EndAuction(instrument="SAP"))
    operate(c.HaltVbbo(instrument="SAP"))
    assert depth(*figures, "auction_ends") == (None, None, None, True, None)


def test_a_reference_book_that_is_crossed_in_itself_is_taken_and_stops_the_vbbo(exchange, priced):
    exchange.reference([["235.20", 100]], [["235.10", 100]])
    assert exchange.public.get("instruments/SAP/vbbo/").json()["crossed"] is True
    assert refusal(exchange[MUSTER].send("buy", 5, route="vbbo"))[1] == "vbbo_crossed"
    assert exchange[MUSTER].order("buy", 5, type="pegged")["working_price"] == "235.20"


def test_verify_finds_a_tampered_working_limit_trigger_and_offset(exchange):
    exchange[MUSTER].order("buy", 10, "235.00")
    move(Phase.CLOSING)
    Order.objects.update(working_price="1", trigger_price="2")
    Offsets.objects.update(offsets=[])
    found = verify().differences
    assert [any(word in line for line in found) for word in ("working_price", "trigger_price", "offset")] == [True] * 3


def test_an_at_best_order_trades_up_to_the_ebbo(exchange):
    exchange.reference([["235.00", 10]], [["235.50", 10]])
    for price in ("235.40", "235.55"):
        exchange[BEISPIEL].order("sell", 3, price)
    order = exchange[MUSTER].order("buy", 5, type="at_best")
    assert [(trade["price"], trade["quantity"]) for trade in order["trades"]] == [("235.40", 3)]
