"""The market board, its measures and corporate actions in Django admin."""

from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext as _

from admission.models import Instrument, ProviderOutage, Segment
from portal.core import facts
from portal.core.admin.base import actor
from portal.core.admin.operations import OperationsActsAdmin, OperationsAdmin
from portal.core.language import retell
from portal.core.lifecycle import NotAllowed
from trading import instruments
from trading.models import Board, CorporateAction
from trading.operations import board, corporate_actions, measures
from trading.operations.forms import PrivateReasonForm
from trading.operations.measures import MEASURES, Scope
from trading.operations.publicity import Resting
from trading.runtime import gateway

_NAMED = 60


@admin.register(Board)
class BoardAdmin(OperationsAdmin):
    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_urls(self) -> list[URLPattern]:
        views: dict[str, tuple[str, Any]] = {
            "changelist": ("", self.changelist_view),
            "live": ("live/", self.live_view),
            "provider": ("providers/<str:code>/<slug:wanted>/", self.provider_view),
            "measure": ("<slug:verb>/", self.measure_view),
        }
        return [
            path(route, self.admin_site.admin_view(view), name=self._url(name)) for name, (route, view) in views.items()
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return self._board(request, "admin/board.html")

    def live_view(self, request: HttpRequest) -> HttpResponse:
        """The parts of the board that change."""
        return self._board(request, "admin/board_live.html")

    def measure_view(self, request: HttpRequest, verb: str) -> HttpResponse:
        if verb not in MEASURES:
            raise Http404
        self.require_operator(request)
        measure, scope, back, refusal = MEASURES[verb], _scope(request), self.url_of("changelist"), None
        if not scope.instruments and not (measure.ends and scope.segment and scope.segment.halts.exists()):
            messages.error(request, _("Tick some instruments, or choose a segment that has listed ones."))
            return redirect(back)
        form = measure.form(request.POST if request.method == "POST" else None, scope)
        if form.is_valid():
            try:
                count = measures.order(verb, scope, form, actor=actor(request))
            except NotAllowed as error:
                refusal = str(error)
            else:
                return self._done(
                    request, f"{scope}: {measure.done}. " + _("Instruments affected: %(count)d") % {"count": count}
                )
        affected = measures.affected(measure, scope)
        resting = Resting.of(affected)
        names = [str(each) for each in affected[:_NAMED]] + (["…"] if affected.count() > _NAMED else [])
        counts = [
            (_("Applies to"), str(scope)),
            (
                _("Instruments affected"),
                _("%(some)s of %(all)s")
                % {"some": facts.words(affected.count()), "all": facts.words(len(scope.instruments))},
            ),
            (_("Open orders in them"), facts.words(resting.orders.total())),
            (_("Quotes in them"), facts.words(resting.quotes.total())),
            (_("Firms with orders or quotes"), facts.words(len(resting.firms))),
            (_("Rule"), retell(measure.rule)),
            *([(_("Instruments"), "\n".join(names))] if names and len(scope.instruments) > 1 else []),
        ]
        context = {"form": form, "facts": counts, "refusal": refusal, "consequence": measure.consequence, "back": back}
        return self.page(request, "admin/act.html", measure.label, **context)

    def provider_view(self, request: HttpRequest, code: str, wanted: str) -> HttpResponse:
        if wanted not in ("available", "unavailable"):
            raise Http404
        self.require_operator(request)
        firm, available, refusal = get_object_or_404(board.providers(), pk=code), wanted == "available", None
        form = PrivateReasonForm(request.POST if request.method == "POST" else None)
        title = _("Mark as available") if available else _("Mark as unavailable")
        if form.is_valid():
            try:
                measures.set_availability(firm, available=available, actor=actor(request), **form.cleaned_data)
            except NotAllowed as error:
                refusal = str(error)
            else:
                return self._done(
                    request, f"{firm}: " + (_("takes offset orders") if available else _("gets no offset orders"))
                )
        covered = {
            pk
            for each in firm.licences.all()
            if each.provides and each.status in each.HELD
            for pk in each.covered().values_list("pk")
        }
        others = board.providers().exclude(pk=firm.pk).exclude(pk__in=ProviderOutage.objects.values("firm"))
        counts = [
            (_("Provider"), str(firm)),
            (_("Instruments under its licences"), facts.words(len(covered))),
            (_("Other providers that are available"), facts.words(others.count())),
        ]
        consequence = (
            _("The provider gets offset orders in openings and closings again.")
            if available
            else _("Its offset orders go to the next provider, in a session under way too (Equiduct § 19(4)).")
        )
        context = {"form": form, "facts": counts, "refusal": refusal, "consequence": consequence}
        return self.page(request, "admin/act.html", title, back=self.url_of("changelist"), **context)

    def _done(self, request: HttpRequest, text: str) -> HttpResponse:
        messages.success(request, text)
        # A writer answers only once it has carried out what was decided.
        if not gateway.takes_orders():
            messages.warning(request, _("The engine is not answering. This binds before it takes another order."))
        return redirect(self.url_of("changelist"))

    def _board(self, request: HttpRequest, template: str) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        form = board.Filter(request.GET)
        form.is_valid()
        context = board.gather(form.cleaned_data, request.GET.get("page"))
        offered = MEASURES if self.operates(request) else {}
        return self.page(request, template, _("Market board"), filter=form, measures=offered, **context)


def _scope(request: HttpRequest) -> Scope:
    if code := request.GET.get("segment"):
        return Scope(next((each for each in Segment.objects.all() if each.pk == code), None))
    return Scope(symbols=tuple(symbol for symbol in request.GET.getlist("instrument") if symbol.isprintable()))


@admin.register(CorporateAction)
class CorporateActionAdmin(OperationsActsAdmin):
    """To correct one, call it off and enter another."""

    lifecycle = corporate_actions.CORPORATE_ACTION
    opening = "announce"
    list_display = ["instrument", "kind", "ex_day", "status"]
    list_filter = ["status", "kind"]
    list_select_related = ["instrument"]
    search_fields = ["instrument__symbol", "instrument__name", "instrument__isin"]

    def links(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        return [
            (_("On the market board"), reverse("admin:trading_board_changelist", query={"q": record.instrument_id}))
        ]

    def facts(self, request: HttpRequest, record: Any) -> list[tuple[str, str]]:
        instrument: Instrument = record.instrument
        known = facts.listed(record, ["status", *corporate_actions.TERMS])
        if record.status == CorporateAction.Status.ANNOUNCED:
            known.append((_("Would be deleted now"), corporate_actions.resting(instrument).words()))
        return [*known, (_("Last price now"), facts.words(instruments.state_of(instrument).last_price) or "–")]
