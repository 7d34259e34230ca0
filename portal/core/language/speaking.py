"""Which language is in force, and which one the person behind the request reads."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.utils import translation

from portal.core.language import catalogue

ENGLISH = "en"

_reader = ContextVar("reader", default=ENGLISH)


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Use this in place of Django's `override`, which would not load the catalogue."""
    if language != ENGLISH:
        catalogue.load(language)
    with translation.override(language):
        yield


@contextmanager
def read_in(language: str) -> Iterator[None]:
    """For the length of a request."""
    token = _reader.set(language)
    try:
        with speaking(language):
            yield
    finally:
        _reader.reset(token)


def reader() -> str:
    """The request's language, also within `in_english`."""
    return _reader.get()


@contextmanager
def in_english() -> Iterator[None]:
    """For code that words what is stored, or what a program reads. Also a decorator."""
    with speaking(ENGLISH):
        yield


@contextmanager
def as_the_reader() -> Iterator[None]:
    """Leaves `in_english` again, for what only the page shows."""
    with speaking(reader()):
        yield
