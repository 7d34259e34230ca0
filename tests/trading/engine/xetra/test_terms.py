from datetime import timedelta

import pytest

from tests.trading.engine.venue import TODAY, ModelVenue
from trading.engine import commands as c


@pytest.mark.parametrize(
    ("settings", "fields", "refusal"),
    [
        ({}, {"route": "vbbo"}, "terms_not_allowed: Frankfurt § 67(1)"),
        ({}, {"validity": "gfs"}, "validity_not_allowed: Frankfurt § 73(1)"),
        ({}, {"validity": "gtd", "expire_date": TODAY + timedelta(361)}, "validity_not_allowed: Frankfurt § 73(1)"),
        ({}, {"condition": "fok", "prevent_self_match": True}, "terms_not_allowed: Frankfurt § 73(1) no. 1a"),
        ({}, {"condition": "ioc", "peak_quantity": 10}, "terms_not_allowed: Frankfurt § 73(1) no. 1"),
        ({"min_hidden_value": "1000.01"}, {"type": "hidden"}, "terms_not_allowed: Frankfurt § 72(8)"),
        ({"security_class": "bond"}, {"type": "hidden"}, "terms_not_allowed: Frankfurt § 67(1)"),
        ({"min_peak_percent": "5"}, {"peak_quantity": 4}, "peak_too_small: Frankfurt § 72(7)"),
        ({"min_order_quantity": 101}, {}, "terms_not_allowed: Frankfurt § 72(4)"),
        ({"lot": 30}, {"condition": "ioc"}, "quantity_not_round_lot: Frankfurt § 72(3)"),
    ],
)
def test_refusals_name_their_section(settings, fields, refusal):
    assert ModelVenue("xetra", **settings).buy("a1", 100, "10.00", **fields) == [refusal]


def test_good_till_cancelled_ends_after_360_days():
    venue = ModelVenue("xetra")
    venue.buy("a1", 100, "10.00", validity="gtc")
    assert venue.send(c.StartDay(TODAY + timedelta(360))) == []
    assert venue.send(c.StartDay(TODAY + timedelta(361))) == ["expired a1"]


def test_a_suspension_deletes_all_orders():
    venue = ModelVenue("xetra")
    venue.buy("a1", 100, "10.00", validity="gtc")
    assert venue.send(c.Suspend()) == ["cancelled a1 suspension", "phase suspended"]
