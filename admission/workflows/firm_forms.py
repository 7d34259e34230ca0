"""What staff fill in when they decide on a firm."""

from datetime import date
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from admission.models import Firm
from admission.workflows.fields import LastDayForm
from admission.workflows.licences import EndedLastDayForm
from portal.core import clock, facts
from portal.core.forms import ActForm


class SanctionForm(LastDayForm):
    """One sanction takes the place of another, and so must not end sooner."""

    def clean_until(self) -> date | None:
        until: date | None = self.cleaned_data["until"]
        if self.instance.status != Firm.Status.ACTIVE and (until or date.max) < (self.instance.until or date.max):
            raise forms.ValidationError(_("The firm cannot trade for longer than that already."))
        return until


class DormancyForm(SanctionForm, EndedLastDayForm):
    def clean_until(self) -> date | None:
        latest = clock.months_after(timezone.localdate(), 6)
        if self.cleaned_data["until"] > latest:
            detail = _("An admission rests for six months at most, so until %(day)s (Düsseldorf § 23(5)).")
            raise forms.ValidationError(detail % {"day": facts.words(latest)})
        return super().clean_until()


class SecurityForm(ActForm):
    class Meta:
        fields = ["security"]

    def prepare(self) -> None:
        self.fields["security"].required = True


class QuotaForm(ActForm):
    class Meta:
        fields = ["message_quota", "slow_percent", "eased_percent", "calm_seconds"]

    def clean(self) -> dict[str, Any]:
        if self.cleaned_data.get("slow_percent", 0) > self.cleaned_data.get("eased_percent", 100):
            self.add_error("eased_percent", _("Must not be below the slowed rate."))
        return self.cleaned_data
