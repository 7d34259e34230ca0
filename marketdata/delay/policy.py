"""What staff decide about public data."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from admission import notices
from marketdata.delay import recorder
from marketdata.models import Policy
from marketdata.quality import sums
from portal.core import audit
from portal.core.language import in_english
from trading.runtime import announcements


@in_english()
def change(*, delay_seconds: int, public_reference_books: bool, actor: audit.Actor) -> None:
    """In force at once. Call this outside a transaction, because it asks the engine."""
    old, values = Policy.current(), {"delay_seconds": delay_seconds, "public_reference_books": public_reference_books}
    Policy(**values).clean_fields()
    if delay_seconds and not old.delay_seconds:
        recorder.begin()
    with transaction.atomic():
        new = Policy.objects.update_or_create(pk=old.pk, defaults=values)[0]
        audit.record(actor=actor, verb="change", subject=new, reason="", **values)
        if delay_seconds != old.delay_seconds:
            _announce(delay_seconds)
    announcements.announce()
    sums.take_back()


def in_words(seconds: int) -> str:
    if seconds % 60:
        return ngettext("%d second", "%d seconds", seconds) % seconds
    return ngettext("%d minute", "%d minutes", seconds // 60) % (seconds // 60)


def _announce(delay: int) -> None:
    if delay:
        title = _("Public market data is delayed by %(delay)s") % {"delay": in_words(delay)}
        text = _("This applies to books, trades, statistics and files. Members and licensees get live data.")
    else:
        title, text = _("Public market data is live"), _("Books, trades, statistics and files are no longer delayed.")
    notices.publish(title, [text], rule="Exchange Rules § 39a")
