"""Market operations hear of a reference feed's outage."""

from tests.harness.admission import subjects
from tests.harness.operations import MONDAY
from trading import tasks


def test_each_outage_of_a_feed_sends_one_message(ops):
    def send(**fields):
        for symbol in ("SAP", "BMW"):
            book = {"instrument": symbol, "market": "XETR", "bids": [["80.00", 1]], "asks": [["240.00", 1]]}
            assert ops.exchange.feed.post("reference/books/", book | fields).status_code == 200

    def told(time):
        ops.at(MONDAY, time, beat=False)
        tasks.watch_the_feeds()
        return sum("reference feed has failed" in each for each in subjects("market_operations@parkett.example"))

    ops.set_instrument("SAP", reference_max_age_seconds=10)
    ops.set_instrument("BMW", reference_max_age_seconds=10)
    send()
    assert [told(time) for time in ("06:00:30", "06:02", "06:03")] == [0, 1, 1]
    send()
    assert [told(time) for time in ("06:03:20", "06:05")] == [1, 2]
    send(status="closed")
    assert [told(time) for time in ("06:05:20", "06:10")] == [2, 2]
