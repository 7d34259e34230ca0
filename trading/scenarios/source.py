"""A scenario file as JSON objects, one a line."""

import codecs
import json
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

from trading.scenarios.faults import Malformed, at_line, shorten

MAX_FILE_BYTES = 32 * 1024 * 1024
MAX_LINE_BYTES = 256 * 1024
MAX_NESTING = 8

_TOO_DEEP = f"Lists and objects may be nested at most {MAX_NESTING} deep."


@dataclass(frozen=True, slots=True)
class Number:
    """A JSON number as it is written, so that no price passes through a float."""

    text: str


def objects(path: Path) -> Iterator[tuple[int, dict[str, object]]]:
    """The object of each line that is not blank, with its line number."""
    for number, line in enumerate(BytesIO(_read(path)), start=1):
        if not line.isspace():
            with at_line(number):
                found = _decode(line.rstrip(b"\r\n"))
            yield number, found


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise Malformed(f"Cannot be read: {error.strerror}.") from None
    if len(data) > MAX_FILE_BYTES:
        raise Malformed(f"A scenario may be at most {MAX_FILE_BYTES // 1024**2} MB.")
    return data.removeprefix(codecs.BOM_UTF8)


def _decode(line: bytes) -> dict[str, object]:
    if len(line) > MAX_LINE_BYTES:
        raise Malformed(f"A line may be at most {MAX_LINE_BYTES // 1024} KB.")
    try:
        found = _DECODER.decode(line.decode())
    except UnicodeDecodeError:
        raise Malformed("Is not UTF-8 text.") from None
    except json.JSONDecodeError as error:
        raise Malformed(f"Is not JSON: {error.msg.removesuffix(' at')} at column {error.pos + 1}.") from None
    except RecursionError:
        raise Malformed(_TOO_DEEP) from None
    if not isinstance(found, dict):
        raise Malformed('A line holds one object, such as {"do": "depth"}.')
    _check_nesting(found, MAX_NESTING)
    return found


def _check_nesting(value: object, room: int) -> None:
    if isinstance(value, dict | list):
        if not room:
            raise Malformed(_TOO_DEEP)
        for item in value.values() if isinstance(value, dict) else value:
            _check_nesting(item, room - 1)


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise Malformed("Is given twice.", shorten(key))
        found[key] = value
    return found


_DECODER = json.JSONDecoder(
    object_pairs_hook=_without_repeats, parse_float=Number, parse_int=Number, parse_constant=Number
)
