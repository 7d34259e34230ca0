import re

from django.core import serializers

from portal.core.models import ApiKey, AuditEntry, User
from tests.harness.exchange import BEISPIEL, MUSTER, Caller


def test_a_key_is_shown_once_stored_hashed_and_revocable(exchange, signed_in):
    client = signed_in(MUSTER)
    secret = re.search(r'class="secret">(.+?)<', client.post("/account/keys/", {"name": "Robot"}).text)[1]
    stored = serializers.serialize("json", [*ApiKey.objects.all(), *AuditEntry.objects.all()])
    assert secret not in client.get("/account/keys/").text + stored
    assert Caller(secret).get("orders/").status_code == 200
    key = ApiKey.objects.get(name="Robot")
    assert exchange[BEISPIEL].delete(f"keys/{key.pk}/").status_code == 404
    client.post(f"/account/keys/{key.pk}/revoke/")
    assert Caller(secret).get("orders/").json()["code"] == "unknown_key"
    assert [entry.action for entry in AuditEntry.objects.about(key)] == ["apikey.revoke", "apikey.issue"]


def test_a_blocked_users_key_is_unknown(exchange):
    assert exchange[MUSTER].get("orders/").status_code == 200
    User.objects.filter(email=MUSTER).update(is_active=False)
    assert exchange[MUSTER].get("orders/").status_code == 401
