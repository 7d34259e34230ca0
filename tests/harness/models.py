"""The demo's instruments under the market models besides Equiduct."""

import pytest

from portal.demo import listings
from trading.runtime.verification import verify
from trading.surveillance import following
from trading.usage import tasks as usage

# All are listings of one share, whose last price is 18.50.
XETRA, TRADEGATE, QUOTRIX, GETTEX, SPECIALIST = (f"INN1.{ending}" for ending in ("XE", "TG", "QX", "GX", "SP"))


def dealt(api, step, instrument, **fields):
    response = api.post(f"dealing/{step}/", {"instrument": instrument, **fields})
    assert response.status_code == 200, response.json()
    return response.json()["reports"]


def asked(api, instrument, quantity, **fields):
    response = api.post("quote-requests/", {"instrument": instrument, "quantity": quantity, **fields})
    assert response.status_code == 201, response.json()
    return response.json()


@pytest.fixture
def models(office):
    """As `office`. Whatever a test has done, the records follow it and `verify` agrees."""
    listings.add_other_models()
    yield office
    assert following.catch_up()
    usage.measure_usage()
    assert verify().differences == []
