"""Who sees the market how late (Exchange Rules § 40), and what the late view is read from."""

from functools import cached_property
from typing import Any, TypeVar

import msgspec
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.models import Instrument
from marketdata.models.figures import Candle
from portal.core.models import ApiKey, Venue
from trading.models import MarketState

# Regulation (EU) No 600/2014, Art. 13(1)
MAX_DELAY_SECONDS = 900

M = TypeVar("M", bound=models.Model)


class Policy(models.Model):
    """At most one row. Without it, data is live, and reference books are public in a demo alone."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    delay_seconds = models.PositiveSmallIntegerField(
        _("public delay in seconds"),
        default=0,
        validators=[MaxValueValidator(MAX_DELAY_SECONDS)],
        help_text=_("0 is live, and 900 is the most: 15 minutes. Members, staff and data keys always get live data."),
    )
    public_reference_books = models.BooleanField(
        _("show the reference markets' books to the public"),
        default=False,
        help_text=_("Only where the contracts with those markets allow it."),
    )

    class Meta:
        verbose_name = verbose_name_plural = _("public data settings")

    def __str__(self) -> str:
        return str(_("Public data settings"))

    @classmethod
    def current(cls) -> "Policy":
        return cls.objects.first() or cls(public_reference_books=Venue.is_demo())

    @classmethod
    def delay(cls) -> int:
        return cls.objects.values_list("delay_seconds", flat=True).first() or 0


class DataKey(ApiKey):
    """The key of a licensee, who has an information marketing contract (Exchange Rules § 40(2))."""

    class Meta:
        proxy = True
        verbose_name = _("data key")
        verbose_name_plural = _("data keys")


class Past(models.Model):
    """Something that held at a time. Kept only while there is a delay, and for as long as the longest one needs it."""

    class Kind(models.TextChoices):
        BOOK = "book"
        DAY = "day"
        # What a VBBO is calculated from.
        SOURCES = "sources"
        # Ends a recording, and says how far it got. It has no symbol.
        MARK = "mark"

    kind = models.CharField(max_length=10, choices=Kind)
    symbol = models.CharField(max_length=20, blank=True)
    # Never before the content came about, so that nothing is shown early.
    at = models.DateTimeField()
    content = models.JSONField()

    class Meta:
        indexes = [
            models.Index(fields=["kind", "symbol", "at", "id"], name="past_of_an_instrument"),
            models.Index(fields=["kind", "at"], name="past_falling_due"),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.symbol} at {self.at}"

    @staticmethod
    def content_of(row: models.Model) -> dict[str, Any]:
        """Empty fields are left out, so that SQL sorts them as NULL."""
        values = {field.attname: getattr(row, field.attname) for field in row._meta.fields}
        return {name: msgspec.to_builtins(value) for name, value in values.items() if value is not None}

    @staticmethod
    def row_of(model: type[M], content: dict[str, Any]) -> M:
        fields = [field for field in model._meta.fields if field.attname in content]
        return model(**{field.attname: field.to_python(content[field.attname]) for field in fields})


class LateInstrument(Instrument):
    """An instrument whose book and day figures are past ones, which its query has annotated."""

    past_book: dict[str, Any] | None
    past_day: dict[str, Any] | None

    class Meta:
        proxy = True
        default_permissions = ()

    @cached_property
    def state(self) -> MarketState | None:  # type: ignore[override]
        return Past.row_of(MarketState, self.past_book) if self.past_book else None

    @cached_property
    def today(self) -> Candle | None:
        return Past.row_of(Candle, self.past_day) if self.past_day else None
