import csv
import json
import socket
import threading
from decimal import Decimal as D
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from marketdata.recordings import Book, FeedError, play, read_recording
from tests.shared import MSFT_BOOKS, MSFT_MESSAGES, sample

HEADER = "time,side,price,quantity\n"
BOOK = "101000,5,100000,7,9999999999,0,-9999999999,0\n"
LISTING = {"instrument": "SAP", "market": "XETR"}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        venue = self.server
        body = self.rfile.read(int(self.headers["Content-Length"]))
        objects = json.loads(body)
        if self.headers["Authorization"] != "Bearer secret":
            status, answer = 401, {"code": "unknown_key", "detail": "Unknown key."}
        elif len(objects) > 500 or len(body) > 1_000_000:
            status, answer = 400, {"code": "too_large", "detail": "Too large."}
        elif venue.answers:
            status, answer = venue.answers.pop(0)
        else:
            status, answer = 200, {"accepted": len(objects)}
            route = {"/api/v1/reference/books/": "book", "/api/v1/reference/trades/": "trade"}[self.path]
            venue.received += [(venue.now, route, item) for item in objects]
        venue.now += venue.delay
        self.send_response(status)
        self.send_header("Retry-After", "3")
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    def log_message(self, *arguments):
        pass


class Venue(HTTPServer):
    """Takes reference data, on a clock that moves only by sleeping and by `delay` for each request."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.received, self.answers, self.now, self.delay = [], [], 0, 0

    def sleep(self, seconds):
        self.now += seconds

    def play(self, recording, **options):
        defaults = {"url": f"http://127.0.0.1:{self.server_port}/", "key": "secret", "speed": 0} | LISTING
        return play(recording, clock=lambda: self.now, sleep=self.sleep, **defaults | options)

    def objects(self, route):
        return [item for _, kind, item in self.received if kind == route]


@pytest.fixture
def venue():
    with Venue() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def table(tmp_path):
    def table(text):
        # Named like half of a LOBSTER pair, which a table with a header must not be taken for.
        (tmp_path / "orderbook.csv").write_text(text, "utf-8")
        return read_recording(tmp_path / "orderbook.csv")

    return table


@pytest.fixture
def lobster(tmp_path):
    def lobster(messages, books):
        (tmp_path / "X_message_2.csv").write_text(messages)
        if books is not None:
            (tmp_path / "X_orderbook_2.csv").write_text(books)
        return read_recording(tmp_path / "X_message_2.csv")

    return lobster


def content(recording):
    return [(e.at, *e.sides()) if isinstance(e, Book) else (e.at, e.price, e.quantity) for e in recording.events()]


@pytest.mark.parametrize(("name", "speed"), [(MSFT_MESSAGES, 0), (MSFT_BOOKS, 1000)])
def test_the_lobster_sample_arrives_from_either_file(venue, name, speed):
    messages = list(csv.reader(sample(MSFT_MESSAGES).read_text().splitlines()))
    final = [int(cell) for cell in sample(MSFT_BOOKS).read_text().splitlines()[-1].split(",")]
    summary = venue.play(read_recording(sample(name)), speed=speed)
    assert (summary.trades, summary.books + summary.conflated) == (115, 1000)
    assert [(D(trade["price"]) * 10_000, trade["quantity"]) for trade in venue.objects("trade")] == [
        (int(row[4]), int(row[3])) for row in messages if row[1] in "45"
    ]
    for side, first in [("asks", 0), ("bids", 2)]:
        levels = [[D(price) * 10_000, size] for price, size in venue.objects("book")[-1][side]]
        assert levels == [final[index : index + 2] for index in range(first, 200, 4)]


def test_lobster_prices_are_scaled_and_empty_levels_dropped(lobster):
    assert content(lobster("10.5,5,0,3,100050,1\n", BOOK)) == [(0, D("10.005"), 3), (0, [(10, 7)], [(D("10.1"), 5)])]


@pytest.mark.parametrize(
    ("messages", "books", "cause"),
    [
        ("1,1,1,5,100,1\n", None, "X_orderbook_2.csv is missing"),
        ("1,1,1,5,100,1\n" * 3, BOOK, "X_message_2.csv has 3 and X_orderbook_2.csv has 1"),
        ("1,1,1,n/a,100,1\n", BOOK, "X_message_2.csv, row 1"),
        ("1,1,1,5,100,1\n2,1,1,5\n", BOOK * 2, "X_message_2.csv, row 2"),
        ("1,1,1,5,100,1\n" * 2, BOOK + "101000,5,100000,7\n", "X_orderbook_2.csv, row 2"),
        ("2,1,1,5,100,1\n1,1,1,5,100,1\n", BOOK * 2, "row 2: the time is earlier"),
        ("1,4,1,0,100,1\n", BOOK, "above 0"),
    ],
)
def test_a_faulty_pair_is_refused_on_reading(lobster, messages, books, cause):
    with pytest.raises(FeedError, match=cause):
        lobster(messages, books)


def test_rows_that_share_a_time_replace_the_book(table):
    recording = table(
        "Datum;Uhrzeit;Seite;Kurs;Stück\n"
        "02.03.2026;23:59:59;Geld;30,8;1.500\n02.03.2026;23:59:59;Kauf;30,9;10\n02.03.2026;23:59:59;Brief;31;20\n"
        "03.03.2026;00:00:00,5;Trade;31;5\n"
        "03.03.2026;00:00:01;Verkauf;31;15\n03.03.2026;00:00:01;Geld;30,9;0\n"
    )
    assert content(recording) == [
        (0, [(D("30.9"), 10), (D("30.8"), 1500)], [(31, 20)]),
        (1.5, 31, 5),
        (2, [], [(31, 15)]),
    ]
    assert (recording.books, recording.trades, recording.seconds) == (2, 1, 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "1,left,10,1\n", "row 2, column side"),
        (HEADER + "1,trade,10,0\n", "row 2, column quantity"),
        (HEADER + "1,bid,10,1\n1,bid,10,2\n", "row 3, column price"),
        (HEADER + "2,bid,10,1\n1,bid,10,1\n", "Sort the file"),
        (HEADER + "2,bid,10,1\n09:00,bid,10,1\n", "Use one form"),
        (HEADER + "46083.375,bid,10,1\n46083.3750115741,bid,10,1\n", "serial dates"),
        ("symbol," + HEADER + "A,1,bid,10,1\nB,1,bid,20,1\n", "more than one instrument"),
        ("1,1,1,5,100,1\n", "message.csv is missing"),
        ("a,b\n1,2\n", "time, side, price, quantity"),
    ],
)
def test_a_faulty_table_is_refused_on_reading(table, text, cause):
    with pytest.raises(FeedError, match=cause):
        table(text)


def test_events_go_out_at_recorded_time_divided_by_speed(venue, table):
    venue.play(table(HEADER + "100,bid,30.83,1599\n104,trade,30.84,100\n110,ask,1E2,1\n"), speed=2)
    assert venue.received == [
        (0, "book", LISTING | {"bids": [["30.83", 1599]], "asks": [], "status": "continuous"}),
        (2, "trade", LISTING | {"price": "30.84", "quantity": 100}),
        (5, "book", LISTING | {"bids": [], "asks": [["100", 1]], "status": "continuous"}),
    ]


def test_a_slow_venue_gets_every_trade_and_the_final_book(venue, table):
    venue.delay = 10_000
    rows = "".join(f"{n},trade,10,{n}\n{n},bid,10,{n}\n" for n in range(1, 1501))
    summary = venue.play(table(HEADER + rows), speed=1)
    assert [trade["quantity"] for trade in venue.objects("trade")] == list(range(1, 1501))
    assert venue.received[-1][2]["bids"] == [["10", 1500]]
    assert summary.requests < 12


def test_conflation_keeps_halts_in_their_place_among_trades(venue, lobster):
    messages = "1,1,1,5,100,1\n1,7,0,0,-1,-1\n1,7,0,0,0,-1\n1,7,0,0,1,-1\n1,4,1,5,100,1\n1,3,1,5,100,1\n"
    venue.play(lobster(messages, BOOK * 6), speed=1)
    sent = [item.get("status", route) for _, route, item in venue.received]
    assert sent == ["continuous", "halted", "auction", "continuous", "trade", "continuous"]


def test_deep_books_stay_within_the_limits_of_a_request(venue, lobster):
    book = ",".join(f"{5_000_001 + n},100000,{4_000_000 - n},100000" for n in range(210)) + "\n"
    summary = venue.play(lobster("1,1,1,5,100,1\n" * 200, book * 200))
    assert (summary.books, summary.requests) == (200, 2)
    assert {(len(book["bids"]), book["asks"][-1][0]) for book in venue.objects("book")} == {(200, "500.02")}


def test_a_request_over_quota_is_repeated_after_the_wait(venue, table):
    venue.answers = [(429, {"detail": "Over quota."})]
    venue.play(table(HEADER + "1,trade,10,1\n"))
    assert [(at, route) for at, route, _ in venue.received] == [(3, "trade")]


@pytest.mark.parametrize(
    ("options", "answers", "cause"),
    [
        ({"key": "wrong"}, [], "refused the key"),
        ({"key": "schlüssel"}, [], "characters that no key has"),
        ({"url": "127.0.0.1"}, [], "not a venue's address"),
        ({"speed": -1}, [], "speed"),
        ({"speed": float("nan")}, [], "speed"),
        ({}, [(422, {"detail": "No such market.", "rule": "Equiduct § 9"})], r"No such market. \(Equiduct § 9\)"),
        ({}, [(503, {"detail": "The engine is unreachable."})], "503: The engine is unreachable"),
        ({}, [(429, {"detail": "Over quota."})] * 5, "Over quota"),
        ({}, [(200, "hello")], "not as a Parkett venue does"),
        ({}, [(200, {"accepted": 0})], "accepted only 0 of 1"),
    ],
)
def test_a_failure_says_what_to_do(venue, table, options, answers, cause):
    venue.answers = list(answers)
    with pytest.raises(FeedError, match=cause):
        venue.play(table(HEADER + "1,bid,10,1\n"), **options)
    assert venue.received == []


def test_a_venue_that_is_not_running(table):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(FeedError, match=f"No venue is running at {url}"):
            play(table(HEADER + "1,bid,10,1\n"), url=url, key="secret", **LISTING)
