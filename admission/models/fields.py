"""What the models of admission share."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MaxLengthValidator, MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from admission.validators import MAX_QUANTITY
from portal.core.forms import MAX_TEXT

QUANTITY = [MinValueValidator(1), MaxValueValidator(MAX_QUANTITY)]
POSITIVE = [MinValueValidator(Decimal("0.000001"))]


class ChoicesField(models.JSONField):
    """Any number of some options, as a list."""

    def __init__(self, *args: Any, options: Any = (), **kwargs: Any) -> None:
        self.options = list(options)
        super().__init__(*args, **{"default": list, **kwargs})

    def formfield(self, *_: Any, **kwargs: Any) -> Any:
        return forms.MultipleChoiceField(
            label=self.verbose_name[:1].upper() + self.verbose_name[1:],
            choices=self.options,
            required=not self.blank,
            help_text=self.help_text,
            widget=forms.CheckboxSelectMultiple,
        )


def status_field(choices: Any, default: str) -> "models.CharField[str, str]":
    return models.CharField(_("status"), max_length=20, choices=choices, default=default, editable=False)


def prose(label: Any, **options: Any) -> "models.TextField[str, str]":
    return models.TextField(label, max_length=MAX_TEXT, validators=[MaxLengthValidator(MAX_TEXT)], **options)
