"""Turns a data vendor's changes into the whole books that Parkett takes, and passes its trades on.

python reference_feed.py < vendor.jsonl

The vendor is made up. It sends one JSON object a line, and a quantity of 0 removes a level.
"""

import argparse
import json
import os
import sys
from collections import defaultdict
from decimal import Decimal
from typing import Any

import httpx

LEVELS = 10


class Book:
    def __init__(self) -> None:
        self.status = "continuous"
        self.sides: dict[str, dict[Decimal, int]] = {"bid": {}, "ask": {}}

    def apply(self, message: Any) -> None:
        self.status = message.get("status", self.status)
        for side, price, quantity in message.get("changes", []):
            if quantity:
                self.sides[side][Decimal(price)] = quantity
            else:
                self.sides[side].pop(Decimal(price), None)

    def best(self, side: str) -> list[tuple[str, int]]:
        levels = sorted(self.sides[side].items(), reverse=side == "bid")
        return [(f"{price:f}", quantity) for price, quantity in levels[:LEVELS]]


def post(api: httpx.Client, path: str, source: tuple[str, str], **fields: Any) -> bool:
    """Whether the venue has dealt with it. A refusal counts, since the same data would be refused again."""
    instrument, market = source
    try:
        answer = api.post(path, json={"instrument": instrument, "market": market, **fields})
    except httpx.TransportError as error:
        print(f"No answer: {error}", file=sys.stderr)
        return False
    if answer.is_client_error:
        problem = answer.json()
        refusal = f"Refused: {problem['detail']} ({problem.get('rule', problem['code'])})"
        if answer.status_code in (401, 403):
            sys.exit(refusal)
        print(refusal, file=sys.stderr)
    else:
        print(f"{path} {instrument} {market}: {answer.reason_phrase}", flush=True)
    return not answer.is_server_error


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--url", default=os.environ.get("PARKETT_URL", "http://127.0.0.1:8000"), help="or PARKETT_URL")
    parser.add_argument("--key", default=os.environ.get("PARKETT_FEED_KEY"), help="a feed key, or PARKETT_FEED_KEY")
    options = parser.parse_args()
    if not options.key:
        parser.error("give a feed key as --key or PARKETT_FEED_KEY")

    headers = {"Authorization": f"Bearer {options.key}"}
    api = httpx.Client(base_url=f"{options.url.rstrip('/')}/api/v1/reference/", headers=headers, timeout=5)
    books, unsent = defaultdict[tuple[str, str], Book](Book), set[tuple[str, str]]()
    for line in filter(str.strip, sys.stdin):
        message = json.loads(line)
        source = message["symbol"], message["mic"]
        if "trade" in message:
            # Never sent again: a trade has no id, and would count twice.
            price, quantity = message["trade"]
            post(api, "trades/", source, price=price, quantity=quantity)
        else:
            books[source].apply(message)
            unsent.add(source)
        # A book replaces the last one, so after a failure it is enough to send the newest.
        for source in sorted(unsent):
            book = books[source]
            if not post(api, "books/", source, bids=book.best("bid"), asks=book.best("ask"), status=book.status):
                break
            unsent.remove(source)
    if unsent:
        sys.exit(f"Books that did not reach the venue: {len(unsent)}.")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
