"""Sends one order, and prints its fills until it is filled or gone.

python order_client.py buy 50 SAP --route vbbo
python order_client.py sell 50 SAP --limit 235.50
"""

import argparse
import json
import os
import sys
import time
import uuid
from collections.abc import Iterator
from typing import Any

import httpx
from websockets.exceptions import InvalidStatus, WebSocketException
from websockets.sync.client import connect

ATTEMPTS = 10


def send(api: httpx.Client, order: dict[str, Any]) -> Any:
    """Sending again is safe: for a `client_order_id` that it knows, the venue returns the first order."""
    for _ in range(ATTEMPTS):
        try:
            answer = api.post("orders/", json=order)
        except httpx.TransportError as error:
            print(f"No answer: {error}", file=sys.stderr)
            time.sleep(1)
            continue
        if answer.is_success:
            return answer.json()
        if answer.is_client_error and answer.status_code != 429:
            problem = answer.json()
            sys.exit(f"Refused: {problem['detail']} ({problem.get('rule', problem['code'])})")
        time.sleep(int(answer.headers.get("Retry-After", 1)))
    sys.exit(f"The order may or may not stand. Run this again with --id {order['client_order_id']}.")


def reports(url: str, headers: dict[str, str]) -> Iterator[Any]:
    """The firm's reports without a gap or a repeat. Each connection starts with a `session` message."""
    since = ""
    while True:
        try:
            with connect(f"ws{url.removeprefix('http')}/ws/member/{since}", additional_headers=headers) as socket:
                while True:
                    # A heartbeat comes every second, so silence means a dead connection.
                    message = json.loads(socket.recv(timeout=10))
                    yield message
                    if message.get("cursor"):
                        since = f"?since={message['cursor']}"
        except (OSError, WebSocketException) as error:
            if isinstance(error, InvalidStatus) and error.response.status_code in (401, 403):
                sys.exit(f"Refused: {json.loads(error.response.body)['detail']}")
            print(f"Connecting again: {error}", file=sys.stderr)
            time.sleep(1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("side", choices=["buy", "sell"])
    parser.add_argument("quantity", type=int)
    parser.add_argument("instrument", help="a symbol or an ISIN")
    parser.add_argument("--limit", help="left out, it is a market order")
    parser.add_argument("--route", default="book", help="book (the default) or vbbo")
    parser.add_argument("--id", default=uuid.uuid4().hex, help="your client_order_id")
    parser.add_argument("--url", default=os.environ.get("PARKETT_URL", "http://127.0.0.1:8000"), help="or PARKETT_URL")
    parser.add_argument("--key", default=os.environ.get("PARKETT_KEY"), help="a trader's, or PARKETT_KEY")
    options = parser.parse_args()
    if not options.key:
        parser.error("give an API key as --key or PARKETT_KEY")

    url, headers = options.url.rstrip("/"), {"Authorization": f"Bearer {options.key}"}
    api = httpx.Client(base_url=f"{url}/api/v1/", headers=headers, timeout=10)
    terms = {name: getattr(options, name) for name in ("instrument", "side", "quantity", "route")}
    terms |= {"client_order_id": options.id, "type": "limit" if options.limit else "market", "price": options.limit}
    order = send(api, terms)
    printed = set[int]()

    def show(trade_id: int, trade: Any) -> None:
        if trade_id not in printed:
            printed.add(trade_id)
            print(f"Fill {trade_id}: {trade['quantity']} at {trade['price']} ({trade['kind']})", flush=True)

    def catch_up(present: Any) -> Any:
        for trade in present["trades"]:
            show(trade["id"], trade)
        return present["status"]

    if (status := catch_up(order)) == "open":
        print(f"Order {order['id']} is open. Ctrl-C stops watching, and leaves it in the book.", flush=True)
        for report in reports(url, headers):
            if report["channel"] == "session":
                # It may have traded before the socket was open.
                status = catch_up(api.get(f"orders/{order['id']}/").raise_for_status().json())
            elif report.get("order_id") == order["id"]:
                status = report.get("status", status)
                if report["event"] == "trade":
                    show(report["trade_id"], report)
            if status != "open":
                break
    print(f"Order {order['id']} is {status}.")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
