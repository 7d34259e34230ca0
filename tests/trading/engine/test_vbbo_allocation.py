"""Equiduct §§ 25, 26, 28, 35."""

import pytest

from tests.trading.engine.venue import vbbo_venue
from trading.engine.commands import SetSeed, WithdrawQuote

NO_PROVIDER = ["no_provider: Equiduct § 28(1)"]


@pytest.fixture
def venue():
    venue = vbbo_venue(None)
    for provider in ("LPA", "LPB", "LPC"):
        venue.provider(provider, 100)
    return venue


def shares(venue, quantity, **terms):
    venue.buy("bank1", quantity, route="vbbo", **terms)
    return [f"{share.provider} {share.quantity} {share.basis}" for share in venue.priced.shares]


def test_providers_fill_up_to_their_maxima_at_one_price_and_the_rest_is_cancelled(venue):
    assert venue.buy("bank1", 301, route="vbbo") == [
        "accepted bank1",
        "priced 300 @ 10.02",
        "vbbo 100 @ 10.02 bank1/LPA",
        "vbbo 100 @ 10.02 bank1/LPB",
        "vbbo 100 @ 10.02 bank1/LPC",
        "cancelled bank1 not_filled_at_once",
    ]


def test_a_changed_notification_goes_to_the_back(venue):
    venue.notify("LPA", 500)
    assert shares(venue, 150) == ["LPB 100 oldest_notification", "LPC 50 oldest_notification"]


def test_the_stored_priority_comes_first_then_the_firm_itself_then_the_oldest(venue):
    venue.provider("BANK", 100)
    venue.member("BANK", priority=["LPC", "MM", "LPC"])
    assert shares(venue, 250) == ["LPC 100 priority", "BANK 100 own_firm", "LPA 50 oldest_notification"]


def test_a_priority_for_the_instrument_replaces_the_general_one(venue):
    venue.member("BANK", priority=["LPC"], instrument_priorities={"ABC": ["LPB"]})
    assert shares(venue, 150) == ["LPB 100 priority", "LPA 50 oldest_notification"]


@pytest.mark.parametrize(("quantity", "second"), [(159, "LPC 59"), (160, "LPB 60")])
def test_a_provider_is_passed_over_when_less_than_its_minimum_is_left(venue, quantity, second):
    venue.notify("LPB", 100, min_quantity=60)
    venue.notify("LPC", 100)
    assert shares(venue, quantity) == ["LPA 100 oldest_notification", f"{second} oldest_notification"]


@pytest.mark.parametrize(
    "drop_out",
    [
        lambda venue: venue.notify("LPA", 100, active=False),
        lambda venue: venue.send(WithdrawQuote("ABC", "LPA")),
        lambda venue: venue.sell("a1", 5000, "9.50"),
        lambda venue: venue.licence("LPA", liquidity_provider=False),
        lambda venue: venue.member("LPA", admitted=False),
    ],
    ids=["suspended", "no quote", "one-sided quote", "market maker only", "not admitted"],
)
def test_a_provider_needs_its_notification_its_licence_and_a_two_sided_quote(venue, drop_out):
    drop_out(venue)
    assert shares(venue, 100) == ["LPB 100 oldest_notification"]


def test_a_notification_by_name_prevails_over_a_later_one_for_the_segment():
    venue = vbbo_venue(100)
    venue.notify("LP", 500, id="all", segment="shares", instruments=[])
    assert shares(venue, 300) == ["LP 100 oldest_notification"]


def test_a_notification_binds_only_towards_its_firm(venue):
    assert venue.buy("a1", 10, route="vbbo") == NO_PROVIDER


def test_a_directed_order_goes_to_that_provider_alone(venue):
    assert shares(venue, 250, provider="LPB") == ["LPB 100 directed"]
    assert venue.buy("bank2", 10, route="vbbo", provider="MM") == NO_PROVIDER


def test_a_firm_without_a_notification_gets_the_one_largest_pool_offer():
    venue = vbbo_venue(None)
    venue.provider("LPA", pool_quantity=100)
    venue.provider("LPB", pool_quantity=101)
    venue.licence("LPC", liquidity_provider=True, pool_quantity=900)
    assert shares(venue, 300) == ["LPB 101 pool"]


def test_the_pool_is_closed_to_a_firm_with_an_active_notification():
    venue = vbbo_venue(None)
    venue.provider("LPA", pool_quantity=100)
    venue.notify("LPB", 100)
    assert venue.buy("bank2", 10, route="vbbo") == NO_PROVIDER
    venue.notify("LPB", 100, active=False)
    assert shares(venue, 10) == ["LPA 10 pool"]


def test_equal_pool_offers_are_drawn_by_the_seed():
    def winners(seed):
        venue = vbbo_venue(None)
        venue.send(SetSeed(seed))
        for provider, offer in (("LPA", 100), ("LPB", 100), ("LPC", 99)):
            venue.provider(provider, pool_quantity=offer)
        return [venue.buy(f"bank{n}", 10, route="vbbo")[-1].partition("/")[2] for n in range(40)]

    assert set(winners(1)) == {"LPA", "LPB"}
    assert winners(1) == winners(1) != winners(2)


def test_without_the_promise_a_provider_fills_only_the_sides_it_has_switched_on():
    venue = vbbo_venue()
    assert venue.buy("bank1", 10, route="vbbo_no_promise") == NO_PROVIDER
    venue.licence("LP", liquidity_provider=True, no_promise_sides=["buy"])
    assert venue.buy("bank2", 10, route="vbbo_no_promise")[-1] == "vbbo 10 @ 10.01 bank2/LP"
    assert venue.sell("bank3", 10, route="vbbo_no_promise") == NO_PROVIDER


def test_without_the_promise_an_order_has_no_validity():
    lines = vbbo_venue().buy("bank1", 10, "10.01", route="vbbo_no_promise", validity="gfd")
    assert lines == ["validity_not_allowed: Equiduct § 35(2)"]
