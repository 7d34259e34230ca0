"""A member socket's options, which come in the query string or in a message."""

from typing import Any
from urllib.parse import parse_qsl

from rest_framework import serializers

from portal.core.api.parsing import FlagField, StrictSerializer, TextField, WholeNumberField, validated
from portal.core.api.problems import malformed

MAX_SILENCE_SECONDS = 3600
_FLAGS = {"true": True, "1": True, "false": False, "0": False}


class OptionsSerializer(StrictSerializer):
    since = TextField(max_length=3000, required=False)
    cancel_on_disconnect = FlagField(required=False)
    silence_seconds = WholeNumberField(min_value=0, max_value=MAX_SILENCE_SECONDS, required=False)
    # As on /ws/market/. Naming one leaves no other out, because one cursor stands for them all.
    channel = serializers.ChoiceField(["reports", "orders", "trades", "quotes", "offsets"], required=False)


def from_query(query: bytes) -> dict[str, Any]:
    given: dict[str, Any] = dict(parse_qsl(query.decode("latin-1"), keep_blank_values=True))
    if (flag := given.get("cancel_on_disconnect")) is not None:
        given["cancel_on_disconnect"] = _FLAGS.get(flag.lower(), flag)
    if (seconds := given.get("silence_seconds", "")).isascii() and seconds.isdigit() and len(seconds) < 10:
        given["silence_seconds"] = int(seconds)
    try:
        return dict(validated(OptionsSerializer, given))
    except serializers.ValidationError as error:
        raise malformed(error.detail) from None
