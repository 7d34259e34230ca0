"""Steps to build scenarios from, and a way to run them."""

import json
from dataclasses import dataclass
from io import StringIO

from trading.scenarios import replay

ABC = {"do": "instrument", "symbol": "ABC", "tick": "0.01"}
DEPTH = {"do": "depth"}


@dataclass
class Result:
    code: int
    out: str
    # Without the file's name.
    errors: list[str]

    @property
    def events(self):
        return [json.loads(line) for line in self.out.splitlines()]


def order(client_order_id, side, quantity, price=None, **fields):
    """The firm is the letters of the client order id in capitals."""
    terms = {"side": side, "quantity": quantity} | ({"price": price} if price else {"type": "market"})
    firm = client_order_id.rstrip("0123456789").upper()
    return {"do": "order", "firm": firm, "client_order_id": client_order_id} | terms | fields


def provider(firm, **licence):
    return [
        {"do": "market_maker", "firm": firm, "liquidity_provider": True, **licence},
        {"do": "quote", "firm": firm, "bid": "9.00", "bid_quantity": 500, "ask": "11.00", "ask_quantity": 500},
    ]


def replay_file(path, as_json=True):
    out, err = StringIO(), StringIO()
    code = replay(path, as_json=as_json, out=out, err=err)
    return Result(code, out.getvalue(), [line.removeprefix(f"{path}: ") for line in err.getvalue().splitlines()])


def play(folder, *steps, as_json=True):
    """A step is a dict, or a line as it stands."""
    path = folder / "scenario.jsonl"
    path.write_text("".join(f"{s if isinstance(s, str) else json.dumps(s)}\n" for s in steps), "utf-8")
    return replay_file(path, as_json)
