"""Quotes around the home market's best prices, and prints the firm's fills and what they add up to.

python market_maker.py SAP --quantity 200 --ticks 2

It stops at the first fault. However it ends, the venue withdraws its quote.
"""

import argparse
import json
import math
import os
import sys
import time
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NoReturn

import httpx
from websockets.exceptions import InvalidStatus, WebSocketException
from websockets.sync.client import ClientConnection, connect


def refused(problem: Any) -> NoReturn:
    sys.exit(f"Refused: {problem['detail']} ({problem.get('rule', problem['code'])})")


def get(api: httpx.Client, path: str) -> Any:
    answer = api.get(path)
    if answer.is_client_error:
        refused(answer.json())
    return answer.raise_for_status().json()


def prices(api: httpx.Client, symbol: str, ticks: int) -> dict[str, str] | None:
    """The strategy: some ticks outside the home market, and no quote while that has no prices."""
    books = get(api, f"instruments/{symbol}/reference-books/")["books"]
    home = next((book for book in books if book["home"] and book["in_use"]), None)
    if not (home and home["bids"] and home["asks"]):
        return None
    tick = Decimal(get(api, f"instruments/{symbol}/")["tick_size"])
    bid, ask = Decimal(home["bids"][0][0]), Decimal(home["asks"][0][0])
    return {"bid": f"{(math.floor(bid / tick) - ticks) * tick:f}", "ask": f"{(math.ceil(ask / tick) + ticks) * tick:f}"}


def for_a_second(socket: ClientConnection) -> Iterator[Any]:
    end = time.monotonic() + 1
    try:
        while True:
            yield json.loads(socket.recv(timeout=max(0, end - time.monotonic())))
    except TimeoutError:
        return


def make_market(api: httpx.Client, socket: ClientConnection, symbol: str, quantity: int, ticks: int) -> None:
    quoted, is_hit, net = None, False, 0
    while True:
        wanted = prices(api, symbol, ticks)
        # Each quote counts towards the order-to-trade ratio, so one that still fits is left alone.
        if wanted and (wanted != quoted or is_hit):
            sizes = {"bid_quantity": quantity, "ask_quantity": quantity}
            socket.send(json.dumps({"op": "quote", "instrument": symbol, **wanted, **sizes}))
        elif quoted and not wanted:
            socket.send(json.dumps({"op": "withdraw_quote", "instrument": symbol}))
        else:
            socket.send(json.dumps({"op": "ping"}))
        quoted, is_hit = wanted, False

        for message in for_a_second(socket):
            match message:
                case {"channel": "error"}:
                    refused(message)
                case {"channel": "ack", "op": "quote", "result": quote}:
                    print(f"Quoting {quote['bid']} / {quote['ask']}", flush=True)
                case {"channel": "ack", "op": "withdraw_quote"}:
                    print("Withdrawn: the home market has no prices.", flush=True)
                case {"channel": "quotes", "instrument": instrument} if instrument == symbol:
                    is_hit = True
                case {"event": "trade", "instrument": instrument, "side": side} if instrument == symbol:
                    net += {"buy": 1, "sell": -1}.get(side, 0) * message["quantity"]
                    print(f"Fill: {side} {message['quantity']} at {message['price']}, net {net}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("instrument", help="a symbol or an ISIN")
    parser.add_argument("--quantity", type=int, default=200, help="on each side")
    parser.add_argument("--ticks", type=int, default=2, help="how far outside the home market")
    parser.add_argument("--url", default=os.environ.get("PARKETT_URL", "http://127.0.0.1:8000"), help="or PARKETT_URL")
    parser.add_argument("--key", default=os.environ.get("PARKETT_KEY"), help="a market maker's, or PARKETT_KEY")
    options = parser.parse_args()
    if not options.key:
        parser.error("give an API key as --key or PARKETT_KEY")

    url, headers = options.url.rstrip("/"), {"Authorization": f"Bearer {options.key}"}
    api = httpx.Client(base_url=f"{url}/api/v1/", headers=headers, timeout=5)
    # The quote goes when this socket closes, or when this program hangs for 15 seconds.
    address = f"ws{url.removeprefix('http')}/ws/member/?cancel_on_disconnect=true&silence_seconds=15"
    try:
        symbol = get(api, f"instruments/{options.instrument}/")["symbol"]
        with connect(address, additional_headers=headers) as socket:
            print(f"Connected. {symbol} is quoted while its home market has prices.", flush=True)
            make_market(api, socket, symbol, options.quantity, options.ticks)
    except (OSError, WebSocketException, httpx.HTTPError) as error:
        if isinstance(error, InvalidStatus) and error.response.status_code in (401, 403):
            refused(json.loads(error.response.body))
        sys.exit(f"Stopped: {error}")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
