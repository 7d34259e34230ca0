"""What a client may send on the public socket."""

from typing import Annotated, Literal

import msgspec
from django.conf import settings
from msgspec import Meta, Struct

from portal.core.api.problems import Problem
from trading import cursors
from trading.engine.prices import MAX_QUANTITY

MAX_FRAME_BYTES = 128 * 1024
MAX_INSTRUMENTS = 3000

_Name = Annotated[str, Meta(pattern=r"^[A-Za-z0-9._-]{1,20}\Z")]


class Request(Struct, forbid_unknown_fields=True):
    op: Literal["subscribe", "unsubscribe"]
    channel: Literal["depth", "trades", "vbbo"]
    instruments: Annotated[list[_Name], Meta(min_length=1, max_length=MAX_INSTRUMENTS)]
    since: Annotated[str, Meta(max_length=3000)] | None = None
    quantity: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] | None = None
    # Asks for an acknowledgement, and comes back in it or in the error.
    id: Annotated[str, Meta(max_length=64)] | Annotated[int, Meta(ge=0, le=2**53)] | None = None

    def __post_init__(self) -> None:
        if self.since is not None:
            if self.channel != "trades":
                raise ValueError("`since` applies only to the channel `trades`")
            cursors.decode(self.since)
        if self.quantity is not None and self.channel != "vbbo":
            raise ValueError("`quantity` applies only to the channel `vbbo`")


def parse(frame: str | bytes) -> Request:
    if len(frame.encode() if isinstance(frame, str) else frame) > MAX_FRAME_BYTES:
        raise Problem(400, "too_large", f"A message has at most {MAX_FRAME_BYTES:,} bytes.")
    try:
        return msgspec.json.decode(frame, type=Request)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise Problem(400, "malformed", str(error)[:300]) from None


def position(since: str, present: cursors.Position, *, delayed: bool) -> cursors.Position:
    """Refuses a cursor from another venue, or from before a restore, which would hide prints without a word.

    Under a delay, one that is ahead may stem from live data. Checking it would give away how much has traded since.
    """
    named = cursors.decode(since)
    is_ahead = any(id > present.get(partition, 0) for partition, id in named.items())
    if any(partition >= settings.PARTITIONS for partition in named) or (is_ahead and not delayed):
        raise Problem(400, "malformed", "`since` is not a cursor that this venue has sent.")
    return named
