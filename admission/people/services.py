"""Changing who belongs to a firm, and in which roles.

Acts run one at a time, so that two administrators who remove each other at once leave one. Each is recorded on the
firm's timeline, which outlasts the membership.
"""

from collections.abc import Collection
from datetime import timedelta

from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from admission import services
from admission.models import Firm, Invitation, Membership
from admission.people.roles import checked, in_words
from admission.workflows.traders import on_leaving
from portal.core import audit, database, mail
from portal.core.accounts.addresses import is_confirmed
from portal.core.inbox import notify
from portal.core.keys import revoke_key
from portal.core.lifecycle import NotAllowed
from portal.core.models import Role, User

VALIDITY = timedelta(days=7)
# Anyone can come to administer an applicant firm, and must not be able to flood strangers with mail.
INVITATIONS_PER_DAY = 50

Status = Invitation.Status
# An invitation's life cycle. Each of these ends an open one, and nothing follows.
_ENDINGS = {
    Status.ACCEPTED: "accept_invitation",
    Status.DECLINED: "decline_invitation",
    Status.REVOKED: "revoke_invitation",
    Status.EXPIRED: "expire_invitation",
}
ACTIONS = [f"firm.{verb}" for verb in ("invite", *_ENDINGS.values(), "change_roles", "remove_person")]


def administrators(firm: Firm) -> list[User]:
    """Those who can sign in."""
    members = firm.memberships.filter(user__is_active=True).select_related("user")
    return [member.user for member in members if member.holds(Role.FIRM_ADMIN)]


@database.one_at_a_time()
def invite(*, firm: Firm, email: str, roles: Collection[str], actor: User) -> Invitation:
    """What the firm sees is the same whether the address has an account, belongs to another firm, or is unknown."""
    _require_administrator(firm, actor)
    email, roles, now = email.lower(), checked(roles), timezone.now()
    _expire(firm)
    if firm.memberships.filter(user__email=email).exists():
        raise NotAllowed(_("This person belongs to your firm already."))
    if firm.invitations.filter(email=email, status=Status.OPEN).exists():
        raise NotAllowed(_("This address has an open invitation. Revoke it to send another."))
    if firm.invitations.filter(created_at__gt=now - timedelta(days=1)).count() >= INVITATIONS_PER_DAY:
        raise NotAllowed(_("A firm can send %(limit)d invitations in 24 hours.") % {"limit": INVITATIONS_PER_DAY})
    invitation = firm.invitations.create(email=email, roles=roles, invited_by=actor, expires_at=now + VALIDITY)
    audit.record(actor=actor, verb="invite", subject=firm, person=email, roles=in_words(roles))
    text = _(
        "%(inviter)s invites you to join %(firm)s on Parkett as: %(roles)s. To accept by %(expiry)s, sign in with "
        "this address. If you have no account yet, sign up with it first."
    ) % {
        "inviter": actor.email,
        "firm": firm,
        "roles": in_words(roles),
        "expiry": date_format(timezone.localtime(invitation.expires_at), "DATETIME_FORMAT"),
    }
    _tell_invitee(invitation, _("Invitation to join %(firm)s") % {"firm": firm}, text, reverse("invitations"))
    _tell_firm(firm, _("%(person)s was invited") % {"person": email}, actor)
    return invitation


@database.one_at_a_time()
def revoke_invitation(*, invitation: Invitation, actor: User) -> None:
    _require_administrator(invitation.firm, actor)
    _revoke(invitation, actor)


@database.one_at_a_time()
def accept_invitation(*, invitation: Invitation, actor: User) -> Membership:
    _answer(invitation, Status.ACCEPTED, actor)
    user = User.objects.get(pk=actor.pk)
    if user.is_staff:
        raise NotAllowed(_("Exchange staff cannot join a member firm."))
    if Membership.objects.filter(user=user).exists():
        raise NotAllowed(_("You belong to a firm already. Its administrator must remove you before you can join one."))
    membership = Membership(user=user, firm=invitation.firm, roles=invitation.roles)
    services.enter(membership, actor=actor)
    _tell_firm(invitation.firm, _("%(person)s has joined") % {"person": user.email}, actor)
    return membership


@database.one_at_a_time()
def decline_invitation(*, invitation: Invitation, actor: User) -> None:
    _answer(invitation, Status.DECLINED, actor)
    _tell_firm(invitation.firm, _("%(person)s has declined the invitation") % {"person": actor.email}, actor)


def expire_invitations() -> None:
    """Records what has expired. An invitation is void from its time on, whether or not this has run."""
    overdue = Invitation.objects.filter(status=Status.OPEN, expires_at__lte=timezone.now())
    for firm in Firm.objects.filter(pk__in=overdue.values("firm")):
        with database.one_at_a_time():
            _expire(firm)


@database.one_at_a_time()
def change_roles(*, membership: Membership, roles: Collection[str], actor: User, reason: str = "") -> None:
    firm, user, roles = membership.firm, membership.user, checked(roles)
    _require_administrator(firm, actor)
    _refresh(membership)
    if set(roles) == set(membership.roles):
        return
    if Role.FIRM_ADMIN not in roles:
        _step_down(membership, actor)
    change = [in_words(membership.roles), in_words(roles)]
    membership.roles = roles
    membership.save(update_fields=["roles"])
    audit.record(actor=actor, verb="change_roles", subject=firm, reason=reason, person=user.email, roles=change)
    text = _("Your roles at %(firm)s are now: %(roles)s.") % {"firm": firm, "roles": in_words(roles)}
    notify([user], subject=_("Your roles have changed"), text=text, link=reverse("home"))
    _tell_firm(firm, _("The roles of %(person)s have changed") % {"person": user.email}, actor, user)


@database.one_at_a_time()
def remove_person(*, membership: Membership, actor: User, reason: str = "") -> None:
    """The account stays, without a firm, keys or a trader admission. The firm's orders stay too."""
    firm, user = membership.firm, membership.user
    _require_administrator(firm, actor)
    _refresh(membership)
    _step_down(membership, actor, even_if_last=Firm.objects.get(pk=firm.pk).can_be_deserted())
    on_leaving(user, firm, actor=actor)
    for key in user.api_keys.filter(revoked_at=None):
        revoke_key(key=key, actor=actor, reason="Left the firm")
    audit.record(actor=actor, verb="remove_person", subject=firm, reason=reason, person=user.email)
    membership.delete()
    text = _("%(actor)s has removed you from %(firm)s. Your API keys are revoked, and you no longer trade for it.")
    notify(
        [user],
        subject=_("You no longer belong to %(firm)s") % {"firm": firm},
        text=text % {"actor": actor, "firm": firm},
    )
    _tell_firm(firm, _("%(person)s was removed") % {"person": user.email}, actor)


def _require_administrator(firm: Firm, actor: User) -> None:
    if actor not in administrators(firm):
        raise NotAllowed(_("This needs the role “%(role)s”.") % {"role": Role.FIRM_ADMIN.label})


def _refresh(membership: Membership) -> None:
    try:
        membership.refresh_from_db(fields=["roles"])
    except Membership.DoesNotExist:
        raise NotAllowed(_("This person no longer belongs to the firm.")) from None


def _step_down(membership: Membership, actor: User, *, even_if_last: bool = False) -> None:
    """An administrator's open invitations go with the role, or they could let themselves back in."""
    if administrators(membership.firm) == [membership.user] and not even_if_last:
        raise NotAllowed(_("A firm needs an administrator. Give someone else that role first."))
    for invitation in Invitation.objects.open().filter(firm=membership.firm, invited_by=membership.user):
        _revoke(invitation, actor, "Its sender is no longer an administrator")


def _answer(invitation: Invitation, status: Status, actor: User) -> None:
    if actor.email != invitation.email or not is_confirmed(actor):
        raise NotAllowed(_("This invitation is for another address."))
    _end(invitation, status, actor)


def _revoke(invitation: Invitation, actor: User, reason: str = "") -> None:
    _end(invitation, Status.REVOKED, actor, reason)
    subject = _("%(firm)s has revoked its invitation") % {"firm": invitation.firm}
    _tell_invitee(invitation, subject, _("You can no longer accept it."))
    _tell_firm(invitation.firm, _("The invitation to %(person)s was revoked") % {"person": invitation.email}, actor)


def _expire(firm: Firm) -> None:
    for invitation in firm.invitations.filter(status=Status.OPEN, expires_at__lte=timezone.now()):
        _end(invitation, Status.EXPIRED, "deadline")
        _tell_firm(firm, _("The invitation to %(person)s has expired") % {"person": invitation.email})


def _end(invitation: Invitation, status: Status, actor: audit.Actor, reason: str = "") -> None:
    invitation.refresh_from_db(fields=["status"])
    if invitation.status != Status.OPEN or (invitation.state == Status.EXPIRED and status != Status.EXPIRED):
        raise NotAllowed(_("This invitation is no longer open: %(status)s.") % {"status": invitation.state.label})
    invitation.status = status
    invitation.save(update_fields=["status"])
    audit.record(actor=actor, verb=_ENDINGS[status], subject=invitation.firm, reason=reason, person=invitation.email)


def _tell_invitee(invitation: Invitation, subject: str, text: str, link: str = "") -> None:
    if user := User.objects.filter(email=invitation.email).first():
        notify([user], subject=subject, text=text, link=link)
    else:
        # A newcomer has no language yet, and most likely shares the inviter's.
        language = invitation.invited_by.language
        mail.queue([invitation.email], subject=subject, text=text, link=link, language=language)


def _tell_firm(firm: Firm, news: str, *knowing: User) -> None:
    """Tells the administrators, except those who know already."""
    users = [user for user in administrators(firm) if user not in knowing]
    notify(users, subject=news, text=f"{firm}: {news}.", link=reverse("firm-people"))
