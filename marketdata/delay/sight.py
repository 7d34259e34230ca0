"""What one caller may see of the market. Every public page, route and socket reads through this."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, TypeVar

from django.db.models import QuerySet
from django.utils import timezone

from admission.access import holds, membership_of
from admission.models import Firm, Instrument
from admission.models.instruments import InstrumentQuerySet
from marketdata.delay import past
from marketdata.models import Policy
from portal.core.models import ApiKey, Role
from trading import cursors
from trading.models import Price, Trade

P = TypeVar("P", Trade, Price)


@dataclass(frozen=True)
class Sight:
    """The market as it was `delay` seconds ago, or as it is."""

    delay: int = 0
    now: datetime = field(default_factory=timezone.now)

    @property
    def moment(self) -> datetime:
        return self.now - timedelta(seconds=self.delay)

    def instruments(self) -> InstrumentQuerySet:
        """Their `state` is that of the moment."""
        return past.instruments(self.moment) if self.delay else Instrument.objects.all()

    def among(self, published: QuerySet[P]) -> QuerySet[P]:
        return published.filter(time__lte=self.moment) if self.delay else published

    def position(self) -> cursors.Position:
        return past.position(self.moment) if self.delay else cursors.present()


def is_insider(user: Any) -> bool:
    """Staff and the users of admitted firms. Anyone can start an application, so that is not enough."""
    membership = membership_of(user)
    if membership is not None and membership.firm.status in Firm.ADMITTED:
        return True
    return user is not None and holds(user, Role.STAFF)


def delay_for(user: Any, key: Any, public_delay: int) -> int:
    is_licensed = isinstance(key, ApiKey) and key.licensee != ""
    return 0 if not public_delay or is_licensed or is_insider(user) else public_delay


def sight_of(request: Any) -> Sight:
    """For a page's or a route's request, which keeps one moment throughout."""
    if not hasattr(request, "sight"):
        request.sight = Sight(delay_for(request.user, getattr(request, "auth", None), Policy.delay()))
    found: Sight = request.sight
    return found
