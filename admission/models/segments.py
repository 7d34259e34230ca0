"""A group of instruments that share a market model and parameters."""

from typing import Any

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from admission.models import options as model_options
from admission.models.fields import status_field
from admission.models.parameters import DEFAULTS, Parameters
from admission.validators import (
    validate_code,
)
from portal.core.models.staged import Staged


class Segment(Staged, Parameters):
    class Status(models.TextChoices):
        ACTIVE = "active", _("Normal")
        EXCEPTIONAL = "exceptional", _("Exceptional circumstances")

    class Kind(models.TextChoices):
        REGULATED = "regulated", _("Regulated market")
        SECOND_REGULATED = "second_regulated", _("Berlin Second Regulated Market")
        OPEN = "open", _("Freiverkehr")
        TEST = "test", _("Test segment")

    class Model(models.TextChoices):
        EQUIDUCT = "equiduct", "Equiduct"
        XETRA = "xetra", "Xetra"
        TRADEGATE = "tradegate", "TRADEGATE"
        QUOTRIX = "quotrix", "Quotrix"
        GETTEX = "gettex", "gettex"
        SPECIALIST = "specialist", _("Specialist")

    code = models.CharField(_("code"), primary_key=True, max_length=20, validators=[validate_code])
    name = models.CharField(_("name"), max_length=120)
    model = models.CharField(
        _("market model"),
        max_length=20,
        choices=Model,
        default=Model.EQUIDUCT,
        help_text=_("A change deletes all orders and quotes. The model's own settings appear once it is saved."),
    )
    kind = models.CharField(
        _("kind"),
        max_length=20,
        choices=Kind,
        default=Kind.REGULATED,
        help_text=_("A test segment is for members' algorithms, and is kept out of public data."),
    )
    status = status_field(Status, Status.ACTIVE)

    class Meta:
        ordering = ["name"]
        verbose_name = _("segment")
        verbose_name_plural = _("segments")

    def __str__(self) -> str:
        # Parkett names the first segment itself. Any other name is somebody's own.
        return gettext("Regulated market") if self.name == "Regulated market" else self.name

    @property
    def is_test(self) -> bool:
        return self.kind == self.Kind.TEST

    @property
    def in_force(self) -> dict[str, Any]:
        return self.laid_over(DEFAULTS)

    @property
    def options_in_force(self) -> dict[str, Any]:
        return model_options.in_force(self.model, self.options)
