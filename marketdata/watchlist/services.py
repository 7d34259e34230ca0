from typing import Any

from django.utils.translation import gettext as _

from admission.models import Instrument
from admission.models.instruments import InstrumentQuerySet
from marketdata.watchlist.models import Watched
from portal.core.api.problems import Problem

LIMIT = 50


def watched_by(user: Any) -> InstrumentQuerySet:
    return Instrument.objects.filter(watchers__user=user).with_state().order_by("symbol")


def watch(user: Any, instrument: Instrument) -> None:
    if Watched.objects.filter(user=user).exclude(instrument=instrument).count() >= LIMIT:
        detail = _("A watch list holds %d instruments at most. Remove one first.") % LIMIT
        raise Problem(400, "watch_list_full", detail)
    Watched.objects.get_or_create(user=user, instrument=instrument)


def unwatch(user: Any, instrument: Instrument) -> None:
    Watched.objects.filter(user=user, instrument=instrument).delete()
