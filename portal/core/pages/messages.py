"""A user's own messages."""

from typing import cast

import django_tables2 as tables
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from portal.core.inbox import mark_read
from portal.core.language import retell
from portal.core.models import Message, User
from portal.core.pages import tables as parts
from portal.core.templatetags.parts import badge


class MessageTable(parts.Table):
    subject = tables.Column(_("Subject"), attrs={"td": {"class": "wrap"}})
    text = tables.Column(_("Text"), visible=False)
    created_at = parts.Time(verbose_name=_("Received"), attrs=parts.WIDE_ONLY)
    read_at = tables.Column(_("Status"), empty_values=())

    def render_subject(self, record: Message) -> str:
        weight = "fw-normal" if record.read_at else "fw-bold"
        return format_html(
            '<a class="{}" href="{}">{}</a>', weight, reverse("message", args=[record.pk]), retell(record)
        )

    def value_subject(self, record: Message) -> str:
        return record.subject

    def render_read_at(self, record: Message) -> str:
        return badge("read" if record.read_at else "open", self.value_read_at(record))

    def value_read_at(self, record: Message) -> str:
        return str(_("Read") if record.read_at else _("Unread"))


def inbox(request: HttpRequest) -> HttpResponse:
    own, search = cast(User, request.user).inbox.all(), parts.search_text(request)
    rows = own.filter(Q(subject__icontains=search) | Q(text__icontains=search)) if search else own
    context = {"search": search, "any_unread": own.filter(read_at=None).exists()}
    return parts.respond(request, MessageTable(rows), "account/messages.html", context)


def message(request: HttpRequest, id: int) -> HttpResponse:
    chosen = cast(User, request.user).inbox.filter(id=id)
    shown = get_object_or_404(chosen)
    if shown.read_at is None:
        mark_read(chosen)
    return render(request, "account/message.html", {"shown": shown})


@require_POST
def read_all(request: HttpRequest) -> HttpResponse:
    mark_read(cast(User, request.user).inbox.all())
    return redirect("messages")
