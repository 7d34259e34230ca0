"""The ticket under each model, and the simulated market."""

from marketdata.simulator.simulation import Simulation
from portal.core.models import User
from portal.demo import cast, listings
from tests.harness.exchange import MUSTER, PROBE
from tests.harness.models import GETTEX, QUOTRIX, SPECIALIST, TRADEGATE, XETRA, asked
from tests.harness.operations import MONDAY
from tests.harness.uploads import Uploaded
from trading.models import Order, Trade

PLAIN = ["limit", "market"]


def test_the_ticket_offers_what_the_model_allows_and_sends_it(models, signed_in):
    client = signed_in(MUSTER)

    def offered(symbol, name):
        fields = client.get(f"/desk/{symbol}/").context["ticket"].fields
        return [value for value, _label in fields[name].choices] if name in fields else None

    def sent(symbol, **fields):
        fields = {"client_order_id": "".join(fields.values()), "side": "buy", "capacity": "agency", **fields}
        page = client.post(f"/desk/{symbol}/", {"route": "book", "quantity": "10", **fields}).context
        assert page["sent"], page["ticket"].errors
        return page["sent"]

    assert (offered(SPECIALIST, "type"), offered(SPECIALIST, "route")) == (PLAIN, None)
    assert offered(TRADEGATE, "route") == ["book", "spot"]
    assert offered(GETTEX, "duration") == ["", "gfd", "gtd", "gtc", "ioc", "fok"]
    assert 'data-optional-limit="trailing_stop on_event"' in client.get(f"/desk/{XETRA}/").text
    assert (offered(GETTEX, "restriction"), offered("SAP", "restriction")) == (None, None)
    assert offered(XETRA, "provider") == ["", "PROBE"]

    both = {"type": "one_cancels_other", "price": "18", "stop_price": "19", "second_price": "19,5"}
    assert sent(XETRA, **both).extras.second_price == 19_500_000
    assert sent(QUOTRIX, **both).extras is None
    stop = sent(GETTEX, type="market", stop_trigger="quote", stop_price="19")
    page = client.get(f"/orders/{stop.id}/")
    assert (stop.triggered, dict(page.context["facts"])["Stop trigger"]) == (False, "The quote")
    assert "keeps the order" in page.text
    trailing = sent(TRADEGATE, type="trailing_stop", trail_percent="2", trails="trade")
    assert (trailing.stop_trigger, str(trailing.working_stop)) == ("trade", "18.87")
    assert "Distance in %" in client.get(f"/orders/{trailing.id}/").text
    assert "Distance in %: 2.00" in models.ops.staff.client.get(f"/admin/trading/order/{trailing.id}/change/").text
    assert "Stop 18.87" in client.get("/orders/activity/").text

    models.ops.set_instrument(GETTEX, kind="etf")
    models.ops.set_instrument(TRADEGATE, spot_trading="False")
    models.ops.set_instrument(XETRA, kind="fund", midpoint_matching="False")
    assert (offered(GETTEX, "restriction"), offered(TRADEGATE, "route")) == (["", "auctions_only"], None)
    assert (offered(XETRA, "route"), "hidden" in offered(XETRA, "type")) == (["book", "best_service"], False)


def test_a_basket_takes_the_terms_of_each_model_and_names_those_that_an_instrument_lacks(models):
    rows = [
        "symbol,side,quantity,price,type,validity,route,stop_price,second_price,trail_percent,restriction",
        f"{XETRA},buy,10,18.10,limit,TOP+,,,,,",
        f"{XETRA},buy,10,18.20,limit,TOP,,,,,",
        f"{XETRA},buy,10,18.00,OCO,,,19.00,19.50,,",
        f"{XETRA},buy,10,market,,,midpoint,,,,",
        f"{XETRA},buy,10,18.00,,,,,,,Auctions only",
        f"{TRADEGATE},sell,10,,Trailing stop,,,,,2,",
        f"{SPECIALIST},buy,10,18.00,hidden,,,,,,",
        "SAP,buy,10,200.00,,,spot,,,,",
    ]
    basket = Uploaded(models.exchange[MUSTER], "basket", "\n".join(rows))
    assert basket.rows("row", "column", state="faulty") == [(8, "type"), (9, "route")]
    assert "Second limit: 19.50" in dict(basket.rows("row", "detail"))[4]
    basket.commit(skip_faulty=True)
    plus, top, both, midpoint, confined, trailing = models.exchange[MUSTER].results("orders/?status=open")[::-1]
    assert (plus["condition"], top["condition"], both["second_price"]) == ("top_plus", "top", "19.50")
    assert (midpoint["route"], confined["restriction"], trailing["working_stop"]) == (
        "midpoint",
        "auctions_only",
        "18.13",
    )


def test_a_step_that_is_refused_says_why_beside_the_form(models, signed_in):
    number = asked(models.exchange[MUSTER], GETTEX, 10)["request"]
    maker, path = signed_in(PROBE), f"/desk/{GETTEX}/dealing/answer-request/"
    answer = {"request": number, "bid": "18,4", "ask": "18,6", "quantity": "9"}
    assert "at least 10" in maker.post(path, answer).context["form"].errors["quantity"][0]
    assert "out of date" in maker.post(path, answer | {"request": "x"}).text
    assert (
        "No answer to the request"
        in maker.post(
            f"/desk/{GETTEX}/accept/?request_id=r&side=buy&price=18.6&quantity=1", headers={"HX-Request": "true"}
        ).text
    )
    assert maker.post("/desk/TURBO1/dealing/knock-out/", {"price": "0,01", "at": f"{MONDAY}T05:00"}).status_code == 302
    assert "Knocked out" in maker.get("/market-making/dealing/?q=turbo").text


def test_the_simulated_market_trades_under_every_model_and_answers_requests(models):
    makers = [User.objects.get(email=cast.simulated_email(firm)) for firm in cast.PROVIDERS]
    retail = User.objects.get(email=cast.simulated_email(cast.RETAIL_FIRM[0]))
    simulation = Simulation(["INN1", *listings.SYMBOLS], makers, retail, seed=1)
    simulation.step()
    # However long that has taken, the specialist has looked at its orders for long enough by then.
    models.ops.at(MONDAY, "06:01", beat=False)
    asked(models.exchange[MUSTER], QUOTRIX, 10)
    for second in range(4, 8):
        models.ops.at(MONDAY, f"06:01:0{second}", beat=False)
        simulation.step()
    assert set(Trade.objects.values_list("instrument", flat=True)) >= set(listings.SYMBOLS)
    assert not Order.objects.filter(status="rejected").exists()
    assert models.exchange[MUSTER].results("quote-requests/")[0]["awaits"] == "acceptance"
    assert models.exchange.public.get("instruments/NL0011821202/").json()["symbol"] == "INN1"
