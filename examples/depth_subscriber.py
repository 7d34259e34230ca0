"""Prints the best bid and ask and every trade. After a dropped connection it resumes without losing a trade.

python depth_subscriber.py SAP BMW
"""

import argparse
import json
import os
import sys
import time
from collections.abc import Iterator
from typing import Any

from websockets.exceptions import InvalidStatus, WebSocketException
from websockets.sync.client import connect


def messages(url: str, key: str | None, instruments: list[str]) -> Iterator[Any]:
    """Depth comes whole each time, so it needs no resuming. Trades go on after the last cursor."""
    headers, cursor = {"Authorization": f"Bearer {key}"} if key else {}, None
    while True:
        try:
            with connect(f"ws{url.removeprefix('http')}/ws/market/", additional_headers=headers) as socket:
                subscribe = {"op": "subscribe", "instruments": instruments}
                socket.send(json.dumps({**subscribe, "channel": "trades", "since": cursor}))
                socket.send(json.dumps({**subscribe, "channel": "depth"}))
                while True:
                    # A heartbeat comes every second, so silence means a dead connection.
                    message = json.loads(socket.recv(timeout=10))
                    yield message
                    # Heartbeats have one too. Keep it only once the message is dealt with.
                    cursor = message.get("cursor") or cursor
        except (OSError, WebSocketException) as error:
            if isinstance(error, InvalidStatus) and error.response.status_code in (401, 403):
                sys.exit(f"Refused: {json.loads(error.response.body)['detail']}")
            print(f"Connecting again: {error}", file=sys.stderr)
            time.sleep(1)


def best(levels: list[Any]) -> str:
    """A level is [price, quantity, orders], and the best comes first."""
    return f"{levels[0][1]} at {levels[0][0]}" if levels else "none"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("instruments", nargs="+", help="symbols or ISINs")
    parser.add_argument("--url", default=os.environ.get("PARKETT_URL", "http://127.0.0.1:8000"), help="or PARKETT_URL")
    parser.add_argument("--key", default=os.environ.get("PARKETT_KEY"), help="or PARKETT_KEY; lifts any public delay")
    options = parser.parse_args()

    for message in messages(options.url.rstrip("/"), options.key, options.instruments):
        channel, symbol = message["channel"], message["instrument"]
        if channel == "depth":
            print(f"{symbol} bid {best(message['bids'])}, ask {best(message['asks'])}", flush=True)
        elif channel == "trades":
            print(f"{symbol} trade {message['quantity']} at {message['price']}", *message["flags"], flush=True)
        # After `delay_changed` the venue closes the socket, and the next one resumes.
        elif channel == "error" and message["code"] != "delay_changed":
            sys.exit(f"Refused: {message['detail']}")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
