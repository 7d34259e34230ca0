"""Staff choose a model for a segment, set it up, admit firms to it, and give it a day."""

from datetime import date, time

import pytest
from django.test import Client
from msgspec.structs import asdict

from admission import outbox, services
from admission.admin.parameters import lacks_provider
from admission.models import Decision, Firm, Instrument, Segment
from admission.models.options import OPTIONS, names_of
from portal.core.models import User
from portal.core.staff import StaffGroup
from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_ADMIN, PROBE
from tests.harness.models import GETTEX, QUOTRIX, SPECIALIST, TRADEGATE, XETRA, dealt
from tests.harness.operations import MONDAY, TUESDAY, notice, staff_in
from trading import labels
from trading.engine.models import MODELS
from trading.engine.options import Options
from trading.engine.vocabulary import Restriction, Suffix
from trading.models import CorporateAction, Holiday, Schedule
from trading.schedule import calendar

ENDINGS = {"XETRA": "XE", "TRADEGATE": "TG", "QUOTRIX": "QX", "GETTEX": "GX", "SPECIALIST": "SP"}


def options(ops, symbol="SAP"):
    ops.exchange.settle()
    engine = ops.exchange.inboxes[Instrument.objects.get(pk=symbol).partition].ledger.engine
    return engine.markets[symbol].listing.options


def test_staff_have_every_model_and_setting_of_the_engine():
    of_the_kind = {"security_class", "percent_quoted"}
    assert set(Segment.Model.values) == set(MODELS)
    assert {name: option.default for name, option in OPTIONS.items()} == {
        name: value for name, value in asdict(Options()).items() if name not in of_the_kind
    }
    for name, model in MODELS.items():
        assert set(names_of(name)) == set(model.offer.options) - of_the_kind
    assert (set(dict(labels.suffixes())), set(dict(labels.restrictions()))) == (set(Suffix), set(Restriction))


def test_a_segment_changes_its_model_and_an_instrument_departs_from_its_settings(ops):
    order = ops.exchange[MUSTER].order("buy", 1, "200.00")
    ops.set_segment(model="xetra")
    ops.set_segment(min_hidden_value="1000.5", midpoint_matching="False", answer_seconds="7")
    assert "Answer seconds: – → 7" in notice()
    ops.set_instrument(answer_seconds="9", midpoint_matching="True")
    shared = {"security_class": "share", "min_hidden_value": 1_000_500_000}
    assert options(ops) == Options(answer_seconds=9, **shared)
    assert options(ops, "BMW") == Options(answer_seconds=7, midpoint_matching=False, **shared)
    assert ops.status(order) == "cancelled"
    assert "less than or equal to 100" in ops.edit("admission/instrument/SAP/change/", min_peak_percent="101")
    ops.set_instrument(answer_seconds="", midpoint_matching="")
    assert options(ops) == options(ops, "BMW")
    page = staff_in(StaffGroup.SURVEILLANCE).client.get("/admin/admission/instrument/SAP/change/").text
    assert ("Seconds to answer a request: 7" in page, "Fair usage" in page) == (True, False)


def test_a_firm_trades_only_on_its_systems_even_if_an_earlier_release_admitted_it(ops, signed_in):
    outbox.publish_firm(Firm.objects.get(pk="MUSTER"))
    for row in Decision.objects.filter(kind=Decision.Kind.MEMBER):
        del row.content["systems"]
        row.save()
    Firm.objects.filter(pk="MUSTER").update(systems=[])
    ops.at(MONDAY, "07:00", beat=False)
    services.enter(Segment(code="X", name="X", model="xetra"), actor="test")
    services.enter(Instrument(symbol="SAP.X", isin="DE0007164600", name="SAP", segment_id="X"), actor="test")
    muster = ops.exchange[MUSTER]
    assert muster.send("buy", 1, "200.00", instrument="SAP.X").json()["code"] == "not_admitted"
    assert muster.post("quote-requests/", {"instrument": "SAP.X", "quantity": 1}).json()["code"] == "not_admitted"
    deal = {"instrument": "SAP.X", "side": "sell", "quantity": 10_000, "price": "200.00", "agreed": True}
    assert muster.post("firm/negotiated-trades/", deal | {"non_member": "X"}).json()["code"] == "party_not_eligible"
    warned = ["not admitted to this" in signed_in(MUSTER).get(f"/desk/{name}/").text for name in ("SAP.X", "SAP")]
    assert warned == [True, False]
    at_home = muster.order("buy", 1, "200.00", instrument="DE0007164600")
    assert at_home["instrument"] == "SAP"

    assert "always deletes" in ops.post("trading/board/suspend/?segment=X", orders="keep")

    firm = Firm.objects.get(pk="MUSTER")
    firm.systems = ["xetra"]
    services.change(firm, {"systems": ("", "Xetra")}, actor="test")
    assert muster.order("buy", 1, "200.00", instrument="SAP.X")["status"] == "open"
    ops.exchange.settle()
    assert ops.status(at_home) == "cancelled"
    listed = ops.exchange.public.results("instruments/SAP.X/listings/")
    assert [(each["symbol"], each["model"]) for each in listed] == [("SAP", "equiduct"), ("SAP.X", "xetra")]


def test_each_model_opens_holds_an_auction_and_closes_by_its_schedule(models):
    ops, exchange, symbols = models.ops, models.exchange, [f"INN1.{ending}" for ending in ENDINGS.values()]
    for segment in ENDINGS:
        ops.schedule(segment=segment, auction="15:45", auction_end="15:47")
    calls = (("08:56", "opening", "09:00"), ("15:45", "auction", "15:47"), ("17:30", "closing", "17:35"))
    for begins, phase, ends in calls:
        ops.at(MONDAY, begins)
        for symbol in symbols:
            exchange[PROBE].quote("18.40", "18.60", instrument=symbol)
            exchange[MUSTER].order("buy", 10, "18.50", instrument=symbol)
            assert exchange[BEISPIEL].order("sell", 10, "18.50", instrument=symbol)["trades"] == []
            depth = exchange.public.get(f"instruments/{symbol}/depth/").json()
            assert (depth["phase"], depth["indicative_price"], depth["indicative_volume"]) == (phase, "18.50", 10)
        ops.at(MONDAY, ends)
    for symbol in symbols:
        kinds = [each["kind"] for each in exchange.public.results(f"instruments/{symbol}/trades/")]
        assert (ops.phase(symbol), kinds) == ("post_trading", ["closing", "auction", "opening"])

    ops.at(TUESDAY, "17:30")
    exchange[MUSTER].order("buy", 10, "18.50", instrument=symbols[0])
    exchange[BEISPIEL].order("sell", 10, "18.50", instrument=symbols[0])
    ops.at(TUESDAY, "23:00")
    # A closing that was left open through downtime does not trade hours late.
    assert (ops.phase(symbols[0]), len(ops.prints(symbols[0]))) == ("closed", 3)


def test_an_etf_order_with_the_flag_waits_for_gettexs_auction_at_a_quarter_to_four(models):
    ops = models.ops
    ops.set_instrument(GETTEX, kind="etf")
    ops.schedule(segment="GETTEX", auction="15:45", auction_end="15:46")
    ops.at(MONDAY, "15:44")
    models.exchange[PROBE].quote("18.40", "18.60", instrument=GETTEX)
    assert models.exchange[MUSTER].order("buy", 10, instrument=GETTEX, restriction="auctions_only")["trades"] == []
    ops.at(MONDAY, "15:45")
    ops.at(MONDAY, "15:46")
    assert ops.prints(GETTEX) == [("18.60", 10)]


def test_staff_allocate_an_issue(models):
    ops, scope = models.ops, f"instrument={TRADEGATE}"
    ops.measure("call_auction", scope)
    models.exchange[MUSTER].order("buy", 300, "19.00", instrument=TRADEGATE)
    models.exchange[BEISPIEL].order("buy", 100, "19.00", instrument=TRADEGATE)
    issue = {"seller": "FABEL", "quantity": 200, "low": "18", "high": "19", "method": "pro_rata"}
    assert "not on the tick" in ops.post(f"trading/board/allocate/?{scope}", **issue | {"low": "18.0001"})
    assert "allocation auctions" in ops.post("trading/board/allocate/?instrument=SAP", **issue)
    ops.measure("allocate", scope, **issue)
    assert (ops.prints(TRADEGATE), ops.phase(TRADEGATE)) == ([("19.00", 150), ("19.00", 50)], "pre_trading")
    assert "Fabel" not in notice()
    ops.at(TUESDAY, "00:01")
    assert ops.phase(TRADEGATE) == "continuous"


@pytest.mark.parametrize("called_off", [False, True])
def test_quotrix_ends_at_eight_on_the_last_cum_day(models, called_off):
    ops = models.ops
    ops.do("trading/corporateaction/add/", instrument=QUOTRIX, kind="dividend", ex_day=TUESDAY, deduction="0.50")
    assert "Trading ends at 20:00 on 1 Jul 2030" in notice()
    ops.at(MONDAY, "19:59")
    assert ops.phase(QUOTRIX) == "continuous"
    if called_off:
        ops.do(f"trading/corporateaction/{CorporateAction.objects.get().pk}/act/call_off/")
        models.exchange.settle()
    ops.at(MONDAY, "20:00")
    assert ops.phase(QUOTRIX) == ("continuous" if called_off else "post_trading")
    ops.at(TUESDAY, "00:01")
    assert ops.phase(QUOTRIX) == "continuous"


def test_the_stop_at_eight_follows_the_calendar(models):
    ops = models.ops
    segment = Instrument.objects.get(pk=QUOTRIX).segment_id
    hours = {"weekdays": list("01234"), "pre_trading": time(7), "continuous": time(8), "close": time(22)}
    calendar.save(Schedule(segment_id=segment, **hours), actor="test", reason="A test")
    ops.do("trading/corporateaction/add/", instrument=QUOTRIX, kind="dividend", ex_day="2030-07-03", deduction="0.50")
    holiday = Holiday(day=date(2030, 7, 2), name="A holiday")
    calendar.save(holiday, actor="test", reason="A test")
    ops.at(MONDAY, "19:00")
    assert "Trading ends at 20:00 on 1 Jul 2030" in notice()
    assert "2 Jul 2030 is withdrawn" in notice()
    calendar.remove(holiday, actor="test", reason="A test")
    for day, phase in ((MONDAY, "continuous"), (TUESDAY, "post_trading")):
        ops.at(day, "19:59")
        assert ops.phase(QUOTRIX) == "continuous"
        ops.at(day, "20:00")
        assert ops.phase(QUOTRIX) == phase


@pytest.mark.parametrize(
    ("symbol", "model", "phase"), [(GETTEX, "quotrix", "post_trading"), (QUOTRIX, "gettex", "continuous")]
)
def test_the_stop_at_eight_follows_the_market_model(models, symbol, model, phase):
    ops, segment = models.ops, Instrument.objects.get(pk=symbol).segment
    ops.do("trading/corporateaction/add/", instrument=symbol, kind="dividend", ex_day=TUESDAY, deduction="0.50")
    before, segment.model = segment.model, model
    services.change(segment, {"model": (before, model)}, actor="test")
    ops.at(MONDAY, "19:59")
    assert ("is withdrawn" if model == "gettex" else "Trading ends at 20:00") in notice()
    ops.at(MONDAY, "20:00")
    assert ops.phase(symbol) == phase


def test_the_first_price_after_a_rights_issue_is_marked(models):
    ops = models.ops
    ops.do("trading/corporateaction/add/", instrument=SPECIALIST, kind="rights", ex_day=TUESDAY, deduction="0.50")
    ops.at(TUESDAY, "09:00")
    models.exchange[PROBE].quote("17.90", "18.10", instrument=SPECIALIST)
    dealt(models.exchange[PROBE], "fix-price", SPECIALIST, notes=["H"])
    (price,) = models.exchange.public.results(f"instruments/{SPECIALIST}/prices/")
    assert (price["price"], price["suffixes"]) == ("18.00", ["-T", "H", "ex BR"])
    assert "Ex subscription right" in ops.staff.client.get(f"/instruments/{SPECIALIST}/").text


def test_only_a_model_with_a_vbbo_takes_notifications_and_needs_a_full_day_provider(models):
    bank, listing = models.exchange[MUSTER_ADMIN], Instrument.objects.get(pk=XETRA)
    browser = Client()
    browser.force_login(User.objects.get(email=MUSTER_ADMIN))
    offered = browser.get("/firm/notifications/new/").context["form"].fields["segment"].queryset
    assert {each.model for each in offered} == {"equiduct"}
    terms = {"provider": "PROBE", "firm": "MUSTER", "max_quantity": 300}
    assert "segment" in bank.post("firm/notifications/", terms | {"segment": listing.segment_id}).json()["errors"]
    assert "has no VBBO" in bank.post("firm/notifications/", terms | {"instruments": [XETRA]}).text
    flagged = Instrument.objects.filter(lacks_provider())
    assert set(flagged.values_list("segment__model", flat=True)) == {"equiduct"}
