"""Exchange Rules §§ 41(2), (3), 42(1)."""

import tracemalloc

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from msgspec.structs import replace

from admission import services
from admission.models import Instrument, Segment
from portal.core import clock
from portal.core.models import Message
from tests.harness.admission import act, subjects
from tests.harness.exchange import BEISPIEL, BEISPIEL_ADMIN, MUSTER, MUSTER_ADMIN, PROBE
from tests.harness.operations import FRIDAY, MONDAY, SATURDAY, THURSDAY, TUESDAY, WEDNESDAY
from tests.harness.settlement import table
from trading.engine.commands import Deal
from trading.models import Partition, Trade
from trading.posttrade import prints
from trading.settlement import confirming, files, instructing, tasks
from trading.settlement.models import Confirmation, Instruction, Run

SUMS = ("quantity", "cash")


def gross(office, email=BEISPIEL_ADMIN, account="Depository 7"):
    return act(office.exchange[email], "settlement-ways", netting="gross", account=account)["id"]


def negotiate(office, deal):
    prints.publish(Instrument.objects.get(pk="SAP"), deal)
    office.exchange.settle()
    return Trade.objects.latest("id").pk


def test_one_firm_nets_and_another_settles_gross_and_each_can_break_it_down(office, monkeypatch, signed_in):
    monkeypatch.setattr(confirming, "BATCH", 1)
    gross(office, account="=HYPERLINK(1)")
    trades = [office.trade(10, "235.00"), office.trade(4, "236.00", BEISPIEL, MUSTER)]
    trades.append(office.trade(3, "235.50", MUSTER, MUSTER))
    office.trade(2, "82.00", BEISPIEL, BEISPIEL, "BMW")
    office.at(MONDAY, "23:59:50")
    assert office.instructions() == []
    office.at(TUESDAY, "00:00")

    assert office.instructions("reference", "movement", *SUMS, "settlement_date", "trades") == [
        ("MUSTER-20300701-1-1", "receive_versus_payment", 6, "-1406.00", WEDNESDAY, 4)
    ]
    expected = [(-10, "2350.00"), (-2, "164.00"), (2, "-164.00"), (4, "-944.00")]
    assert sorted(office.instructions(*SUMS, email=BEISPIEL)) == expected
    (netted,) = office.instructions()
    breakdown = office.exchange[MUSTER].results(f"firm/instructions/{netted['id']}/trades/")
    assert [(each["trade"], each["securities"], each["cash"]) for each in breakdown] == [
        (trades[0], 10, "-2350.00"),
        (trades[1], -4, "944.00"),
        (trades[2], 3, "-706.50"),
        (trades[2], -3, "706.50"),
    ]
    assert subjects(MUSTER_ADMIN) == ["Settlement instructions of 1 Jul 2030, run 1"]
    assert "1,406.00 EUR" in signed_in(MUSTER).get(f"/firm/instructions/{netted['id']}/").text
    listed = table(signed_in(BEISPIEL).get("/firm/instructions/?sort=cash&export=csv"))
    assert [row["Cash"] for row in listed] == ["-944.00", "-164.00", "164.00", "2350.00"]
    statement = office.exchange[BEISPIEL].results("firm/settlement/")[0]["id"]
    rows = table(office.exchange[BEISPIEL].get(f"firm/settlement/{statement}/instructions.csv"))
    assert {row["account"] for row in rows} == {"'=HYPERLINK(1)"}
    assert sorted((int(row["quantity"]), row["cash"]) for row in rows) == expected


def test_nets_that_leave_only_cash_or_nothing_and_other_currencies_and_bonds(office):
    office.list("BOND", "DE0001102580", kind="bond")
    office.list("PENCE", "GB00BH4HKS39", currency="GBX")
    office.list("SAPUSD", "DE0007164600", currency="USD")
    office.trade(5, "82.00", instrument="BMW")
    office.trade(5, "83.00", BEISPIEL, MUSTER, "BMW")
    office.trade(5, "235.00", MUSTER, MUSTER)
    office.trade(5000, "99.87", instrument="BOND")
    office.trade(3, "100.50", instrument="PENCE")
    office.trade(3, "100.50", instrument="PENCE")
    office.trade(2, "100.00", instrument="SAPUSD")
    office.at(TUESDAY, "00:00")
    assert set(office.instructions("isin", "currency", "movement", *SUMS)) == {
        ("DE0005190003", "EUR", "collect", 0, "5.00"),
        ("DE0007164600", "EUR", "nothing", 0, "0.00"),
        ("DE0001102580", "EUR", "receive_versus_payment", 5000, "-4993.50"),
        # 301.5 pence are 3.02 pounds, twice.
        ("GB00BH4HKS39", "GBP", "receive_versus_payment", 6, "-6.04"),
        ("DE0007164600", "USD", "receive_versus_payment", 2, "-200.00"),
    }
    page = office.ops.staff.client.get(f"/admin/settlement/run/{Run.objects.get().pk}/change/").context
    assert [(each.currency, str(each.paid), each.is_even) for each in page["balances"]] == [
        ("EUR", "4998.50", True),
        ("GBP", "6.04", True),
        ("USD", "200.00", True),
    ]


def test_instructions_follow_each_segments_close_and_a_later_cancellation_gets_a_run_of_its_own(office):
    services.enter(Segment(code="LATE", name="Late"), actor="test")
    office.list("NIGHT", "DE0001102580", segment_id="LATE")
    office.ops.schedule()
    office.at(MONDAY, "10:00")
    trade = office.trade(10, "235.00")
    office.trade(1, "100.00", instrument="NIGHT")
    office.at(MONDAY, "17:45:55")
    assert office.instructions() == []
    office.at(MONDAY, "17:46")
    sent = office.files()[:2]
    office.correct(trade)
    office.at(MONDAY, "18:00")
    office.at(TUESDAY, "00:00")
    assert office.instructions("reference", *SUMS, "settlement_date", "reverses") == [
        ("MUSTER-20300701-1-1", 10, "-2350.00", WEDNESDAY, None),
        ("MUSTER-20300701-2-1", -10, "2350.00", WEDNESDAY, "MUSTER-20300701-1-1"),
        ("MUSTER-20300701-3-1", 1, "-100.00", WEDNESDAY, None),
    ]
    assert office.files()[-3:-1] == sent


def test_a_trade_cancelled_or_amended_before_the_close_is_never_instructed(office):
    cancelled, deal = office.trade(10, "235.00"), Deal(235_000_000, 100, "MUSTER", "BEISPIEL", clock.now())
    office.correct(cancelled)
    amended = negotiate(office, deal)
    office.at(MONDAY, "12:00")
    office.correct(amended, replace(deal, quantity=80))
    office.at(TUESDAY, "00:00")
    assert office.instructions(*SUMS, "trades", "reverses") == [(80, "-18800.00", 1, None)]
    assert [(each["kind"], each["quantity"], each["state"]) for each in office.confirmations(amended)] == [
        ("trade", 100, "void"),
        ("cancellation", 100, "void"),
        ("amendment", 80, "instructed"),
    ]


@pytest.mark.parametrize(
    ("corrected", "after", "settles"),
    [(TUESDAY, WEDNESDAY, WEDNESDAY), (WEDNESDAY, THURSDAY, THURSDAY), (FRIDAY, SATURDAY, "2030-07-08")],
)
def test_a_later_amendment_reverses_its_part_and_settles_with_the_reversal(office, corrected, after, settles):
    gross(office)
    office.trade(10, "235.00")
    amended = negotiate(office, deal := Deal(235_000_000, 100, "MUSTER", "BEISPIEL", clock.now()))
    office.at(corrected, "10:00")
    act(office.exchange[BEISPIEL_ADMIN], "settlement-ways", account="Depository 8")
    office.correct(amended, replace(deal, price=234_000_000))
    office.at(after, "00:00")
    assert office.instructions(*SUMS, "trade_date", "settlement_date", "reverses") == [
        (110, "-25850.00", MONDAY, WEDNESDAY, None),
        (-100, "23500.00", MONDAY, settles, "MUSTER-20300701-1-1"),
        (100, "-23400.00", MONDAY, settles, None),
    ]
    assert office.instructions("quantity", "account", "reverses", email=BEISPIEL)[2:] == [
        (100, "Depository 7", "BEISPIEL-20300701-1-2"),
        (-100, "Depository 8", None),
    ]


def test_a_trade_with_a_non_member_is_confirmed_but_not_instructed(office):
    trade = negotiate(office, Deal(235_000_000, 100, "MUSTER", "MUSTER", clock.now()))
    office.at(TUESDAY, "00:00")
    office.correct(trade)
    office.at(WEDNESDAY, "00:00")
    assert {(each["state"], each["central_counterparty"]) for each in office.confirmations(trade)} == {
        ("outside", None)
    }
    assert office.instructions() == []


def test_downtime_and_a_crash_within_a_run_give_the_files_of_a_venue_that_was_on_time(office, monkeypatch):
    def three_days(wait):
        first = office.trade(10, "235.00")
        office.trade(4, "82.00", instrument="BMW")
        office.trade(7, "236.00", PROBE, MUSTER)
        wait(TUESDAY)
        office.correct(first)
        office.trade(3, "234.00")
        wait(WEDNESDAY)

    def move(day):
        office.ops.time_machine.move_to(f"{day}T04:30:00Z", tick=False)

    for email in (MUSTER, BEISPIEL, PROBE):
        office.exchange[email].get("trades/")
    gross(office)
    move(MONDAY)
    with transaction.atomic():
        three_days(lambda day: (move(day), tasks.confirm_and_instruct()))
        on_time = office.files(), office.files(BEISPIEL)
        tasks.confirm_and_instruct()
        assert (office.files(), office.files(BEISPIEL)) == on_time
        transaction.set_rollback(True)

    move(MONDAY)
    office.exchange.start()
    three_days(move)
    monkeypatch.setattr(confirming, "BATCH", 1)
    with monkeypatch.context() as broken:
        broken.setattr(instructing, "_complete", lambda run: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            tasks.confirm_and_instruct()
    assert Instruction.objects.exists()
    assert (office.instructions(), office.files()) == ([], [])
    tasks.confirm_and_instruct()
    assert (office.files(), office.files(BEISPIEL)) == on_time
    assert len(on_time[0]) == 6
    assert len(subjects(MUSTER_ADMIN)) == 2


def test_staff_make_the_instructions_early(office):
    assert "No trade awaits" in office.ops.post("settlement/run/add/")
    office.trade(10, "235.00")
    office.ops.do("settlement/run/add/")
    office.trade(1, "235.00")
    office.at(MONDAY, "12:00")
    assert office.instructions("quantity") == [(10,)]
    rows = table(office.ops.staff.client.get(f"/admin/settlement/run/{Run.objects.get().pk}/instructions.csv"))
    assert [(row["firm"], row["quantity"]) for row in rows] == [("BEISPIEL", "-10"), ("MUSTER", "10")]


def test_a_refused_way_of_settling_gives_way_to_the_one_before(office):
    gross(office, MUSTER_ADMIN, "First")
    office.ops.do(f"settlement/arrangement/{gross(office, MUSTER_ADMIN, 'Second')}/act/refuse/")
    ways = office.exchange[MUSTER].results("firm/settlement-ways/")
    assert [(each["account"], each["status"]) for each in ways] == [("Second", "refused"), ("First", "active")]
    office.trade(1, "235.00")
    office.at(TUESDAY, "00:00")
    assert office.instructions("netting", "account") == [("gross", "First")]


def test_a_discrepancy_reaches_the_exchange_and_the_other_side_without_a_name(office):
    trade, foreign = office.trade(1, "235.00"), office.trade(1, "235.00", PROBE)
    api, report = office.exchange[MUSTER], {"day": MONDAY, "text": "We have booked 2"}
    for fault in ({"trade": foreign}, {"trade": "²"}, {"trade": 10**30}, {"day": TUESDAY}):
        assert list(api.post("firm/discrepancies/", report | fault).json()["errors"]) == list(fault)
    number = act(api, "discrepancies", trade=trade, **report)["id"]
    told = Message.objects.get(user__email=BEISPIEL_ADMIN)
    assert (told.subject, told.link) == (f"Trade {trade} is in question", f"/trades/{trade}/confirmation/")
    assert not {"muster", "booked"} & set(told.text.lower().split())
    assert office.ops.staff.queue() == [("discrepancy", "Discrepancy of 1 Jul 2030")]
    office.ops.do(f"settlement/discrepancy/{number}/act/close/", reason="The confirmation is right")
    assert api.get(f"firm/discrepancies/{number}/").json()["timeline"][0]["reason"] == "The confirmation is right"
    assert act(api, "discrepancies", kind="missing", **report)["trade"] == ""


def test_memory_and_queries_do_not_grow_with_the_rows(office, signed_in, monkeypatch):
    monkeypatch.setattr(files, "_PAGE", 50)
    gross(office, MUSTER_ADMIN)
    model, api, peaks, queries = Trade.objects.get(pk=office.trade(1, "235.00")), office.exchange[MUSTER], [], []
    for days, count in ((TUESDAY, 600), (WEDNESDAY, 2400)):
        last = Trade.objects.latest("id")
        fields = {field.attname: getattr(model, field.attname) for field in Trade._meta.concrete_fields}
        fields["time"] = clock.to_datetime(clock.now())
        Trade.objects.bulk_create(
            Trade(**fields | {"id": last.id + n, "sequence": last.sequence + n}) for n in range(1, count)
        )
        Partition.objects.filter(pk=last.partition).update(last_trade_id=last.id + count - 1)
        office.at(days, "00:00")
        path, browser = f"firm/settlement/{api.results('firm/settlement/')[0]['id']}/trades.csv", signed_in(MUSTER)
        with CaptureQueriesContext(connection) as asked:
            tracemalloc.start()
            lines = sum(chunk.count(b"\n") for chunk in api.get(path).streaming_content)
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
            for page in ("confirmations", "instructions", "settlement"):
                assert browser.get(f"/firm/{page}/").status_code == api.get(f"firm/{page}/").status_code == 200
        queries.append(len(asked))
        assert lines >= count
    assert not Confirmation.objects.pending().exists()
    assert peaks[1] < 1.5 * peaks[0]
    assert queries[1] <= queries[0] < 70
