"""Citations of rules in a language's own usage: "Exchange Rules § 14a(3)" is "Börsenordnung § 14a Abs. 3"."""

import re

from django.utils.translation import pgettext, pgettext_lazy

_WORDS = {
    "Exchange Rules": pgettext_lazy("citation", "Exchange Rules"),
    "Munich": pgettext_lazy("citation", "Munich"),
    "trading conditions": pgettext_lazy("citation", "trading conditions"),
    "Regulation": pgettext_lazy("citation", "Regulation"),
    "no.": pgettext_lazy("citation", "no."),
    "No": pgettext_lazy("citation", "no."),
}
_BOOK = r"Exchange Rules|Equiduct|Frankfurt|Munich|Düsseldorf(?: trading conditions)?|Quotrix|MiFIR"
_PLACE = r"(?:§§?|Art\.) \d(?:[\d–]|[a-z]\b|\(\w{1,3}\)|, (?=[\d(])| no\. \d+(?: [a-z]\b)?)*"
_ONE = rf"(?:(?:{_BOOK}|Regulation \(EU\) (?:No )?\d+/\d+,?) )?{_PLACE}"
PATTERN = re.compile(rf"{_ONE}(?:; {_ONE})*")


def localize(citation: str) -> str:
    worded = re.sub("|".join(map(re.escape, _WORDS)), lambda found: str(_WORDS[found[0]]), citation)
    paragraph = pgettext("citation", "(%(paragraph)s)")
    return re.sub(r" ?\((\d\w?)\)", lambda found: paragraph % {"paragraph": found[1]}, worded)
