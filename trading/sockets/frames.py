"""The envelope of a message: `op` and `id` on the way in, `channel` on the way out."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import msgspec
from django.utils.translation import gettext as _

from portal.core.api.problems import Problem, malformed

MAX_FRAME_BYTES = 256 * 1024
_MAX_ID_LENGTH = 64


@dataclass
class Request:
    """Filled in as far as the message could be read, so that an error can name it."""

    op: str | None = None
    id: str | int | None = None
    fields: dict[str, Any] = field(default_factory=dict)

    def read(self, frame: bytes, ops: Collection[str]) -> None:
        if len(frame) > MAX_FRAME_BYTES:
            raise Problem(413, "too_large", _("A message has at most %(bytes)d bytes.") % {"bytes": MAX_FRAME_BYTES})
        try:
            self.fields = msgspec.json.decode(frame, type=dict[str, Any])
        except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
            detail = _("A message is a JSON object: %(fault)s") % {"fault": str(error)[:200]}
            raise Problem(400, "malformed", detail) from None
        id, op = self.fields.pop("id", None), self.fields.pop("op", None)
        if not (id is None or (type(id) is str and len(id) <= _MAX_ID_LENGTH) or (type(id) is int and 0 <= id < 2**63)):
            raise malformed({"id": [_("Must be a whole number, or a string of at most 64 characters.")]})
        self.id = id
        # A route's name does as well: cancel-all.
        if not isinstance(op, str) or (op := op.replace("-", "_")) not in ops:
            raise malformed({"op": [_("Must be one of: %(ops)s.") % {"ops": ", ".join(ops)}]})
        self.op = op

    def answer(self, outcome: dict[str, Any] | Problem) -> str:
        if isinstance(outcome, Problem):
            return encode("error", **outcome.document(), op=self.op, id=self.id)
        return encode("ack", op=self.op, id=self.id, result=outcome)


def encode(channel: str, /, **members: Any) -> str:
    # DRF's messages are of a subclass of `str`.
    return msgspec.json.encode({"channel": channel, "instrument": None, **members}, enc_hook=str).decode()
