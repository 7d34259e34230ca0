"""Strict reading of requests: an exchange must not guess what an order means."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from functools import cache, cached_property
from typing import IO, Any

import msgspec
from django.core.validators import ProhibitNullCharactersValidator
from rest_framework import exceptions, serializers
from rest_framework.parsers import BaseParser
from rest_framework.settings import api_settings
from rest_framework.validators import ProhibitSurrogateCharactersValidator

from portal.core import clock

# In a list or an object whose field has no limit of its own.
MAX_ITEMS = 5000
_COLLECTIONS = (serializers.ListField, serializers.DictField)


class JsonParser(BaseParser):
    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        try:
            return msgspec.json.decode(stream.read())
        except RecursionError:
            raise exceptions.ParseError("The body is nested too deeply.") from None
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            raise exceptions.ParseError(f"The body is not valid JSON: {error}.") from None


class StrictSerializer(serializers.Serializer[Any]):
    """Refuses fields that it does not know, so that a mistyped instruction is never dropped silently."""

    def run_validation(self, data: Any = serializers.empty) -> Any:
        if data is None:
            raise serializers.ValidationError({api_settings.NON_FIELD_ERRORS_KEY: ["Must be an object, not null."]})
        if isinstance(data, Mapping):
            fields = self.fields.fields
            unknown = [name for name in data if name not in fields]
            if unknown:
                raise serializers.ValidationError({name[:80]: ["There is no such field."] for name in unknown[:20]})
            # Null says the same as leaving an optional field out.
            data = {name: value for name, value in data.items() if value is not None or fields[name].required}
            for name, value in data.items():
                # DRF would read every item, and keep a fault for each, before it looks at the length.
                if isinstance(value, (list, dict)) and isinstance(fields[name], _COLLECTIONS):
                    most = getattr(fields[name], "max_length", None) or MAX_ITEMS
                    if len(value) > most:
                        raise serializers.ValidationError({name: [f"Must have at most {most:,} items."]})
        return super().run_validation(data)


class QuickSerializer(StrictSerializer):
    """For the path of an order. It keeps no state, so one instance serves all, and it passes over absent fields."""

    @cached_property
    def _needed(self) -> set[str]:
        return {name for name, field in self.fields.items() if field.required}

    def to_internal_value(self, data: Any) -> Any:
        if type(data) is dict and self._needed <= data.keys():
            with suppress(serializers.ValidationError):
                fields = self.fields.fields
                return {name: fields[name].run_validation(value) for name, value in data.items()}
        # DRF collects the faults.
        return super().to_internal_value(data)

    def run_validators(self, value: Any) -> None:
        if self.validators:
            super().run_validators(value)


class WholeNumberField(serializers.IntegerField):
    def to_internal_value(self, data: Any) -> int:
        if type(data) is not int:
            raise serializers.ValidationError("Must be a whole number, without quotes.")
        return data


class FlagField(serializers.BooleanField):
    def to_internal_value(self, data: Any) -> bool:
        if type(data) is not bool:
            raise serializers.ValidationError("Must be true or false.")
        return data


class TextField(serializers.CharField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        # Printable text has no null characters and no surrogates.
        needless = ProhibitNullCharactersValidator, ProhibitSurrogateCharactersValidator
        self.validators = [each for each in self.validators if not isinstance(each, needless)]

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            raise serializers.ValidationError("Must be a string.")
        if not data.isprintable():
            raise serializers.ValidationError("Must not contain control characters.")
        return super().to_internal_value(data)


class WordField(serializers.ChoiceField):
    """One of an enum's values, read as that enum."""

    def __init__(self, words: Any, **kwargs: Any) -> None:
        self.words = words
        super().__init__([word.value for word in words], **kwargs)

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, str) or data not in self.choices:
            raise serializers.ValidationError(f"Must be one of: {', '.join(self.choices)}.")
        return self.words(data)


class TimeField(serializers.DateTimeField):
    """RFC 3339. Input must have an offset; output is UTC with microseconds."""

    def to_internal_value(self, value: Any) -> datetime:
        if not isinstance(value, str) or not re.search(r"T.*(Z|[+-]\d\d:\d\d)$", value, re.IGNORECASE):
            raise serializers.ValidationError('Must be a time with an offset, such as "2026-03-02T17:30:00+01:00".')
        moment = super().to_internal_value(value.upper())
        if not 1970 <= moment.year <= 2999:
            raise serializers.ValidationError("Must lie between the years 1970 and 2999.")
        return moment

    def to_representation(self, value: Any) -> str:
        return clock.rfc3339(value)


def validated(serializer: type[serializers.Serializer[Any]], data: Any) -> Any:
    return (_shared(serializer) if issubclass(serializer, QuickSerializer) else serializer()).run_validation(data)


@cache
def _shared(serializer: type[QuickSerializer]) -> QuickSerializer:
    return serializer()
