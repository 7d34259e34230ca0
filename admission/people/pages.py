"""A firm's page of its people, and a person's page of their invitations."""

from typing import Any, cast

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.functional import SimpleLazyObject
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from admission.access import firm_of, holds, membership_of
from admission.models import Firm, Invitation, Membership
from admission.people import roles, services
from admission.people.access import colleague, firm_to_read
from portal.core.lifecycle import NotAllowed
from portal.core.models import AuditEntry, Role, User
from portal.core.pages import tables as parts

_HISTORY_LENGTH = 30


class RolesForm(forms.Form):
    roles = forms.MultipleChoiceField(
        choices=[(role.value, role.label) for role in roles.MEANINGS],
        error_messages={"required": _("Choose at least one role.")},
    )

    def options(self) -> list[tuple[Role, Any, bool]]:
        """Each role, its meaning, and whether it is ticked."""
        return [(role, meaning, role in (self["roles"].value() or [])) for role, meaning in roles.MEANINGS.items()]


class InvitationForm(RolesForm):
    email = forms.EmailField(label=_("E-mail address"), max_length=254)


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason (optional)"), max_length=2000, required=False)


class ChangeForm(RolesForm, ReasonForm):
    pass


class PersonTable(parts.Table):
    name = tables.Column(_("Name"), accessor="user__name", attrs={"td": {"class": "text-wrap"}})
    email = tables.Column(_("E-mail address"), accessor="user__email", attrs=parts.WIDE_ONLY)
    roles = tables.Column(_("Roles"), orderable=False, attrs={"td": {"class": "text-wrap"}})
    acts = tables.Column(
        _("Change"),
        orderable=False,
        empty_values=(),
        exclude_from_export=True,
        attrs={"cell": {"class": "num"}},
    )

    def render_roles(self, value: list[str]) -> str:
        return roles.in_words(value)

    def render_acts(self, record: Membership) -> str:
        acts = [(_("Roles"), "change-roles"), (_("Remove"), "remove-person")]
        links = ((reverse(name, args=[record.user_id]), label, record.user.name, label) for label, name in acts)
        return format_html(
            '<span class="acts">{}</span>', format_html_join("", '<a href="{}" aria-label="{}: {}">{}</a>', links)
        )


def waiting(request: HttpRequest) -> dict[str, Any]:
    """For the note on every page that leads a newcomer to their invitation."""

    def is_invited() -> bool:
        user: Any = getattr(request, "user", None)
        if user is None or not user.is_authenticated or user.is_staff or membership_of(user):
            return False
        return Invitation.objects.open().filter(email=user.email).exists()

    return {"is_invited": SimpleLazyObject(is_invited)}


def people(request: HttpRequest) -> HttpResponse:
    posted = request.method == "POST"
    firm = Firm.objects.get(pk=(firm_of if posted else firm_to_read)(request.user, Role.FIRM_ADMIN))
    form = InvitationForm(request.POST if posted else None)
    if form.is_valid():
        try:
            invitation = services.invite(firm=firm, actor=_user(request), **form.cleaned_data)
            messages.success(request, _("%(person)s is invited.") % {"person": invitation.email})
            return redirect("firm-people")
        except NotAllowed as refusal:
            form.add_error("email", str(refusal))
    manages = holds(request.user, Role.FIRM_ADMIN)
    members = firm.memberships.select_related("user").order_by("user__name", "id")
    context = {
        "form": form if manages else None,
        "invitations": _with_roles(Invitation.objects.open().filter(firm=firm)),
        "entries": AuditEntry.objects.about(firm).filter(action__in=services.ACTIONS)[:_HISTORY_LENGTH],
    }
    return parts.respond(
        request, PersonTable(members, exclude=[] if manages else ["acts"]), "people/people.html", context
    )


def change_roles(request: HttpRequest, id: int) -> HttpResponse:
    membership = _member(request, id)
    form = ChangeForm(request.POST if request.method == "POST" else None, initial={"roles": membership.roles})
    if form.is_valid():
        try:
            services.change_roles(membership=membership, actor=_user(request), **form.cleaned_data)
            messages.success(request, _("The roles of %(person)s are saved.") % {"person": membership.user.name})
            return redirect("home" if id == request.user.pk else "firm-people")
        except NotAllowed as refusal:
            form.add_error("roles", str(refusal))
    return render(request, "people/roles.html", {"form": form, "person": membership.user})


def remove(request: HttpRequest, id: int) -> HttpResponse:
    membership = _member(request, id)
    form = ReasonForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            services.remove_person(membership=membership, actor=_user(request), **form.cleaned_data)
            messages.success(request, _("%(person)s is removed.") % {"person": membership.user.name})
            return redirect("home" if id == request.user.pk else "firm-people")
        except NotAllowed as refusal:
            form.add_error(None, str(refusal))
    count = membership.user.api_keys.filter(revoked_at=None).count()
    keys = ngettext("%d API key is revoked.", "%d API keys are revoked.", count) % count if count else ""
    return render(request, "people/remove.html", {"form": form, "person": membership.user, "keys": keys})


def revoke(request: HttpRequest, id: int) -> HttpResponse:
    invitation = get_object_or_404(Invitation, firm=firm_of(request.user, Role.FIRM_ADMIN), id=id)
    if request.method != "POST":
        context = {
            "title": _("Revoke the invitation to %(person)s?") % {"person": invitation.email},
            "consequence": _("It can no longer be accepted. You can send a new one."),
            "act": _("Revoke"),
            "back": "firm-people",
        }
        return render(request, "parts/confirmation.html", context)
    try:
        services.revoke_invitation(invitation=invitation, actor=_user(request))
        messages.success(request, _("The invitation is revoked."))
    except NotAllowed as refusal:
        messages.error(request, str(refusal))
    return redirect("firm-people")


def invitations(request: HttpRequest) -> HttpResponse:
    own = Invitation.objects.open().filter(email=_user(request).email).select_related("firm", "invited_by")
    return render(request, "people/invitations.html", {"invitations": _with_roles(own), "is_invited": False})


@require_POST
def answer(request: HttpRequest, id: int, accepts: bool) -> HttpResponse:
    invitation = get_object_or_404(Invitation, email=_user(request).email, id=id)
    try:
        (services.accept_invitation if accepts else services.decline_invitation)(
            invitation=invitation, actor=_user(request)
        )
    except NotAllowed as refusal:
        messages.error(request, str(refusal))
        return redirect("invitations")
    done = _("You have joined %(firm)s.") if accepts else _("You have declined to join %(firm)s.")
    messages.success(request, done % {"firm": invitation.firm})
    return redirect("home")


def _user(request: HttpRequest) -> User:
    return cast(User, request.user)


def _member(request: HttpRequest, id: int) -> Membership:
    firm_of(request.user, Role.FIRM_ADMIN)
    return colleague(request.user, id)


def _with_roles(rows: QuerySet[Invitation]) -> list[tuple[Invitation, str]]:
    return [(invitation, roles.in_words(invitation.roles)) for invitation in rows]
