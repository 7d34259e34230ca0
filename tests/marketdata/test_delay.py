"""Exchange Rules § 40: the public sees the market as it was, and members and licensees as it is."""

import re
from datetime import timedelta

import pytest
from django.contrib.auth.models import Group
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from admission.models import Firm, Membership, Notice
from marketdata import tasks
from marketdata.models import DataKey, Past, Policy
from portal.core.models import AuditEntry, User
from tests.harness.admission import Staff
from tests.harness.exchange import BEISPIEL, FABEL, MUSTER, PROBE, STAFF, Caller
from trading.runtime import sources

SORTS = ("phase", "bid", "-ask", "last", "-change", "-turnover")
ROUTES = [
    *(f"instruments/SAP/{name}" for name in ("", "depth/", "trades/", "day/", "reference-books/")),
    *(f"instruments/SAP/vbbo/?quantity={quantity}" for quantity in (1, 150, 10**6)),
    *(f"instruments/SAP/candles/?interval={name}" for name in ("1m", "5m", "15m", "1h", "1d", "1m&limit=1")),
    *("instruments/", "instruments/DE0007164600/depth/", "quality/", "quality/days/", "files/"),
    *(f"files/{kind}-trade/2030-07-01.csv" for kind in ("pre", "post")),
    *("/market/leaders/", "/instruments/SAP/reference-books/", "/quality/?export=csv"),
    *(f"/?sort={name}&export=csv" for name in SORTS),
]


def everything(caller):
    found = {}
    for path in ROUTES:
        response = caller.get(path)
        assert response.status_code == 200, path
        found[path] = response.getvalue().decode()
    for path in ("/", "/instruments/SAP/"):
        # Without the words that tell of the delay.
        page = re.sub(r'<div class="notice tone-note" id="delay">.*?</div>', "", caller.get(path).content.decode())
        found[path] = re.sub(r'data-live-text="[^"]*"', "", page)
    return found


def bustle(market, bid):
    """Moves all that is published of SAP, and gives the id of a VBBO trade."""
    exchange = market.exchange
    exchange.reference([[f"{bid}.00", 100], ["200.00", 100]], [[f"{bid}.50", 100], ["260.00", 100]])
    exchange.reference([[f"{bid}.10", 30]], [[f"{bid}.40", 30]], "CEUX")
    for maker in (PROBE, FABEL):
        exchange[maker].quote(f"{bid - 3}", f"{bid + 3}")
    market.trade(f"{bid}.25", bid)
    market.trade(f"{bid // 3}", bid, "BMW")
    return exchange[MUSTER].order("buy", 50, route="vbbo")["trades"][0]["id"]


def issue_data_key():
    page = Staff().client.post("/admin/marketdata/datakey/add/", {"licensee": "Kursbote", "name": "IV-7"})
    return Caller(page.context["secret"])


def last_price(caller):
    return caller.get("instruments/SAP/").json()["last_price"]


@pytest.mark.parametrize("start", ["09:58:30", "21:55:10"], ids=["over an hour", "over midnight"])
def test_the_public_sees_exactly_what_members_saw_that_long_ago(market, start, time_machine):
    market.set_policy(0, public_reference_books="on")
    early, twice = bustle(market, 233), market.trade("233.30", 3)
    market.at(start)
    bustle(market, 235)
    market.correct(twice, "239.00")
    market.exchange[MUSTER].order("buy", 900, "233.00", type="iceberg", peak_quantity=100)
    market.beat()
    seen = everything(market.public)

    time_machine.shift(0.001)
    market.set_policy(600, public_reference_books="on")
    for step, bid in enumerate((236, 234, 235), 1):
        time_machine.shift(1 if step == 1 else 299)
        market.cancel(early) if step == 2 else bustle(market, bid + step % 2)
        market.correct(twice, f"{bid - 9}.00")
        market.beat()
    time_machine.shift(1)
    market.beat()

    late, live = everything(market.public), everything(market.exchange[MUSTER])
    for path in seen:
        assert late[path] == seen[path], path
    for path in ("instruments/SAP/depth/", "instruments/SAP/day/", "instruments/SAP/vbbo/?quantity=150"):
        assert live[path] != seen[path]


def test_data_falls_due_to_the_second_and_follows_a_changed_delay(market):
    market.set_policy(900)
    market.at("09:00:00")
    market.trade("236.00", 5)
    market.exchange[MUSTER].order("buy", 7, "230.00")
    market.at("09:14:59.999999")
    assert (market.exchange.depth(), market.public.results("instruments/SAP/trades/")) == (([], []), [])
    market.at("09:15:00")
    assert (market.exchange.depth(), last_price(market.public)) == (([["230.00", 7, 1]], []), "236.00")
    market.trade("237.00", 5)
    market.at("09:16:00")
    tasks.prune_market_data()
    for delay, price in ((60, "237.00"), (61, "236.00"), (900, "236.00"), (0, "237.00")):
        market.set_policy(delay)
        assert (last_price(market.public), market.public.results("instruments/SAP/trades/")[0]["price"]) == (price,) * 2
        assert market.public.get("instruments/SAP/").headers["Data-Delay-Seconds"] == str(delay)


def test_a_new_delay_also_holds_back_what_came_just_before_it(market):
    market.trade("234.00", 5)
    market.exchange[MUSTER].order("buy", 7, "50.00", instrument="BMW")
    market.at("09:00:00")
    bustle(market, 236)
    market.exchange[MUSTER].order("buy", 1, "30.00", instrument="BAS")
    market.at("09:05:00")
    market.set_policy(900)
    assert (last_price(market.public), market.exchange.depth()) == ("234.00", ([], []))
    assert market.public.get("instruments/SAP/day/").json()["volume"] == 5
    assert market.public.get("instruments/SAP/vbbo/").json()["ask"] is None
    assert market.public.results("quality/") == []
    assert "1,170" in market.public.get("/?q=SAP").content.decode()
    market.at("09:15:00")
    market.beat()
    assert market.exchange.depth("BAS") == ([["30.00", 1, 1]], [])
    assert market.public.results("quality/")[0]["trades"] == 1


def test_a_notice_on_a_cancelled_trade_is_as_late_as_its_print(market):
    def shown():
        texts = [market.public.get(path).content for path in ("notices/", "/notices/", "/notices/feed.atom")]
        return [b"Trade cancelled" in text for text in texts], market.public.get(f"/notices/{notice.pk}/").status_code

    market.set_policy(60)
    notice = Notice.objects.create(title="Trade cancelled", instrument_id="SAP", rule="Equiduct § 41(5)")
    assert shown() == ([False] * 3, 404)
    assert market.exchange[MUSTER].results("notices/")[0]["id"] == notice.pk
    market.at("08:01:00")
    assert shown() == ([True] * 3, 200)


def test_who_gets_live_data(market, client):
    licensee = issue_data_key()
    User.objects.create_user("new@neu.example", name="New")
    applicant = User.objects.create_user("hope@neu.example", name="Hope")
    firm = Firm.objects.create(code="NEU", name="Neu", status="draft")
    Membership.objects.create(user=applicant, firm=firm, roles=["firm_admin", "market_maker"])
    market.trade("234.00", 5)
    market.at("09:00:00")
    market.set_policy(900)
    market.trade("236.00", 5)
    exchange = market.exchange
    live = [licensee, exchange[MUSTER], exchange[STAFF]]
    late = [market.public, exchange.feed, exchange["new@neu.example"], exchange[applicant.email]]
    assert [last_price(caller) for caller in live + late] == ["236.00"] * 3 + ["234.00"] * 4
    assert [caller.get("data/").json()["delay_seconds"] for caller in live + late] == [0] * 3 + [900] * 4

    exchange[applicant.email].put("watch-list/SAP/")
    assert exchange[applicant.email].results("watch-list/")[0]["last_price"] == "234.00"
    client.force_login(applicant)
    assert [client.get(path).status_code for path in ("/desk/SAP/", "/market-making/")] == [403, 403]
    assert "delayed by 15 minutes" in client.get("/instruments/SAP/").content.decode()
    client.force_login(User.objects.get(email=BEISPIEL))
    assert [b"236.00" in client.get(path).content for path in ("/desk/SAP/", "/instruments/SAP/")] == [True, True]
    assert b"elayed by" not in client.get("/").content


def test_a_data_key_only_reads_and_ends_when_it_is_revoked(market):
    licensee, key = issue_data_key(), DataKey.objects.get(licensee="Kursbote")
    book = {"instrument": "SAP", "market": "XETR"}
    assert [licensee.post("reference/books/", book).status_code, licensee.send("buy", 1).status_code] == [403, 403]
    revoke = {"action": "revoke", "_selected_action": key.pk, "reason": "Contract ended"}
    Staff().client.post("/admin/marketdata/datakey/", revoke)
    assert licensee.get("instruments/").status_code == 401
    history = Staff().client.get(f"/admin/marketdata/datakey/{key.pk}/history/", follow=True)
    assert b"Contract ended" in history.content


def test_only_market_operations_set_a_delay_of_at_most_15_minutes(market):
    for bad in (901, -1, "soon", ""):
        assert Staff().client.post("/admin/marketdata/policy/", {"delay_seconds": bad}).context["form"].errors
    watcher = User.objects.create_user("watch@parkett.example", name="Watch", is_staff=True)
    watcher.groups.add(Group.objects.get(name="Surveillance"))
    assert Staff(watcher.email).client.post("/admin/marketdata/policy/", {"delay_seconds": 5}).status_code == 403
    assert Policy.delay() == 0
    market.set_policy(120)
    assert AuditEntry.objects.get(action="policy.change").details["delay_seconds"] == 120
    assert market.public.results("notices/")[0]["title"] == "Public market data is delayed by 2 minutes"


def test_nothing_is_recorded_without_a_delay_and_little_is_kept_with_one(market):
    bustle(market, 235)
    with CaptureQueriesContext(connection) as queries:
        tasks.record_for_the_delay()
    assert (len(queries), Past.objects.count()) == (1, 0)
    market.set_policy(60)
    for minute in range(1, 6):
        market.at(f"08:0{minute}:00")
        market.exchange[MUSTER].order("buy", 1, "232.00")
    market.at("09:00:00")
    tasks.prune_market_data()
    old = list(Past.objects.filter(at__lte=timezone.now() - timedelta(minutes=15)).values_list("kind", "symbol"))
    assert len(old) == len(set(old))
    assert market.exchange.depth()[0] == [["232.00", 205, 7]]
    market.set_policy(0)
    market.at("09:02:00")
    tasks.prune_market_data()
    assert not Past.objects.exists()


def test_a_delayed_vbbo_grows_stale_and_says_when_it_cannot_see_far_enough(market, monkeypatch):
    monkeypatch.setattr(sources, "OWN_LEVELS", 2)
    market.set_policy(60)
    market.exchange.reference([["200.00", 10]], [["250.00", 1000]])
    for price in ("234.00", "233.00", "232.00"):
        market.exchange[MUSTER].order("buy", 10, price)
    market.at("08:01:00")
    within, beyond = (market.public.get(f"instruments/SAP/vbbo/?quantity={n}").json() for n in (20, 21))
    assert (within["bid"], beyond["bid"], "2 levels" in beyond["halted"]) == ("233.50", None, True)
    # The demo's reference books count for ten minutes.
    market.at("08:10:01")
    market.at("08:11:01")
    assert "more than 600 s old" in market.public.get("instruments/SAP/vbbo/").json()["halted"]


def test_a_delayed_page_makes_as_many_queries_for_many_rows_as_for_few(market):
    def counts():
        found = []
        for path in ("/?sort=-turnover", "/api/v1/instruments/", "/api/v1/instruments/SAP/trades/"):
            with CaptureQueriesContext(connection) as queries:
                assert Client().get(path).status_code == 200
            found.append(len(queries))
        return found

    market.set_policy(60)
    market.trade("236.00", 5)
    market.at("08:01:00")
    few = counts()
    for symbol in ("BMW", "BAS", "SAP", "DTE"):
        market.trade("50.00", 5, symbol)
    market.at("08:02:00")
    assert counts() == few


def test_a_corrected_trade_keeps_its_place_at_the_price_that_is_due(market):
    def shown():
        minutes = market.public.results("instruments/SAP/candles/?interval=1m")[::-1]
        day = market.public.get("instruments/SAP/day/").json()
        return [each["close"] for each in minutes], day["open"], day["turnover"], last_price(market.public)

    market.set_policy(600)
    market.at("09:00:00")
    first = market.trade("236.00", 10)
    market.at("09:01:00")
    market.trade("235.00", 1)
    for time, price in (("09:03:00", "234.00"), ("09:05:00", "233.00")):
        market.at(time)
        market.correct(first, price)
    for time, price, turnover in (
        ("09:12:59", "236", "2595"),
        ("09:13:00", "234", "2575"),
        ("09:15:00", "233", "2565"),
    ):
        market.at(time)
        assert shown() == ([f"{price}.00", "235.00"], f"{price}.00", f"{turnover}.00", "235.00")


@pytest.mark.parametrize(("corrected", "price"), [(0, "235.00"), (1, "234.00")])
def test_a_new_delay_starts_from_the_last_trade_and_not_from_the_last_correction(market, corrected, price):
    trades = market.trade("236.00", 1), market.trade("235.00", 1)
    market.at("08:01:00")
    market.correct(trades[corrected], "234.00")
    market.at("09:00:00")
    market.correct(trades[1], "233.00")
    market.set_policy(900)
    assert last_price(market.public) == price
