"""Who hears of a measure: the public without any member's name, and the firms whose orders it touches."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db.models import Count, QuerySet
from django.utils.translation import gettext as _

from admission import messages
from admission.models import Firm, Instrument
from portal.core.templatetags.parts import amount
from trading.engine.vocabulary import OrderStatus
from trading.models import Order, Quote


@dataclass(frozen=True)
class Resting:
    """The open orders and the quotes of each firm, as the engine last stored them."""

    orders: Counter[str]
    quotes: Counter[str]

    @classmethod
    def of(cls, instruments: QuerySet[Instrument], firm: Firm | None = None) -> "Resting":
        among = {"instrument__in": instruments.values("pk"), **({"firm": firm} if firm else {})}
        return cls(
            by_firm(Order.objects.filter(status=OrderStatus.OPEN, **among)), by_firm(Quote.objects.filter(**among))
        )

    @property
    def firms(self) -> set[str]:
        return {*self.orders, *self.quotes}

    def words(self, firm: str | None = None) -> str:
        orders, quotes = (each[firm] if firm else each.total() for each in (self.orders, self.quotes))
        return _("Open orders: %(orders)s. Quotes: %(quotes)s.") % {"orders": amount(orders), "quotes": amount(quotes)}

    def tell(self, subject: str, lines: Iterable[str], also: Firm | None = None) -> None:
        """Each firm learns its own numbers only."""
        lines = list(lines)
        for firm in Firm.objects.filter(pk__in=self.firms | ({also.pk} if also else set())):
            messages.tell_firm(firm, subject, [*lines, self.words(firm.pk)])


def by_firm(rows: QuerySet[Order] | QuerySet[Quote]) -> Counter[str]:
    return Counter(dict(rows.order_by().values_list("firm").annotate(Count("pk"))))


def check_names_no_member(text: str, instruments: Iterable[Instrument] = ()) -> None:
    """For a text that is published."""
    if name := member_named_in(text, instruments):
        raise ValidationError(_("This is published, so it must not name the member %(name)s.") % {"name": name})


def member_named_in(text: str, instruments: Iterable[Instrument] = ()) -> str | None:
    """Its name or code. The issuer of one of the instruments does not count."""
    issuers = " ".join(map(str, instruments)).casefold()
    for code, name in Firm.objects.filter(status__in=Firm.ADMITTED).values_list("code", "name"):
        for word, flags in ((name, re.IGNORECASE), (code, re.NOFLAG)):
            if re.search(rf"(?<!\w){re.escape(word)}(?!\w)", text, flags) and word.casefold() not in issuers:
                return word
    return None
