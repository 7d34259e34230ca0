"""What is wrong with a scenario file, and how to repeat a user's text without harm."""

from collections.abc import Iterator
from contextlib import contextmanager

MAX_QUOTED_LENGTH = 64


class Malformed(Exception):
    """Gains its field and its line on the way up."""

    def __init__(self, message: str, field: str = "", line: int | None = None) -> None:
        super().__init__(message)
        self.message, self.field, self.line = message, field, line

    def __str__(self) -> str:
        return ": ".join(part for part in (f"line {self.line}" if self.line else "", self.field, self.message) if part)

    def within(self, place: str) -> "Malformed":
        """The same fault, seen from the object or list that holds it at `place`."""
        joint = "." if self.field and not self.field.startswith("[") else ""
        return Malformed(self.message, f"{shorten(place)}{joint}{self.field}", self.line)


@contextmanager
def at_line(line: int) -> Iterator[None]:
    try:
        yield
    except Malformed as fault:
        fault.line = line
        raise


def shorten(text: str) -> str:
    return text if len(text) <= MAX_QUOTED_LENGTH else f"{text[:MAX_QUOTED_LENGTH]}…"


def printable(text: str) -> str:
    """The text with escapes for all that a terminal would act on or hide."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)
