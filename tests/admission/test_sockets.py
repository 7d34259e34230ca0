import pytest
from allauth.mfa.models import Authenticator
from django.conf import settings

from admission.sockets import identify
from portal.core.keys import issue_key
from portal.core.models import User


def refusal(**headers):
    caller = identify({"headers": [(name.encode(), value.encode()) for name, value in headers.items()]})
    return caller.refusal and caller.refusal.code


@pytest.fixture
def clerk(db):
    return User.objects.create_user("clerk@parkett.example", name="Clerk", is_staff=True)


def test_a_key_of_staff_needs_their_second_factor(clerk):
    header = f"Bearer {issue_key(user=clerk, name='Test', actor='test')[1]}"
    assert refusal(authorization=header) == "two_factor_required"
    Authenticator.objects.create(user=clerk, type=Authenticator.Type.TOTP, data={})
    assert refusal(authorization=header) is None


def test_a_sign_in_of_staff_must_have_shown_their_second_factor(clerk, client):
    client.force_login(clerk)
    app, session = Authenticator.objects.create(user=clerk, type=Authenticator.Type.TOTP, data={}), client.session
    headers = {"cookie": f"{settings.SESSION_COOKIE_NAME}={session.session_key}", "host": "a", "origin": "http://a"}
    assert refusal(**headers) == "two_factor_required"
    session["second_factor"] = app.pk
    session.save()
    assert refusal(**headers) is None
    assert refusal(**headers | {"origin": "http://["}) == "not_authenticated"
