"""Languages. Whatever is stored or sent to a program is English, and is retold where a person reads it."""

from portal.core.language.retelling import retell, retell_refusal
from portal.core.language.speaking import ENGLISH, as_the_reader, in_english, read_in, reader, speaking

__all__ = ["ENGLISH", "as_the_reader", "in_english", "read_in", "reader", "retell", "retell_refusal", "speaking"]
