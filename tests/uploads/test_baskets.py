from datetime import timedelta

import pytest
from django.utils import timezone

from admission.models import Instrument
from portal.core.uploads import work
from portal.core.uploads.models import Upload
from tests.harness.admission import in_days, refusal
from tests.harness.exchange import BEISPIEL, MUSTER
from tests.harness.uploads import Uploaded, fault_of
from trading.models import Order
from trading.runtime.messages import Failure, Reply

TWO = "symbol,side,quantity,price\nSAP,buy,10,230\nBMW,sell,20,90\n"


def test_a_german_basket_is_sent_once_with_every_term(exchange):
    exchange[BEISPIEL].order("sell", 40, "235.00")
    rows = [
        "DE0007164600;Kauf;1.500;230,50;Eisberg;;;;",
        "SAP;Kauf;30;billigst;;IOC;;;123456789012345678",
        f"BMW;Verkauf;200;90;;;{timezone.localdate() + timedelta(9):%d.%m.%Y};;",
        "BMW;V;5;70,10;Stop Limit;GTC;;70,20;",
        "DE0007164600;K;1.500;230,50;;tagesgültig;;;",
    ]
    head = "Wertpapier;Kauf/Verkauf;Stück;Limit;Ordertyp;Gültigkeit;Gültig bis;Stop;Client code"
    upload = Uploaded(exchange[MUSTER], "basket", "\r\n".join([head, *rows, ""]).encode("cp1252"))
    assert upload.rows("row", "column", state="faulty") == [(2, "Ordertyp")]
    assert upload.rows("detail")[-1] == ("Buy 1,500 · Limit: 230.50 · Validity: Good for day",)
    assert not Order.objects.filter(firm="MUSTER").exists()
    ids = upload.commit(skip_faulty=True)["result"]["orders"]
    assert upload.commit(skip_faulty=True)["result"]["orders"] == ids
    assert len(ids) == Order.objects.filter(firm="MUSTER").count() == 4
    wanted = [
        {"type": "market", "condition": "ioc", "status": "filled", "client_code": 123456789012345678},
        {"side": "sell", "validity": "gtd", "expire_date": in_days(9), "price": "90.00"},
        {"type": "limit", "validity": "gtc", "stop_price": "70.20", "price": "70.10"},
        {"instrument": "SAP", "quantity": 1500, "price": "230.50", "status": "open"},
    ]
    for id, terms in zip(ids, wanted, strict=True):
        order = exchange[MUSTER].get(f"orders/{id}/").json()
        assert {name: order[name] for name in terms} == terms


def test_what_the_engine_refuses_is_named_and_the_rest_stands(exchange):
    upload = Uploaded(exchange[MUSTER], "basket", "symbol,side,qty,price,type\nSAP,buy,1,230,\nSAP,buy,1,,pegged\n")
    assert upload.commit()["message"] == "Accepted: 1. Refused: 1."
    assert upload.rows("row", "state") == [(3, "refused"), (2, "accepted")]
    assert "Equiduct §" in upload.rows("detail")[0][0]
    assert exchange.depth() == ([["230.00", 1, 1]], [])


def test_faults_that_show_beforehand_are_named_by_column(exchange):
    Instrument.objects.filter(pk="BMW").update(lot=10)
    exchange[MUSTER].order("buy", 1, "230.00", client_order_id="taken")
    for columns, row, column, words in [
        ("price", "SAP,buy,10,", "price", "write “market”"),
        ("price", "SAP,buy,10,230.01", "price", "Equiduct § 6 no. 2"),
        ("price", "BMW,buy,15,80", "qty", "Equiduct § 4(4)"),
        ("price", "SAP,buy,1.000,230", "qty", "ambiguous"),
        ("price", "SAP,buy,-10,230", "qty", "whole number from 1"),
        ("price", "SAP,hold,10,230", "side", "buy, sell"),
        ("price", "NOPE,buy,10,230", "symbol", "no instrument"),
        ("price,type", "SAP,buy,10,230,market", "price", "only to a limit order"),
        ("price,type", "SAP,buy,10,market,limit", "price", "not a number"),
        ("price,type", "SAP,buy,10,,stop", "stop_price", "Required"),
        ("price,isin", "SAP,buy,10,230,DE0005190003", "isin", "has the ISIN DE0007164600"),
        ("price,currency", "SAP,buy,10,230,USD", "currency", "EUR"),
        ("price,expiry", "SAP,buy,10,230,01/02/2030", "expiry", "day or the month"),
        ("price,expiry", f"SAP,buy,10,230,{in_days(-1)}", "expiry", "has passed"),
        ("price,tif,expire time", "SAP,buy,10,230,gtt,27.10.2030 02:30", "expire time", "clocks change"),
        ("price,reference", "SAP,buy,10,230,taken", "reference", "already"),
        ("price,reference", "SAP,buy,10,230,a\nSAP,buy,10,230,a", "reference", "row 2"),
    ]:
        fault = fault_of(exchange[MUSTER], "basket", f"symbol,side,qty,{columns}\n{row}\n")
        assert (fault[0], words in fault[1]) == (column, True), (row, fault)


def test_a_time_without_an_offset_is_berlins(exchange):
    content = "symbol,side,qty,price,tif,expire time\nSAP,buy,1,230,gtt,01.07.2040 17:30\n"
    (id,) = Uploaded(exchange[MUSTER], "basket", content).commit()["result"]["orders"]
    assert exchange[MUSTER].get(f"orders/{id}/").json()["expire_time"].startswith("2040-07-01T15:30:00")


def test_a_basket_that_reached_no_engine_can_be_sent_again(exchange):
    upload = Uploaded(exchange[MUSTER], "basket", TWO)
    exchange.crash()
    assert "Nothing was sent" in upload.attempt().json()["detail"]
    exchange.start()
    assert upload.commit(revision=upload.state["revision"])["counts"] == {"accepted": 2}


def test_orders_without_an_answer_are_called_unconfirmed(exchange, monkeypatch):
    upload = Uploaded(exchange[MUSTER], "basket", TWO)
    for inbox in exchange.inboxes:
        monkeypatch.setattr(inbox, "wait", lambda request, seconds: Reply(failure=Failure.UNKNOWN))
    assert upload.commit()["counts"] == {"unknown": 2}


@pytest.mark.parametrize(("seconds", "orders"), [(899, 2), (901, 0)])
def test_a_preview_lasts_fifteen_minutes(exchange, time_machine, seconds, orders):
    time_machine.move_to(timezone.now(), tick=False)
    upload = Uploaded(exchange[MUSTER], "basket", TWO)
    time_machine.shift(seconds)
    upload.attempt()
    assert Order.objects.count() == orders


def test_a_basket_whose_sender_died_is_not_sent_late(exchange):
    upload = Uploaded(exchange[MUSTER], "basket", TWO)
    Upload.objects.update(status="committing", attempts=1)
    work.run(upload.id)
    assert "may have sent some" in upload.state["message"]
    assert refusal(upload.attempt())[:2] == (409, "not_ready")
    assert not Order.objects.exists()
