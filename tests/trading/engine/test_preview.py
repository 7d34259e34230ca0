"""The preview of an allocation (Equiduct §§ 26, 28)."""

from msgspec import msgpack
from msgspec.structs import astuple

from tests.trading.engine.venue import trades, vbbo_venue
from trading.engine import state, views
from trading.engine.commands import HaltVbbo
from trading.engine.vocabulary import Side


def preview(venue, quantity, firm="BANK", **options):
    before = msgpack.encode(state.capture(venue.engine))
    found = views.allocation_preview(venue.market, firm, Side.BUY, quantity, **options)
    assert msgpack.encode(state.capture(venue.engine)) == before
    return [astuple(row) for row in found.rows], found.unallocated, found.halted


def test_every_notified_provider_is_listed_with_its_share_or_the_reason_for_none():
    venue = vbbo_venue(None)
    venue.licence("A", liquidity_provider=True)
    venue.notify("A", 100)
    venue.notify("B", 100)
    for provider in ("C", "LPA", "LPB", "LPC", "LP"):
        venue.provider(provider, 60)
    venue.member("C", exclusions=[{"as_provider": True, "everywhere": True}])
    venue.notify("LPB", 60, min_quantity=41)
    venue.member("BANK", priority=["A", "B", "C", "LPA", "LPB"])
    rows = [
        ("A", 0, "priority", "no_quote"),
        ("B", 0, "priority", "not_provider"),
        ("C", 0, "priority", "excluded"),
        ("LPA", 60, "priority", None),
        ("LPB", 0, "priority", "below_minimum"),
        ("LPC", 40, "oldest_notification", None),
        ("LP", 0, "oldest_notification", "nothing_left"),
    ]
    assert preview(venue, 100) == (rows, 0, None)
    assert trades(venue.buy("bank1", 100, route="vbbo")) == ["vbbo 60 @ 10.01 bank1/LPA", "vbbo 40 @ 10.01 bank1/LPC"]


def test_a_priority_can_be_tried_out_and_the_total_is_whole_lots():
    venue = vbbo_venue(55, lot=10)
    venue.provider("LPA", 23)
    venue.member("BANK", priority=["LP"])
    rows = [("LPA", 23, "priority", None), ("LP", 47, "oldest_notification", None)]
    assert preview(venue, 100, priority=("LPA",)) == (rows, 30, None)


def test_the_pool_shows_its_offer_but_not_whose_it_is():
    venue = vbbo_venue(None)
    assert preview(venue, 100, "UNKNOWN") == ([], 100, None)
    venue.provider("LP", pool_quantity=70)
    assert preview(venue, 100) == ([("", 70, "pool", None)], 30, None)


def test_a_halt_and_an_exclusion_are_told():
    venue = vbbo_venue()
    venue.send(HaltVbbo())
    assert preview(venue, 10) == (
        [("LP", 10, "oldest_notification", None)],
        0,
        "The exchange has halted the VBBO of ABC.",
    )
    venue.member("BANK", exclusions=[{"as_firm": True, "everywhere": True}])
    assert preview(venue, 10) == (
        [("LP", 0, "oldest_notification", "excluded")],
        10,
        "BANK is excluded from the VBBO in ABC.",
    )
