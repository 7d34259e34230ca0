"""What the short codes on a firm's orders stand for (Equiduct § 4(2), RTS 24 fields 3 to 5)."""

from datetime import date

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models import Firm
from portal.core import facts

MAX_CODE = 10**18 - 1
MAX_LONG_CODE_LENGTH = 50


class Kind(models.TextChoices):
    ENTITY = "entity", _("Legal entity")
    PERSON = "person", _("Person")
    ALGORITHM = "algorithm", _("Algorithm")
    # For these three, the long code is the value in capitals.
    AGGREGATED = "aggr", _("Aggregated orders")
    PENDING = "pnal", _("Allocation pending")
    OUTSIDE = "nore", _("Decided outside the firm")


class Field(models.TextChoices):
    """The values are the names of an order's fields."""

    CLIENT = "client_code", _("Client")
    DECISION = "decision_code", _("Investment decision")
    EXECUTION = "execution_code", _("Execution decision")


# What RTS 24 allows in each field.
KINDS_OF_FIELD: dict[str, frozenset[str]] = {
    Field.CLIENT: frozenset({Kind.ENTITY, Kind.PERSON, Kind.AGGREGATED, Kind.PENDING}),
    Field.DECISION: frozenset({Kind.PERSON, Kind.ALGORITHM}),
    Field.EXECUTION: frozenset({Kind.PERSON, Kind.ALGORITHM, Kind.OUTSIDE}),
}


class ShortCodeQuerySet(models.QuerySet["ShortCode"]):
    def of(self, firm: str, code: int | None = None, day: date | None = None) -> "ShortCodeQuerySet":
        rows = self.filter(firm=firm, **({} if code is None else {"code": code})).order_by("code", "valid_from")
        return rows.valid_on(day) if day else rows

    def valid_on(self, day: date) -> "ShortCodeQuerySet":
        return self.filter(valid_from__lte=day).exclude(valid_to__lt=day)


class ShortCode(models.Model):
    """One meaning of a code, for a span of days. The spans of a code do not overlap.

    The long code is personal data: it is shown to the firm and to surveillance, and goes into no audit entry,
    message or log.
    """

    firm = models.ForeignKey(Firm, models.PROTECT, related_name="short_codes", db_index=False, verbose_name=_("firm"))
    code = models.BigIntegerField(_("short code"))
    kind = models.CharField(_("stands for"), max_length=10, choices=Kind)
    long_code = models.CharField(_("long code"), max_length=MAX_LONG_CODE_LENGTH)
    valid_from = models.DateField(_("valid from"))
    valid_to = models.DateField(_("valid to"), null=True, blank=True)

    objects = ShortCodeQuerySet.as_manager()

    class Meta:
        ordering = ["firm", "code", "valid_from"]
        # Also serves the look-up.
        constraints = [models.UniqueConstraint(fields=["firm", "code", "valid_from"], name="one_meaning_a_day")]
        verbose_name = _("short code")
        verbose_name_plural = _("short codes")

    def __str__(self) -> str:
        return _("%(firm)s: short code %(code)d") % {"firm": self.firm_id, "code": self.code}


class Correction(models.Model):
    """What a code stood for until its firm replaced that. Order records of past days change with it."""

    short_code = models.ForeignKey(ShortCode, models.PROTECT, related_name="corrections")
    kind = models.CharField(_("stood for"), max_length=10, choices=Kind)
    long_code = models.CharField(_("long code"), max_length=MAX_LONG_CODE_LENGTH)
    valid_from = models.DateField(_("valid from"))
    valid_to = models.DateField(_("valid to"), null=True)
    replaced_at = models.DateTimeField(_("replaced"), default=timezone.now)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("earlier version")
        verbose_name_plural = _("earlier versions")

    def __str__(self) -> str:
        return facts.words(self.replaced_at)


class UnresolvedCode(models.Model):
    """A code on a day's orders that stands for nothing which its field allows. The row goes once it does."""

    class Cause(models.TextChoices):
        UNKNOWN = "unknown", _("Not uploaded")
        NOT_VALID = "not_valid", _("Not valid on this day")
        UNFIT = "unfit", _("Of a kind that this field does not take")

    day = models.DateField(_("day"))
    firm = models.ForeignKey(Firm, models.PROTECT, related_name="+", db_index=False, verbose_name=_("firm"))
    code = models.BigIntegerField(_("short code"))
    field = models.CharField(_("used for"), max_length=20, choices=Field)
    cause = models.CharField(_("cause"), max_length=10, choices=Cause)
    orders = models.PositiveIntegerField(_("orders"))

    class Meta:
        ordering = ["-day", "firm", "code", "field"]
        constraints = [models.UniqueConstraint(fields=["firm", "day", "code", "field"], name="one_row_for_each_use")]
        verbose_name = _("unresolved short code")
        verbose_name_plural = _("unresolved short codes")

    def __str__(self) -> str:
        return f"{self.firm_id}: {self.code}, {facts.words(self.day)}"


class ListedDay(models.Model):
    """A day that is over, and whose unresolved codes the firms have been told of."""

    day = models.DateField(primary_key=True)
    # A code has since lost its meaning for this day.
    stale = models.BooleanField(default=False)

    def __str__(self) -> str:
        return str(self.day)
