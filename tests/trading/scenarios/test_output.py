from typing import get_args

from tests.trading.scenarios.replays import ABC, DEPTH, order, play, provider, replay_file
from trading.engine.events import Event
from trading.scenarios import json_output, text_output

A1 = {"firm": "A", "client_order_id": "a1"}
STORY = [
    ABC | {"home_market": "XETR"},
    *provider("LP", pool_quantity=100),
    {"do": "reference_book", "market": "XETR", "asks": [["10.01", 100]]},
    order("a1", "sell", 10, "10.00"),
    order("a1", "sell", 10, "10.00"),
    {"do": "amend", **A1, "quantity": 50},
    "",
    order("b1", "buy", 120, route="vbbo", note="more than the pool offers", expect={"volume": 150}),
    {"do": "cancel", **A1, "expect": {}},
    order("c1", "buy", 510, "11.00"),
    DEPTH,
    {"do": "clock", "at": "2026-03-03T08:00:00+01:00"},
]


def event(step, name, **fields):
    return {"step": step, "event": name, "instrument": "ABC", **fields}


def trade(step, kind, price, quantity, buyer, buy_order, seller, sell_order):
    parties = {"buyer": buyer, "seller": seller, "buy_order": buy_order, "sell_order": sell_order}
    return event(step, "trade", price=price, quantity=quantity, kind=kind, **parties)


def quote(step, bid=None, ask=None):
    quantities = {"bid_quantity": 500 if bid else 0, "ask_quantity": 500 if ask else 0}
    return event(step, "quote", firm="LP", bid=bid, ask=ask, **quantities)


def test_json_has_one_event_a_line(tmp_path):
    assert play(tmp_path, *STORY).events == [
        quote(3, "9.00", "11.00"),
        event(5, "accepted", **A1),
        event(6, "resent", **A1),
        event(7, "amended", **A1),
        event(9, "accepted", firm="B", client_order_id="b1"),
        trade(9, "sweep", "10.00", 50, "LP", None, "A", "a1"),
        trade(9, "vbbo", "10.005", 100, "B", "b1", "LP", None),
        event(9, "cancelled", firm="B", client_order_id="b1"),
        event(10, "rejected", code="unknown_order", rule="Equiduct § 12(1)", detail="There is no open order a1."),
        event(11, "accepted", firm="C", client_order_id="c1"),
        trade(11, "book", "11.00", 500, "C", "c1", "LP", None),
        quote(11, "9.00"),
        event(12, "depth", phase="continuous", bids=[["11.00", 10, 1], ["9.00", 500, 1]], asks=[]),
        event(13, "expired", firm="C", client_order_id="c1"),
        quote(13),
    ]


ACCOUNT_FROM_LINE_9 = """\
   9  B sends b1: buy 120 ABC (type market; route vbbo)
      Note: more than the pool offers
      Order b1 of B is accepted.
      The VBBO to buy 100 is 10.005, from 50 at 10.00 here, 50 at 10.01 on XETR.
      Sweep trade: LP buys 50 at 10.00 from A (a1).
      VBBO trade: B (b1) buys 100 at 10.005 from LP.
      Order b1 of B is cancelled as far as it did not trade at once.
      Book of ABC, continuous:
        Orders  Quantity   Bid  |    Ask  Quantity  Orders
             1       500  9.00  |  11.00       500       1

  10  A cancels a1
      Refused with unknown_order (Equiduct § 12(1)): There is no open order a1.

  11  C sends c1: buy 510 ABC (price 11.00)
      Order c1 of C is accepted.
      Trade: C (c1) buys 500 at 11.00 from LP.
      The quote of LP is now: buy 500 at 9.00.
      Book of ABC, continuous:
        Orders  Quantity    Bid  |  Ask  Quantity  Orders
             1        10  11.00  |
             1       500   9.00  |

  12  The published book of ABC
      Book of ABC, continuous:
        Orders  Quantity    Bid  |  Ask  Quantity  Orders
             1        10  11.00  |
             1       500   9.00  |

  13  The clock moves to 2026-03-03T08:00:00+01:00
      Order c1 of C expires.
      The quote of LP is gone.
      Book of ABC, continuous: empty.

Steps: 12. With expectations: 2. Failed: 1.
"""


def test_the_account_tells_each_step_and_shows_the_book_when_it_changes(tmp_path):
    out = play(tmp_path, *STORY, as_json=False).out
    assert "   4  XETR sends its book for ABC (asks 100 at 10.01)\n" in out
    assert out[out.index("   9  B") :] == ACCOUNT_FROM_LINE_9


def test_both_outputs_know_every_event():
    assert set(json_output._FIELDS) == set(text_output._SENTENCES) == set(get_args(Event))


def test_control_characters_in_a_note_are_printed_as_escapes(tmp_path):
    out = play(tmp_path, ABC | {"note": "Börse\x1b[2J\r\n\x9b\u202e\ud800 {symbol}"}, as_json=False).out
    assert out.splitlines()[1] == r"      Note: Börse\x1b[2J\r\n\x9b\u202e\ud800 {symbol}"


def test_control_characters_in_a_fault_are_printed_as_escapes(tmp_path):
    assert play(tmp_path, ABC | {"\x1b[2J": 1}).errors == [r"line 1: \x1b[2J: Unknown field."]
    assert replay_file(tmp_path / "\x1b[2J").errors[0].endswith(r"\x1b[2J: Cannot be read: No such file or directory.")
