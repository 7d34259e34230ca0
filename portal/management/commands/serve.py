from typing import Any

from django.conf import settings

from portal import datadir
from portal.core.keys import is_known, issue_key
from portal.core.models import Venue
from portal.core.pages.setup import setup_path
from portal.hosting import ADDRESS_FILE, HostCommand, note_in_address_file


class Command(HostCommand):
    help = "Runs your own venue, which is empty at first."

    def prepare(self, url: str, options: dict[str, Any]) -> list[str]:
        if not Venue.objects.exists():
            Venue.objects.create()
        if not is_known(str(datadir.read_json(settings.DATA_DIR / ADDRESS_FILE).get("feed_key"))):
            note_in_address_file(feed_key=issue_key(user=None, name="parkett feed", actor="command line")[1])
        if path := setup_path():
            return ["", "Create its first administrator at", f"  {url}{path}"]
        return [f"Staff sign in at {url}/admin/"]
