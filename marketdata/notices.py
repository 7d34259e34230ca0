"""The exchange's notices, for the public."""

from datetime import datetime
from typing import Any

import django_tables2 as tables
from django.contrib.auth.decorators import login_not_required
from django.contrib.syndication.views import Feed
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.defaultfilters import linebreaksbr
from django.urls import reverse, reverse_lazy
from django.utils.feedgenerator import Atom1Feed
from django.utils.html import format_html
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.permissions import AllowAny

from admission.models import Notice
from admission.models.notices import NoticeQuerySet
from marketdata.delay.sight import sight_of
from portal.core.api.parsing import TextField, TimeField, validated
from portal.core.language import retell
from portal.core.pages import tables as parts

FEED_LENGTH = 50
# A notice under these sections names a trade that was cancelled or corrected.
_ON_A_TRADE = Q(instrument__isnull=False, rule__regex=r"^Equiduct §§? 4[1-3]")


def _visible(request: Any) -> NoticeQuerySet:
    """A notice on a trade is as late as the prints. No other is delayed."""
    sight, every = sight_of(request), Notice.objects.all()
    return every.exclude(Q(published_at__gt=sight.moment) & _ON_A_TRADE) if sight.delay else every


class NoticeTable(parts.Table):
    published_at = parts.Time(verbose_name=_("Published"))
    title = tables.Column(_("Notice"), attrs={"td": {"class": "wrap"}})
    rule = parts.Retold(_("Rule"), attrs=parts.WIDE_ONLY)

    def render_title(self, record: Notice) -> str:
        return format_html('<a href="{}">{}</a>', reverse("notice", args=[record.pk]), retell(record.title))

    def value_title(self, value: str) -> str:
        return value


@login_not_required
def notices(request: HttpRequest) -> HttpResponse:
    search = parts.search_text(request)
    table = NoticeTable(_visible(request).matching(search).defer("text"))
    return parts.respond(request, table, "market/notices.html", {"search": search})


@login_not_required
def notice(request: HttpRequest, id: int) -> HttpResponse:
    return render(request, "market/notice.html", {"notice": get_object_or_404(_visible(request), id=id)})


class NoticeFeed(Feed):  # type: ignore[type-arg]
    feed_type = Atom1Feed
    title = _("Parkett: notices")
    link = reverse_lazy("notices")

    def get_object(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpRequest:
        return request

    def items(self, request: HttpRequest) -> QuerySet[Notice]:
        return _visible(request)[:FEED_LENGTH]

    def item_title(self, item: Notice) -> str:
        return _printable(item.title)

    def item_description(self, item: Notice) -> str:
        # Readers take a summary as HTML.
        return linebreaksbr(_printable(Truncator(item.text).chars(2000)))

    def item_link(self, item: Notice) -> str:
        return reverse("notice", args=[item.pk])

    def item_updateddate(self, item: Notice) -> datetime:
        return item.published_at


feed = login_not_required(NoticeFeed())


def _printable(text: str) -> str:
    """XML cannot hold control characters."""
    return "".join(each for each in text if each.isprintable() or each in " \n\xa0")


class NoticeSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    published_at = TimeField()
    title = serializers.CharField()
    text = serializers.CharField()
    rule = serializers.CharField()
    instrument = serializers.CharField(source="instrument_id", allow_null=True)


class NoticeFilterSerializer(serializers.Serializer[Any]):
    q = TextField(required=False, allow_blank=True, max_length=120, help_text="Part of the wording, or an ISIN.")


@extend_schema_view(get=extend_schema(parameters=[NoticeFilterSerializer]))
class NoticeList(generics.ListAPIView[Notice]):
    """The exchange's notices, newest first."""

    permission_classes = [AllowAny]
    serializer_class = NoticeSerializer
    queryset = Notice.objects.none()

    def get_queryset(self) -> QuerySet[Notice]:
        search = validated(NoticeFilterSerializer, self.request.query_params.dict()).get("q", "")
        return _visible(self.request).matching(search)
