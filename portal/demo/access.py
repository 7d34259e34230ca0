"""The demo's passwords and keys. The database has only their hashes, so `demo-access.json` is the one copy."""

import secrets
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from django.conf import settings
from django.db import transaction

from portal import datadir
from portal.core.keys import is_known, issue_key
from portal.core.models import User
from portal.demo import cast
from portal.demo.population import ACTOR

FILE = "demo-access.json"


def write_access(url: str) -> dict[str, Any]:
    """Keeps the secrets in the file, unless it is missing or belongs to another database."""
    path = settings.DATA_DIR / FILE
    access = datadir.read_json(path)
    if not is_known(str(access.get("feed_key"))):
        access = _new_secrets()
    access = {"url": url, "feed_key": access["feed_key"], "users": access["users"]}
    datadir.write_json(path, access)
    return access


def _new_secrets() -> dict[str, Any]:
    users = User.objects.in_bulk([person.email for person in cast.PEOPLE], field_name="email")
    people = [(person, users[person.email], secrets.token_hex(8)) for person in cast.PEOPLE if person.email in users]
    # Hashing is slow by design, and releases the interpreter's lock.
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda entry: entry[1].set_password(entry[2]), people))
    entries = []
    with transaction.atomic():
        for person, user, password in people:
            user.save(update_fields=["password"])
            key = issue_key(user=user, name="Demo", actor=ACTOR)[1]
            entries.append(
                {"email": user.email, "password": password, "role": person.role, "firm": person.firm, "api_key": key}
            )
        return {"feed_key": issue_key(user=None, name="Demo feed", actor=ACTOR)[1], "users": entries}
