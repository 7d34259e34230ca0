"""Keeps a catalogue whole. It is sorted and has no line numbers, so that it changes only where a text does."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import polib

from portal.core.language.extraction import Message

# Python's placeholders, those that a page's script fills in, and markup.
_KEPT = re.compile(r"%(?:\(\w+\))?(?:[sd]|\.\df)|\{\w*\}|</?\w+")


def update(path: Path, wanted: Collection[Message]) -> None:
    """Adds an empty entry for each new message, and drops those that the source no longer has."""
    entries = polib.pofile(str(path), wrapwidth=0)
    known = {_message(entry): entry for entry in entries}
    entries[:] = [known[each] if each in known else _blank(each) for each in sorted(wanted)]
    entries.save(newline="\n")


def faults(path: Path, wanted: Collection[Message]) -> Iterator[str]:
    entries = polib.pofile(str(path))
    known = {_message(entry): entry for entry in entries if not entry.obsolete}
    yield from (f"missing: {each.text!r}" for each in wanted if each not in known)
    for entry in entries:
        translations = list(entry.msgstr_plural.values()) or [entry.msgstr]
        if entry.obsolete or _message(entry) not in wanted:
            yield f"obsolete: {entry.msgid!r}"
        elif not all(translations):
            yield f"untranslated: {entry.msgid!r}"
        elif entry.fuzzy:
            yield f"fuzzy: {entry.msgid!r}"
        elif any(_shape(each) != _shape(entry.msgid_plural or entry.msgid) for each in translations):
            yield f"other placeholders: {entry.msgid!r}"


def _shape(text: str) -> tuple[set[str], bool]:
    """What a translation must keep, and whether a percent sign stands alone, on which formatting would fail."""
    found = set(_KEPT.findall(text.replace("%%", "")))
    is_format = any(each.startswith("%") for each in found)
    return found, is_format and "%" in _KEPT.sub("", text.replace("%%", ""))


def _message(entry: Any) -> Message:
    return Message(entry.msgid, entry.msgctxt or "", entry.msgid_plural)


def _blank(message: Message) -> Any:
    plural = {"msgid_plural": message.plural, "msgstr_plural": {0: "", 1: ""}} if message.plural else {}
    return polib.POEntry(msgid=message.text, msgctxt=message.context or None, **plural)
