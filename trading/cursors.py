"""A place in the stream of trades: the last trade id of each partition. Clients treat it as opaque."""

import re

from trading.models import Partition

Position = dict[int, int]

_PART = r"[0-9]{1,2}-[0-9]{1,18}"


def encode(position: Position) -> str:
    return "c" + ".".join(f"{partition}-{id}" for partition, id in sorted(position.items()))


def decode(cursor: str) -> Position:
    if not re.fullmatch(rf"c({_PART}(\.{_PART}){{0,99}})?", cursor):
        raise ValueError("This is not a cursor that the venue has sent.")
    return {int(partition): int(id) for partition, id in re.findall(r"([0-9]+)-([0-9]+)", cursor)}


def present() -> Position:
    return dict(Partition.objects.values_list("id", "last_trade_id"))
