"""Stored English in the language in force: refusals, messages, notices and the audit trail, however old.

A line is taken apart into the catalogue's messages. What is none of them, such as a name or a person's reason, stays.
"""

import re
from functools import cache, lru_cache

from django.apps import apps
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import get_language

from portal.core.language import citations, figures, phrases
from portal.core.language.speaking import ENGLISH, in_english

_SENTENCE_END = re.compile(r"(?:(?<=[.?!])(?<! no\.)(?<!Art\.) (?=[^a-z])|(?<=\d\)) (?=[A-Z])|(?<=\)\)) (?=[A-Z]))")
_LOWER_CASE_WORD = re.compile(r"(?:^| )[a-z]+(?:[ .,]|$)")
# Placeholders for what somebody has typed.
_VERBATIM = frozenset({"code", "file", "firm", "id", "inviter", "name", "person", "text"})
# These bound the work that a long text can cause.
_MOST_DEPTH, _MOST_PARTS, _LONGEST_MESSAGE = 5, 40, 4


def retell(text: object) -> str:
    language = get_language()
    if language in (ENGLISH, None):
        return str(text)
    return "\n".join(_line(language, line) for line in str(text).split("\n"))


def retell_refusal(detail: object, rule: str | None) -> str:
    return f"{retell(detail)} ({retell(rule)})" if rule else retell(detail)


@lru_cache(4096)
def _line(language: str, line: str) -> str:
    return _Teller(phrases.of(language)).text(line, 0) or line


class _Teller:
    """Each method gives None for what it does not know."""

    def __init__(self, known: phrases.Phrases) -> None:
        self.known, self._told = known, dict[str, str | None]()

    def text(self, text: str, depth: int) -> str | None:
        if text not in self._told:
            is_hopeless = not text or depth > _MOST_DEPTH or len(self._told) > _MOST_PARTS**2
            self._told[text] = None if is_hopeless else self._text(text, depth + 1)
        return self._told[text]

    def _text(self, text: str, depth: int) -> str | None:
        if told := self._message(text, depth):
            return told
        parts = _SENTENCE_END.split(text, _MOST_PARTS)
        sentences = self._sentences(parts, depth) if len(parts) > 1 else [(text, None)]
        in_part = " ".join(told or part for part, told in sentences)
        if all(told for _part, told in sentences):
            return in_part
        told = self._labelled(text, depth) or self._message(text, depth, across_sentences=True)
        return told or (in_part if in_part != text else self._cited(text, depth))

    def _sentences(self, parts: list[str], depth: int) -> list[tuple[str, str | None]]:
        """One message may have several."""
        found: list[tuple[str, str | None]] = []
        while parts:
            for count in range(min(len(parts), _LONGEST_MESSAGE), 0, -1):
                text = " ".join(parts[:count])
                told = self._message(text, depth) if count > 1 else self.text(text, depth)
                if told or count == 1:
                    found.append((text, told))
                    parts = parts[count:]
                    break
        return found

    def _message(self, text: str, depth: int, *, across_sentences: bool = False) -> str | None:
        if text in self.known.fixed:
            return self.known.fixed[text]
        if citations.PATTERN.fullmatch(text[1:-1] if text[0] + text[-1] == "()" else text):
            return citations.localize(text)
        if text.endswith(".") and text[:-1] in self.known.fixed and " " in text:
            return f"{self.known.fixed[text[:-1]]}."
        for pattern, values in self.known.matching(text):
            if not across_sentences and any(_SENTENCE_END.search(value) for value in values.values()):
                continue
            # "A: B" is two things, although a message that starts or ends with a placeholder would swallow one.
            edges = [values[pattern.names[at]] for at in (0, -1) if not pattern.words[at].strip(".")]
            if not across_sentences and any(": " in value for value in edges):
                continue
            told = {name: None if name in _VERBATIM else self._value(value, depth) for name, value in values.items()}
            if pattern.is_distinct or all(told[name] or not _LOWER_CASE_WORD.search(values[name]) for name in values):
                return pattern.filled({name: told[name] or values[name] for name in values})
        return None

    def _labelled(self, text: str, depth: int) -> str | None:
        """A label and its value, or a record and what became of it."""
        left, colon, right = text.rpartition(": ")
        # A record's own name may have a colon.
        if not (": " in left and right in self.known.fixed and self._message(left, depth)):
            left, colon, right = text.partition(": ")
        if not (left and colon and right) or (_SENTENCE_END.search(left) and self.text(left, depth)):
            return None
        label = self.text(left, depth) or (figures.localize(left) if figures.localize(left) != left else None)
        is_typed = left in _labels_of_typed_fields()
        if label and not is_typed:
            value = self._value(right, depth)
        else:
            value = None if is_typed and not right.endswith((".", ")")) else self.text(right, depth)
        return f"{label or left}: {value or right}" if label or value else None

    def _cited(self, text: str, depth: int) -> str | None:
        """Something with a rule or a remark in brackets."""
        before, bracket, within = text.partition(" (")
        if not (bracket and within.endswith(")")):
            return None
        first, second = self._value(before, depth), self.text(within[:-1], depth)
        if second is None and figures.are_all(text):
            return figures.localize(text)
        return f"{first or before} ({second or within[:-1]})" if first or second else None

    def _value(self, text: str, depth: int) -> str | None:
        if text not in self.known.fixed and figures.are_all(text) and not citations.PATTERN.search(text):
            # A short word between figures may be a message's, as in "1.50 or 1.55", or only a unit.
            return (_LOWER_CASE_WORD.search(text) and self._message(text, depth)) or figures.localize(text)
        if " → " not in text and (told := self.text(text, depth) or self.known.fixed.get(capfirst(text))):
            return told
        for separator in (" → ", "; ", ", "):
            if len(parts := text.split(separator, _MOST_PARTS)) > 1 and all(parts) and depth <= _MOST_DEPTH:
                each = [self._value(part, depth + 1) for part in parts]
                return (
                    separator.join(told or part for told, part in zip(each, parts, strict=True)) if any(each) else None
                )
        if text.endswith(".") and depth <= _MOST_DEPTH and (told := self._value(text[:-1], depth + 1)):
            return f"{told}."
        return None


@cache
@in_english()
def _labels_of_typed_fields() -> frozenset[str]:
    """A version "1.2" is no number, and a firm called "Open" no status."""
    typed, others = set[str](), set[str]()
    for field in (field for model in apps.get_models() for field in model._meta.fields):
        is_typed = isinstance(field, models.CharField | models.TextField) and not field.choices
        (typed if is_typed else others).add(capfirst(str(field.verbose_name)))
    return frozenset(typed - others)
