"""A firm's short codes, and those that its orders carry without a meaning."""

from datetime import date
from typing import Any

import django_tables2 as tables
from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from admission.access import firm_of
from admission.people.access import firm_to_read
from portal.core.models import Role
from portal.core.pages import tables as parts
from portal.core.uploads.links import link_for
from trading.shortcodes import unresolved
from trading.shortcodes.models import MAX_CODE, ShortCode


class _Filter(forms.Form):
    code = forms.IntegerField(label=_("Short code"), min_value=0, max_value=MAX_CODE, required=False)
    day = forms.DateField(label=_("Day"), required=False, input_formats=["%Y-%m-%d", "%d.%m.%Y"])

    def chosen(self) -> tuple[int | None, date | None]:
        self.is_valid()
        return self.cleaned_data.get("code"), self.cleaned_data.get("day")


class ShortCodeTable(parts.Table):
    """Its export can be uploaded again."""

    code = parts.Identifier(_("Short code"))
    long_code = tables.Column(_("Long code"))
    kind = tables.Column(_("Stands for"))
    valid_from = parts.Day(verbose_name=_("Valid from"))
    valid_to = parts.Day(verbose_name=_("Valid to"))


class UnresolvedCodeTable(parts.Table):
    day = parts.Day(verbose_name=_("Day"))
    code = parts.Identifier(_("Short code"))
    field = tables.Column(_("Used for"))
    cause = tables.Column(_("Cause"))
    orders = parts.Number(_("Orders"))


class FirmsUnresolvedCodeTable(UnresolvedCodeTable):
    firm = tables.Column(_("Firm"), accessor="firm_id")


@never_cache
@require_safe
def listing(request: HttpRequest) -> HttpResponse:
    firm, form = firm_to_read(request.user, Role.FIRM_ADMIN), _Filter(request.GET)
    table = ShortCodeTable(ShortCode.objects.of(firm, *form.chosen()))
    context = _context(request, form) | {"unresolved": unresolved.of(firm, None).values("code").distinct().count()}
    return parts.respond(request, table, "shortcodes/list.html", context)


@require_safe
def unresolved_codes(request: HttpRequest) -> HttpResponse:
    form = _Filter(request.GET)
    table = UnresolvedCodeTable(unresolved.of(firm_of(request.user), form.chosen()[1]))
    return parts.respond(request, table, "shortcodes/unresolved.html", _context(request, form))


def _context(request: HttpRequest, form: _Filter) -> dict[str, Any]:
    filtered = any(value is not None for value in form.chosen())
    return {"filter": form, "filtered": filtered, "upload": link_for(request.user, "short-codes")}
