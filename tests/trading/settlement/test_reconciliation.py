"""A seeded trading day, reconciled from nothing but the files that the public, the firms and surveillance download."""

from collections import Counter
from decimal import ROUND_HALF_UP, Decimal
from random import Random

import pytest

from tests.harness.admission import act
from tests.harness.exchange import BEISPIEL, BEISPIEL_ADMIN, FABEL, MUSTER, PROBE
from tests.harness.posttrade import done
from tests.harness.settlement import BackOffice, table
from tests.trading.surveillance.helpers import exported
from trading.models import Trade
from trading.settlement import tasks

# Summer time ends in between.
THURSDAY, FRIDAY, MONDAY, TUESDAY = (f"2030-10-{day}" for day in (24, 25, 28, 29))
FIRMS = {"MUSTER": MUSTER, "BEISPIEL": BEISPIEL, "PROBE": PROBE, "FABEL": FABEL}
MIDS = {"SAP": 235, "BOND": 99, "PENCE": 250, "DOLLAR": 60}
STEP = Decimal("0.05")


def simulate(exchange, dice, steps):
    """Random members' requests. A refusal is part of the day."""
    for _ in range(steps):
        symbol, api = dice.choice(["SAP", *MIDS]), exchange[dice.choice(list(FIRMS.values()))]
        side, quantity, mid = dice.choice(["buy", "sell"]), dice.randint(1, 150), MIDS[symbol]
        price, roll = str(mid + STEP * dice.randint(-4, 4)), dice.random()
        if roll < 0.55:
            terms = dice.choice([{}, {}, {"condition": "ioc"}, {"type": "iceberg", "peak_quantity": quantity // 3 + 1}])
            answer = api.send(side, quantity, price, instrument=symbol, **terms)
        elif roll < 0.7:
            exchange.reference([["234.90", 120], ["234.83", 9000]], [["235.10", 90], ["235.17", 9000]])
            answer = exchange[dice.choice([MUSTER, BEISPIEL])].send(side, quantity, route="vbbo")
        elif roll < 0.85:
            bid, ask = (str(mid + STEP * sign * dice.randint(1, 6)) for sign in (-1, 1))
            answer = exchange[dice.choice([PROBE, FABEL])].send_quote(bid, ask, instrument=symbol)
        elif resting := api.results("orders/?status=open&limit=3"):
            order = dice.choice(resting)
            path, change = f"orders/{order['id']}/", {"price": str(MIDS[order["instrument"]])}
            answer = api.patch(path, change) if roll < 0.93 else api.delete(path)
        else:
            continue
        assert answer.status_code in (200, 201, 422), answer.json()


def paid(row):
    """The currency and the amount of a print."""
    value = Decimal(row["price"]) * int(row["quantity"])
    value /= 100 if row["price_notation"] == "PERC" or row["currency"] == "GBX" else 1
    return row["currency"].replace("GBX", "GBP"), value.quantize(Decimal("0.01"), ROUND_HALF_UP)


def code_of(confirmation):
    """In the public file, a cancellation has the code of the print that it withdraws."""
    cancels = confirmation["kind"] == "cancellation"
    return confirmation["corrects" if cancels else "trade"], cancels


def sums(movements):
    """By key: securities and cash. What comes to nothing is left out."""
    totals = Counter()
    for key, securities, cash in movements:
        totals[(*key, "securities")] += int(securities)
        totals[(*key, "cash")] += Decimal(cash)
    return {key: total for key, total in totals.items() if total}


def reconcile(exchange, days):
    """Returns the prints and the instructions."""
    prints = [row for day in days for row in table(exchange.public.get(f"files/post-trade/{day}.csv"))]
    tape = {(row["transaction_code"], "CANC" in row["flags"]): row for row in prints}
    assert len(tape) == len(prints)
    confirmations, instructions, breakdown = [], [], []
    for api in map(exchange.__getitem__, FIRMS.values()):
        confirmations += [row for day in days for row in table(api.get(f"firm/confirmations/{day}.csv"))]
        for statement in api.results("firm/settlement/"):
            instructions += table(api.get(f"firm/settlement/{statement['id']}/instructions.csv"))
            breakdown += table(api.get(f"firm/settlement/{statement['id']}/trades.csv"))

    # Each print is confirmed once to a buyer and once to a seller, on its terms.
    assert sorted((code_of(row), row["side"]) for row in confirmations) == sorted(
        (code, side) for code in tape for side in ("buy", "sell")
    )
    for row in confirmations:
        printed = tape[code_of(row)]
        assert [row[name] for name in ("isin", "price", "quantity", "traded_at")] == [
            printed[name] for name in ("isin", "price", "quantity", "trading_time")
        ]
        assert (row["currency"], Decimal(row["amount"])) == paid(printed)
        flags = printed["flags"]
        assert row["kind"] == ("cancellation" if "CANC" in flags else "amendment" if "AMND" in flags else "trade")

    # Each side of a trade that a system matched is one fill in the order records, even if it was cancelled later.
    fills = [
        (row["transaction_code"], firm, row["side"], row["isin"], row["transaction_price"], row["traded_quantity"])
        for firm in FIRMS
        for row in exported(firm=firm)
        if row["event"] in ("PARF", "FILL")
    ]
    assert sorted(fills) == sorted(
        (
            row["trade"],
            row["firm"],
            {"buy": "BUYI", "sell": "SELL"}[row["side"]],
            row["isin"],
            row["price"],
            row["quantity"],
        )
        for row in confirmations
        if row["kind"] == "trade" and tape[code_of(row)]["trading_system"]
    )

    # A firm's instructions come to its trades that stand, and each to its breakdown.
    gone = {row["corrects"] for row in confirmations if row["kind"] == "cancellation"}
    signs = {"buy": 1, "sell": -1}
    owed = sums(
        ((row["firm"], row["isin"], row["currency"]), sign * int(row["quantity"]), -sign * paid(tape[code_of(row)])[1])
        for row in confirmations
        if row["kind"] != "cancellation" and row["trade"] not in gone and (sign := signs[row["side"]])
    )

    def instructed(*names):
        return sums((tuple(row[name] for name in names), row["quantity"], row["cash"]) for row in instructions)

    assert instructed("firm", "isin", "currency") == owed != {}
    assert instructed("reference") == sums(((row["instruction"],), row["securities"], row["cash"]) for row in breakdown)
    assert max(Counter(row["reference"] for row in breakdown).values()) == 1
    # Over all firms, nothing is left.
    assert instructed("isin", "currency", "central_counterparty", "settlement_date") == {}
    return prints, instructions


@pytest.mark.parametrize("seed", [6, 44])
def test_a_simulated_day_reconciles_also_after_mistrades_and_amendments(after, seed, monkeypatch):
    monkeypatch.setattr(tasks, "SECONDS", 600)
    office, exchange, dice = BackOffice(after), after.exchange, Random(seed)
    office.list("BOND", "DE0001102580", kind="bond", starting_price=Decimal(99))
    office.list("PENCE", "GB00BH4HKS39", currency="GBX", starting_price=Decimal(250))
    office.list("DOLLAR", "US5949181045", currency="USD", starting_price=Decimal(60))
    act(exchange[BEISPIEL_ADMIN], "settlement-ways", netting="gross", account="Depository 7")
    after.schedule(auction="13:00", auction_end="13:10")

    def at(day, time):
        after.at(day, time)
        exchange.settle()
        tasks.confirm_and_instruct()

    def mistrade():
        """100 BMW at 90 against a reference price of 82."""
        after.reference_trades("82", instrument="BMW")
        return done(after.contest(after.trade(100, "90", "BMW")))

    def negotiate(quantity):
        exchange.reference([["234.90", 9000]], [["235.10", 9000]])
        report = done(after.report(quantity, "235.03"))
        return done(after.answer(BEISPIEL, report, "confirm"))

    def amend(report, **terms):
        done(after.answer(MUSTER, report, "amend", **terms))
        done(after.answer(BEISPIEL, report, "confirm"))

    at(THURSDAY, "10:00")
    simulate(exchange, dice, 70)
    early_case, early_report, late_report = mistrade(), negotiate(500), negotiate(700)
    at(THURSDAY, "13:05")
    simulate(exchange, dice, 25)
    assert after.decide("mistrade", early_case, "grant", costs=0) == ""
    amend(early_report, quantity=450)
    at(THURSDAY, "17:00")
    simulate(exchange, dice, 45)
    late_case = mistrade()
    at(THURSDAY, "17:46")
    tape, instructions = reconcile(exchange, [THURSDAY])
    assert Counter(flag for row in tape for flag in row["flags"].split()) == {"NLIQ": 4, "CANC": 2, "AMND": 1}
    assert {(row["settlement_date"], row["reverses"]) for row in instructions} == {(MONDAY, "")}
    assert {row["currency"] for row in instructions} == {"EUR", "GBP", "USD"}
    assert {"book", "auction", "vbbo", "negotiated"} <= set(Trade.objects.values_list("kind", flat=True))
    assert any(trade.buyer_id == trade.seller_id for trade in Trade.objects.all())
    assert len(tape) > 50
    for symbol in ("SAP", "BMW"):
        listing, day = (exchange.public.get(f"instruments/{symbol}/{end}").json() for end in ("", "day/"))
        own = [row for row in tape if row["isin"] == listing["isin"]]
        standing = sum(int(row["quantity"]) * (-1 if "CANC" in row["flags"] else 1) for row in own)
        assert day["volume"] + day["negotiated"]["volume"] == standing > 0
    sent = office.files()

    at(FRIDAY, "10:00")
    assert after.decide("mistrade", late_case, "grant", costs=0) == ""
    at(MONDAY, "10:00")
    amend(late_report, price="235.00")
    at(MONDAY, "17:46")
    _, instructions = reconcile(exchange, [THURSDAY, FRIDAY, MONDAY])
    later = [row for row in instructions if row["firm"] == "MUSTER" and row["day"] != THURSDAY]
    assert sorted(
        (row["settlement_date"], int(row["quantity"]), row["cash"], bool(row["reverses"])) for row in later
    ) == [
        (MONDAY, -100, "9000.00", True),
        (TUESDAY, -700, "164500.00", False),
        (TUESDAY, 700, "-164521.00", True),
    ]
    assert office.files()[-3:] == sent
