"""Checks of the identifiers that admission hands out or takes in."""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.utils.translation import gettext_lazy as _
from stdnum import isin, lei

from portal.core.models import Role

CODE_PATTERN = r"[A-Z0-9][A-Z0-9._-]{0,19}"
MAX_QUANTITY = 1_000_000_000

validate_code = RegexValidator(rf"^{CODE_PATTERN}\Z", _("Use capital letters and digits; “.”, “_” and “-” may follow."))
validate_mic = RegexValidator(r"^[A-Z0-9]{4}\Z", _("A market identifier code has four capital letters or digits."))
validate_currency = RegexValidator(r"^[A-Z]{3}\Z", _("A currency code has three capital letters."))


def validate_isin(value: str) -> None:
    if not isin.is_valid(value) or isin.compact(value) != value:
        raise ValidationError(_("This is not a valid ISIN. Check its twelve characters."))


def validate_lei(value: str) -> None:
    if len(value) != 20 or not lei.is_valid(value) or lei.compact(value) != value:
        raise ValidationError(_("This is not a valid LEI. Check its twenty characters."))


def validate_firm_roles(value: Any) -> None:
    if not isinstance(value, list) or not all(role in Role.values and role != Role.STAFF for role in value):
        raise ValidationError(_("Choose from the roles within a firm."))
