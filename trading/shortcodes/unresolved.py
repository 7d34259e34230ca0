"""The daily list of short codes that orders carry and that stand for nothing. Test orders do not count."""

from collections import Counter
from datetime import date, timedelta

from django.db.models import Count, Exists, Min, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from admission import messages
from admission.models import Firm, Segment
from portal.core import clock, database, facts
from portal.core.inbox import notify
from portal.core.staff import StaffGroup, staff_of
from trading.models import Order
from trading.shortcodes.models import KINDS_OF_FIELD, Field, ListedDay, ShortCode, UnresolvedCode

Cause = UnresolvedCode.Cause
_DAY = timedelta(days=1)
_DAYS_AT_ONCE = 7
# An order that was received just before midnight is committed by then.
_GRACE = timedelta(minutes=1)


def refresh(firm: str, day: date) -> None:
    """Brings the firm's list for a day up to date. It writes only if that has changed."""
    rows = UnresolvedCode.objects.filter(firm=firm, day=day)
    found = _found(firm, day)
    if found != set(rows.values_list("code", "field", "cause", "orders")):
        with database.one_at_a_time():
            rows.delete()
            UnresolvedCode.objects.bulk_create(
                UnresolvedCode(firm_id=firm, day=day, code=code, field=field, cause=cause, orders=orders)
                for code, field, cause, orders in found
            )
            strike_off(firm)


def strike_off(firm: str) -> None:
    """Drops the codes that have been given a meaning since, and says anew why the others have none."""
    rows, known = UnresolvedCode.objects.filter(firm=firm), ShortCode.objects.filter(firm=firm, code=OuterRef("code"))
    valid = known.filter(Q(valid_to=None) | Q(valid_to__gte=OuterRef("day")), valid_from__lte=OuterRef("day"))
    for field, kinds in KINDS_OF_FIELD.items():
        rows.filter(Exists(valid.filter(kind__in=kinds)), field=field).delete()
    rows.filter(Exists(known), ~Exists(valid)).update(cause=Cause.NOT_VALID)
    rows.filter(Exists(valid)).update(cause=Cause.UNFIT)


def reopen(first: date) -> None:
    """Has the days from `first` on looked at again, because a code has lost its meaning for them."""
    ListedDay.objects.filter(day__gte=first).update(stale=True)


def catch_up() -> None:
    """Keeps today's lists current, and tells the firms of each day that has ended."""
    firms, today = list(Firm.objects.exclude(admitted_on=None)), timezone.localdate()
    for day in _unlisted_days(timezone.localdate(timezone.now() - _GRACE)):
        for firm in firms:
            refresh(firm.pk, day)
        with database.one_at_a_time():
            if ListedDay.objects.get_or_create(day=day)[1]:
                _tell(day, firms)
    for day in ListedDay.objects.filter(stale=True).order_by("-day").values_list("day", flat=True)[:_DAYS_AT_ONCE]:
        ListedDay.objects.filter(day=day).update(stale=False)
        for firm in firms:
            refresh(firm.pk, day)
    for firm in firms:
        refresh(firm.pk, today)


def of(firm: str, day: date | None) -> QuerySet[UnresolvedCode]:
    """A firm's list as of now: that of a day, or of all days."""
    if day in (None, timezone.localdate()):
        refresh(firm, timezone.localdate())
    rows = UnresolvedCode.objects.filter(firm=firm).order_by("-day", "code", "field")
    return rows.filter(day=day) if day else rows


def _found(firm: str, day: date) -> set[tuple[int, str, str, int]]:
    start, end = clock.day_bounds(day)
    orders = Order.objects.filter(firm=firm, created_at__gte=start, created_at__lt=end)
    orders = orders.exclude(instrument__segment__kind=Segment.Kind.TEST)
    found = set()
    for field in Field.values:
        known = ShortCode.objects.filter(firm=firm, code=OuterRef(field))
        valid = known.valid_on(day)
        lacking = orders.filter(~Exists(valid.filter(kind__in=KINDS_OF_FIELD[field])), **{f"{field}__isnull": False})
        uses = lacking.values_list(field).annotate(count=Count("id")).annotate(is_known=Exists(known), ok=Exists(valid))
        for code, count, is_known, is_valid in uses:
            cause = Cause.UNFIT if is_valid else Cause.NOT_VALID if is_known else Cause.UNKNOWN
            found.add((code, field, cause.value, count))
    return found


def _unlisted_days(today: date) -> list[date]:
    if last := ListedDay.objects.order_by("day").last():
        first = last.day + _DAY
    else:
        oldest = Order.objects.aggregate(oldest=Min("created_at"))["oldest"]
        first = min(timezone.localdate(oldest), today - _DAY) if oldest else today - _DAY
    return [first + count * _DAY for count in range(min((today - first).days, _DAYS_AT_ONCE))]


def _tell(day: date, firms: list[Firm]) -> None:
    counts = Counter(firm for firm, _code in set(UnresolvedCode.objects.filter(day=day).values_list("firm", "code")))
    subject = _("Unresolved short codes of %(day)s") % {"day": facts.words(day)}
    text = _("Short codes on that day's orders that stand for nothing: %(count)d. Upload them (Equiduct § 4(2)).")
    for firm in firms:
        if counts[firm.pk]:
            link = reverse("firm-unresolved-codes", query={"day": day.isoformat()})
            messages.tell_firm(firm, subject, [text % {"count": counts[firm.pk]}], link)
    if counts:
        lines = "\n".join(f"{firm}: {counts[firm.pk]}" for firm in firms if counts[firm.pk])
        link = reverse("admin:shortcodes_unresolvedcode_changelist", query={"day": day.isoformat()})
        notify(staff_of(StaffGroup.SURVEILLANCE), subject=subject, text=lines, link=link)
