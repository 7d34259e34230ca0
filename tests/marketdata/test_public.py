from drf_spectacular.validation import validate_schema

from admission import services
from admission.models import Instrument
from tests.harness.exchange import MUSTER


def test_an_instrument_has_the_documented_fields(exchange):
    assert (
        exchange.public.get("instruments/DE0007164600/").json().items()
        >= {
            "symbol": "SAP",
            "isin": "DE0007164600",
            "name": "SAP",
            "currency": "EUR",
            "model": "equiduct",
            "phase": "continuous",
            "last_price": "235.00",
            "tick_size": "0.05",
            "lot": 1,
            "min_quote_quantity": 100,
            "home_market": "XETR",
        }.items()
    )
    assert exchange.public.get("instruments/NOSUCH/depth/").json()["code"] == "not_found"


def test_depth_has_the_best_ten_levels_and_no_market_order(exchange):
    for price in (*range(200, 212), 211):
        exchange[MUSTER].order("buy", 5, str(price))
    exchange[MUSTER].order("buy", 77)
    assert exchange.depth() == ([["211.00", 10, 2], *([f"{price}.00", 5, 1] for price in range(210, 201, -1))], [])


def test_the_overview_sorts_names_whatever_their_case(exchange, client):
    page = client.get("/").text
    assert page.index("adidas") < page.index("Airbus") < page.index("ASML")


def test_a_name_stays_text_on_the_page_and_in_the_export(exchange, client):
    name = "=1+1<script>"
    services.enter(Instrument(symbol="X", isin="US5949181045", name=name, segment_id="REGULATED"), actor="test")
    assert name not in client.get("/").text + client.get("/instruments/X/").text
    assert f"'{name},X," in b"".join(client.get("/?export=csv").streaming_content).decode()


def test_the_schema_is_valid_openapi(exchange):
    schema = exchange.public.get("schema/").json()
    validate_schema(schema)
    assert {"/api/v1/orders/", "/api/v1/quotes/", "/api/v1/reference/books/"} <= set(schema["paths"])
