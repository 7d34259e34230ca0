"""Seeded ways to spoil good input. `PARKETT_TESTS_DEPTH=20` tries twenty times as many, beginning from another seed."""

import json
import os
import re
import traceback
from collections import Counter
from contextlib import contextmanager
from random import Random

from django.db import transaction

from trading.models import Partition

DEPTH = int(os.environ.get("PARKETT_TESTS_DEPTH", "1"))

# No price, amount or quantity anywhere may be one of these.
NO_NUMBERS = ["1e999", "-1e999", "1e999999999", "NaN", "sNaN", "Infinity", "-Infinity", "9" * 30, "9" * 5000]
NUMBERS = [*NO_NUMBERS, "1e-999999999", "0", "-0", "-1", "1", "0.000001", "999999999.999999", "1000000000", "1.5"]
NUMBERS += [str(2**power + step) for power in (31, 63) for step in (-1, 0)]
TIMES = ["0001-01-01", "9999-12-31", "2026-02-30", "1970-01-01", "2999-12-31", "24:00", "0001-01", "9999-12"]
TIMES += ["0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59", "9999-12-31T23:59:59", "2026-03-29T02:30:00"]
WORDS = [
    "",
    " ",
    "\0",
    "a\0",
    "\ud800",
    "²",
    "٣",
    "ß" * 20,
    "\u202e",
    "💥",
    "%s%(a)s{0}",
    "<b>",
    '"',
    "\r\n",
    "x" * 5000,
]
TEXTS = NUMBERS + TIMES + WORDS
_SHAPES = ["null", "true", "[]", "{}", "[[]]", "[null]", '{"":{}}', '[["1",1]]', "[" * 600 + "]" * 600, "[" * 5000]
LITERALS = [*NUMBERS, *_SHAPES, *map(json.dumps, TEXTS)]

_HOLE = "@hole@"


def rounds(count):
    """A die for each round, which its number and the depth reproduce."""
    return (Random(f"{DEPTH}:{number}") for number in range(count * DEPTH))


def with_literal(holder, literal):
    """JSON text, with the literal as it stands where `holder` has put the placeholder that it is given."""
    return json.dumps(holder(_HOLE)).replace(f'"{_HOLE}"', literal)


def spoil_json(dice, value, fields=()):
    """JSON text with one part replaced, or with one of `fields` set."""

    def dig(part, hole, names=()):
        if isinstance(part, dict) and (keys := [*part, *names]):
            key = dice.choice(keys)
            return part | {key: dig(part.get(key), hole) if dice.random() < 0.8 else hole}
        if isinstance(part, list) and part:
            at = dice.randrange(len(part))
            return [*part[:at], dig(part[at], hole) if dice.random() < 0.8 else hole, *part[at + 1 :]]
        return hole

    return with_literal(lambda hole: dig(value, hole, fields), dice.choice(LITERALS))


def spoil_word(dice, data):
    """Replaces one word or number, and leaves the punctuation."""
    start, end = dice.choice([word.span() for word in re.finditer(rb"[\w.:+-]+", data)] or [(0, 0)])
    return data[:start] + dice.choice(TEXTS).encode(errors="surrogatepass") + data[end:]


def spoil_bytes(dice, data):
    start = dice.randrange(len(data) + 1)
    end = start + dice.choice((1, 2, 8, 40))
    return dice.choice(
        [
            data[:start],
            data[:start] + data[end:],
            data[:end] + data[start:],
            data[:start] + dice.randbytes(end - start) + data[end:],
            data[:start] + bytes([dice.choice(b'\0\xff\r\n",;\t<&[{\\')]) + data[start + 1 :],
            dice.randbytes(end),
        ]
    )


@contextmanager
def undone(exchange):
    """Leaves the database and the engine as they were."""
    written = list(Partition.objects.values_list("sequence"))
    with transaction.atomic():
        yield
        engine_moved = transaction.get_rollback() or list(Partition.objects.values_list("sequence")) != written
        transaction.set_rollback(True)
    if engine_moved:
        exchange.start()


class Findings:
    """One example of each fault, so that a run shows them all, and how often each outcome came."""

    def __init__(self):
        self.faults, self.outcomes, self.example = {}, Counter(), None

    def add(self, fault, example):
        self.faults.setdefault(fault, ascii(example)[:700])

    def add_error(self, error, example):
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if "site-packages" not in frame.filename and "/tests/" not in frame.filename]
        places = [f"{frame.filename}:{frame.lineno}" for frame in (*own[-2:], *frames[-1:])]
        self.add(f"{type(error).__name__} at {places}", (str(error)[:150], example))

    @contextmanager
    def trying(self, example):
        self.example = example
        try:
            yield
        except (KeyboardInterrupt, SystemExit):
            raise
        # A panic in a Rust library is no `Exception`.
        except BaseException as error:
            self.add_error(error, example)

    def require_none(self):
        print(dict(self.outcomes))
        assert not self.faults, "\n".join(f"{fault}\n    {example}" for fault, example in self.faults.items())
