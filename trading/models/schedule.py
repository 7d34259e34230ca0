"""When each segment trades (Equiduct §§ 16(2), 47). Times are those of Europe/Berlin."""

from datetime import time
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from admission.models import Segment
from admission.models.fields import ChoicesField
from portal.core import facts

# In the order of the day.
TIMES = [
    "pre_trading",
    "opening_cut_off",
    "opening",
    "continuous",
    "auction",
    "auction_end",
    "closing_cut_off",
    "closing",
    "post_trading",
    "close",
]
_NEEDS = {
    "opening_cut_off": "opening",
    "auction": "auction_end",
    "auction_end": "auction",
    "closing_cut_off": "closing",
    "post_trading": "closing",
}


def _optional(label: Any, help_text: Any = "") -> "models.TimeField[time | None, time | None]":
    return models.TimeField(label, null=True, blank=True, help_text=help_text)


def working_days() -> list[str]:
    return ["0", "1", "2", "3", "4"]


class Times(models.Model):
    """When each part of a day begins. One that is empty is left out."""

    pre_trading = _optional(_("pre-trading"), _("Orders are collected (Equiduct § 10)."))
    opening_cut_off = _optional(_("cut-off for the opening"), _("Ends the entry of MOO orders (Equiduct § 8 no. 3)."))
    opening = _optional(_("opening"), _("Locks the book, before the home market opens (Equiduct § 19(1))."))
    continuous = models.TimeField(
        _("continuous trading"), help_text=_("Executes the opening, so the home market's price must be in by then.")
    )
    auction = _optional(_("intraday auction"), "Exchange Rules § 37a(2)")
    auction_end = _optional(_("end of the intraday auction"))
    closing_cut_off = _optional(_("cut-off for the closing"), _("Ends the entry of MOC orders (Equiduct § 8 no. 4)."))
    closing = _optional(_("closing"), _("Ends continuous trading and locks the book (Equiduct § 36)."))
    post_trading = _optional(_("post-trading"), _("Executes the closing, and follows only if that had trades."))
    close = models.TimeField(_("end of the day"), help_text=_("The day's orders and all quotes expire."))

    class Meta:
        abstract = True

    def clean(self) -> None:
        errors, given = {}, self.times()
        for name, needed in _NEEDS.items():
            if name in given and needed not in given:
                errors[needed] = _("Needed with “%(part)s”.") % {"part": facts.label_of(type(self), name)}
        for earlier, later in zip(given, list(given)[1:], strict=False):
            if given[later] <= given[earlier]:
                errors[later] = _("Must be later than “%(part)s”.") % {"part": facts.label_of(type(self), earlier)}
        if errors:
            raise ValidationError(errors)

    def times(self) -> dict[str, time]:
        return {name: value for name in TIMES if (value := getattr(self, name)) is not None}


class Schedule(Times):
    """A segment's usual day. A segment without one trades continuously at all hours."""

    segment = models.OneToOneField(Segment, models.PROTECT, related_name="schedule", verbose_name=_("segment"))
    weekdays = ChoicesField(
        _("weekdays"), options=[(str(number), name) for number, name in WEEKDAYS.items()], default=working_days
    )

    class Meta:
        ordering = ["segment"]
        verbose_name = _("schedule")
        verbose_name_plural = _("schedules")

    def __str__(self) -> str:
        return _("Trading hours of %(segment)s") % {"segment": self.segment}


class SpecialDay(Times):
    """A half day, or any other with times of its own. It prevails over weekdays and holidays."""

    segment = models.ForeignKey(
        Segment,
        models.PROTECT,
        related_name="+",
        verbose_name=_("segment"),
        limit_choices_to={"schedule__isnull": False},
    )
    day = models.DateField(_("day"))

    class Meta:
        ordering = ["-day", "segment"]
        constraints = [models.UniqueConstraint(fields=["segment", "day"], name="one_special_day")]
        verbose_name = _("day with other times")
        verbose_name_plural = _("days with other times")

    def __str__(self) -> str:
        return _("Trading hours of %(segment)s on %(day)s") % {"segment": self.segment, "day": facts.words(self.day)}


class Holiday(models.Model):
    day = models.DateField(_("day"))
    name = models.CharField(_("name"), max_length=80)
    segment = models.ForeignKey(
        Segment,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("segment"),
        help_text=_("Empty for every segment that has a schedule."),
    )

    class Meta:
        ordering = ["-day"]
        constraints = [
            models.UniqueConstraint(fields=["segment", "day"], name="one_holiday_per_segment"),
            models.UniqueConstraint(
                fields=["day"],
                condition=models.Q(segment=None),
                name="one_holiday_for_all",
                violation_error_message=_("This day is a holiday already."),
            ),
        ]
        verbose_name = _("holiday")
        verbose_name_plural = _("holidays")

    def __str__(self) -> str:
        words = {"day": facts.words(self.day), "name": self.name, "segment": self.segment}
        if self.segment_id:
            return _("No trading in %(segment)s on %(day)s (%(name)s)") % words
        return _("No trading on %(day)s (%(name)s)") % words

    def clean(self) -> None:
        if self._state.adding and self.segment_id and not Schedule.objects.filter(segment=self.segment_id).exists():
            raise ValidationError({"segment": _("It has no schedule, so it trades on all days. Give it one first.")})
