"""A language's translations. Its .po file is read when first needed, so no compiled copy can be missing or stale."""

from functools import cache
from gettext import GNUTranslations
from io import BytesIO
from pathlib import Path

import polib
from django.utils.translation import trans_real

FOLDER = Path(__file__).resolve().parents[2] / "locale"


def path_of(language: str) -> Path:
    return FOLDER / f"{language}.po"


@cache
def load(language: str) -> dict[str, str]:
    """Lays the catalogue over those of Django and the libraries. Returns each English text with its translation."""
    entries = polib.pofile(str(path_of(language)))
    trans_real.translation(language).merge(GNUTranslations(BytesIO(entries.to_binary())))
    pairs: dict[str, str] = {}
    # Of two with the same words, the one without a context comes last and wins.
    for entry in sorted(entries.translated_entries(), key=lambda entry: not entry.msgctxt):
        if entry.msgid_plural:
            pairs |= {entry.msgid: entry.msgstr_plural[0], entry.msgid_plural: entry.msgstr_plural[1]}
        else:
            pairs[entry.msgid] = entry.msgstr
    return pairs
