"""Both sides of each edge in the table of limits in docs/api.md."""

import asyncio
import io
import json
import tracemalloc
import zipfile

import pytest
from asgiref.sync import async_to_sync
from openpyxl import Workbook

from admission.models import Instrument
from marketdata.streams import consumer
from portal.bodies import WholeBody
from portal.core.tables import Column, Sent, TableError, names, read_table
from tests.harness.admission import refusal
from tests.harness.exchange import BEISPIEL, MUSTER, MUSTER_ADMIN, PROBE
from tests.harness.uploads import send
from tests.portal.fuzz.junk import NO_NUMBERS, with_literal

KIB, MIB = 2**10, 2**20
ORDER = {"instrument": "SAP", "side": "buy", "quantity": 1, "price": "230.00"}
QUOTE = {"instrument": "SAP", "bid": "230.00", "bid_quantity": 100, "ask": "240.00", "ask_quantity": 100}
TRADE = {"instrument": "SAP", "market": "XETR", "price": "235.00", "quantity": 1}
DEPTH = {"op": "subscribe", "channel": "depth", "instruments": ["SAP"], "id": 1}
COLUMNS = [Column("name", names("title"), required=True)]


def post_text(caller, path, text):
    return caller.post(path, text, content_type="application/json")


def stream(path, size, *, announced):
    """Offers a body in pieces of 64 KiB. Gives the answer, and how much of the body was asked for."""
    taken, answer = 0, []

    async def receive():
        nonlocal taken
        taken += (piece := min(64 * KIB, size - taken))
        return {"type": "http.request", "body": bytes(piece), "more_body": taken < size}

    async def keep(message):
        answer.append(message)

    async def application(scope, receive, send):
        await send({"passed": len((await receive())["body"])})

    headers = [(b"content-length", b"%d" % size)] if announced else []
    async_to_sync(WholeBody(application))({"path": path, "headers": headers}, receive, keep)
    return answer, taken


@pytest.mark.parametrize("announced", [True, False])
@pytest.mark.parametrize(("path", "most"), [("/api/v1/orders/", MIB), ("/api/v1/uploads/basket/", 12 * MIB)])
def test_a_body_is_read_no_further_than_its_limit(path, most, announced):
    assert stream(path, most, announced=announced) == ([{"passed": most}], most)
    for size in (most + 1, 2**40):
        (start, body), taken = stream(path, size, announced=announced)
        assert (start["status"], f"at most {most:,} bytes" in json.loads(body["body"])["detail"]) == (413, True)
        assert taken <= (0 if announced else most + 64 * KIB)


def test_nesting(exchange):
    for opening, closing in (("[", "]"), ('{"a":', "}")):
        answer = post_text(exchange[MUSTER], "orders/", opening * 100_000 + "1" + closing * 100_000)
        assert (answer.status_code, answer.json()["detail"]) == (400, "The body is nested too deeply.")


def test_the_length_of_a_list(exchange):
    for caller, path, item, most in [
        (exchange[MUSTER], "orders/batch/", ORDER | {"instrument": "NONE"}, 500),
        (exchange[PROBE], "quotes/", QUOTE | {"instrument": "NONE"}, 500),
        (exchange.feed, "reference/trades/", TRADE, 2000),
    ]:
        assert caller.post(path, [item] * most).status_code == 200
        for answer in (caller.post(path, [item] * (most + 1)), post_text(caller, path, f"[{'0,' * 500_000}0]")):
            assert (answer.status_code, f"at most {most:,}" in answer.json()["detail"]) == (400, True)
    book = {"instrument": "SAP", "market": "XETR"}
    assert exchange.feed.post("reference/books/", book | {"bids": [["1", 1]] * 200}).status_code == 200
    assert "at most 200" in exchange.feed.post("reference/books/", book | {"bids": [["1", 1]] * 201}).json()["detail"]
    assert exchange.public.get("instruments/?limit=1000").status_code == 200
    assert "from 1 to 1000" in exchange.public.get("instruments/?limit=1001").json()["detail"]


def test_a_long_list_of_faults_gets_a_short_answer(exchange):
    many = [None] * 200_000
    for method, path, body in [
        ("post", "firm/licences/", {"instruments": many}),
        ("post", "firm/notifications/", {"client_limits": dict.fromkeys(map(str, range(70_000)))}),
        ("post", "firm/invitations/", {"email": "a@neu.example", "roles": many}),
        ("put", "firm/priorities/", {"providers": many}),
    ]:
        answer = getattr(exchange[MUSTER_ADMIN], method)(path, body)
        assert (path, answer.status_code, len(answer.content) < 1000) == (path, 400, True)
        assert "at most" in answer.json()["detail"]


def test_prices_and_quantities(exchange):
    for caller, path, sound, fields in [
        (exchange[MUSTER], "orders/", ORDER, ["price", "stop_price", "peg_offset", "quantity", "client_code"]),
        (exchange[PROBE], "quotes/", QUOTE, ["bid", "ask_quantity"]),
        (exchange[PROBE], "offsets/", {"instrument": "SAP", "price": "1"}, ["price", "bought"]),
        (exchange.feed, "reference/trades/", TRADE, ["price", "quantity"]),
        (
            exchange[MUSTER],
            "firm/negotiated-trades/",
            ORDER | {"non_member": "A", "agreed": True},
            ["price", "quantity"],
        ),
    ]:
        for field in fields:
            for text in NO_NUMBERS:
                bare = post_text(caller, path, with_literal(lambda hole: sound | {field: hole}, text))  # noqa: B023
                quoted = caller.post(path, sound | {field: text})
                assert (bare.status_code, list(quoted.json()["errors"])) == (400, [field]), (path, field, text)
    largest = TRADE | {"price": "999999999.999999", "quantity": 10**9}
    assert exchange.feed.post("reference/trades/", largest).status_code == 200
    for beyond in ({"price": "1000000000.000001"}, {"price": "1.0000001"}, {"quantity": 10**9 + 1}):
        assert list(exchange.feed.post("reference/trades/", largest | beyond).json()["errors"]) == list(beyond)


def test_open_orders_of_a_firm(exchange, settings):
    settings.MAX_OPEN_ORDERS = 2
    first, _second = (exchange[MUSTER].order("buy", 1, "230.00") for _ in range(2))
    assert refusal(exchange[MUSTER].send("buy", 1, "230.00")) == (422, "too_many_orders", "Equiduct § 4(6)")
    assert exchange[BEISPIEL].send("buy", 1, "230.00").status_code == 201
    exchange[MUSTER].delete(f"orders/{first['id']}/")
    results = exchange[MUSTER].post("orders/batch/", [ORDER, ORDER]).json()["results"]
    assert [(each["status"], each["code"]) for each in results] == [("open", None), ("rejected", "too_many_orders")]


@pytest.mark.parametrize(("name", "most"), [("market", 128 * KIB), ("member", 256 * KIB), ("reference", 256 * KIB)])
def test_a_message_on_a_socket(exchange, server, name, most):
    caller = {"market": None, "member": exchange[MUSTER], "reference": exchange.feed}[name]
    sound = DEPTH if name == "market" else {"op": "ping"}

    async def visit():
        socket = await server.socket(name, caller)
        wide = json.dumps(sound | {"id": "ä"}, ensure_ascii=False).ljust(most)
        for frame in (json.dumps(sound).ljust(most + 1), wide):
            answer = await socket.ask(frame)
            assert (answer.get("code"), str(most) in answer["detail"].replace(",", "")) == ("too_large", True)
        assert (await socket.ask('{"id":' + "[" * 100_000))["code"] == "malformed"
        assert (await socket.ask(json.dumps(sound).ljust(most)))["channel"] == "ack"

    server.run(visit)


def test_subscriptions(server, monkeypatch):
    symbols = list(Instrument.objects.values_list("pk", flat=True))
    monkeypatch.setattr(consumer, "MAX_VBBO_TOPICS", 2)
    monkeypatch.setattr(consumer, "MAX_VBBO_TOPICS_OF_ALL_SOCKETS", 3)

    async def subscribe(socket, names, channel="vbbo"):
        return (await socket.ask(DEPTH | {"channel": channel, "instruments": names})).get("detail")

    async def visit():
        one, other = await server.socket("market"), await server.socket("market")
        assert await subscribe(one, ["SAP"] * 3000, "depth") is None
        assert "<= 3000" in await subscribe(one, ["SAP"] * 3001, "depth")
        assert await subscribe(one, symbols[:2]) is None
        assert "for 2 instruments at most" in await subscribe(one, symbols[2:3])
        assert await subscribe(other, symbols[2:3]) is None
        assert "as many VBBOs as it can" in await subscribe(other, symbols[3:4])
        # One that is calculated anyway adds nothing.
        assert await subscribe(other, symbols[:1]) is None

    server.run(visit)


def test_unknown_names_in_a_subscription_do_not_cost_a_query_each(server, django_assert_max_num_queries):
    async def visit():
        socket = await server.socket("market")
        return await socket.ask(DEPTH | {"instruments": [f"XX{number:010}" for number in range(3000)]})

    with django_assert_max_num_queries(100):
        assert server.run(visit)["code"] == "unknown_instrument"


def test_public_sockets_of_a_process(exchange, server, settings):
    settings.MAX_SOCKETS, trader = 2, exchange[MUSTER]

    async def visit():
        first, second, third = [await server.socket("market") for _ in range(3)]
        assert (first.refusal, second.refusal) == (None, None)
        assert (third.refusal[0], third.refusal[1]["code"]) == (429, "too_many_sockets")
        assert (await server.socket("member", trader)).refusal is None
        await first.close()
        assert (await server.socket("market")).refusal is None

    server.run(visit)


def test_sockets_of_a_firm(exchange, server, monkeypatch):
    monkeypatch.setattr("trading.sockets.guarded.CHECK_SECONDS", 60)
    trader, other = exchange[MUSTER], exchange[BEISPIEL]

    async def visit():
        sockets = await asyncio.gather(*(server.socket("member", trader) for _ in range(100)))
        assert [socket.refusal for socket in sockets] == [None] * 100
        status, problem = (await server.socket("member", trader)).refusal
        assert (status, problem["code"]) == (429, "too_many_sockets")
        assert (await server.socket("member", other)).refusal is None
        await sockets[0].close()
        assert (await server.socket("member", trader)).refusal is None

    server.run(visit)


def test_sockets_of_a_feed_key(exchange, server, monkeypatch):
    monkeypatch.setattr("marketdata.streams.reference.MAX_SOCKETS_OF_A_KEY", 2)

    async def visit():
        first, second, third, fourth = [await server.socket("reference", exchange.feed) for _ in range(4)]
        assert (first.refusal, second.refusal) == (None, None)
        for status, problem in (third.refusal, fourth.refusal):
            assert (status, problem["code"]) == (429, "too_many_sockets")
        await first.close()
        assert (await server.socket("reference", exchange.feed)).refusal is None

    server.run(visit)


def test_rows_and_columns_of_a_file(exchange):
    rows = "symbol,side,qty,price\n" + "SAP,buy,1,230\n" * 500
    assert send(exchange[MUSTER], "basket", rows).status_code == 201
    assert "more than 500 rows" in send(exchange[MUSTER], "basket", rows + "SAP,buy,1,230\n").json()["detail"]
    wide = "name" + "".join(f",x{number}" for number in range(499))
    assert len(read_table(Sent("file", f"{wide}\n{wide}1".encode()), COLUMNS)) == 1
    with pytest.raises(TableError, match="more than 500 columns"):
        read_table(Sent("file", f"{wide},y\n{wide},1".encode()), COLUMNS)


def workbook_with(parts, method=zipfile.ZIP_DEFLATED):
    """Has a heading and one row, unless `parts` replace them. Gives the file, and its archive before it is closed."""
    book, plain, file = Workbook(), io.BytesIO(), io.BytesIO()
    book.active["A1"], book.active["A2"] = "name", "A"
    book.save(plain)
    archive = zipfile.ZipFile(file, "w", method, compresslevel=1)
    with zipfile.ZipFile(plain) as source:
        for name, content in ({name: source.read(name) for name in source.namelist()} | parts).items():
            archive.writestr(name, content)
    return file, archive


def workbook_of(size, claimed=None, method=zipfile.ZIP_DEFLATED):
    """Unpacks to that many bytes, though its directory may claim otherwise for the part that fills it."""
    file, archive = workbook_with({}, method)
    with archive:
        archive.writestr("filler", bytes(size - sum(member.file_size for member in archive.infolist())))
        if claimed:
            archive.getinfo("filler").file_size = claimed
    return Sent("file", file.getvalue())


def workbook_repeating(times, number="1"):
    """Stores a text of 100 KiB once, and has it in that many cells."""
    rows = "".join(f'<row><c t="s"><v>{each}</v></c></row>' for each in ["0", *[number] * times])
    texts = f"<sst><si><t>name</t></si><si><t>{'x' * 100 * KIB}</t></si></sst>"
    sheet = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    file, archive = workbook_with({"xl/sharedStrings.xml": texts, "xl/worksheets/sheet1.xml": sheet})
    archive.close()
    return Sent("file", file.getvalue())


def test_the_unpacked_size_of_a_workbook(monkeypatch):
    monkeypatch.setattr("portal.core.tables.workbook.MAX_UNPACKED_BYTES", MIB)
    assert len(read_table(workbook_of(MIB), COLUMNS)) == 1
    assert len(read_table(workbook_repeating(10), COLUMNS)) == 10
    for file, cause in [
        (workbook_of(MIB + 1), "unpacks to more than 1 MB"),
        (workbook_of(32 * MIB), "unpacks to more than 1 MB"),
        (workbook_of(32 * MIB, claimed=100), "damaged"),
        (workbook_of(4 * MIB, claimed=100, method=zipfile.ZIP_BZIP2), "damaged"),
        (workbook_repeating(11), "unpacks to more than 1 MB"),
        (workbook_repeating(11, " 1"), "unpacks to more than 1 MB"),
    ]:
        tracemalloc.start()
        try:
            with pytest.raises(TableError, match=cause):
                read_table(file, COLUMNS)
            assert tracemalloc.get_traced_memory()[1] < 2 * MIB
        finally:
            tracemalloc.stop()
