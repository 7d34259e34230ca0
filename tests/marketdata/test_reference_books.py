from portal.core.models import Venue
from tests.harness.exchange import MUSTER

ROUTE = "instruments/SAP/reference-books/"


def test_the_books_come_with_the_home_market_first(market):
    market.exchange.reference([[f"{230 - step}.00", 5] for step in range(12)], [["236.00", 7]])
    market.exchange.reference([["231.00", 9]], [], "CEUX", status="halted")
    books = market.public.get(ROUTE).json()["books"]
    assert [(book["market"], book["in_use"], len(book["bids"]), book["asks"]) for book in books] == [
        ("XETR", True, 10, [["236.00", 7]]),
        ("CEUX", False, 1, []),
    ]
    assert b"Halted" in market.public.get(f"/{ROUTE}").content
    market.exchange.crash()
    assert market.public.get(ROUTE).status_code == 503
    assert b"not answering" in market.public.get(f"/{ROUTE}").content


def test_outside_a_demo_they_are_public_only_if_staff_say_so(market):
    def shown():
        page = market.public.get("/instruments/SAP/").content
        return market.public.get(ROUTE).status_code, market.public.get(f"/{ROUTE}").status_code, b"-books" in page

    Venue.objects.update(demo=False)
    assert shown() == (403, 403, False)
    assert market.exchange[MUSTER].get(ROUTE).status_code == 200
    # Staff of a real venue would need a second factor.
    Venue.objects.update(demo=True)
    market.set_policy(1, public_reference_books="on")
    Venue.objects.update(demo=False)
    assert shown() == (200, 200, True)
