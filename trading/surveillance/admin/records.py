from dataclasses import asdict
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext as _

from trading.surveillance import pages
from trading.surveillance.admin.base import ReportAdmin
from trading.surveillance.forms import StaffRecordsForm
from trading.surveillance.models import OrderRecord


@admin.register(OrderRecord)
class OrderRecordAdmin(ReportAdmin):
    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        self.require_operator(request)
        form = StaffRecordsForm(request.GET)
        firm = form.cleaned_data["firm"].pk if form.is_valid() and form.cleaned_data["firm"] else ""
        answer = pages.browse_or_download(request, form, firm)
        if isinstance(answer, dict):
            return self.page(request, "surveillance/records.html", _("Order records"), **answer)
        self.note(request, "export_order_records", **asdict(form.selection(firm)))
        return answer
