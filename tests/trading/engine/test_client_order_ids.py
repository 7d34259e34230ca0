from datetime import timedelta

from tests.trading.engine.venue import TODAY, Venue
from trading.engine.commands import StartDay

DUPLICATE = ["duplicate_client_order_id: Equiduct § 11(1)"]


def test_a_resend_names_the_first_order_and_does_not_trade_again():
    venue = Venue()
    venue.sell("a1", 100, "10.00")
    venue.buy("b1", 10, "10.00")
    order_id = venue.events[0].order_id
    assert venue.buy("b1", 10, "10.00", validity="gfd") == ["resent b1"]
    assert venue.events[0].order_id == order_id
    assert venue.book() == ([], ["90 @ 10.00"])


def test_other_terms_under_the_same_id_are_refused_even_after_a_cancellation():
    venue = Venue()
    venue.buy("a1", 10, "10.00")
    assert venue.buy("a1", 11, "10.00") == DUPLICATE
    venue.cancel("a1")
    assert venue.sell("a1", 10, "10.00") == DUPLICATE


def test_a_resend_is_compared_with_the_terms_before_any_amendment():
    venue = Venue()
    venue.buy("a1", 10, "10.00")
    venue.amend("a1", quantity=20)
    assert [venue.buy("a1", 10, "10.00"), venue.buy("a1", 20, "10.00")] == [["resent a1"], DUPLICATE]


def test_each_firm_has_its_own_ids():
    venue = Venue()
    venue.buy("a1", 10, "10.00")
    assert venue.buy("a1", 10, "10.00", firm="B") == ["accepted a1"]


def test_a_refused_order_does_not_use_up_its_id():
    venue = Venue()
    venue.buy("a1", 10, "10.001")
    assert venue.buy("a1", 10, "10.00") == ["accepted a1"]


def test_a_new_day_frees_the_ids_of_orders_that_have_ended():
    venue = Venue()
    venue.buy("a1", 10, "10.00")
    venue.buy("a2", 10, "10.00", validity="gtc")
    venue.send(StartDay(TODAY + timedelta(days=1)))
    assert [venue.buy("a1", 20, "10.00"), venue.buy("a2", 20, "10.00")] == [["accepted a1"], DUPLICATE]
