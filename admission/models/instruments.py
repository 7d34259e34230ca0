"""What may be traded, and with which parameters (Exchange Rules §§ 17–24)."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models.lookups import Exact
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models import options as model_options
from admission.models.fields import POSITIVE, QUANTITY, status_field
from admission.models.parameters import LIMITS, PUBLISHED, Parameters
from admission.models.reference_markets import ReferenceMarket, within_their_hours
from admission.models.segments import Segment
from admission.validators import (
    CODE_PATTERN,
    validate_code,
    validate_currency,
    validate_isin,
    validate_mic,
)
from portal.core import facts
from portal.core.amounts import AmountField
from portal.core.models.staged import Staged


class TickLadder(models.Model):
    """A ladder other than the six of Regulation (EU) 2017/588."""

    name = models.CharField(_("name"), max_length=60, unique=True)
    # [price from, tick] as decimal strings, rising from "0".
    steps = models.JSONField(_("steps"))

    class Meta:
        ordering = ["name"]
        verbose_name = _("tick ladder")
        verbose_name_plural = _("tick ladders")

    def __str__(self) -> str:
        return self.name


class InstrumentQuerySet(models.QuerySet["Instrument"]):
    def public(self) -> "InstrumentQuerySet":
        return self.exclude(segment__kind=Segment.Kind.TEST)

    def visible_to(self, user: Any) -> "InstrumentQuerySet":
        """Test listings are for members and staff."""
        return self.all() if hasattr(user, "membership") or getattr(user, "is_staff", False) else self.public()

    def with_state(self) -> "InstrumentQuerySet":
        """With all that showing an instrument's prices reads."""
        return self.select_related("segment", "tick_ladder", "state")

    def matching(self, text: str) -> "InstrumentQuerySet":
        """Those whose name, symbol or ISIN contains the text."""
        found = models.Q(name__icontains=text) | models.Q(symbol__icontains=text) | models.Q(isin__icontains=text)
        return self.filter(found) if text else self.all()

    def named(self, name: str) -> "Instrument | None":
        """The listing with this symbol, else the primary listing of this ISIN."""
        name = name.strip().upper()
        if not re.fullmatch(CODE_PATTERN, name):
            return None
        return next(iter(self.filter(symbol=name).order_by()), None) or self._listings([name]).first()

    def all_named(self, names: Iterable[str]) -> "dict[str, Instrument]":
        """What `named` finds for each, by the name in capitals, in two queries."""
        wanted = {name for name in (each.strip().upper() for each in names) if re.fullmatch(CODE_PATTERN, name)}
        found = {each.symbol: each for each in self.filter(symbol__in=wanted)}
        for listing in self._listings(wanted - found.keys()):
            found.setdefault(listing.isin, listing)
        return found

    def _listings(self, isins: Iterable[str]) -> "InstrumentQuerySet":
        """Primary listings first. A test listing may borrow a real ISIN."""
        listings = self.public().filter(isin__in=isins)
        return listings.order_by(Exact(models.F("status"), "delisted"), "-primary", "listed_at", "symbol")


class Instrument(Staged, Parameters):
    """One listing of a security."""

    class Status(models.TextChoices):
        ANNOUNCED = "announced", _("Announced")
        LISTED = "listed", _("Listed")
        INACTIVE = "inactive", _("Not traded")
        DELISTED = "delisted", _("Delisted")

    class Kind(models.TextChoices):
        SHARE = "share", _("Share")
        ETF = "etf", _("ETF")
        ETC = "etc", _("ETC")
        ETN = "etn", _("ETN")
        BOND = "bond", _("Bond")
        FUND = "fund", _("Fund")
        DERIVATIVE = "derivative", _("Certificate or warrant")
        RIGHT = "right", _("Subscription right")
        OTHER = "other", _("Other")

    symbol = models.CharField(
        _("symbol"),
        primary_key=True,
        max_length=20,
        validators=[validate_code],
        help_text=_("Names the listing in the API and the journal, and never changes."),
    )
    isin = models.CharField(_("ISIN"), max_length=12, db_index=True, validators=[validate_isin])
    name = models.CharField(_("name"), max_length=120)
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.SHARE)
    currency = models.CharField(_("currency"), max_length=3, default="EUR", validators=[validate_currency])
    segment = models.ForeignKey(Segment, models.PROTECT, related_name="instruments", verbose_name=_("segment"))
    status = status_field(Status, Status.LISTED)
    first_day = models.DateField(
        _("first day of trading"), null=True, blank=True, help_text=_("Empty to start at once.")
    )
    last_day = models.DateField(_("last day of trading"), null=True, blank=True)
    primary = models.BooleanField(
        _("primary listing"), default=False, help_text=_("Where no listing of an ISIN is marked, its first one is.")
    )
    listed_at = models.DateTimeField(_("listed"), default=timezone.now, editable=False)
    partition = models.PositiveSmallIntegerField(_("partition"), default=0, editable=False)

    liquidity_band = models.PositiveSmallIntegerField(
        _("liquidity band"),
        default=6,
        choices=[(band, str(band)) for band in range(1, 7)],
        help_text=_("Sets the ticks by Regulation (EU) 2017/588, unless a ladder is chosen."),
    )
    tick_ladder = models.ForeignKey(
        TickLadder, models.PROTECT, null=True, blank=True, related_name="instruments", verbose_name=_("tick ladder")
    )
    lot = models.PositiveIntegerField(_("lot"), default=1, validators=QUANTITY, help_text="Equiduct § 4(4)")
    starting_price = AmountField(
        _("starting price"),
        null=True,
        blank=True,
        validators=POSITIVE,
        help_text=_("Counts as the last price until the first trade."),
    )
    home_market = models.CharField(
        _("home market"),
        max_length=4,
        blank=True,
        validators=[validate_mic],
        help_text=_("Its MIC. There is a VBBO only while this market trades continuously."),
    )
    home_currency = models.CharField(
        _("currency of the home market"),
        max_length=3,
        blank=True,
        validators=[validate_currency],
        help_text=_("If it is not the instrument's. GBX is pence (Equiduct § 29(3))."),
    )

    objects = InstrumentQuerySet.as_manager()

    class Meta:
        ordering = ["symbol"]
        constraints = [
            models.UniqueConstraint(
                fields=["isin"],
                condition=models.Q(primary=True),
                name="one_primary_listing",
                violation_error_message=_("Another listing of this ISIN is marked as the primary one."),
            )
        ]
        verbose_name = _("instrument")
        verbose_name_plural = _("instruments")

    def __str__(self) -> str:
        return self.symbol if self.name == self.symbol else f"{self.symbol} {self.name}"

    def clean(self) -> None:
        super().clean()
        if self.home_currency and not self.home_market:
            raise ValidationError({"home_currency": _("There is no home market.")})
        if self.min_quote_quantity and self.lot and self.min_quote_quantity % self.lot:
            raise ValidationError({"min_quote_quantity": _("Must be a multiple of the lot.")})

    @property
    def in_force(self) -> dict[str, Any]:
        """Each parameter as it applies: the instrument's own, else its segment's, else the default."""
        return self.laid_over(self.segment.in_force)

    @property
    def options_in_force(self) -> dict[str, Any]:
        return model_options.in_force(self.segment.model, self.segment.options, self.options)

    @property
    def security_class(self) -> str | None:
        """The kind as the market models' rules tell securities apart."""
        if self.kind in (self.Kind.ETC, self.Kind.ETN):
            return self.Kind.ETF
        return None if self.kind == self.Kind.OTHER else self.kind

    @property
    def in_percent(self) -> bool:
        """Whether prices are percent of the nominal amount, which is the quantity."""
        return self.kind == self.Kind.BOND

    def value(self, price: Decimal, quantity: int) -> Decimal:
        return (price * quantity).scaleb(-2) if self.in_percent else price * quantity

    def published_limits(self) -> list[tuple[Any, Any]]:
        """Each that is in force, with its label."""
        values = self.in_force
        return [(LIMITS[name], values[name]) for name in PUBLISHED if values[name] is not None]

    def markets_of_the_hour(self) -> list[ReferenceMarket]:
        return within_their_hours(self.home_market, self.reference_markets.all())

    def reference_mics(self) -> list[str]:
        """The reference markets without substitutes, the home market first."""
        others = sorted({each.mic for each in self.reference_markets.all() if not each.replaces} - {self.home_market})
        return [self.home_market, *others] if self.home_market else others


class Coupon(models.Model):
    """A bond's interest. Without it, the bond trades flat (Düsseldorf trading conditions § 20)."""

    instrument = models.OneToOneField(Instrument, models.CASCADE, related_name="coupon")
    percent = AmountField(_("interest in % a year"), validators=[*POSITIVE, MaxValueValidator(Decimal(100))])
    maturity = models.DateField(_("maturity"), help_text=_("Coupon dates run back from it in even steps."))
    per_year = models.PositiveSmallIntegerField(
        _("coupons a year"), default=1, choices=[(count, str(count)) for count in (1, 2, 3, 4, 6, 12)]
    )
    day_count = models.CharField(
        _("day count"),
        max_length=10,
        default="act/act",
        choices=[(name, name) for name in ("act/act", "act/360", "act/365", "30e/360")],
    )
    interest_from = models.DateField(
        _("interest from"), null=True, blank=True, help_text=_("Only if the first period is a short one.")
    )

    class Meta:
        verbose_name = verbose_name_plural = _("coupon")

    def __str__(self) -> str:
        terms = facts.listed(self, ["percent", "maturity", "per_year", "day_count", "interest_from"])
        return "; ".join(f"{label.lower()} {value}" for label, value in terms)

    def clean(self) -> None:
        if self.interest_from and self.maturity and self.interest_from >= self.maturity:
            raise ValidationError({"interest_from": _("Must be before the maturity.")})
