"""The order records of Regulation (EU) 2017/580, from the members' requests to the exported file."""

import tracemalloc
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from admission.models import Firm
from portal.core.models import AuditEntry
from portal.core.staff import StaffGroup
from tests.harness.admission import LEI, act, issue_key
from tests.harness.exchange import BEISPIEL, BEISPIEL_ADMIN, MUSTER, MUSTER_ADMIN, MUSTER_COMPLIANCE, PROBE
from tests.harness.operations import MONDAY, TUESDAY, staff_in
from tests.trading.surveillance.helpers import RECORDS, columns, exported, table
from trading.engine import commands as c
from trading.engine.terms import Terms
from trading.engine.vocabulary import Condition, Side
from trading.models import JournalEntry, Trade
from trading.runtime import gateway, journal, throttle
from trading.shortcodes.models import ShortCode
from trading.surveillance import books, following, tasks
from trading.surveillance.models import BookMark, InstrumentNotes, OrderRecord, Position
from trading.surveillance.records import export, reading
from trading.tasks import end_the_day

QUANTITIES = ("event", "initial_quantity", "remaining_quantity", "displayed_quantity", "traded_quantity")


def test_a_fill_has_all_51_fields_in_the_regulations_order(exchange, time_machine):
    Firm.objects.filter(pk="MUSTER").update(lei=LEI)
    for code, kind, long_code in ((1, "person", "DE19800101MAX##MUSTE"), (2, "algorithm", "A1"), (3, "nore", "NORE")):
        ShortCode.objects.create(firm_id="MUSTER", code=code, kind=kind, long_code=long_code, valid_from="2030-01-01")
    time_machine.move_to("2030-07-01T08:00:00Z", tick=False)
    codes = {"client_code": 1, "decision_code": 2, "execution_code": 3}
    terms = {"type": "iceberg", "peak_quantity": 100, "validity": "gtd", "expire_date": "2030-07-03"}
    order = exchange[MUSTER].order("buy", 500, "235.00", capacity="matched_principal", **terms, **codes)
    time_machine.move_to("2030-07-02T09:30:00.25Z", tick=False)
    (trade,) = exchange[BEISPIEL].order("sell", 30, "234.00")["trades"]

    entered, filled = exported(firm="MUSTER")
    assert int(filled["sequence_number"]) > int(entered["sequence_number"]) > 0
    assert list(filled.values()) == [
        *(LEI, "false", "DE19800101MAX##MUSTE", "A1", "NORE", "", "MTCH", "false", "2030-07-02T09:30:00.250000Z"),
        *("GTDV", "", "2030-07-03T21:59:59.999999Z", "2030-07-01T08:00:00.000000Z", "", filled["sequence_number"]),
        *("XXXX", "SAP", "DE0007164600", "2030-07-01", str(order["id"]), "PARF", "ICEBERG", "LMTO", "235.00", "", ""),
        *("", "235.00", "EUR", "", "MONE", "BUYI", "ACTI", "UNIT", "", "500", "470", "70", "30", "", "", "", "false"),
        *("PASV", "false", "", "", str(trade["id"]), "CONTINUOUS", "", ""),
    ]
    assert len(filled) == 51


def test_each_event_of_an_order_has_its_code(exchange, time_machine):
    time_machine.move_to(f"{MONDAY}T08:00:00Z")
    muster, beispiel = exchange[MUSTER], exchange[BEISPIEL]
    iceberg = muster.order("buy", 250, "235.00", type="iceberg", peak_quantity=100)["id"]
    stop = muster.order("sell", 5, "240.00", stop_price="235.00")["id"]
    ioc = beispiel.order("sell", 300, "236.00", condition="ioc", min_quantity=10)["id"]
    beispiel.order("sell", 120, "235.00")
    muster.patch(f"orders/{iceberg}/", {"quantity": 100})
    muster.patch(f"orders/{iceberg}/", {"quantity": 400})
    muster.delete(f"orders/{iceberg}/")
    time_machine.move_to(f"{TUESDAY}T08:00:00Z")
    end_the_day()

    assert columns(exported(order=iceberg), *QUANTITIES) == [
        ("NEWO", "250", "250", "100", ""),
        ("PARF", "250", "150", "0", "100"),
        ("REMA", "250", "150", "100", ""),
        ("PARF", "250", "130", "80", "20"),
        ("RJAM", "250", "130", "80", ""),
        ("REME", "400", "280", "100", ""),
        ("CAME", "400", "0", "0", ""),
    ]
    assert columns(exported(order=stop), "event", "order_class", "stop_price", "order_status", "validity") == [
        (event, "STOP", "235.00", status, "DAVY")
        for event, status in (("NEWO", "INAC"), ("TRIG", "ACTI"), ("EXPI", "ACTI"))
    ]
    assert columns(exported(order=ioc), "event", "validity", "minimum_acceptable_quantity") == [
        ("NEWO", "IOCV", "10"),
        ("CAMO", "IOCV", "10"),
    ]


def test_each_side_of_a_quote_is_an_order(exchange):
    exchange[PROBE].quote("234.00", "236.00")
    exchange[PROBE].quote("234.00", "236.10")
    exchange[MUSTER].order("buy", 40, "236.10")
    assert exchange[PROBE].send_quote("234.00", "236.00", 1).status_code == 422
    exchange[PROBE].delete("quotes/SAP/")
    rows = exported(firm="PROBE")
    # SAP's quotes have at least 100 a side, so the ask is refilled one tick away (Equiduct § 14(4)).
    assert columns(rows, "event", "side", "limit_price", "remaining_quantity") == [
        *(("NEWO", "BUYI", "234.00", "100"), ("NEWO", "SELL", "236.00", "100")),
        *(("REME", "BUYI", "234.00", "100"), ("REME", "SELL", "236.10", "100")),
        *(("PARF", "SELL", "236.10", "60"), ("REMA", "SELL", "236.15", "100")),
        *(("REMO", "BUYI", "234.00", "0"), ("REMO", "SELL", "236.00", "0")),
        *(("CAME", "BUYI", "234.00", "0"), ("CAME", "SELL", "236.15", "0")),
    ]
    assert len({row["order_id"] for row in rows}) == 4
    assert rows[2]["priority_time"] == rows[0]["priority_time"] < rows[3]["priority_time"]
    assert set(columns(rows, "trading_capacity", "liquidity_provision")) == {("DEAL", "true")}


def test_every_trade_has_a_record_for_each_side_even_a_providers(exchange, priced):
    exchange[BEISPIEL].order("sell", 10, "235.05")
    exchange[MUSTER].order("buy", 1000, route="vbbo")
    assert {trade.kind for trade in Trade.objects.all()} == {"sweep", "vbbo"}
    fills = [row for row in exported(details="true") if row["transaction_code"]]
    assert columns(fills, "transaction_code", "side", "firm", "traded_quantity") == [
        (str(trade.id), side, firm, str(trade.quantity))
        for trade in Trade.objects.order_by("id")
        for side, firm in (("BUYI", trade.buyer_id), ("SELL", trade.seller_id))
    ]


def test_an_auction_gives_its_phase_and_indicative_price(ops):
    ops.measure("call_auction")
    ops.exchange[MUSTER].order("buy", 100, "235.00")
    ops.exchange[BEISPIEL].order("sell", 60, "235.00")
    ops.measure("end_auction")
    names = ("event", "trading_phase", "indicative_auction_price", "indicative_auction_volume", "passive_or_aggressive")
    assert columns(exported(), *names) == [
        ("NEWO", "AUCTION", "", "", ""),
        *((event, "AUCTION", "235.00", "60", "") for event in ("NEWO", "PARF", "FILL")),
    ]


def test_refusals_are_on_record_wherever_they_were_made(exchange, staff, monkeypatch):
    muster = exchange[MUSTER]
    muster.order("buy", 1, "230.00", client_order_id="=one")
    muster.send("buy", 2, "230.00", client_order_id="=one")
    muster.send("buy", 3, "230.001")
    muster.send("buy", 4, "230.00", instrument="NOSUCH")
    muster.send("buy", 5, "230.00", algorithm="NOSUCH")
    muster.send("buy", 6, "230.00", market_making=True)
    assert muster.send("buy", 0, "230.00").status_code == 400
    exchange[PROBE].send_quote("1.00", "2.00", 7, instrument="NOSUCH")
    with monkeypatch.context() as patch:
        patch.setattr(throttle, "_admit", lambda *_: 60)
        Firm.objects.update(message_quota=1)
        assert muster.send("buy", 8, "230.00").status_code == 429
    staff.act("trader", "MUSTER-1", "suspend")
    assert muster.send("buy", 9, "230.00").status_code == 422

    rows = exported(details="true")
    assert columns(rows, "event", "initial_quantity", "order_book", "code", "trader") == [
        ("NEWO", "1", "SAP", "", "MUSTER-1"),
        ("REMO", "2", "SAP", "duplicate_client_order_id", "MUSTER-1"),
        ("REMO", "3", "SAP", "price_not_on_tick", "MUSTER-1"),
        ("REMO", "4", "NOSUCH", "unknown_instrument", "MUSTER-1"),
        ("REMO", "5", "SAP", "unknown_algorithm", "MUSTER-1"),
        ("REMO", "6", "SAP", "not_market_maker", "MUSTER-1"),
        *[("REMO", "7", "NOSUCH", "unknown_instrument", "PROBE-1")] * 2,
        ("REMO", "8", "SAP", "over_quota", "MUSTER-1"),
        ("REMO", "9", "SAP", "not_admitted", "MUSTER-1"),
    ]
    assert len({row["order_id"] for row in rows}) == len(rows)
    assert rows[0]["client_order_id"] == "'=one"


def test_a_short_code_means_what_it_did_when_the_order_came(exchange, time_machine):
    time_machine.move_to(f"{MONDAY}T08:00:00Z")
    act(exchange[MUSTER_ADMIN], "dea-notifications", declaration="Yes")
    client = act(exchange[MUSTER_ADMIN], "dea-clients", code="ACME", name="Acme", lei=LEI)
    order = exchange[MUSTER].order("buy", 1, "230.00", validity="gtc", client_code=0, decision_code=7)
    assert columns(exported(), "client", "investment_decision") == [("UNRESOLVED:0", "UNRESOLVED:7")]
    for firm, code, long_code, first, last in (
        ("MUSTER", 0, "OLD", MONDAY, MONDAY),
        ("MUSTER", 0, "NEW", TUESDAY, None),
        ("BEISPIEL", 7, "FOREIGN", MONDAY, None),
    ):
        span = {"valid_from": first, "valid_to": last}
        ShortCode.objects.create(firm_id=firm, code=code, kind="person", long_code=long_code, **span)
    time_machine.move_to(f"{TUESDAY}T08:00:00Z")
    exchange[MUSTER].delete(f"orders/{order['id']}/")
    exchange[MUSTER].order("buy", 1, "230.00", client_code=0)
    issue_key(exchange[MUSTER], f"dea-clients/{client['id']}").order("buy", 1, "230.00")
    assert columns(exported(), "direct_electronic_access", "client", "investment_decision", "execution_decision") == [
        *[("false", "OLD", "UNRESOLVED:7", "MUSTER-1")] * 2,
        ("false", "NEW", "", "MUSTER-1"),
        ("true", LEI, "", "MUSTER-1"),
    ]


def test_a_day_is_berlins_also_when_the_clocks_change(exchange, time_machine):
    moments = ("26T21:59:59.999999", "26T22:00:00", "27T22:59:59.999999", "27T23:00:00")
    for quantity, moment in enumerate(moments, 1):
        time_machine.move_to(f"2030-10-{moment}Z", tick=False)
        exchange[MUSTER].order("buy", quantity, "230.00", validity="gtc")
    exchange[BEISPIEL].order("buy", 5, "80.00", instrument="BMW")
    exchange[MUSTER].order("buy", 6, "100.00", instrument="TEST1")

    def quantities(**query):
        return [int(row["initial_quantity"]) for row in exported(**query)]

    assert quantities(day="2030-10-27") == [2, 3]
    assert quantities(day="2030-10-26", until="2030-10-27") == [1, 2, 3]
    assert sorted(quantities(day="2030-10-28")) == [4, 5]
    assert quantities(firm="BEISPIEL") == quantities(instrument="de0005190003") == [5]
    assert quantities(instrument="TEST1") == [6]


def test_a_firm_gets_its_own_records_and_only_surveillance_those_of_all(exchange, signed_in):
    exchange[MUSTER].order("buy", 10, "235.00")
    exchange[BEISPIEL].order("sell", 10, "235.00")
    own = table(exchange[MUSTER_COMPLIANCE].get("firm/order-records.csv?firm=BEISPIEL"))
    assert columns(own, "member", "event") == [("MUSTER", "NEWO"), ("MUSTER", "FILL")]
    assert table(signed_in(MUSTER_ADMIN).get("/firm/order-records/?export=csv")) == own
    assert "BEISPIEL" not in signed_in(MUSTER_ADMIN).get("/firm/order-records/").content.decode()
    first = exchange[BEISPIEL_ADMIN].get("firm/order-records/?limit=1").json()
    rest = exchange[BEISPIEL_ADMIN].results(first["next"])
    assert columns(first["results"] + rest, "firm", "event", "traded_quantity") == [
        ("BEISPIEL", "NEWO", None),
        ("BEISPIEL", "FILL", 10),
    ]
    for group in StaffGroup:
        response = staff_in(group).client.get(RECORDS, {"export": "csv", "firm": "MUSTER"})
        assert response.status_code == (200 if group is StaffGroup.SURVEILLANCE else 403)
    assert AuditEntry.objects.get(action="user.export_order_records").details == {"firm": "MUSTER"}
    for query in ("day=2030-02-30", "day=9999-12-31", "day=2030-01-02&until=2030-01-01", "instrument=%00", "order=-1"):
        problem = exchange[MUSTER_ADMIN].get(f"firm/order-records.csv?{query}")
        assert (problem.status_code, len(problem.json()["errors"])) == (400, 1)


def busy_market(exchange, after_each=lambda: None):
    for step in range(8):
        exchange[PROBE].quote("234.00", f"236.{step}0")
        exchange[MUSTER].order("buy", 300, "235.00", type="iceberg", peak_quantity=100)
        after_each()
        exchange[BEISPIEL].order("sell", 170, "234.00")
        exchange.reference([["235.00", 100]], [["235.10", 100]])
        after_each()


def test_the_records_are_the_same_however_their_writing_is_cut_up(exchange, monkeypatch):
    monkeypatch.setattr(books, "MARK_EVERY", 7)
    monkeypatch.setattr(following, "BATCH", 3)
    monkeypatch.setattr(reading, "PAGE", 4)

    def as_a_new_process():
        following._remembered.clear()
        following.catch_up(seconds=0)

    busy_market(exchange, as_a_new_process)
    piecemeal = exported()
    tasks.follow_the_journal()
    assert exported() == piecemeal
    for model in (OrderRecord, BookMark, InstrumentNotes, Position):
        model.objects.all().delete()
    monkeypatch.setattr(following, "BATCH", 1000)
    monkeypatch.setattr(reading, "PAGE", 1000)
    assert exported() == piecemeal
    assert len(piecemeal) > 60


def test_of_two_processes_at_work_only_one_writes_each_record(exchange):
    exchange[MUSTER].order("buy", 1, "230.00")
    following.catch_up()
    exchange[MUSTER].order("buy", 2, "230.00")
    partition = OrderRecord.objects.get().pk % 100
    late = following._Follower(Position.objects.get(pk=partition), Position.objects.get(pk=partition).sequence + 1)
    following.catch_up()
    with pytest.raises(following._Overtaken):
        late.run(deadline=0)
    assert columns(exported(), "initial_quantity") == [("1",), ("2",)]


def test_no_export_is_given_from_a_journal_that_was_tampered_with(exchange):
    exchange[MUSTER].order("buy", 1, "230.00")
    JournalEntry.objects.filter(pk=JournalEntry.objects.latest("id").pk).update(content=journal.pack([]))
    response = exchange[MUSTER_ADMIN].get("firm/order-records.csv")
    assert (response.status_code, response.json()["code"]) == (503, "records_behind")


def test_an_export_takes_no_more_memory_for_more_rows(exchange, monkeypatch, settings):
    monkeypatch.setattr(reading, "PAGE", 100)
    sent = 0

    def peak_after(orders):
        nonlocal sent
        terms = [Terms(Side.BUY, 1, price=230_000_000, condition=Condition.IOC, client_code=n) for n in range(orders)]
        partition = exchange[MUSTER].order("buy", 1, "230.00", condition="ioc")["id"] % 100
        gateway.submit([(partition, c.EnterOrder("SAP", "MUSTER", f"{sent}-{t.client_code}", t)) for t in terms])
        sent += orders + 1
        following.catch_up()
        tracemalloc.start()
        response = export.download(export.Selection(until=date(2999, 1, 1)))
        lines = sum(chunk.count(b"\n") for chunk in response.streaming_content)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert lines == 1 + 2 * sent
        return peak

    # Holding the further 4,000 lines alone would take a megabyte.
    few = peak_after(300)
    assert peak_after(2000) < few + 300_000


def test_a_page_takes_as_many_queries_for_many_records_as_for_few(exchange, signed_in):
    counts, browser = [], signed_in(MUSTER_ADMIN)
    for orders in (1, 9):
        for number in range(orders):
            exchange[MUSTER].order("buy", 1, "230.00", client_code=number)
        following.catch_up()
        exchange[MUSTER_ADMIN].get("firm/order-records/")
        with CaptureQueriesContext(connection) as queries:
            browser.get("/firm/order-records/")
            exchange[MUSTER_ADMIN].get("firm/order-records/")
        counts.append(len(queries))
    assert counts[0] == counts[1]
