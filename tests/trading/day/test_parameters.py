"""Exchange Rules §§ 25, 26 and Equiduct §§ 18, 29: what staff set reaches the engine."""

from admission.models import Instrument, Licence
from admission.models.parameters import NAMES
from portal.core.staff import StaffGroup
from tests.harness.admission import refusal
from tests.harness.exchange import MUSTER
from tests.harness.operations import MONDAY, notice, staff_in
from trading.engine.listing import Listing

SAP = "admission/instrument/SAP/change/"


def listing(ops):
    ops.exchange.settle()
    return ops.exchange.inboxes[Instrument.objects.get(pk="SAP").partition].ledger.engine.markets["SAP"].listing


def market(**fields):
    """The empty row of the instrument's page."""
    return {f"reference_markets-2-{name}": value for name, value in fields.items()}


def vbbo(ops):
    quote = ops.exchange.public.get("instruments/SAP/vbbo/?quantity=10").json()
    return quote["bid"], quote["ask"]


def flagged(ops, warning):
    page = ops.staff.client.get(f"/admin/admission/instrument/?attention={warning}")
    return {each.pk for each in page.context["cl"].queryset}


def test_every_value_of_a_listing_can_be_set_on_the_segment(ops):
    own = {"symbol", "ladder", "model", "segment", "tradable", "lot", "starting_price", "currency", "test"}
    markets = {"home_market", "reference_markets", "reference_currencies", "substitute_markets"}
    assert set(Listing.__struct_fields__) == own | markets | {"options"} | set(NAMES)
    switches = {"opening_session": False, "collects_when_closed": False, "vbbo_without_home": True}
    numbers = {name: number for number, name in enumerate(NAMES, 2) if name not in switches}
    ops.set_instrument(min_quote_quantity="", reference_max_age_seconds="")
    ops.set_segment(**numbers, **switches)
    millionths = {name: number * 10**6 for name, number in numbers.items() if name.endswith(("percent", "value"))}
    set_there = listing(ops)
    assert {name: getattr(set_there, name) for name in NAMES} == numbers | millionths | switches


def test_an_instrument_overrides_its_segment_or_switches_a_control_off(ops):
    def far_order():
        return refusal(ops.exchange[MUSTER].send("buy", 1, "200.00"))[1]

    assert far_order() is None
    ops.set_segment(price_collar_percent="5")
    assert "Price collar in %: – → 5" in notice()
    assert far_order() == "price_outside_collar"
    ops.set_instrument(price_collar_percent="20")
    assert far_order() is None
    assert "switched off below" in ops.edit(SAP, switched_off=["price_collar_percent"])
    ops.set_instrument(price_collar_percent="", switched_off=["price_collar_percent"])
    assert listing(ops).price_collar_percent is None
    assert ">price collar in %<" in staff_in(StaffGroup.SURVEILLANCE).client.get(f"/admin/{SAP}").text


def test_values_out_of_range_and_markets_that_do_not_fit_are_refused(ops):
    for faulty, complaint in [
        ({"static_corridor_percent": "101"}, "less than or equal to 100"),
        ({"interruption_seconds": 0}, "greater than or equal to 1"),
        ({"home_currency": "pence"}, "at most 3"),
        (market(mic="XLON", replaces="XPAR"), "not one of the instrument's reference markets"),
        (market(mic="XETR", currency="USD"), "home market"),
        (market(mic="XLON", counts_from="15:00", counts_until="09:00"), "Must be later"),
    ]:
        assert complaint in ops.edit(SAP, **faulty).replace("&#x27;", "'")


def test_a_substitute_in_pence_stands_in_for_the_home_market_once_there_is_a_rate(ops):
    ops.set_instrument(**market(mic="XLON", currency="GBX", replaces="XETR"))
    assert "XLON (currency GBX; substitute for XETR)" in notice()
    ops.exchange.reference([["18800", 100]], [["18880", 100]], market="XLON")
    assert (vbbo(ops), flagged(ops, "lacks_rate")) == ((None, None), {"SAP"})
    assert "rate of GBP" in ops.post("admission/exchangerate/add/", currency="GBX", rate="80", day=MONDAY)
    ops.do("admission/exchangerate/add/", currency="GBP", rate="0.80", day=MONDAY)
    assert (vbbo(ops), flagged(ops, "lacks_rate")) == (("235.00", "236.00"), set())
    ops.exchange.reference([["230.00", 100]], [["240.00", 100]])
    assert vbbo(ops) == ("230.00", "240.00")


def test_a_market_counts_only_during_its_hours(ops):
    ops.set_instrument(**market(mic="XNYS", counts_from="15:30", counts_until="17:00"))
    ops.set_instrument(**{"reference_markets-3-mic": "XNAS", "reference_markets-3-replaces": "XNYS"})
    for time, best in (
        ("15:29", ("230.00", "240.00")),
        ("15:30", ("234.00", "236.00")),
        ("17:00", ("230.00", "240.00")),
    ):
        ops.at(MONDAY, time)
        ops.exchange.reference([["230.00", 100]], [["240.00", 100]])
        ops.exchange.reference([["234.00", 100]], [["236.00", 100]], market="XNYS")
        ops.exchange.reference([["235.00", 100]], [["235.50", 100]], market="XNAS")
        assert vbbo(ops) == best


def test_admin_flags_an_opening_without_a_full_day_provider(ops):
    test = Instrument.objects.get(segment="TEST").pk
    assert flagged(ops, "lacks_provider") == {test}
    Licence.objects.filter(firm="PROBE").update(full_day=False)
    assert flagged(ops, "lacks_provider") == {test}
    Licence.objects.get(firm="FABEL", kind="liquidity_provider").excepted.add("SAP")
    assert flagged(ops, "lacks_provider") == {test, "SAP"}
    assert "Opening without a full-day provider" in ops.staff.client.get(f"/admin/{SAP}").text
    ops.set_segment(opening_session=False)
    assert flagged(ops, "lacks_provider") == {test}
