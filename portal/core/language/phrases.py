"""The catalogue read backwards: from a finished English text to the message and the values that it was made of."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from django.utils.text import capfirst

from portal.core.language import catalogue

PLACEHOLDER = re.compile(r"%%|%(?:\((\w+)\))?(?:[sd]|\.\df)")
# A message with fewer letters of its own could be found in anybody's words.
_DISTINCT = 12


class Pattern(NamedTuple):
    """A message with placeholders. It has one of these between each two of its `words`."""

    words: tuple[str, ...]
    # Empty for a placeholder without a name.
    names: tuple[str, ...]
    counts: frozenset[str]
    translation: str

    @property
    def is_distinct(self) -> bool:
        return sum(map(str.isalpha, "".join(self.words))) >= _DISTINCT

    def values_in(self, text: str) -> dict[str, str] | None:
        """Each value is as short as it can be. A regular expression could be made to try every other way too."""
        first, *between, last = self.words
        if not (text.startswith(first) and text.endswith(last)):
            return None
        rest, found = text[len(first) : len(text) - len(last)], []
        for words in between:
            if (end := rest.find(words, 1)) < 0:
                return None
            found.append(rest[:end])
            rest = rest[end + len(words) :]
        values = dict(zip(self.names, [*found, rest], strict=True))
        return values if rest and all(values[name].lstrip("-").isdigit() for name in self.counts) else None

    def filled(self, values: Mapping[str, str]) -> str:
        return PLACEHOLDER.sub(lambda found: "%" if found[0] == "%%" else values[found[1] or ""], self.translation)


class Phrases:
    def __init__(self, translations: Mapping[str, str]) -> None:
        self.fixed: dict[str, str] = {}
        self._patterns: list[Pattern] = []
        for english, translation in translations.items():
            pattern = _pattern(english, translation)
            if not pattern.names:
                self.fixed[english] = translation
                self.fixed.setdefault(capfirst(english), capfirst(translation))
            elif english != translation and all(pattern.words[1:-1]):
                self._patterns.append(pattern)
        self._patterns.sort(key=lambda pattern: -len("".join(pattern.words)))

    def matching(self, text: str) -> Iterator[tuple[Pattern, dict[str, str]]]:
        """The message with the most words of its own comes first."""
        for pattern in self._patterns:
            if text.startswith(pattern.words[0]) and (values := pattern.values_in(text)):
                yield pattern, values


@cache
def of(language: str) -> Phrases:
    return Phrases(catalogue.load(language))


def _pattern(english: str, translation: str) -> Pattern:
    words, names, counts, start = [], [], set(), 0
    for found in PLACEHOLDER.finditer(english):
        if found[0] != "%%":
            words.append(english[start : found.start()])
            names.append(found[1] or "")
            counts |= {names[-1]} if found[0].endswith("d") else set()
            start = found.end()
    plain = tuple(each.replace("%%", "%") for each in [*words, english[start:]])
    return Pattern(plain, tuple(names), frozenset(counts), translation)
