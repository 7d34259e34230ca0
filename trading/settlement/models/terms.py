"""Where and when each segment's trades settle (Exchange Rules §§ 25(1) no. 5, 42a)."""

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import Segment
from admission.validators import validate_code, validate_lei


class ClearingHouse(models.Model):
    code = models.CharField(
        _("code"),
        primary_key=True,
        max_length=20,
        validators=[validate_code],
        help_text=_("Names it in the API and in files, and never changes. Its BIC will do."),
    )
    name = models.CharField(_("name"), max_length=120)
    lei = models.CharField(_("LEI"), max_length=20, blank=True, validators=[validate_lei])
    seat = models.CharField(_("seat"), max_length=80, help_text=_("The place of performance (Equiduct § 48)."))

    class Meta:
        ordering = ["name"]
        verbose_name = _("central counterparty")
        verbose_name_plural = _("central counterparties")

    def __str__(self) -> str:
        return self.name


class Terms(models.Model):
    """A segment without a row has the defaults."""

    segment = models.OneToOneField(
        Segment,
        models.PROTECT,
        primary_key=True,
        related_name="+",
        limit_choices_to=~models.Q(kind=Segment.Kind.TEST),
        verbose_name=_("segment"),
    )
    clearing_house = models.ForeignKey(
        ClearingHouse, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("central counterparty")
    )
    bilateral = models.BooleanField(
        _("firms settle with each other"),
        default=False,
        help_text=_("Both sides of a trade then learn each other's name (Exchange Rules § 42a(3))."),
    )
    cycle = models.PositiveSmallIntegerField(
        _("TARGET days until settlement"), default=2, validators=[MinValueValidator(1), MaxValueValidator(10)]
    )

    class Meta:
        ordering = ["segment_id"]
        verbose_name = _("segment's settlement terms")
        verbose_name_plural = _("settlement terms")

    def __str__(self) -> str:
        return gettext("Settlement in %(segment)s") % {"segment": self.segment}

    @classmethod
    def in_force(cls) -> dict[str, "Terms"]:
        """By segment. Test segments have none, because their trades are not real."""
        stored = cls.objects.select_related("segment", "clearing_house").in_bulk()
        real = Segment.objects.exclude(kind=Segment.Kind.TEST)
        return {segment.pk: stored.get(segment.pk) or cls(segment=segment) for segment in real}

    def clean(self) -> None:
        if self.bilateral and self.clearing_house_id:
            raise ValidationError({"bilateral": _("Choose this or a central counterparty, not both.")})

    @property
    def route(self) -> str:
        return gettext("The other firm") if self.bilateral else settles_with(self.clearing_house)


def settles_with(party: models.Model | None) -> str:
    return str(party or gettext("Not named by the exchange"))
