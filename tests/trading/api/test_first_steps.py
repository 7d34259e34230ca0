"""What a developer meets first."""

from tests.harness.exchange import MUSTER


def test_the_usual_slips_are_answered_with_the_remedy(exchange):
    assert "Authorization: Bearer" in exchange.public.get("orders/").json()["detail"]
    assert "/api/v1/docs/" in exchange.public.get("/api/v1/").json()["detail"]
    # What curl's -d sends unless it is told otherwise.
    answer = exchange[MUSTER].post("orders/", "{}", content_type="application/x-www-form-urlencoded")
    assert answer.status_code == 415
    assert "Content-Type: application/json" in answer.json()["detail"]


def test_the_vbbo_says_how_much_lies_beyond_the_displayed_depth(exchange):
    exchange.reference([["235.00", 100]], [["235.10", 200], ["235.20", 50]])
    exchange[MUSTER].order("buy", 20, "234.00")

    def shortfalls(quantity):
        vbbo = exchange.public.get(f"instruments/SAP/vbbo/?quantity={quantity}").json()
        return vbbo["bid_shortfall"], vbbo["ask_shortfall"]

    assert [shortfalls(each) for each in (120, 121, 300)] == [(0, 0), (1, 0), (180, 50)]
